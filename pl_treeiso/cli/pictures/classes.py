"""The picture of a classification: one tree for each class, with its count."""

from collections.abc import Sequence
from math import ceil, sqrt

from matplotlib.patches import Rectangle

from pl_treeiso.cli.pictures import canvas
from pl_treeiso.cli.pictures.canvas import BLUE, MUTED, PANEL
from pl_treeiso.cli.pictures.trees import Box, draw_tree
from pl_treeiso.cli.terminal import counted
from pl_treeiso.trees import Tree

MOST_CLASSES = 1024

_MOST_NAMED = 150
_MARGIN, _HEAD, _GAP = 0.3, 0.95, 0.1


def plot_classes(path: str, trees: Sequence[Tree], classes: list[list[int]], rooted: bool) -> None:
    """The largest classes come first, under the numbers that the command prints."""
    ranked = sorted(enumerate(classes, 1), key=lambda entry: -len(entry[1]))[:MOST_CLASSES]
    least = len(ranked) if len(ranked) <= 4 else ceil(sqrt(1.3 * len(ranked)))
    columns = min(range(least, least + 3), key=lambda count: -len(ranked) % count)
    rows = ceil(len(ranked) / columns)
    named = any(any(tree.names) for tree in trees)
    intricate = len(ranked) <= 36 and max(tree.num_nodes for tree in trees) > (9 if named else 100)
    wide, high = (
        (max(3.6, 8 / columns), 2.8) if intricate else (max(1.55 + 0.4 * named, 6 / columns), 1.55)
    )
    width = 2 * _MARGIN + columns * (wide + _GAP) - _GAP
    note = "The first tree of each class" + ("." if rooted else ", rooted at a centre.")
    if len(ranked) < len(classes):
        rest = len(trees) - sum(len(members) for _, members in ranked)
        note += f" The {len(ranked):,} largest: the others hold {counted(rest, 'tree')}."

    with canvas.picture(path, width, _HEAD + rows * (high + _GAP) + _MARGIN - _GAP) as figure:
        axes = canvas.sheet(figure)
        title = f"{counted(len(trees), 'tree')} in {counted(len(classes), 'class')}"
        axes.text(_MARGIN, 0.5, title, size=20, weight="bold")
        axes.text(_MARGIN, 0.77, note, size=10, color=MUTED)
        for place, (number, members) in enumerate(ranked):
            row, column = divmod(place, columns)
            left, top = _MARGIN + column * (wide + _GAP), _HEAD + row * (high + _GAP)
            tree = trees[members[0]]
            axes.add_artist(Rectangle((left, top), wide, high, color=PANEL, zorder=0))
            axes.text(left + 0.08, top + 0.2, f"class {number}", size=8, color=MUTED)
            count = f"× {len(members):,}"
            axes.text(left + wide - 0.08, top + 0.21, count, size=11, weight="bold", ha="right")
            box = Box(left + 0.15, top + 0.35, wide - 0.3, high - 0.7)
            draw_tree(
                axes,
                tree if rooted else tree.at_centres()[0],
                box,
                BLUE,
                len(ranked) <= _MOST_NAMED,
            )
            size = f"{counted(tree.num_nodes, 'node')}, " * intricate
            x, y, name = left + wide / 2, top + high - 0.1, tree.name or ""
            canvas.write_name(axes, x, y, size, name, wide - 0.12, size=7, color=MUTED, ha="center")
