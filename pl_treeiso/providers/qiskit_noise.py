"""The exact outcomes of a shallow circuit on a fake IBM machine, by contracting its channels.

Past 11 qubits Aer simulates each noisy shot by itself, which takes minutes. Its option
``shot_branching_enable`` is no way out, since Aer 0.17 then drops the readout errors. A shallow
circuit is a thin tensor network, whose contraction gives every probability in under a second.
"""

import copy
import warnings
from functools import cache
from itertools import count
from typing import Any

import numpy as np

MAX_MEASURED = 20
_MAX_ENTRIES = 2**23
_MAX_OPERATIONS = 2e9
_MAX_GATES = 2000


class NoisyMachine:
    """The gate and readout errors that a fake backend derives from its machine's calibration."""

    def __init__(self, properties: Any) -> None:
        from qiskit_aer.noise.device import basic_device_readout_errors

        self._properties = properties
        self._noise = cache(self._gate_error)
        readout = basic_device_readout_errors(properties)
        self._readout = {qubit: error.probabilities for [qubit], error in readout}

    def _gate_error(self, name: str, qubits: tuple[int, ...]) -> np.ndarray | None:
        """One gate's error as a superoperator. All of a large machine's would take 20 s."""
        from qiskit.quantum_info import SuperOp
        from qiskit_aer.noise.device import basic_device_gate_errors

        one = copy.copy(self._properties)
        one.gates = [each for each in one.gates if (each.gate, *each.qubits) == (name, *qubits)]
        with warnings.catch_warnings():
            # They are about the calibration's data, and the fake backend hides them too.
            warnings.filterwarnings("ignore", module="qiskit_aer.noise.device.models")
            errors = [error for *_, error in basic_device_gate_errors(one) if error]
        return SuperOp(errors[0]).data if errors else None

    def probabilities(self, circuit: Any) -> np.ndarray | None:
        """Of a transpiled circuit's outcomes, with bit 0 highest, or None if that is too costly."""
        from opt_einsum import contract, contract_path

        if circuit.num_clbits > MAX_MEASURED or len(circuit.data) > _MAX_GATES:
            return None
        network = self._network(circuit)
        path, cost = contract_path(*network, optimize="greedy")
        if cost.largest_intermediate > _MAX_ENTRIES or cost.opt_cost > _MAX_OPERATIONS:
            return None
        return contract(*network, optimize=path).real.ravel()

    def _network(self, circuit: Any) -> list[Any]:
        """Tensors, each followed by its indices, and at the end the indices of the bits.

        A qubit's index has four values: the column and the row of its density matrix.
        """
        network: list[Any] = []
        indices, latest, bits = count(circuit.num_clbits), {}, {}
        for step in circuit.data:
            if step.name == "barrier":
                continue
            qubits = tuple(circuit.find_bit(qubit).index for qubit in step.qubits)
            for qubit in qubits:
                if qubit not in latest:
                    latest[qubit] = next(indices)
                    network += [np.eye(4)[0], [latest[qubit]]]
            if step.name == "measure":
                bits[qubits[0]] = circuit.find_bit(step.clbits[0]).index
                continue
            before = [latest[qubit] for qubit in qubits]
            latest |= {qubit: next(indices) for qubit in qubits}
            network += [self._channel(step, qubits), [*(latest[q] for q in qubits), *before]]
        diagonal = np.eye(4)[:, [0, 3]]
        for qubit, index in latest.items():
            if qubit in bits:
                network += [diagonal @ self._readout.get(qubit, np.eye(2)), [index, bits[qubit]]]
            else:
                network += [diagonal.sum(axis=1), [index]]
        return [*network, list(range(circuit.num_clbits))]

    def _channel(self, step: Any, qubits: tuple[int, ...]) -> np.ndarray:
        """A gate and its error, with an axis for each qubit after it and then for each before."""
        unitary, size = step.operation.to_matrix(), len(qubits)
        matrix = np.kron(unitary.conj(), unitary)
        if (noise := self._noise(step.name, qubits)) is not None:
            matrix = noise @ matrix
        # Qiskit has all columns before all rows, and the last qubit first.
        side = [axis for place in reversed(range(size)) for axis in (place, size + place)]
        axes = [*side, *(2 * size + axis for axis in side)]
        return matrix.reshape([2] * 4 * size).transpose(axes).reshape([4] * 2 * size)
