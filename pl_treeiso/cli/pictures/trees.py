"""Drawing one tree in a box, from one node to a million."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from pl_treeiso.trees import Tree

_POINTS_PER_INCH = 72
_LONGEST_STEP = 0.55


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


def depths(tree: Tree) -> list[int]:
    levels = [0] * tree.num_nodes
    for node in range(1, tree.num_nodes):
        levels[node] = levels[tree.parents[node]] + 1
    return levels


def draw_tree(axes: Axes, tree: Tree, box: Box, colour: str) -> None:
    """The root is on top and the children are in input order. Crowded nodes get no dots."""
    places = np.cumsum([not below for below in tree.children]) - 1.0
    for node in reversed(range(tree.num_nodes)):
        if below := tree.children[node]:
            places[node] = (places[below[0]] + places[below[-1]]) / 2
    levels = np.array(depths(tree))
    across = min(box.width / max(places.max(), 1), _LONGEST_STEP, box.height / 1.5)
    down = min(box.height / max(levels.max(), 1), _LONGEST_STEP)
    x = box.left + box.width / 2 + across * (places - places.max() / 2)
    y = box.top + box.height / 2 + down * (levels - levels.max() / 2)

    gap = min(across, down) * _POINTS_PER_INCH
    parents, breaks = np.array(tree.parents[1:], dtype=int), np.full(tree.num_nodes - 1, np.nan)
    # Slanted edges would merge into a blot where the leaves are close.
    corner = x[1:] if across * _POINTS_PER_INCH < 4 else x[parents]
    axes.plot(
        np.column_stack([x[parents], corner, x[1:], breaks]).ravel(),
        np.column_stack([y[parents], y[parents], y[1:], breaks]).ravel(),
        color=colour,
        linewidth=float(np.clip(across * _POINTS_PER_INCH / 6, 0.3, min(1.5, box.height + 0.3))),
        solid_capstyle="round",
    )
    dots = slice(None) if gap >= 4 else slice(1)
    size = float(np.clip(gap / 3, 2.5, 9))
    axes.plot(x[dots], y[dots], "o", color=colour, markersize=size, markeredgewidth=0)
