"""Trees, operators and users' functions, as circuits that a test can place on any wires."""

import inspect
from collections.abc import Callable, Sequence
from numbers import Number
from typing import Any, NamedTuple

import pennylane as qp
from pennylane.operation import Operator
from pennylane.wires import Wires

from pl_treeiso.circuits.circuit import Block
from pl_treeiso.devices.config import Settings
from pl_treeiso.errors import TreeisoError
from pl_treeiso.execution.wire_order import Order, wire_order
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.recording import read_function, unqueued
from pl_treeiso.templates.tree_state import TreeState, as_rooted_tree, tree_circuit
from pl_treeiso.trees.labels import ComparisonRules, LabelledTree


class Preparation(NamedTuple):
    """A block whose first ``width`` wires receive a state. The others are work wires."""

    block: Block
    width: int
    angles: Sequence[Any] = ()
    kind: type[Subcircuit] = Subcircuit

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
    def work(self) -> int:
        return self.block.num_wires - self.width

    def alone(self) -> list[Operator]:
        """The preparation on wires 0, 1, ..., outside any recording."""
        wires = range(self.block.num_wires)
        with qp.QueuingManager.stop_recording():
            return self.on(wires[: self.width], wires[self.width :])

    def on(self, data: range, work: range, backwards: bool = False) -> list[Operator]:
        wires = [*data, *work[: self.work]]
        if not wires:
            return []
        return [
            self.kind.assemble(*self.angles, wires=wires, block=self.block, backwards=backwards)
        ]


def labelled_trees(states: Sequence[Any], settings: Settings) -> list[LabelledTree]:
    """The states that are neither operators nor functions, which must be rooted trees."""
    for state in states:
        if state is None or isinstance(state, Number) or hasattr(state, "__array__"):
            raise TreeisoError(
                f"A state is a tree, an operator or a function, not {type(state).__name__}. Give a "
                "vector as qp.StatePrep(vector, wires), and bits as qp.BasisState(bits, wires)."
            )
    trees = list(map(as_rooted_tree, states))
    matching = ComparisonRules.of(trees, True, settings.labels, settings.suppress)
    return [matching.specimen(tree).rootings[0] for tree in trees]


def takes_arguments(function: Callable[..., Any]) -> bool:
    """Whether a preparation has parameters before its wires, or any that need a value."""
    parameters = inspect.signature(function).parameters
    others = [each for name, each in parameters.items() if name not in ("wires", "work_wires")]
    if "wires" not in parameters:
        return len(others) > 1 or any(each.kind is each.VAR_POSITIONAL for each in others)
    required = (each.default is each.empty and each.kind is not each.VAR_KEYWORD for each in others)
    return any(required) or next(iter(parameters)) not in ("wires", "work_wires")
