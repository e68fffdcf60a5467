"""The cost model: what each kind of gate takes in Toffolis, T gates and rotations."""

from functools import cache, lru_cache
from typing import NamedTuple

from pennylane import estimator

from pl_treeiso.circuits.circuit import EIGHTH_TURN, MARGOLUS_TURN, PLAIN_NAMES, UNAND, Tally

PRECISION = 1e-9
"""The error allowed in each rotation, unless another is asked for."""

_CLIFFORD_T = frozenset({"X", "Y", "Z", "S", "Hadamard", "CNOT", "T"})
_ROTATIONS = frozenset({"RX", "RY", "RZ"})


class Cost(NamedTuple):
    toffolis: int
    t_gates: int
    rotations: int
    ancillas: int


def total_cost(gates: Tally, precision: float = PRECISION) -> Cost:
    """The cost of all the gates, with the T gates of Toffolis and rotations in ``t_gates``."""
    toffolis = t_gates = rotations = ancillas = 0
    for kind, count in gates.items():
        each = _cost(*kind)
        toffolis += count * each.toffolis
        t_gates += count * each.t_gates
        rotations += count * each.rotations
        ancillas = max(ancillas, each.ancillas)
    per_toffoli, per_rotation, toffoli_ancillas = _synthesis(precision)
    t_gates += toffolis * per_toffoli + rotations * per_rotation
    ancillas += toffoli_ancillas * (toffolis > 0)
    # A Margolus gate is a Toffoli whose four T gates are counted already, and needs no ancilla.
    return Cost(toffolis + gates[MARGOLUS_TURN, 0] // 4, t_gates, rotations, ancillas)


@lru_cache
def _synthesis(precision: float) -> tuple[int, int, int]:
    """The T gates of a Toffoli and of a rotation, and the ancillas of a Toffoli."""
    toffoli = estimator.estimate(estimator.Toffoli(), set(_CLIFFORD_T))
    rotation = estimator.estimate(estimator.RZ(precision=precision), set(_CLIFFORD_T))
    return toffoli.gate_counts["T"], rotation.gate_counts["T"], toffoli.zeroed_wires


@cache
def _cost(name: str, controls: int) -> Cost:
    if name == UNAND:
        # Measure the wire in the X basis. A Z on the controls then repairs the outcome -1.
        return _cost("PauliZ", max(controls - 1, 0))
    name = PLAIN_NAMES.get(name, name)
    if name == EIGHTH_TURN:
        return _cost("RY", controls) if controls else Cost(0, 1, 0, 0)
    gate = getattr(estimator, name.removeprefix("Pauli"))()
    if controls:
        # Controls on 0 differ only by X gates, which are free here.
        gate = estimator.Controlled(gate, controls, 0)
    found = estimator.estimate(gate, {*_CLIFFORD_T, *_ROTATIONS, "Toffoli"})
    counts = found.gate_counts
    t_gates, rotations = counts["T"], sum(counts[each] for each in _ROTATIONS)
    if name == "Hadamard":
        # The estimator would approximate these rotations, but each turns by π/4: one T gate.
        t_gates, rotations = t_gates + rotations, 0
    return Cost(counts["Toffoli"], t_gates, rotations, found.zeroed_wires)
