"""What a run would submit, worked out without opening a device."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from math import comb

from pennylane.operation import Operator
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.basic_gates import count_two_qubit_gates
from pl_treeiso.circuits.circuit import MAX_DECOMPOSED_GATES
from pl_treeiso.devices.target import Target
from pl_treeiso.execution.experiment import Experiment
from pl_treeiso.execution.fidelity_circuits import MeasuredCircuit, count_gates
from pl_treeiso.execution.preparations import Preparation
from pl_treeiso.execution.requests import Request
from pl_treeiso.execution.state_run import StateRun
from pl_treeiso.results.collection import CollectionResult, Pair
from pl_treeiso.workflows.many.candidates import worth_reading
from pl_treeiso.workflows.many.run import first_groups


@dataclass(frozen=True)
class Plan:
    """The size of a run.

    Attributes:
        device: where the widest circuit would run.
        qubits: the width of that circuit, after any folding.
        qubits_built: the largest width before folding.
        gates: of all circuits together.
        two_qubit_gates: their CNOTs before routing, or None if there are too many gates to list.
        shots: per circuit, or None for an exact run.
    """

    device: str
    circuits: int
    qubits: int
    qubits_built: int
    gates: int
    two_qubit_gates: int | None
    shots: int | None


def plan_circuits(circuits: Iterable[MeasuredCircuit | StateRun], target: Target) -> Plan:
    """The plan of some circuits. One that folding has emptied needs no device, and is left out."""
    count = qubits = qubits_built = gates = 0
    cnots: int | None = 0
    for circuit in circuits:
        qubits_built = max(qubits_built, circuit.qubits_built)
        if circuit.qubits:
            count, qubits = count + 1, max(qubits, circuit.qubits)
            gates += count_gates(circuit.operations)
            listable = cnots is not None and gates <= MAX_DECOMPOSED_GATES
            cnots = (cnots or 0) + _cnots(circuit.operations) if listable else None
    device = str(target.for_width(qubits).name)
    return Plan(device, count, qubits, qubits_built, gates, cnots, target.shots)


def plan_pairs(request: Request, pairs: Iterable[Pair] = ((0, 1),)) -> Plan:
    """The plan of comparing each pair by itself, with the references that a noisy device needs.

    >>> from pl_treeiso.devices.config import Settings
    >>> plan = plan_pairs(Request.of([pt.Tree.parse("((a,b),c);")] * 2, True, Settings(shots=100)))
    >>> plan.circuits, plan.qubits, plan.two_qubit_gates, plan.shots
    (1, 13, 48, 100)
    """
    return plan_circuits(_tests(request, pairs), request.target)


def plan_survey(survey: CollectionResult, request: Request) -> tuple[Plan, dict[str, int]]:
    """The plan of a first round, its pairs, and the most pairs that all rounds can take."""
    request = request._replace(target=request.target.preferring_sparse())
    groups, settings = first_groups(survey, request), request.target.settings
    classifying = survey.kind == "classification"
    read = set(worth_reading(groups) if classifying and request.target.exact else ())
    pairs = [(first, other) for first, *others in groups if first not in read for other in others]
    most = sum(comb(len(group), 2) for group in groups) if classifying else len(pairs)
    trees = dict.fromkeys(each for index in read for each in request.specimens[index].rootings)
    states = (Preparation.of_tree(each, settings.encoding, None, settings.method) for each in trees)
    readings = (StateRun(state, request.target) for state in states)
    plan = plan_circuits(chain(readings, _tests(request, pairs)), request.target)
    return plan, {"pairs": len(pairs), "most_pairs": most}


def _tests(request: Request, pairs: Iterable[Pair]) -> Iterator[MeasuredCircuit]:
    specimens, matching, target = request
    prepare = lru_cache(maxsize=8)(Preparation.of_tree)
    for first, second in pairs:
        pair = specimens[first], specimens[second]
        [trials] = Experiment([pair], matching.rooted, target, prepare).trials
        yield from dict.fromkeys(trial.circuit for trial in trials)


def _cnots(operations: Sequence[Operator]) -> int:
    return count_two_qubit_gates(QuantumScript(operations))
