"""Drawing a tree, a molecule or a graph, each in the way that suits it."""

from importlib.util import find_spec

from matplotlib.axes import Axes

from pl_treeiso.cli.pictures import graphs
from pl_treeiso.cli.pictures.canvas import MUTED, Box
from pl_treeiso.cli.pictures.trees import draw_tree
from pl_treeiso.graphs.graph import Graph
from pl_treeiso.graphs.molecules import to_rdkit
from pl_treeiso.trees import Tree

MOST_ATOMS = 500


def draw_item(axes: Axes, item: Tree | Graph, box: Box, colour: str, named: bool = True) -> None:
    size = len(item.names)
    # A saved result can hold molecules where RDKit is not installed.
    if item.is_molecule and size <= MOST_ATOMS and find_spec("rdkit"):
        from pl_treeiso.cli.pictures.molecules import draw_molecule

        draw_molecule(axes, to_rdkit(item), box)
    elif isinstance(item, Tree):
        draw_tree(axes, item, box, colour, named)
    elif 0 < size <= graphs.MOST_VERTICES and len(item.edges) <= graphs.MOST_EDGES:
        graphs.draw_graph(axes, item, box, colour, named)
    elif size:
        x, y = box.left + box.width / 2, box.top + box.height / 2
        axes.text(x, y, "Too large to draw", size=9, color=MUTED, ha="center", va="center")
