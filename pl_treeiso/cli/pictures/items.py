"""Drawing a tree, a molecule or a graph, each in the way that suits it."""

from matplotlib.axes import Axes

from pl_treeiso.cli.descriptions import rdkit_molecule
from pl_treeiso.cli.pictures import graphs
from pl_treeiso.cli.pictures.canvas import MUTED, Box
from pl_treeiso.cli.pictures.trees import draw_tree
from pl_treeiso.graphs.graph import Graph
from pl_treeiso.trees import Tree


def draw_item(
    axes: Axes, item: Tree | Graph, box: Box, colour: str, stereo: bool, named: bool = True
) -> None:
    size = len(item.names)
    if (molecule := rdkit_molecule(item)) is not None:
        from pl_treeiso.cli.pictures.molecules import draw_molecule

        draw_molecule(axes, molecule, box, stereo)
    elif isinstance(item, Tree):
        draw_tree(axes, item, box, colour, named)
    elif 0 < size <= graphs.MOST_VERTICES and len(item.edges) <= graphs.MOST_EDGES:
        graphs.draw_graph(axes, item, box, colour, named)
    elif size:
        x, y = box.left + box.width / 2, box.top + box.height / 2
        axes.text(x, y, "Too large to draw", size=9, color=MUTED, ha="center", va="center")
