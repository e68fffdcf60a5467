"""What a run would submit, worked out without opening a device."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from pennylane.operation import Operator
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.basic_gates import count_two_qubit_gates
from pl_treeiso.circuits.circuit import MAX_DECOMPOSED_GATES
from pl_treeiso.devices.target import Target
from pl_treeiso.trees import Tree
from pl_treeiso.workflows.circuits import Circuit, count_gates
from pl_treeiso.workflows.experiment import Experiment
from pl_treeiso.workflows.listing import StateRun
from pl_treeiso.workflows.preparations import Preparation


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


def plan_circuits(circuits: Iterable[Circuit | StateRun], target: Target) -> Plan:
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


def plan_pairs(pairs: Iterable[tuple[Tree, Tree]], rooted: bool, target: Target) -> Plan:
    """The plan of comparing each pair by itself, with the references that a noisy device needs.

    >>> tree = pt.Tree.parse("((a,b),c);")
    >>> from pl_treeiso.devices.config import Settings
    >>> plan = plan_pairs([(tree, tree)], True, Target.of(Settings(shots=100)))
    >>> plan.circuits, plan.qubits, plan.two_qubit_gates, plan.shots
    (1, 13, 48, 100)
    """
    prepare = lru_cache(maxsize=8)(Preparation.of_tree)
    trials = (Experiment([pair], rooted, target, prepare).trials[0] for pair in pairs)
    circuits = (each for some in trials for each in dict.fromkeys(t.circuit for t in some))
    return plan_circuits(circuits, target)


def classification_pairs(trees: Sequence[Tree]) -> tuple[list[tuple[Tree, Tree]], int]:
    """The pairs of a classification's first round, and the most pairs that all rounds can take.

    >>> first_round, most = classification_pairs([pt.Tree.parse("(a,b);")] * 4)
    >>> len(first_round), most
    (3, 6)
    """
    by_size = defaultdict(list)
    for tree in trees:
        by_size[tree.num_nodes].append(tree)
    first_round = [(first, other) for first, *others in by_size.values() for other in others]
    return first_round, sum(len(same) * (len(same) - 1) // 2 for same in by_size.values())


def _cnots(operations: Sequence[Operator]) -> int:
    return count_two_qubit_gates(QuantumScript(operations))
