"""Exact runs on the sparse simulator that need no PennyLane operator, tape or device.

The circuits are those of any other device. Each state's is run once, and a test weighs the two
states as the simulator does for a swap test. That saves most of the cost of a small circuit.
"""

from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from pl_treeiso.devices.target import Target
from pl_treeiso.devices.traits import SPARSE, plugin_device
from pl_treeiso.execution.fidelity_circuits import built_width, gates_of_test
from pl_treeiso.execution.preparations import Preparation
from pl_treeiso.graphs.rules import Form
from pl_treeiso.results.records import CircuitCost
from pl_treeiso.results.verdicts import DecidedBy, Verdict
from pl_treeiso.sparse import direct
from pl_treeiso.sparse.state import MAX_MEMORY, SparseState

MAX_KEPT_STATE_BYTES = 2**18
"""A larger state is not kept after its fingerprint, and runs again if it is tested."""


class Fingerprint(NamedTuple):
    """A number that was measured on one state. Equal states give equal ones, up to rounding.

    Attributes:
        kept: what stands for the form in :func:`verdicts`, so that its circuit need not run again.
    """

    value: float
    decided_by: DecidedBy
    single_term: bool
    kept: "KeptState | None" = None


KeptState = tuple[bytes, int, int, int, bool]
"""The fields of a `_PreparedState`, with its state packed. The garbage collector skips these."""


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


def _prepared(source: Form | KeptState, max_memory: int) -> _PreparedState:
    if not isinstance(source, Form):
        return _PreparedState(direct.unpacked(source[0], max_memory), *source[1:])
    circuit = Preparation.of(source)
    block = circuit.block
    state = direct.prepare(block, max_memory)
    return _PreparedState(state, circuit.used, circuit.work, block.num_gates, block.is_classical)


def fingerprints(forms: Sequence[Form], target: Target) -> tuple[list[Fingerprint], CircuitCost]:
    limit, found, total, widths = memory_limit(target), [], 0, []
    for form in forms:
        state, width, work, gates, single = _prepared(form, limit)
        is_small = single or state.nbytes <= MAX_KEPT_STATE_BYTES
        kept = (direct.packed(state), width, work, gates, single) if is_small else None
        by: DecidedBy = "device" if width + work else "counting"
        found.append(Fingerprint(direct.fingerprint(state), by, single, kept))
        total += gates
        widths.append(width + work)
    return found, CircuitCost(len(widths) - widths.count(0), total, max(widths))


def verdicts(
    pairs: Sequence[tuple[Form | KeptState, Sequence[Form | KeptState]]], target: Target
) -> tuple[list[Verdict], CircuitCost]:
    """Test each state against some others. One match is enough."""
    limit, test = memory_limit(target), target.settings.test
    found, gates, widths = [], 0, [0]
    for first, tests in groupby(pairs, itemgetter(0)):
        a = _prepared(first, limit)
        for _, others in tests:
            same, single, qubits = False, True, 0
            for other in others:
                b = a if other == first else _prepared(other, limit)
                same |= abs(direct.overlap(a.state, b.state, limit)) ** 2 > 0.5
                single &= a.single_term and b.single_term
                width = max(a.width, b.width)
                gates += a.gates + b.gates + gates_of_test(test, width)
                widths.append(qubits := built_width(test, width, max(a.work, b.work)))
            found.append(Verdict(same, "device" if qubits else "counting", single))
    return found, CircuitCost(len(widths) - widths.count(0), gates, max(widths))
