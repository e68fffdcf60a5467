"""Rotations whose angle depends on a register, and the states and unitaries made of them."""

from collections.abc import Iterable

import numpy as np

from pl_treeiso.circuits.circuit import Gate, Register, Steps
from pl_treeiso.circuits.logic import flip, is_one

_NEGLIGIBLE = 1e-15


def walsh(values: np.ndarray) -> np.ndarray:
    """The coefficients c with values[x] = Σ_m c[m] (-1)^(x·m), for a power of two of values."""
    for bit in range(len(values).bit_length() - 1):
        even, odd = values.reshape(-1, 2, 1 << bit).transpose(1, 0, 2)
        values = np.stack([even + odd, even - odd], axis=1).ravel() / 2
    return values


def gray_code(count: int) -> np.ndarray:
    return np.arange(count) ^ np.arange(count) >> 1


def rotate_by_parities(
    axis: str, target: int, links: list[Gate], terms: Iterable[tuple[int, float]], end: int = 0
) -> Steps:
    """Rotate by each term's angle, with the sign of the parity of the controls in its mask.

    ``links[b]`` reverses the rotations that follow it, where bit b of the controls is 1. The links
    of the mask ``end`` are left in effect.
    """
    mask = 0
    for following, angle in [*(term for term in terms if abs(term[1]) > _NEGLIGIBLE), (end, 0.0)]:
        change, mask = mask ^ following, following
        yield from (links[bit] for bit in range(change.bit_length()) if change >> bit & 1)
        if angle:
            yield Gate(axis, (target,), (), angle)


def multiplex(axis: str, target: int, controls: Register, angles: np.ndarray) -> Steps:
    """Rotate by ``angles[x]`` where the controls hold x, with one CNOT for each x at most."""
    masks = gray_code(len(angles))
    links = [flip(target, when=is_one(wire)) for wire in reversed(controls)]
    terms = zip(masks.tolist(), walsh(angles)[masks].tolist(), strict=True)
    return rotate_by_parities(axis, target, links, terms)


def prepare_amplitudes(register: Register, amplitudes: np.ndarray) -> Steps:
    """Take |0> to a state with these amplitudes, normalized, and with their global phase."""
    real = not amplitudes.imag.any()
    sizes, rotations = amplitudes.real if real else abs(amplitudes), []
    for _ in register:
        rotations.append(2 * np.arctan2(sizes[1::2], sizes[::2]))
        sizes = np.hypot(sizes[1::2], sizes[::2])
    for place, angles in enumerate(reversed(rotations)):
        yield from multiplex("RY", register[place], register[:place], angles)
    if not real:
        phases = np.angle(amplitudes)
        for place in reversed(range(len(register))):
            yield from multiplex("RZ", register[place], register[:place], np.diff(phases)[::2])
            phases = (phases[1::2] + phases[::2]) / 2
        yield Gate("GlobalPhase", (), (), -phases.item())


def apply_unitary(register: Register, matrix: np.ndarray) -> Steps:
    """Any unitary, by the quantum Shannon decomposition, in about 3/4 · 4^n CNOTs.

    PennyLane has this too, but builds an operator for each gate, and is not this layer's to use.
    """
    from scipy.linalg import cossin, schur  # Slow to load, and few circuits need it.

    phases: list[float] = []

    def split(wires: Register, unitary: np.ndarray) -> Steps:
        if not wires:
            phases.append(np.angle(unitary.item()))
            return
        half = len(unitary) // 2
        after, angles, before = cossin(unitary, half, half, separate=True)
        yield from select(wires, *before)
        yield from multiplex("RY", wires[0], wires[1:], 2 * angles)
        yield from select(wires, *after)

    def select(wires: Register, first: np.ndarray, second: np.ndarray) -> Steps:
        triangle, basis = schur(first @ second.conj().T, "complex")
        angles = np.angle(triangle.diagonal())
        yield from split(wires[1:], np.exp(0.5j * angles)[:, None] * basis.conj().T @ second)
        yield from multiplex("RZ", wires[0], wires[1:], -angles)
        yield from split(wires[1:], basis)

    yield from split(register, matrix.astype(complex))
    yield Gate("GlobalPhase", (), (), -float(np.sum(phases) % (2 * np.pi)))
