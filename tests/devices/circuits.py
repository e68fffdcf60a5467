"""Circuits for the device tests, with reference results from ``default.qubit``."""

from pathlib import Path

import numpy as np
import pennylane as qp
from pennylane.tape import QuantumScript
from scipy.stats import unitary_group

from pl_treeiso.devices.config import load_settings
from pl_treeiso.devices.target import Target

CONFIGS = Path(__file__).parents[2] / "configs"


def opened(config=None, wires=3, **settings):
    return Target.of(load_settings(config, **settings)).open(wires)


def lopsided():
    """Three wires and every basic gate. Any other order of the wires gives other results."""
    return [
        qp.X(0),
        qp.RY(0.9, 1),
        qp.ctrl(qp.RX(2.2, 2), [0, 1], control_values=[1, 0]),
        qp.Barrier([0, 1, 2]),
        qp.H(2),
        qp.Y(2),
        qp.S(2),
        qp.Z(2),
        qp.RX(0.4, 2),
    ]


def flip(wire, measured=(0, 1, 2), shots=10):
    return QuantumScript([qp.X(wire)], [qp.counts(wires=measured)], shots=shots)


def there_and_back():
    """U, a barrier and U†, where U has three CNOTs."""
    forward = [qp.H(0), qp.CNOT([0, 1]), qp.H(1), qp.CNOT([1, 2]), qp.H(1), qp.CNOT([0, 1])]
    return [*forward, qp.Barrier([0, 1, 2]), *reversed(forward)]


def exact(operations, measurement):
    return qp.execute([QuantumScript(operations, [measurement])], qp.device("default.qubit"))[0]


def frequencies(counts):
    shares = np.zeros(2 ** len(next(iter(counts))))
    for bits, count in counts.items():
        shares[int(bits, 2)] = count
    return shares / shares.sum()


def random_circuit(seed, width, length=6):
    """Gates of many kinds, under random stacks of controls and adjoints."""
    rng = np.random.default_rng(seed)
    return [_random_gate(rng, rng.permutation(width).tolist()) for _ in range(length)]


def _random_gate(rng, wires):
    a, b, c = wires[:3]
    angle = rng.uniform(-7, 7)
    gates = [
        *(gate(a) for gate in (qp.X, qp.Y, qp.Z, qp.H, qp.S, qp.T, qp.SX, qp.Identity)),
        *(gate(angle, a) for gate in (qp.RX, qp.RY, qp.RZ, qp.PhaseShift, qp.GlobalPhase)),
        *(gate([a, b]) for gate in (qp.SWAP, qp.CNOT, qp.CZ, qp.CH, qp.ISWAP)),
        *(gate(angle, [a, b]) for gate in (qp.CRY, qp.IsingXX, qp.ControlledPhaseShift)),
        *(gate([a, b, c]) for gate in (qp.Toffoli, qp.CSWAP, qp.QFT)),
        qp.Rot(angle, 0.3, 1.1, a),
        qp.QubitUnitary(unitary_group.rvs(2, random_state=rng), a),
        qp.prod(qp.RY(angle, a), qp.CNOT([b, a])),
        qp.pow(qp.RY(angle, a), 3),
    ]
    gate = gates[rng.integers(len(gates))]
    free = wires[len(gate.wires) :]
    for _ in range(rng.integers(4)):
        if count := rng.integers(len(free) + 1):
            controls, free = free[:count], free[count:]
            gate = qp.ops.Controlled(gate, controls, rng.integers(2, size=count).tolist())
        else:
            gate = qp.adjoint(gate)
    return gate
