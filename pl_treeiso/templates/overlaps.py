"""The check that the states to be symmetrized are pairwise equal or orthogonal.

Only states of one orbit ever share a register, so no others are compared.
"""

from collections.abc import Sequence
from functools import cache, partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pennylane as qp
from scipy.sparse import csr_array

from pl_treeiso.circuits.circuit import Slot
from pl_treeiso.circuits.state import StateCircuit
from pl_treeiso.circuits.traced_vectors import traced_vectors
from pl_treeiso.circuits.tracing import as_plain_python, can_check_later, frozen, tolerance, unless
from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.templates.operator import Subcircuit

MAX_TRACED_WIRES = 10
MAX_TRACED_GATES = 100_000
"""The widest and longest traced states that are checked when the compiled function runs."""

OR_TEST = "or apply pt.SymmetryTest to their product, which succeeds with some probability."

_CHECK_MEMORY = 2**26

_Orbits = Sequence[Sequence[int]]


class Repeats(NamedTuple):
    """For each state the first known equal one in its orbit, and whether all were compared."""

    firsts: list[int]
    certain: bool

    @property
    def repeat(self) -> tuple[int, int] | None:
        return next(((first, i) for i, first in enumerate(self.firsts) if first != i), None)


def compare_states(
    states: Sequence[StateCircuit], angles: Sequence[Any], given: Sequence[Any], orbits: _Orbits
) -> Repeats:
    """Find the repeats, and refuse states that are neither equal nor orthogonal.

    A state is skipped if its angles are being traced, or if it has too many terms to list. The
    states as they were ``given`` say what precision to expect.
    """
    firsts = _identical(states, orbits)
    if all(state.value is not None for state in states):
        return Repeats(firsts, certain=True)

    with as_plain_python():
        values = [None if qp.math.is_abstract(a) else float(frozen(a)) for a in angles]
    allowed = tolerance(*given, *angles)
    terms, certain = cache(partial(_terms, values=values)), True
    for orbit in (orbit for orbit in orbits if len(orbit) > 1):
        distinct = [i for i in orbit if firsts[i] == i]
        known = {i: found for i in distinct if (found := terms(states[i]))}
        certain &= len(known) == len(distinct)
        places = list(known)
        for row, column, overlap in _overlaps(list(known.values())):
            i, j = places[row], places[column]
            if 1 - abs(overlap) ** 2 <= allowed**2:
                firsts = [firsts[i] if first == j else first for first in firsts]
            elif abs(overlap) > allowed:
                raise TreeisoError(_not_orthogonal(i, j, abs(overlap)))
    return Repeats(firsts, certain)


def _identical(states: Sequence[StateCircuit], orbits: _Orbits) -> list[int]:
    """For each state, the first of its orbit that has the same circuit."""
    firsts = list(range(len(states)))
    for orbit in orbits:
        seen: dict[StateCircuit, int] = {}
        for i in orbit:
            firsts[i] = seen.setdefault(states[i], i)
    return firsts


def checked_when_run(
    states: Sequence[StateCircuit],
    angles: Sequence[Any],
    given: Sequence[Any],
    orbits: _Orbits,
    may_repeat: bool,
) -> list[Any]:
    """The angles, tied to a check of the traced states that runs with the compiled function."""
    traced = next((i for i, angle in enumerate(angles) if can_check_later(angle)), None)
    if traced is None:
        return list(angles)
    firsts = _identical(states, orbits)
    distinct = [[i for i in orbit if firsts[i] == i] for orbit in orbits]
    pairs = [pair for orbit in distinct for pair in combinations(orbit, 2)]
    places = sorted({i for pair in pairs for i in pair})
    blocks = [states[i].circuit for i in places]
    if (
        not pairs
        or blocks[0].num_wires > MAX_TRACED_WIRES
        or max(block.tally.total() for block in blocks) > MAX_TRACED_GATES
    ):
        return list(angles)

    vectors, allowed = traced_vectors(blocks, angles), tolerance(*given, *angles)
    first, second = np.searchsorted(places, pairs).T
    gram = (vectors.conj() @ vectors.T)[first, second]
    faults = abs(gram) > allowed
    if may_repeat:
        # The distance itself, since 1 - |overlap|² drowns in rounding.
        apart = vectors[second] - gram[:, None] * vectors[first]
        faults &= (abs(apart) ** 2).sum(axis=1) > allowed**2

    def explain(pair: int, overlap: float) -> str:
        message = _not_orthogonal(places[first[pair]], places[second[pair]], float(overlap))
        repeats = (
            " If they are meant to repeat, give one object for both. Without a character, you can "
            "also ask for method 'insertion' under the symmetric group, or 'frames' under any."
        )
        return message + repeats * bool(overlap > 1 - allowed and not may_repeat)

    pair = faults.argmax()
    tied = unless(faults.any(), explain, pair, abs(gram)[pair], then=angles[traced])
    return [*angles[:traced], tied, *angles[traced + 1 :]]


def _not_orthogonal(i: int, j: int, overlap: float) -> str:
    return (
        f"states[{i}] and states[{j}] are not orthogonal: their overlap has magnitude "
        f"{overlap:.{6 if overlap < 0.9999 else 14}g}. Make the states orthonormal, as "
        f"np.linalg.qr does, {OR_TEST}"
    )


def _terms(state: StateCircuit, values: Sequence[float | None]) -> dict[str, complex] | None:
    block = state.circuit
    slots = [getattr(step, "parameter", None) for step in block.steps]
    if any(values[slot.position] is None for slot in slots if isinstance(slot, Slot)):
        return None
    # The device is asked for by name, because devices are a layer above this one.
    device = qp.device("treeiso.sparse", wires=block.num_wires, max_memory=_CHECK_MEMORY)
    with qp.QueuingManager.stop_recording():
        operator = Subcircuit(*(value or 0.0 for value in values), wires=device.wires, block=block)
    try:
        return device.amplitudes(operator)
    except LimitError:
        return None


def _overlaps(states: Sequence[dict[str, complex]]) -> list[tuple[int, int, complex]]:
    """The non-zero entries above the diagonal of the Gram matrix, in order."""
    if not states:
        return []
    strings: dict[str, int] = {}
    columns = [strings.setdefault(bits, len(strings)) for terms in states for bits in terms]
    entries = [amplitude for terms in states for amplitude in terms.values()]
    matrix = csr_array((entries, columns, np.cumsum([0, *map(len, states)])))
    gram = (matrix.conj() @ matrix.T).todok()
    return [(int(i), int(j), complex(gram[i, j])) for i, j in sorted(gram.keys()) if i < j]
