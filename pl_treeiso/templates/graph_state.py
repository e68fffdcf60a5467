"""The operator that prepares a graph's state."""

from collections.abc import Iterable

from pennylane.wires import WiresLike

from pl_treeiso.algorithms.graph.circuit import GraphCircuit, graph_circuit
from pl_treeiso.choices import Labels
from pl_treeiso.graphs.arguments import GraphLike, as_graph
from pl_treeiso.graphs.labelled import Alphabet
from pl_treeiso.graphs.notes import Reducer, warn_of
from pl_treeiso.graphs.rules import ComparisonRules, labelled_graph
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.tree_state import checked_alphabet
from pl_treeiso.templates.wiring import Wiring


def requested_graph_circuit(
    value: GraphLike,
    labels: Labels | None,
    stereo: bool,
    directed: bool | None,
    suppress: bool | None,
    alphabet: Iterable[str] | None,
) -> GraphCircuit:
    """:func:`graph_circuit` for the arguments of :class:`GraphState`."""
    graph = as_graph(value)
    rules = ComparisonRules.of([graph], True, labels, suppress, stereo, directed)
    if graph.has_stereo or graph.unsupported_stereo or graph.code_page:
        (reducer := Reducer(rules))(graph)
        warn_of(reducer.doubts())
    labelled = labelled_graph(graph, labels, stereo, directed, suppress)
    if alphabet is None:
        return graph_circuit(labelled, padded=True)
    names = tuple(sorted({"", *checked_alphabet(alphabet, rules.labels)}))
    edge_labels = names if rules.labels == "all" else ("",)
    return graph_circuit(labelled, Alphabet(names, edge_labels), padded=True)


class GraphState(Subcircuit):
    """Take |0...0> to a state that is equal for isomorphic graphs and orthogonal for all others.

    The state is the uniform superposition of the graph's distinct words, one for each way to number
    its ring systems and to order the branches that tie. Which of those words are equal is found
    while the circuit runs. No post-selection is needed.

    Args:
        graph: a networkx graph, an RDKit molecule, a :class:`~pl_treeiso.Graph`, SMILES or a
            ``Path``. It may have cycles, several components, loops and parallel edges.
        wires: the wires that receive the state. :meth:`wire_counts` says how many. That depends
            only on the numbers of vertices and edges, the alphabet, ``stereo`` and ``directed``.
        work_wires: wires in |0> that return to |0>. Spare ones stay idle.
        labels: whose names count: ``"none"``, ``"leaves"`` or ``"all"``, which includes each edge's
            ``label``. By default none, or all for a molecule.
        stereo: whether tetrahedral centres and double bonds count.
        directed: whether the edges' directions count. By default, as the source declares.
        suppress: whether to drop the vertices that only pass an edge on. By default with
            ``"leaves"``.
        alphabet: the labels of the vertices and edges, by default the graph's own. Two graphs
            under comparison must share theirs.

    Raises:
        LimitError: if a ring system has too many frames, the numberings that the state sums over.

    >>> import networkx as nx
    >>> def terms(graph):
    ...     data, work = pt.GraphState.wire_counts(graph)
    ...     state = pt.GraphState(graph, range(data), range(data, data + work))
    ...     return pt.amplitudes(state, wires=range(data)).keys()
    >>> terms(nx.cycle_graph(6)) == terms(nx.cycle_graph([0, 3, 1, 5, 2, 4]))
    True
    >>> triangles = nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3))
    >>> terms(nx.cycle_graph(6)).isdisjoint(terms(triangles))
    True
    """

    def __init__(
        self,
        graph: GraphLike,
        wires: WiresLike,
        work_wires: WiresLike = (),
        *,
        labels: Labels | None = None,
        stereo: bool = False,
        directed: bool | None = None,
        suppress: bool | None = None,
        alphabet: Iterable[str] | None = None,
    ) -> None:
        block, _, width = requested_graph_circuit(
            graph, labels, stereo, directed, suppress, alphabet
        )
        wiring = Wiring("GraphState")
        data = wiring.register("wires", wires, width)
        work = wiring.work(work_wires, block.num_wires - width)
        self._init_from(block.apply(data, work), wiring.labels)

    @staticmethod
    def wire_counts(
        graph: GraphLike,
        *,
        labels: Labels | None = None,
        stereo: bool = False,
        directed: bool | None = None,
        suppress: bool | None = None,
        alphabet: Iterable[str] | None = None,
    ) -> tuple[int, int]:
        """The numbers of data wires and of work wires.

        >>> import networkx as nx
        >>> pt.GraphState.wire_counts(nx.cycle_graph(6))
        (48, 10)
        """
        block, _, width = requested_graph_circuit(
            graph, labels, stereo, directed, suppress, alphabet
        )
        return width, block.num_wires - width
