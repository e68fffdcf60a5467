"""Qubit and gate counts, found by recurrence and without listing the gates."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from numbers import Integral, Real
from typing import Any

import pennylane as qp
from pennylane.operation import Operator
from pennylane.tape import QuantumScript
from pennylane.wires import Wires

from pl_treeiso.choices import Encoding, Labels, Method
from pl_treeiso.circuits.circuit import PLAIN_NAMES, Tally, tally
from pl_treeiso.circuits.gate_costs import PRECISION, total_cost
from pl_treeiso.circuits.gates import to_steps
from pl_treeiso.errors import TreeisoError
from pl_treeiso.graphs.arguments import GraphLike, as_tree_or_graph
from pl_treeiso.graphs.notes import Reducer, warn_of
from pl_treeiso.graphs.rules import ComparisonRules, without_centres
from pl_treeiso.groups import PermutationGroup
from pl_treeiso.groups.characters import CharacterLike
from pl_treeiso.templates.graph_state import requested_graph_circuit
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.recording import unqueued
from pl_treeiso.templates.states import States
from pl_treeiso.templates.symmetrization import Symmetrization
from pl_treeiso.templates.tree_state import as_rooted_tree, requested_circuit
from pl_treeiso.trees import Tree

_SHORT_NAMES = {"PauliX": "X", "PauliY": "Y", "PauliZ": "Z", "Hadamard": "H"}


@dataclass(frozen=True)
class Resources:
    """What a circuit takes.

    Attributes:
        qubits: the wires that the circuit uses.
        data_qubits: those that hold the state. ``None`` for an operator, which does not record it.
        work_qubits: those that return to |0>, or likewise ``None``.
        gates: one-qubit gates and swaps, each counted once however many controls it has.
        toffoli_count: the Toffolis that those controls take. A Margolus gate is one, and erasing an
            AND of two wires is none, since a measurement does it.
        t_count: T gates in all, with those inside Toffolis and rotations.
        rotations: the uncontrolled rotations that are approximated by T gates.
        ancilla_qubits: the further clean qubits that the Toffoli and T counts assume.
        precision: the error allowed in each rotation.
        gate_counts: ``gates`` by kind. ``"C3X"`` is an X with three controls.
        encoding: the encoding, for a tree.
        method: the method that serves a group, never ``"auto"``. For a tree, ``"paper"`` if the
            circuit is the printed one.
    """

    qubits: int
    data_qubits: int | None
    work_qubits: int | None
    gates: int
    toffoli_count: int
    t_count: int
    rotations: int
    ancilla_qubits: int
    precision: float
    gate_counts: Mapping[str, int] = field(repr=False, hash=False)
    encoding: str | None = None
    method: str | None = None

    def as_dict(self) -> dict[str, Any]:
        """The fields as plain values, for ``json.dumps``.

        >>> pt.resources("((())())").as_dict()["gate_counts"]
        {'X': 2}
        """
        return asdict(self)


def resources(
    subject: GraphLike | PermutationGroup | Operator | Sequence[Operator],
    states: States | None = None,
    *,
    encoding: Encoding | None = None,
    branching: int | None = None,
    labels: Labels | None = None,
    suppress: bool | None = None,
    stereo: bool | None = None,
    directed: bool | None = None,
    alphabet: Iterable[str] | None = None,
    method: Method | None = None,
    character: CharacterLike | None = None,
    width: int | None = None,
    work_wires: int | None = None,
    precision: float = PRECISION,
) -> Resources:
    """Count the circuit that prepares a graph's state or symmetrizes over a group, or an operator.

    Args:
        subject: a rooted tree, any other graph, a :class:`~pl_treeiso.PermutationGroup`, an
            operator or a list of operators.
        states: for a group, as in :class:`~pl_treeiso.Symmetrize`. By default 0..n-1.
        encoding: for a tree, ``"compact"`` (the default) or ``"paper"``.
        branching, labels, suppress, alphabet: for a tree, as in :class:`~pl_treeiso.TreeState`.
            All but the first also apply to a graph.
        stereo, directed: for a graph, as in :class:`~pl_treeiso.GraphState`.
        method: for a group, as in :class:`~pl_treeiso.Symmetrize`. By default ``"auto"``.
            For a tree in the paper's encoding, ``"auto"`` or ``"paper"``.
        character: for a group, as in :class:`~pl_treeiso.Symmetrize`.
        width: for a group, the wires per register. By default the fewest that hold the states.
        work_wires: for a group, how many work wires there are. By default the fewest that serve.
            The chain method has a different circuit for two or more.
        precision: the error allowed in each rotation, for the T count.

    >>> cost = pt.resources(pt.PermutationGroup.symmetric(8))
    >>> cost.method, cost.qubits
    ('chain', 25)
    >>> pt.resources("(()())", encoding="paper").data_qubits
    16
    """
    if not isinstance(precision, Real) or not 0 < float(precision) < 1:
        raise TreeisoError(f"precision must lie between 0 and 1, as 1e-9 does, not {precision!r}.")
    for_trees = {
        "encoding": encoding,
        "branching": branching,
        "labels": labels,
        "suppress": suppress,
        "stereo": stereo,
        "directed": directed,
        "alphabet": alphabet,
    }
    for_groups = {
        "states": states,
        "character": character,
        "width": width,
        "work_wires": work_wires,
    }
    if operators := _operators(subject):
        _refuse_options("an operator", for_trees | for_groups | {"method": method})
        return _summary(*_count_operators(operators), None, precision)

    if isinstance(subject, PermutationGroup):
        _refuse_options("a group", for_trees)
        states = range(subject.degree) if states is None else states
        method = "auto" if method is None else method
        request = Symmetrization.unplaced(subject, states, width, character, method)
        offered = _checked_work(work_wires, request)
        block, data = request.circuit(offered), subject.degree * request.width
        return _summary(block.tally, block.num_wires, data, precision, method=request.method)

    [item] = without_centres([as_tree_or_graph(subject)])
    rules = ComparisonRules.of([item], True, labels, suppress, bool(stereo), directed)
    reduce = Reducer(rules)
    is_tree = isinstance(reduce(item), Tree) and rules.rooted
    warn_of(reduce.doubts())
    if not is_tree:
        only_trees = {
            "encoding": None if encoding == "compact" else encoding,
            "branching": branching,
        }
        _refuse_options(
            "a graph", for_groups | only_trees | {"method": None if method == "auto" else method}
        )
        block, _, data = requested_graph_circuit(
            item, labels, bool(stereo), directed, suppress, alphabet
        )
        return _summary(block.tally, block.num_wires, data, precision)

    tree = as_rooted_tree(item)
    _refuse_options("a tree", for_groups)
    encoding = "compact" if encoding is None else encoding
    block, data = requested_circuit(
        tree, encoding, branching, method or "auto", labels, suppress, alphabet
    )
    printed = "paper" if method == "paper" else None
    return _summary(block.tally, block.num_wires, data, precision, encoding, printed)


def _refuse_options(subject: str, options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        if value is not None:
            raise TreeisoError(f"{name} does not apply to {subject}. Leave it out.")


def _checked_work(offered: Any, request: Symmetrization) -> int:
    needed = request.work_needed
    if offered is not None and (not isinstance(offered, Integral) or int(offered) < needed):
        raise TreeisoError(
            f"work_wires is {offered!r}, but it must be a number of wires, and method "
            f"{request.method!r} needs {needed} here. Give at least that, or leave it out."
        )
    return needed if offered is None else int(offered)


def _operators(subject: Any) -> Sequence[Operator]:
    parts = subject.operations if isinstance(subject, QuantumScript) else subject
    parts = parts if isinstance(parts, list | tuple) else [parts]
    return list(map(unqueued, parts)) if all(isinstance(each, Operator) for each in parts) else []


def _count_operators(operators: Sequence[Operator]) -> tuple[Tally, int]:
    """The gates, and the wires that they use. Spare work wires do not count."""
    labels = Wires.all_wires([operator.wires for operator in operators])
    index = {label: wire for wire, label in enumerate(labels)}
    with qp.QueuingManager.stop_recording():
        steps = [step for operator in operators for step in to_steps(operator, index)]
    used = {
        label
        for operator in operators
        for label in operator.wires.labels[
            : operator.block.num_wires if isinstance(operator, Subcircuit) else None
        ]
    }
    return tally(steps), len(used)


def _summary(
    counted: Tally,
    qubits: int,
    data: int | None,
    precision: float,
    encoding: str | None = None,
    method: str | None = None,
) -> Resources:
    gates = Counter({kind: count for kind, count in counted.items() if kind[0] != "Barrier"})
    plain: Tally = Counter()
    for (name, controls), count in gates.items():
        plain[PLAIN_NAMES.get(name, name), controls] += count
    with qp.QueuingManager.stop_recording():
        cost = total_cost(gates, float(precision))
    return Resources(
        qubits=qubits,
        data_qubits=data,
        work_qubits=None if data is None else qubits - data,
        gates=gates.total(),
        toffoli_count=cost.toffolis,
        t_count=cost.t_gates,
        rotations=cost.rotations,
        ancilla_qubits=cost.ancillas,
        precision=float(precision),
        gate_counts={_kind_name(*kind): count for kind, count in sorted(plain.items())},
        encoding=encoding,
        method=method,
    )


def _kind_name(name: str, controls: int) -> str:
    return ("C" * controls if controls < 2 else f"C{controls}") + _SHORT_NAMES.get(name, name)
