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
from pl_treeiso.devices.config import Settings
from pl_treeiso.devices.target import Target
from pl_treeiso.execution.experiment import Experiment
from pl_treeiso.execution.fidelity_circuits import MeasuredCircuit, count_gates
from pl_treeiso.execution.inputs import Input
from pl_treeiso.execution.preparations import Preparation
from pl_treeiso.execution.requests import Request
from pl_treeiso.execution.state_run import StateRun
from pl_treeiso.graphs.rules import Form, Prepared
from pl_treeiso.results.collection import CollectionResult, Pair
from pl_treeiso.workflows.many.classification import read_collection
from pl_treeiso.workflows.many.run import equal_counts, prepared_groups
from pl_treeiso.workflows.many.scan import Scan
from pl_treeiso.workflows.many.sorting import at_one_centre, takes_fingerprints


@dataclass(frozen=True)
class Plan:
    """The size of a run.

    Attributes:
        device: where the widest circuit would run.
        qubits: the width of that circuit, after any folding.
        qubits_built: the largest width before folding.
        gates: of all circuits together.
        two_qubit_gates: their CNOTs before routing, or None if there are too many gates to list.
        shots: per circuit, or None if none would be sampled.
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
    return Plan(device, count, qubits, qubits_built, gates, cnots, target.shots if count else None)


def plan_pairs(request: Request, pairs: Iterable[Pair] = ((0, 1),)) -> Plan:
    """The plan of comparing each pair by itself, with the references that a noisy device needs.

    >>> plan = plan_pairs(Request.of([pt.Tree.parse("((a,b),c);")] * 2, True, Settings(shots=100)))
    >>> plan.circuits, plan.qubits, plan.two_qubit_gates, plan.shots
    (1, 13, 48, 100)
    """
    prepared, rules, target = request
    tests = _tests(((prepared[a], prepared[b]) for a, b in pairs), rules.rooted, target)
    return plan_circuits(tests, target)


def plan_classify(
    inputs: Iterable[Input], rooted: bool, settings: Settings
) -> tuple[Plan, dict[str, int], Target]:
    """The plan of a first round, its pairs and the most of all rounds, and the device."""
    return _plan_collection(*read_collection(inputs, rooted, settings))


def plan_search(
    query: Input,
    inputs: Iterable[Input],
    rooted: bool,
    settings: Settings,
    shared_taxa: bool = False,
) -> tuple[Plan, dict[str, int], Target]:
    """The same for a search, which has one round."""
    scan = Scan(query, inputs, rooted, settings, shared_taxa)
    return _plan_collection(scan.whole(), scan.target)


def _plan_collection(
    result: CollectionResult, target: Target
) -> tuple[Plan, dict[str, int], Target]:
    target = target.preferring_sparse()
    prepared, groups = prepared_groups(result, equal_counts(result))
    if target.exact:
        prepared = {i: at_one_centre(each) for i, each in prepared.items()}
    forms: dict[Form, None] = {}
    pairs = []
    for group in groups:
        if takes_fingerprints(group, result.kind, target):
            forms |= dict.fromkeys(form for i in group for form in prepared[i].forms)
        else:
            pairs += [(prepared[group[0]], prepared[other]) for other in group[1:]]
    most = len(pairs) if result.kind == "search" else sum(comb(len(g), 2) for g in groups)
    states = (Preparation.of(form, target.settings) for form in forms)
    runs = (StateRun(state.narrowed(state.used), target) for state in states)
    plan = plan_circuits(chain(runs, _tests(pairs, result.rooted, target)), target)
    return plan, {"pairs": len(pairs), "most_pairs": most}, target


def _tests(
    pairs: Iterable[tuple[Prepared, Prepared]], rooted: bool, target: Target
) -> Iterator[MeasuredCircuit]:
    build = lru_cache(maxsize=8)(Preparation.of)
    for pair in pairs:
        [trials] = Experiment([pair], rooted, target, build).trials
        yield from dict.fromkeys(trial.circuit for trial in trials)


def _cnots(operations: Sequence[Operator]) -> int:
    return count_two_qubit_gates(QuantumScript(operations))
