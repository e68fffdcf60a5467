"""The picture of a classification: a panel for each of the largest classes."""

from collections.abc import Sequence
from math import ceil, sqrt
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from pl_treeiso.cli.collection_reports import (
    MemberLabels,
    RankedClass,
    headline,
    ranked_classes,
    share_text,
    shown_item,
)
from pl_treeiso.cli.descriptions import size_text
from pl_treeiso.cli.pictures import canvas
from pl_treeiso.cli.pictures.canvas import BLUE, FAINT, MUTED, PANEL, Box
from pl_treeiso.cli.pictures.items import draw_item
from pl_treeiso.cli.pictures.trees import draw_cladogram
from pl_treeiso.cli.terminal import counted
from pl_treeiso.graphs.graph import Graph
from pl_treeiso.results.collection import CollectionResult
from pl_treeiso.trees import Tree

MOST_CLASSES = 1024
MOST_GRAPHS, MOST_MOLECULES, MOST_TOPOLOGIES = 120, 30, 12

_MOST_NAMED, _MOST_NAMED_LEAVES, _SIGNS_PER_INCH = 150, 80, 18
_MARGIN, _HEAD, _GAP, _LEAST_WIDTH = 0.3, 0.95, 0.1, 6.5


class _Style(NamedTuple):
    """What the panels hold, and their least size in inches."""

    kind: str
    classes: list[RankedClass]
    width: float
    height: float


def plot_classes(path: str, result: CollectionResult, duplicates: bool = False) -> None:
    """The largest classes come first, under the numbers that the command prints."""
    ranked = ranked_classes(result, duplicates)
    style = _style(result, ranked)
    panels = max(len(style.classes), 1)
    least = panels if panels <= 4 else ceil(sqrt(1.3 * panels * style.height / style.width))
    columns = min(range(least, least + 3), key=lambda count: -panels % count)
    wide, high = max(style.width, _LEAST_WIDTH / columns), style.height
    width = 2 * _MARGIN + columns * (wide + _GAP) - _GAP
    height = _HEAD + ceil(len(style.classes) / columns) * (high + _GAP) + _MARGIN - _GAP

    with canvas.picture(path, width, height) as figure:
        axes = canvas.sheet(figure)
        axes.text(_MARGIN, 0.5, headline(result), size=20, weight="bold")
        axes.text(_MARGIN, 0.77, _caption(result, style, ranked, duplicates), size=9, color=MUTED)
        labels = MemberLabels(result)
        for place, each in enumerate(style.classes):
            row, column = divmod(place, columns)
            left, top = _MARGIN + column * (wide + _GAP), _HEAD + row * (high + _GAP)
            _draw_panel(axes, Box(left, top, wide, high), result, each, style, labels)


def _style(result: CollectionResult, ranked: list[RankedClass]) -> _Style:
    def items(most: int) -> list[Tree | Graph]:
        return [shown_item(result, each) for each in ranked[:most]]

    if result.noun == "molecule":
        large = any(len(item.names) > 30 for item in items(MOST_MOLECULES))
        return _Style("molecule", ranked[:MOST_MOLECULES], *((3.2, 2.6) if large else (2.3, 1.9)))
    if ranked and result.settings["labels"] == "leaves":
        leaves = max(map(_num_leaves, items(MOST_TOPOLOGIES)))
        height = 0.95 + max(0.9, 0.14 * leaves) if leaves <= _MOST_NAMED_LEAVES else 4.5
        return _Style("topology", ranked[:MOST_TOPOLOGIES], 2.9 if leaves > 6 else 2.2, height)
    graphs = any(isinstance(item, Graph) for item in items(MOST_CLASSES))
    most = MOST_GRAPHS if graphs else MOST_CLASSES
    named = any(any(item.names) for item in items(most))
    nodes = max((len(item.names) for item in items(most)), default=0)
    if len(ranked) <= 36 and nodes > (9 if named or graphs else 100):
        return _Style("large", ranked[:most], 3.6, 2.8)
    return _Style("small", ranked[:most], 1.55 + 0.4 * named, 1.55)


def _num_leaves(item: Tree | Graph) -> int:
    inner = item.parents[1:] if isinstance(item, Tree) else [tail for tail, _ in item.edges]
    return len(item.names) - len(set(inner))


def _caption(
    result: CollectionResult, style: _Style, ranked: Sequence[RankedClass], duplicates: bool
) -> str:
    if not ranked:
        return "There are no duplicates."
    which = "class of two or more" if duplicates else "class"
    caption = f"The first {result.noun} of each {which}"
    if not result.rooted and result.noun == "tree":
        caption += ", unrooted" if style.kind == "topology" else ", rooted at a centre"
    if rest := ranked[len(style.classes) :]:
        held = counted(sum(len(each.members) for each in rest), result.noun)
        share = f" ({share_text(sum(each.share for each in rest))})" * (style.kind == "topology")
        caption += f". The {len(style.classes):,} largest: the others hold {held}{share}"
    return f"{caption}."


def _draw_panel(
    axes: Axes,
    panel: Box,
    result: CollectionResult,
    ranked: RankedClass,
    style: _Style,
    labels: MemberLabels,
) -> None:
    left, top, wide, high = panel
    item, right = shown_item(result, ranked), left + wide - 0.08
    axes.add_artist(Rectangle((left, top), wide, high, color=PANEL, zorder=-1))
    axes.text(left + 0.08, top + 0.2, f"class {ranked.number}", size=8, color=MUTED)
    box, count = Box(left + 0.15, top + 0.35, wide - 0.3, high - 0.7), f"× {len(ranked.members):,}"
    if style.kind == "topology":
        count = f"{share_text(ranked.share)}   {count}"
        for share, colour in ((1, FAINT), (ranked.share, BLUE)):
            bar = Rectangle((left + 0.08, top + 0.3), (wide - 0.16) * share, 0.09)
            axes.add_artist(bar).set(color=colour, linewidth=0)
        box = box._replace(top=top + 0.55, height=high - 0.85)
    axes.text(right, top + 0.21, count, size=11, weight="bold", ha="right")

    if style.kind == "topology" and isinstance(item, Tree):
        draw_cladogram(axes, item, box, BLUE, result.items[style.classes[0].members[0]].names)
    else:
        if isinstance(item, Tree) and not (result.rooted or item.is_molecule):
            item = item.at_centres()[0]
        stereo = result.settings.get("stereo", False)
        draw_item(axes, item, box, BLUE, stereo, len(style.classes) <= _MOST_NAMED)
    members = ranked.members if style.kind == "molecule" else ranked.members[:1]
    name = labels.text(members, int(wide * _SIGNS_PER_INCH))
    size = f"{size_text(item)}, " * (style.kind == "large")
    x, y = left + wide / 2, top + high - 0.1
    canvas.write_name(axes, x, y, size, name, wide - 0.12, size=7, color=MUTED, ha="center")
