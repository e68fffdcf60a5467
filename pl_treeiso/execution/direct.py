"""Exact runs on the sparse simulator that need no PennyLane operator, tape or device.

The circuits are those of any other device. Each state's is run once, and a test weighs the two
states as the simulator does for a swap test. That saves most of the cost of a small circuit.
"""

from collections.abc import Sequence
from typing import NamedTuple

from pl_treeiso.devices.target import Target
from pl_treeiso.devices.traits import SPARSE, plugin_device
from pl_treeiso.execution.fidelity_circuits import built_width, gates_of_test
from pl_treeiso.execution.preparations import Preparation
from pl_treeiso.graphs.counts import form_counts
from pl_treeiso.graphs.rules import Form
from pl_treeiso.results.records import CircuitCost
from pl_treeiso.results.verdicts import DecidedBy, Verdict
from pl_treeiso.sparse import direct
from pl_treeiso.sparse.state import MAX_MEMORY, SparseState

MAX_CACHED_BYTES = 2**28

_ENTRY_BYTES = 800


class Fingerprint(NamedTuple):
    """A number that was measured on one state. Equal states give equal ones, up to rounding."""

    value: float
    decided_by: DecidedBy
    single_term: bool


class _PreparedState(NamedTuple):
    state: SparseState
    width: int
    work: int
    gates: int
    single_term: bool


def serves(target: Target) -> bool:
    settings = target.settings
    plain = settings.encoding == "compact" and not (settings.fold or settings.optimize)
    return target.name == SPARSE and target.exact and settings.by_name and plain


def memory_limit(target: Target) -> int:
    """The ``max_memory`` of a sparse target. Opening its device checks the options."""
    if target.settings.by_name and not target.settings.options:
        return MAX_MEMORY
    return plugin_device(target.preferring_sparse().open(1).device).max_memory


class StateCache:
    """The states that this process has prepared, keyed on each form as it was written.

    It starts again when it is full. Keeping an order of use would cost a tenth of a small circuit.
    """

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self._runs: dict[tuple[Form, int], _PreparedState] = {}
        self._bytes = 0

    def run(self, form: Form, max_memory: int) -> _PreparedState:
        if (found := self._runs.get((form, max_memory))) is not None:
            return found
        circuit = Preparation.of(form)
        block = circuit.block
        state = direct.prepare(block, max_memory)
        single_term = block.is_classical
        if self._bytes > MAX_CACHED_BYTES:
            self.clear()
        self._bytes += _ENTRY_BYTES + (16 * block.num_wires if single_term else state.nbytes)
        found = _PreparedState(state, circuit.used, circuit.work, block.num_gates, single_term)
        self._runs[form, max_memory] = found
        return found


STATES = StateCache()


def fingerprints(forms: Sequence[Form], target: Target) -> tuple[list[Fingerprint], CircuitCost]:
    limit, found, gates, widths = memory_limit(target), [], 0, []
    for form in forms:
        run = STATES.run(form, limit)
        qubits = run.width + run.work
        by: DecidedBy = "device" if qubits else "counting"
        found.append(Fingerprint(direct.fingerprint(run.state), by, run.single_term))
        gates += run.gates
        widths.append(qubits)
    return found, CircuitCost(len(widths) - widths.count(0), gates, max(widths))


def verdicts(
    pairs: Sequence[tuple[Form, Sequence[Form]]], target: Target
) -> tuple[list[Verdict], CircuitCost]:
    """Test each form against some others. One match is enough."""
    limit, test = memory_limit(target), target.settings.test
    found, gates, widths = [], 0, [0]
    for form, others in pairs:
        a, same, single, qubits = STATES.run(form, limit), False, True, 0
        for other in others:
            if len(others) > 1 and form_counts(other) != form_counts(form):
                continue
            b = STATES.run(other, limit)
            same |= abs(direct.overlap(a.state, b.state, limit)) ** 2 > 0.5
            single &= a.single_term and b.single_term
            width = max(a.width, b.width)
            gates += a.gates + b.gates + gates_of_test(test, width)
            widths.append(qubits := built_width(test, width, max(a.work, b.work)))
        found.append(Verdict(same, "device" if qubits else "counting", single))
    return found, CircuitCost(len(widths) - widths.count(0), gates, max(widths))
