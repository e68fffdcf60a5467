"""The check that the states to be symmetrized are pairwise equal or orthogonal."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pennylane as qp
from scipy.sparse import csr_array

from pl_treeiso.circuits.circuit import Slot
from pl_treeiso.circuits.state import State
from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.templates.operator import Subcircuit

TOLERANCE = 1e-6
"""The amplitude by which states may miss being orthogonal or equal, as in single precision."""

_CHECK_MEMORY = 2**26


class Likeness(NamedTuple):
    """For each state the first one that is known to equal it, and whether all were compared."""

    firsts: list[int]
    certain: bool

    @property
    def repeat(self) -> tuple[int, int] | None:
        return next(((first, i) for i, first in enumerate(self.firsts) if first != i), None)


def compare_states(states: Sequence[State], angles: Sequence[Any]) -> Likeness:
    """Find the repeats, and refuse states that are neither equal nor orthogonal.

    A state is skipped if its angles are being traced, or if it has too many terms to list.
    """
    seen: dict[State, int] = {}
    firsts = [seen.setdefault(state, i) for i, state in enumerate(states)]
    if all(state.value is not None for state in states):
        return Likeness(firsts, certain=True)

    values = [None if qp.math.is_abstract(a) else float(qp.math.unwrap([a])[0]) for a in angles]
    known = {i: terms for state, i in seen.items() if (terms := _terms(state, values))}
    places = list(known)
    for row, column, overlap in _overlaps(list(known.values())):
        i, j = places[row], places[column]
        if 1 - abs(overlap) ** 2 <= TOLERANCE**2:
            firsts = [firsts[i] if first == j else first for first in firsts]
        elif abs(overlap) > TOLERANCE:
            digits = 6 if abs(overlap) < 0.9999 else 14
            raise TreeisoError(
                f"states[{i}] and states[{j}] are not orthogonal: their overlap has magnitude "
                f"{abs(overlap):.{digits}g}. Make the states orthonormal, as np.linalg.qr does."
            )
    return Likeness(firsts, certain=len(known) == len(seen))


def _terms(state: State, values: Sequence[float | None]) -> dict[str, complex] | None:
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
