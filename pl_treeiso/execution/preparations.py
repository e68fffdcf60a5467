"""Trees, graphs, operators and users' functions, as circuits that a test can place on any wires."""

import inspect
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from numbers import Number
from threading import Lock
from typing import Any, NamedTuple

import pennylane as qp
from cachetools import LRUCache, cached
from pennylane.operation import Operator
from pennylane.wires import Wires

from pl_treeiso.algorithms.graph.circuit import graph_circuit
from pl_treeiso.circuits.circuit import Block
from pl_treeiso.devices.config import Settings
from pl_treeiso.errors import TreeisoError
from pl_treeiso.execution.requests import Request
from pl_treeiso.graphs.arguments import as_tree_or_graph
from pl_treeiso.graphs.labelled import Alphabet, LabelledGraph
from pl_treeiso.graphs.notes import warn_of
from pl_treeiso.graphs.rules import Form, prepare_as_graphs, without_centres
from pl_treeiso.templates.graph_state import GraphState
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.recording import read_function, unqueued
from pl_treeiso.templates.tree_state import TreeState, tree_circuit
from pl_treeiso.templates.wire_order import Order, wire_order
from pl_treeiso.trees.labels import LabelledTree, alphabet_of

_DEFAULTS = Settings()


class Preparation(NamedTuple):
    """A circuit that prepares a state on ``width`` wires.

    Attributes:
        block: acts on the state's wires without the padding, and then on work wires.
        padding: how many of the state's last wires stay zero.
    """

    block: Block
    width: int
    angles: Sequence[Any] = ()
    kind: type[Subcircuit] = Subcircuit
    padding: int = 0

    @classmethod
    def of(
        cls, form: Form, settings: Settings = _DEFAULTS, branching: int | None = None
    ) -> "Preparation":
        """The circuit of a tree or a graph, in its own alphabet."""
        if isinstance(form, LabelledTree):
            return cls.of_tree(form, settings.encoding, branching, settings.method)
        return cls.of_graph(form, settings.encoding)

    @classmethod
    def of_tree(
        cls,
        tree: LabelledTree,
        encoding: str = "compact",
        branching: int | None = None,
        method: str = "auto",
        alphabet: Sequence[str] | None = None,
    ) -> "Preparation":
        return cls(*tree_circuit(tree, encoding, branching, method, alphabet), kind=TreeState)

    @classmethod
    def of_graph(
        cls, graph: LabelledGraph, encoding: str = "compact", alphabet: Alphabet | None = None
    ) -> "Preparation":
        if encoding != "compact":
            raise TreeisoError(
                "The paper's encoding holds trees only, without stereo marks, directions or labels "
                'of edges. Leave it out, or use the encoding "compact".'
            )
        block, used, width = graph_circuit(graph, alphabet)
        return cls(block, width, kind=GraphState, padding=width - used)

    @classmethod
    def of_operator(
        cls, operator: Operator, width: int, order: Order | None = None
    ) -> "Preparation":
        """The first ``width`` labels of ``order`` hold the state. By default, `wire_order`."""
        if len(operator.wires) < width:
            raise TreeisoError(
                f"{operator.name} has {len(operator.wires)} wires, but the states have {width}. "
                "Give an operator on that many wires, or a function f(wires)."
            )
        unqueued(operator)
        labels = Wires(order or wire_order(operator))
        return cls._recorded(lambda _: qp.apply(operator), labels, width, operator.name)

    @classmethod
    def of_function(
        cls, function: Callable[..., Any], width: int, work: int, *args: Any, **kwargs: Any
    ) -> "Preparation":
        """Record ``function(*args, wires, **kwargs)``, giving it only what it asks for."""
        name = getattr(getattr(function, "func", function), "__name__", "ansatz")
        signature = inspect.signature(function)
        wires = Wires(range(width + work))
        given = {"wires": wires[:width], "work_wires": wires[width:]}
        placed = {key: value for key, value in given.items() if key in signature.parameters}
        last = () if "wires" in placed else (given["wires"],)
        if not takes_arguments(function):
            args, kwargs = (), {}
        try:
            signature.bind(*args, *last, **kwargs, **placed)
        except TypeError as error:
            raise TreeisoError(
                f"Cannot call {name}{signature}: {error}. A preparation takes the QNode's "
                "arguments and then wires, as in f(parameters, wires)."
            ) from None
        return cls._recorded(
            lambda _: function(*args, *last, **kwargs, **placed), wires, width, name
        )

    @classmethod
    def _recorded(
        cls, function: Callable[[Wires], Any], wires: Wires, width: int, name: str
    ) -> "Preparation":
        angles: list[Any] = []
        return cls(read_function(function, wires, name, angles), width, angles)

    @property
    def used(self) -> int:
        """The wires of the state that the block acts on."""
        return self.width - self.padding

    @property
    def work(self) -> int:
        return self.block.num_wires - self.used

    def narrowed(self, width: int) -> "Preparation":
        """The same state on fewer wires, without some of its padding."""
        return self._replace(width=width, padding=width - self.used)

    def alone(self) -> list[Operator]:
        """The preparation on wires 0, 1, ..., outside any recording."""
        with qp.QueuingManager.stop_recording():
            return self.on(range(self.width), range(self.width, self.width + self.work))

    def on(self, data: range, work: range, backwards: bool = False) -> list[Operator]:
        wires = [*data[: self.used], *work[: self.work]]
        if not wires:
            return []
        return [
            self.kind.assemble(*self.angles, wires=wires, block=self.block, backwards=backwards)
        ]


