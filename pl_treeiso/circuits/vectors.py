"""Circuits that prepare a state vector from |0...0>, exactly and with its global phase."""

from typing import Any

import jax.numpy as jnp
import numpy as np
import pennylane as qp
from pennylane.wires import Wires

from pl_treeiso.circuits.tracing import frozen

_TILTS = 8
_GOLDEN, _SILVER = (5**0.5 - 1) / 2, 2**0.5 - 1


def prepare_variable_vector(vector: Any, wires: Wires) -> None:
    """A circuit whose angles are smooth in the vector, also where it has zero entries.

    A zero entry has no phase, and two have no ratio, so Möttönen's angles lose the gradient there.
    In a tilted basis, sparse vectors are dense. Any one tilt makes other vectors sparse, so the
    vector itself chooses among several: the one that leaves its least entry the largest.
    """
    steps = np.arange(len(wires)) * _GOLDEN
    offered = 0.3 + 2.5 * (np.arange(1, _TILTS + 1)[:, None] * _SILVER + steps) % 2.5
    least = qp.math.min(qp.math.abs(_tilted(frozen(vector), offered)), axis=1)
    best = qp.math.argmax(least)
    tilts = jnp.asarray(offered)[best] if qp.math.is_abstract(best) else offered[best]
    prepare_vector(_tilted(vector, tilts[None])[0], wires)
    for tilt, wire in zip(tilts, wires, strict=True):
        qp.RY(tilt, wire)


def _tilted(vector: Any, tilts: Any) -> Any:
    """For each row of ``tilts``, the vector with each wire turned back by its entry."""
    rows = qp.math.reshape(vector, (1, -1))
    for level in range(tilts.shape[1]):
        halves = qp.math.reshape(rows, (len(rows), 1 << level, 2, -1))
        zero, one = halves[:, :, 0], halves[:, :, 1]
        half = qp.math.convert_like(tilts[:, level, None, None] / 2, rows)
        cos, sin = qp.math.cos(half), qp.math.sin(half)
        rows = qp.math.stack([cos * zero + sin * one, cos * one - sin * zero], axis=2)
    return qp.math.reshape(rows, (len(tilts), -1))


def prepare_vector(vector: Any, wires: Wires) -> None:
    """Möttönen's circuit. Angles from arctan2 keep the eight digits that arcsin loses near 1."""
    real = "complex" not in qp.math.get_dtype_name(vector)
    weights = qp.math.real(vector * qp.math.conj(vector))
    for level, target in enumerate(wires):
        if real and target == wires[-1]:
            halves = qp.math.reshape(vector, (-1, 2))
        else:
            sums = qp.math.sum(qp.math.reshape(weights, (1 << level, 2, -1)), axis=2)
            # The inner `where` keeps the slope of the root at zero out of gradients.
            halves = qp.math.where(sums > 0, qp.math.sqrt(qp.math.where(sums > 0, sums, 1)), 0)
        empty = (halves[:, 0] == 0) & (halves[:, 1] == 0)
        turns = 2 * qp.math.arctan2(halves[:, 1], qp.math.where(empty, 1, halves[:, 0]))
        qp.SelectPauliRot(turns, wires[:level], target, rot_axis="Y")
    if not real:
        phases = qp.math.angle(qp.math.where(weights > 0, vector, 1))
        for level in reversed(range(len(wires))):
            pairs = qp.math.reshape(phases, (-1, 2))
            phases = (pairs[:, 0] + pairs[:, 1]) / 2
            qp.SelectPauliRot(pairs[:, 1] - pairs[:, 0], wires[:level], wires[level], "Z")
        qp.GlobalPhase(-phases[0])
