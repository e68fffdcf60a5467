"""What counts when trees and graphs are compared, and which of the two circuits they take."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pl_treeiso.choices import Labels, check_choice
from pl_treeiso.errors import TreeisoError
from pl_treeiso.graphs.graph import Graph
from pl_treeiso.graphs.labelled import LabelledGraph
from pl_treeiso.trees.labels import (
    LabelledTree,
    check_rooted,
    normalized_name,
    reduced_tree,
    rootings,
)
from pl_treeiso.trees.tree import Tree

Item = Tree | Graph
Form = LabelledTree | LabelledGraph


class Prepared(NamedTuple):
    """An item with only what counts, and what a builder is told of it.

    An unrooted tree has a form for each of its one or two centres. Any other item has one.
    """

    item: Item
    forms: tuple[Form, ...]


class ComparisonRules(NamedTuple):
    """The rules of one comparison, with the defaults filled in.

    Attributes:
        rooted: whether trees are compared as rooted.
        directed: the setting. None follows each source.
        marked_roots: whether the root of a graph counts, as a marked vertex.
        directed_trees: whether a tree from a directed source keeps the directions of its edges.
            Otherwise they only give its root.
        molecules: whether all the items are molecules, if that decided ``labels``.
        notes: once they are known, all that the result says beside its answer.
        doubts: those among them that say where the answer may not be the one that was meant.
    """

    rooted: bool
    labels: Labels
    suppress: bool
    stereo: bool = False
    directed: bool | None = None
    marked_roots: bool = True
    directed_trees: bool = False
    molecules: bool | None = None
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        items: Sequence[Item],
        rooted: bool = True,
        labels: Labels | None = None,
        suppress: bool | None = None,
        stereo: bool = False,
        directed: bool | None = None,
    ) -> "ComparisonRules":
        if labels is not None:
            check_choice("labels", labels)
        flags = {"rooted": rooted, "suppress": suppress, "stereo": stereo, "directed": directed}
        for name, value in flags.items():
            if value not in (None, True, False):
                raise TreeisoError(f"{name} must be True or False, not {type(value).__name__}.")
        molecules = bool(items) and all(item.is_molecule for item in items)
        chosen = labels or ("all" if molecules else "none")
        suppress = chosen == "leaves" if suppress is None else suppress
        if stereo and suppress and any(item.is_molecule for item in items):
            raise TreeisoError(
                "Stereo marks refer to atoms that suppress would drop. Use one of the two."
            )
        rules = cls(bool(rooted), chosen, suppress, bool(stereo), directed, bool(rooted))
        rules = rules._replace(molecules=molecules if labels is None else None)
        if molecules:
            rooted = rooted and all(map(rules._has_root, items))
            return rules._replace(rooted=rooted, marked_roots=rooted)

        graphs = [item for item in items if rules._is_graph(item)]
        if not graphs and directed is None:
            return rules
        # Beside other graphs, a tree is one more graph. It needs no root, and keeps its directions.
        declared = directed is None and any(map(_declares_directions, graphs))
        trees = [i for i in items if isinstance(i, Tree) and i.num_nodes > 1]
        rooted = rooted and any(map(rules._has_root, trees or graphs))
        return rules._replace(rooted=rooted, directed_trees=bool(directed or declared))

    def reduced(self, item: Item) -> Item:
        """An item with only what counts. A tree stays one if the tree circuit shows all of that.

        >>> tree = Tree.parse("(((a_b,c)x)y,d);")
        >>> ComparisonRules.of([tree], labels="leaves").reduced(tree).to_newick()
        "(('a b',c),d);"
        """
        if self.molecules not in (None, item.is_molecule):
            raise TreeisoError(
                "Some of the trees are molecules, whose atoms count, and some are not. Give one "
                'kind, or compare bare shapes (--labels none --unrooted, or labels="none").'
            )
        if isinstance(item, Graph):
            return self.reduced_graph(item)
        if self.directed or item.source_graph is not None:
            if self._is_graph(item) or (self._keeps_directions(item) and not self._hangs(item)):
                return self.reduced_graph(self._graph_of(item))
            if item.rooted and not self._has_root(item):
                item = replace(item, rooted=False)
        if self.rooted and not item.rooted:
            check_rooted(item, may_unroot=True)
        return reduced_tree(item, self.rooted, self.labels, self.suppress)

    def reduced_graph(self, graph: Graph) -> Graph:
        directed = self._direction_counts(graph)
        if self.suppress:
            graph = replace(graph, directed=directed).suppressed(self.marked_roots or directed)
        root = graph.root if self.marked_roots else None
        edges, names, edge_labels = graph.edges, graph.names, graph.edge_labels
        if self.labels == "all":
            names = tuple(map(normalized_name, names))
            edge_labels = tuple(map(normalized_name, edge_labels))
        else:
            leaves = _leaves(len(names), edges, directed, root) if self.labels == "leaves" else ()
            names = tuple([normalized_name(n) * (v in leaves) for v, n in enumerate(names)])
            edge_labels = ("",) * len(edges)
        # The only source of a directed graph is its root, whether or not the file marks it.
        if directed and root is not None and _sources(len(names), edges) == [root]:
            root = None
        centres, bonds = (graph.centres, graph.double_bonds) if self.stereo else ((), ())
        molecule = graph.is_molecule and self.labels == "all"
        return Graph(names, edges, edge_labels, directed, root, molecule, centres, bonds)

    def _direction_counts(self, graph: Graph) -> bool:
        if self.directed and graph.directed is False and graph.edges:
            what = "A molecule's bonds have" if graph.is_molecule else "An undirected graph has"
            raise TreeisoError(f"{what} no directions. Leave out --directed (directed=True).")
        if self.directed is None and graph.directed is None:
            cause = graph.why_no_tree()
            raise TreeisoError(
                "An edge list does not say whether direction counts. To take it as a graph, give "
                "--directed or --undirected (directed=True or False)."
                + f" If it is meant as a tree: {cause}"
                * bool(cause)
            )
        if self.directed is not None:
            return self.directed
        # A network's edges point away from its root, so without the root they point nowhere.
        return bool(graph.directed) and (self.marked_roots or graph.root is None)

    def _is_graph(self, item: Item) -> bool:
        """Whether an item is no tree, or holds something that counts and that no tree can show."""
        if isinstance(item, Graph):
            return True
        if item.source_graph is None:
            return False
        rootless = self.marked_roots and not item.rooted and self.directed is None
        return (
            (self.stereo and item.has_stereo)
            or (self.labels == "all" and item.has_edge_labels)
            or (rootless and _declares_directions(item))
        )

    def _has_root(self, item: Item) -> bool:
        if isinstance(item, Graph):
            return item.root is not None
        source = item.source_graph
        by_direction = source is not None and source.root is None and item.num_nodes > 1
        return item.rooted and not (by_direction and self.directed is False)

    def _keeps_directions(self, tree: Tree) -> bool:
        return bool(self.directed) or (self.directed_trees and _declares_directions(tree))

    def _hangs(self, tree: Tree) -> bool:
        """Whether all edges point away from the root, so that the rooted tree says as much."""
        graph = Graph.from_tree(tree)
        away = graph.directed is not False and all(tail < head for tail, head in graph.edges)
        return not graph.edges or (self.rooted and tree.rooted and away)

    def _graph_of(self, tree: Tree) -> Graph:
        """The graph of a tree. Directions that do not count still give the root."""
        graph = Graph.from_tree(tree)
        if self._keeps_directions(tree):
            return graph
        return replace(graph, directed=False, root=0 if self._has_root(tree) else None)


def prepare_together(items: Sequence[Item], rooted: bool) -> list[Prepared]:
    """Reduced items in the forms in which they can be tested against each other.

    Trees take the tree circuit. Beside any other graph they take the graph circuit, since counts
    need not tell the two apart.
    """
    trees = [item for item in items if isinstance(item, Tree)]
    if len(trees) < len(items):
        return prepare_as_graphs(items, rooted)
    return [Prepared(tree, rootings(tree, rooted)) for tree in trees]


def prepare_as_graphs(items: Sequence[Item], rooted: bool) -> list[Prepared]:
    graphs = [item for item in items if isinstance(item, Graph)]
    directed = any(graph.directed for graph in graphs)
    stereo = any(graph.centres or graph.double_bonds for graph in graphs)
    prepared = []
    for item in items:
        graph = item if isinstance(item, Graph) else _tree_as_graph(item, rooted, directed)
        if graph.directed != directed and graph.edges:
            raise TreeisoError(
                "Some of the graphs are directed, and some are not. Give one kind, or ignore "
                "directions with --undirected (directed=False)."
            )
        prepared.append(Prepared(item, (_labelled(graph, stereo)._replace(directed=directed),)))
    return prepared


def without_centres(items: Sequence[Item]) -> list[Item]:
    """Items that have one state each: a tree without a root is taken as any other graph."""
    trees = [item for item in items if isinstance(item, Tree) and item.num_nodes > 1]
    if not any(tree.rooted for tree in trees):
        return [Graph.from_tree(i) if isinstance(i, Tree) and not i.rooted else i for i in items]
    for tree in trees:
        if not _declares_directions(tree):
            check_rooted(tree)
    return list(items)


def labelled_graph(
    graph: Graph,
    labels: Labels | None = None,
    stereo: bool = False,
    directed: bool | None = None,
    suppress: bool | None = None,
) -> LabelledGraph:
    """What the graph circuit is told of one graph, even if that is a tree."""
    rules = ComparisonRules.of([graph], True, labels, suppress, stereo, directed)
    return _labelled(rules.reduced_graph(graph), rules.stereo)


def _labelled(graph: Graph, stereo: bool) -> LabelledGraph:
    shape = graph.names, graph.edges, graph.edge_labels, bool(graph.directed), graph.root
    return LabelledGraph(*shape, stereo, graph.centres, graph.double_bonds)


def _tree_as_graph(tree: Tree, rooted: bool, directed: bool) -> Graph:
    edges = tuple(zip(tree.parents[1:], range(1, tree.num_nodes), strict=True))
    edge_labels = tree.bonds[1:] if tree.bonds else ("",) * len(edges)
    root = 0 if rooted and not directed and edges else None
    return Graph(tree.names, edges, edge_labels, directed and rooted, root)


def _declares_directions(item: Item) -> bool:
    graph = item if isinstance(item, Graph) else item.source_graph
    return graph is not None and graph.directed is True


def _sources(count: int, edges: Sequence[tuple[int, int]]) -> list[int]:
    heads = {head for _, head in edges}
    return [vertex for vertex in range(count) if vertex not in heads]


def _leaves(
    count: int, edges: Sequence[tuple[int, int]], directed: bool, root: int | None
) -> set[int]:
    if directed:
        return set(range(count)).difference(tail for tail, _ in edges)
    degrees = Counter(vertex for edge in edges for vertex in edge)
    return {vertex for vertex in range(count) if degrees[vertex] <= (vertex != root)}