def _as_written(form: Form, settings: Settings, branching: int | None = None) -> Hashable:
    return form, settings.encoding, settings.method, branching


# Each process builds a circuit once for all its batches, and keeps up to a million wires of them.
cached_preparation = cached(
    LRUCache(1_000_000, lambda state: state.block.num_wires + 1), _as_written, Lock()
)(Preparation.of)


def states_of(values: Sequence[Any], settings: Settings) -> list[Preparation]:
    """The states of some rooted trees or graphs of one size, in one alphabet."""
    for value in values:
        if value is None or isinstance(value, Number) or hasattr(value, "__array__"):
            raise TreeisoError(
                "A state is a graph, a tree, an operator or a function, not "
                f"{type(value).__name__}. Give a vector as qp.StatePrep(vector, wires), and bits "
                "as qp.BasisState(bits, wires)."
            )
    items = without_centres(list(map(as_tree_or_graph, values)))
    prepared, rules, _ = Request.of(items, True, replace(settings, device=None, options={}))
    warn_of(rules.doubts)
    forms = [each.forms[0] for each in prepared]
    if not rules.rooted:
        forms = [each.forms[0] for each in prepare_as_graphs([p.item for p in prepared], False)]
    if graphs := [form for form in forms if isinstance(form, LabelledGraph)]:
        _check_one_size("graphs", "vertices", [len(graph.labels) for graph in graphs])
        _check_one_size("graphs", "edges", [len(graph.edges) for graph in graphs])
        alphabet = Alphabet.of(graphs)
        graphs = [graph._replace(stereo=rules.stereo) for graph in graphs]
        return [Preparation.of_graph(graph, settings.encoding, alphabet) for graph in graphs]

    trees = [form for form in forms if isinstance(form, LabelledTree)]
    _check_one_size("trees", "nodes", [len(tree.labels) for tree in trees])
    branching = max((each.tree.max_branching for each in trees), default=0)
    options = settings.encoding, branching, settings.method, alphabet_of(trees)
    return [Preparation.of_tree(tree, *options) for tree in trees]


def _check_one_size(kind: str, parts: str, sizes: Sequence[int]) -> None:
    if len(set(sizes)) > 1:
        raise TreeisoError(
            f"The {kind} have {sizes[0]:,} and {sizes[1]:,} {parts}, so their states have "
            "different widths and no fidelity. They are not isomorphic, as pt.compare reports."
        )


def takes_arguments(function: Callable[..., Any]) -> bool:
    """Whether a preparation has parameters before its wires, or any that need a value."""
    parameters = inspect.signature(function).parameters
    others = [each for name, each in parameters.items() if name not in ("wires", "work_wires")]
    if "wires" not in parameters:
        return len(others) > 1 or any(each.kind is each.VAR_POSITIONAL for each in others)
    required = (each.default is each.empty and each.kind is not each.VAR_KEYWORD for each in others)
    return any(required) or next(iter(parameters)) not in ("wires", "work_wires")
