"""The matrices of the one-wire gates, as plain numbers, for whatever follows a circuit's effect."""

from cmath import exp
from collections.abc import Sequence
from math import cos, sin, sqrt

import numpy as np

Matrix = Sequence[Sequence[complex]]

ROUNDING = 1e-15
"""An entry below this is a zero that rounding missed, as in cos(π/2)."""

_HALF = sqrt(0.5)
_FIXED: dict[str, Matrix] = {
    "PauliX": ((0, 1), (1, 0)),
    "PauliY": ((0, -1j), (1j, 0)),
    "PauliZ": ((1, 0), (0, -1)),
    "Hadamard": ((_HALF, _HALF), (_HALF, -_HALF)),
}


def phase(angle: float) -> complex:
    """exp(i angle), as a real number where it is one."""
    number = exp(1j * angle)
    return number.real if abs(number.imag) < ROUNDING * min(abs(angle), 1) else number


def matrix_of(name: str, angle: float | None) -> Matrix:
    if angle is None:
        return _FIXED[name]
    angle = float(angle)
    if name == "PhaseShift":
        return ((1, 0), (0, phase(angle)))
    c, s = cos(angle / 2), sin(angle / 2)
    c, s = c * (abs(c) >= ROUNDING), s * (abs(s) >= ROUNDING)
    if name == "RY":
        return ((c, -s), (s, c))
    return ((c, -1j * s), (-1j * s, c)) if name == "RX" else ((c - 1j * s, 0), (0, c + 1j * s))


def active_levels(matrix: np.ndarray) -> np.ndarray:
    """The basis states outside which a matrix is the identity."""
    differs = matrix != np.eye(len(matrix))
    return (differs | differs.T).any(0).nonzero()[0]
