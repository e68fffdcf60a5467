"""Operators on default wires, and random circuits."""

import numpy as np
import pennylane as qp
from scipy.stats import unitary_group

import pl_treeiso as pt


def tree_state(tree, encoding="compact", **options):
    """The operator, and its data wires."""
    data, work = pt.TreeState.wire_counts(tree, encoding, **options)
    operator = pt.TreeState(tree, range(data), range(data, data + work), encoding, **options)
    return operator, range(data)


def symmetrize(group, states, width, character=None, method="auto", spare=0):
    """The operator, and its data wires."""
    data, work = pt.Symmetrize.wire_counts(group, states, character, method, width=width)
    registers = [range(start, start + width) for start in range(0, data, width)]
    work_wires = range(data, data + work + spare)
    return pt.Symmetrize(group, states, registers, work_wires, character, method), range(data)


def random_circuit(seed, num_wires=6, depth=25, classical=0.5):
    """Gates of every kind. `classical` is the share that only permutes basis states."""
    rng = np.random.default_rng(seed)

    def angle():
        return rng.choice([np.pi, np.pi / 2, rng.uniform(-4, 4), rng.uniform(-4, 4)])

    permuting = [lambda w: qp.X(w[0]), lambda w: qp.SWAP(w[:2])]
    others = [
        *(lambda w, gate=gate: gate(w[0]) for gate in (qp.H, qp.H, qp.Y, qp.Z, qp.S, qp.T, qp.SX)),
        *(lambda w, gate=gate: gate(angle(), w[0]) for gate in (qp.RX, qp.RY, qp.RZ, qp.U1)),
        lambda w: qp.Rot(angle(), angle(), angle(), w[0]),
        lambda w: qp.IsingXY(angle(), w[:2]),
        lambda w: qp.GlobalPhase(angle(), wires=w[0]),
        lambda w: qp.QubitUnitary(unitary_group.rvs(4, random_state=rng), w[:2]),
    ]
    gates = []
    for _ in range(depth):
        wires = rng.permutation(num_wires).tolist()
        kinds = permuting if rng.random() < classical else others
        gate = kinds[rng.integers(len(kinds))](wires)
        if rng.random() < 0.2:
            gate = qp.adjoint(gate)
        if controls := wires[2 : 2 + rng.choice([0, 0, 1, 1, 2, 3])]:
            gate = qp.ctrl(gate, controls, rng.integers(2, size=len(controls)).tolist())
        gates.append(gate)
    return gates


def execute(device, operations, *measurements, shots=None):
    return qp.execute([qp.tape.QuantumScript(operations, measurements, shots=shots)], device)[0]
