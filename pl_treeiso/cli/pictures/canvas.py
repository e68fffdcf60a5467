"""A figure in a fixed style that is saved whole, and text that is safe to put on it."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

from matplotlib import font_manager, style
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from pl_treeiso.cli.options import image_format
from pl_treeiso.cli.terminal import escaped, printable, shorten
from pl_treeiso.files import write_atomically

INK, MUTED, FAINT, PANEL = "#1f2933", "#616e7c", "#cbd2d9", "#f5f7fa"
BLUE, GREEN, RED, AMBER = "#1f66b3", "#137a55", "#c0392b", "#a86a00"
MONOSPACE = "DejaVu Sans Mono"
POINTS_PER_INCH = 72

_MAX_PIXELS = 6000
_SHORTEST_NAME, _LONGEST_NAME = 7, 100
_CJK_FONTS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Hiragino Sans",
    "Arial Unicode MS",
    "WenQuanYi Zen Hei",
)


class Box(NamedTuple):
    """A part of a sheet, in inches."""

    left: float
    top: float
    width: float
    height: float


@contextmanager
def picture(path: str, width: float, height: float, dpi: float = 130) -> Iterator[Figure]:
    """A figure of that many inches, which is written to `path` at the end of the block."""
    settings: dict[Any, Any] = {
        "font.family": _fonts(),
        "text.color": INK,
        "text.parse_math": False,
        "agg.path.chunksize": 10_000,
    }
    with style.context(["default", settings]):
        figure = Figure(figsize=(width, height))
        FigureCanvasAgg(figure)
        yield figure
        image = io.BytesIO()
        dpi = min(dpi, _MAX_PIXELS / max(figure.get_size_inches()))
        figure.savefig(image, format=image_format(path), dpi=dpi)
    write_atomically(path, image.getvalue())


def sheet(figure: Figure) -> Axes:
    """Bare axes over the whole figure, in inches from its top left corner."""
    width, height = figure.get_size_inches()
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    return axes


def drawable(text: str) -> str:
    """A user's text, with escapes for what no font can show."""
    return "".join(sign if ord(sign) in _signs() else escaped(sign) for sign in printable(text))


def write_name(
    axes: Axes, x: float, y: float, lead: str, name: str, inches: float, **look: Any
) -> None:
    """Write `lead` and a user's text, cut to fit."""
    whole = drawable(shorten(name, _LONGEST_NAME))
    text, room = axes.text(x, y, lead + whole, **look), len(whole)
    while room > _SHORTEST_NAME:
        share = inches * axes.figure.dpi / max(text.get_window_extent().size)
        if share >= 1:
            break
        room = max(int(room * share), _SHORTEST_NAME)
        text.set_text(lead + shorten(whole, room))


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _CJK_FONTS if name in installed)]


@cache
def _signs() -> frozenset[int]:
    files = (font_manager.findfont(font_manager.FontProperties(family=[name])) for name in _fonts())
    return frozenset(code for file in files for code in font_manager.get_font(file).get_charmap())
