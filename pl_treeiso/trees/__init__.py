"""Trees and their files. Nothing here knows PennyLane, or tests for isomorphism.

>>> FORMATS
('newick', 'brackets', 'nexus', 'graphml', 'gml', 'graph6', 'sparse6', 'edgelist', 'csv',
 'phyloxml', 'nexml', 'json', 'smiles', 'sdf', 'digraph6', 'inchi', 'revbayes')
>>> MAX_NODES
1000000
"""

from pl_treeiso.formats.record import MAX_NODES
from pl_treeiso.formats.registry import FORMATS, Format
from pl_treeiso.trees.arguments import TreeLike, as_tree, load_tree, load_trees
from pl_treeiso.trees.reading import parse_trees, read_trees
from pl_treeiso.trees.skipped import SkippedRecords
from pl_treeiso.trees.tree import Tree

__all__ = [
    "FORMATS",
    "MAX_NODES",
    "Format",
    "SkippedRecords",
    "Tree",
    "TreeLike",
    "as_tree",
    "load_tree",
    "load_trees",
    "parse_trees",
    "read_trees",
]
