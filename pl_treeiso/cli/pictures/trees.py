"""Drawing one tree in a box, from one node to a million."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from pl_treeiso.cli.pictures.canvas import PANEL, POINTS_PER_INCH, Box, write_name
from pl_treeiso.trees import Tree
from pl_treeiso.trees.labels import LabelledTree

_LONGEST_STEP = 0.55
# In points, and then in inches: the width of a sign, and the least that a leaf needs for a name.
_NAME_SIZE, _SIGN, _NAME_ROOM = 7, 0.062, 0.095
_LEAF_SIZE = 8.5


def depths(tree: Tree) -> list[int]:
    levels = [0] * tree.num_nodes
    for node in range(1, tree.num_nodes):
        levels[node] = levels[tree.parents[node]] + 1
    return levels


def draw_tree(axes: Axes, tree: Tree, box: Box, colour: str, named: bool = True) -> None:
    """The root is on top and the children are in input order.

    Crowded nodes get no dots, and no names.
    """
    leaves = sum(not below for below in tree.children)
    names = LabelledTree.of(tree).labels if named and box.width / leaves >= _NAME_ROOM else ()
    longest = max(map(len, names), default=0)
    upright = longest * _SIGN <= min(box.width / leaves, _LONGEST_STEP)
    room = (0.16 if upright else min(longest * _SIGN + 0.06, box.height * 0.45)) * bool(longest)
    box = box._replace(height=box.height - room)

    places = np.cumsum([not below for below in tree.children]) - 1.0
    for node in reversed(range(tree.num_nodes)):
        if below := tree.children[node]:
            places[node] = (places[below[0]] + places[below[-1]]) / 2
    levels = np.array(depths(tree))
    across = min(box.width / max(places.max(), 1), _LONGEST_STEP, (box.height + room) / 1.5)
    down = min(box.height / max(levels.max(), 1), _LONGEST_STEP)
    x = box.left + box.width / 2 + across * (places - places.max() / 2)
    y = box.top + box.height / 2 + down * (levels - levels.max() / 2)

    gap = min(across, down) * POINTS_PER_INCH
    parents, breaks = np.array(tree.parents[1:], dtype=int), np.full(tree.num_nodes - 1, np.nan)
    # Slanted edges would merge into a blot where the leaves are close.
    corner = x[1:] if across * POINTS_PER_INCH < 4 else x[parents]
    axes.plot(
        np.column_stack([x[parents], corner, x[1:], breaks]).ravel(),
        np.column_stack([y[parents], y[parents], y[1:], breaks]).ravel(),
        color=colour,
        linewidth=float(np.clip(across * POINTS_PER_INCH / 6, 0.3, min(1.5, box.height + 0.3))),
        solid_capstyle="round",
    )
    dots = slice(None) if gap >= 4 else slice(1)
    size = float(np.clip(gap / 3, 2.5, 9))
    axes.plot(x[dots], y[dots], "o", color=colour, markersize=size, markeredgewidth=0)

    look = {"size": _NAME_SIZE, "color": colour}
    for node, name in enumerate(names):
        if name and tree.children[node]:
            back = {"facecolor": PANEL, "linewidth": 0, "pad": 0.6, "alpha": 0.8}
            write_name(axes, x[node] + 0.07, y[node], "", name, 0.7, va="center", bbox=back, **look)
        elif name:
            turn, inches = (0, _LONGEST_STEP) if upright else (90, room)
            place = {"ha": "center", "va": "top", "rotation": turn}
            write_name(axes, x[node], y[node] + 0.08, "", name, inches, **place, **look)


def _leaves_in_order(tree: Tree, order: Sequence[str]) -> list[int]:
    """The leaves, with siblings turned so that their names come close to the given order."""
    places = {name: place for place, name in enumerate(order) if name}
    sums = np.zeros((tree.num_nodes, 2))
    for node in reversed(range(tree.num_nodes)):
        below = list(tree.children[node])
        sums[node] = sums[below].sum(axis=0) if below else (places.get(tree.names[node], 0), 1)
    leaves, stack = [], [0]
    while stack:
        children = tree.children[node := stack.pop()]
        stack += sorted(children, key=lambda child: sums[child, 0] / sums[child, 1])[::-1]
        leaves += [] if children else [node]
    return leaves


def draw_cladogram(axes: Axes, tree: Tree, box: Box, colour: str, order: Sequence[str]) -> None:
    """The root is on the left, and the leaves stand in a column, as near `order` as can be."""
    leaves = _leaves_in_order(tree, order)
    step = box.height / len(leaves)
    named = step >= _NAME_ROOM
    longest = max(len(tree.names[leaf]) for leaf in leaves) * named
    room = min(longest * _SIGN * _LEAF_SIZE / _NAME_SIZE + 0.1, box.width * 0.6)
    heights, y = np.zeros(tree.num_nodes), np.zeros(tree.num_nodes)
    y[leaves] = box.top + step * (np.arange(len(leaves)) + 0.5)
    for node in reversed(range(tree.num_nodes)):
        if below := tree.children[node]:
            heights[node] = 1 + max(heights[child] for child in below)
            y[node] = (y[list(below)].min() + y[list(below)].max()) / 2
    x = box.left + (box.width - room) * (1 - heights / max(heights[0], 1))
    parents, breaks = np.array(tree.parents[1:], dtype=int), np.full(tree.num_nodes - 1, np.nan)
    axes.plot(
        np.column_stack([x[parents], x[parents], x[1:], breaks]).ravel(),
        np.column_stack([y[parents], y[1:], y[1:], breaks]).ravel(),
        color=colour,
        linewidth=1.2 if named else 0.4,
    )
    size = min(_LEAF_SIZE, step * POINTS_PER_INCH * 0.8)
    for leaf in leaves if named else ():
        name = tree.names[leaf].replace("_", " ")
        write_name(axes, x[leaf] + 0.05, y[leaf], "", name, room - 0.05, size=size, va="center")
