"""The PennyLane plugin ``treeiso.sparse``."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain
from numbers import Integral
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np
import pennylane as qp
from pennylane.devices import Device, ExecutionConfig, preprocess
from pennylane.devices.modifiers import simulator_tracking, single_tape_support
from pennylane.exceptions import DeviceError
from pennylane.operation import Operator
from pennylane.tape import QuantumScript
from pennylane.wires import Wires, WiresLike

from pl_treeiso.circuits.gates import is_controlled
from pl_treeiso.devices.sparse.measurements import measure, sample, terms
from pl_treeiso.devices.sparse.simulation import final_state
from pl_treeiso.devices.sparse.state import MAX_MEMORY
from pl_treeiso.errors import TreeisoError

Circuit: TypeAlias = Operator | QuantumScript | Iterable[Operator] | Callable[[], Any]

_UNSUPPORTED = (qp.operation.Channel, qp.QubitDensityMatrix, qp.operation.CVOperation)


class UnsupportedError(TreeisoError, DeviceError):
    """An operation that the device cannot run, as PennyLane expects to hear of it."""


@simulator_tracking
@single_tape_support
class SparseDevice(Device):
    """An exact simulator whose cost follows the number of branches, not the number of wires.

    Args:
        wires: the wire labels or their number. By default, whichever a circuit uses.
        shots: deprecated by PennyLane; give shots to the QNode.
        seed: makes sampling repeatable.
        max_memory: the most bytes that a state or a result may take.

    >>> @qp.qnode(qp.device("treeiso.sparse", wires=500))
    ... def ghz():
    ...     qp.Hadamard(0)
    ...     for wire in range(499):
    ...         qp.CNOT([wire, wire + 1])
    ...     return qp.probs(wires=[0, 499])
    >>> ghz()
    array([0.5, 0. , 0. , 0.5])
    """

    name = "treeiso.sparse"

    def __init__(
        self,
        wires: WiresLike | None = None,
        shots: Any = None,
        seed: Any = None,
        max_memory: int = MAX_MEMORY,
    ) -> None:
        super().__init__(wires=wires, shots=shots)
        if not isinstance(max_memory, Integral) or max_memory < 1024:
            raise TreeisoError(
                f"max_memory must be a whole number of bytes, at least 1024, not {max_memory!r}."
            )
        self._rng: np.random.Generator = np.random.default_rng(seed)
        self._max_memory: int = int(max_memory)

    def setup_execution_config(
        self, config: ExecutionConfig | None = None, circuit: QuantumScript | None = None
    ) -> ExecutionConfig:
        config = config or ExecutionConfig()
        if config.mcm_config.mcm_method not in (None, "deferred"):
            raise TreeisoError(f'{self.name} only defers measurements: use mcm_method="deferred".')
        if config.interface is qp.math.Interface.NUMPY:
            # Plain numbers cannot be differentiated, so PennyLane need not prepare for that.
            config = replace(config, gradient_method=None)
        return replace(config, mcm_config=replace(config.mcm_config, mcm_method="deferred"))

    def preprocess_transforms(self, execution_config: ExecutionConfig | None = None) -> Any:
        # Nothing is decomposed here: the simulator opens each operator once, however often used.
        pipeline = qp.CompilePipeline()
        pipeline.add_transform(qp.defer_measurements, allow_postselect=False)
        pipeline.add_transform(qp.transforms.broadcast_expand)
        if self.wires:
            pipeline.add_transform(preprocess.validate_device_wires, self.wires, name=self.name)
        pipeline.add_transform(preprocess.validate_measurements, name=self.name)
        pipeline.add_transform(_runnable)
        return pipeline

    def execute(
        self, circuits: Sequence[QuantumScript], execution_config: ExecutionConfig | None = None
    ) -> tuple[Any, ...]:
        with qp.QueuingManager.stop_recording():
            return tuple(map(self._results, circuits))

    def _results(self, tape: QuantumScript) -> Any:
        index = _numbered(tape)
        state = final_state(tape, index, self._max_memory)
        if tape.shots:
            runs = [sample(state, tape.measurements, index, n, self._rng) for n in tape.shots]
        else:
            runs = [[measure(state, measurement, index) for measurement in tape.measurements]]
        results = tuple(run[0] if len(run) == 1 else tuple(run) for run in runs)
        return results if tape.shots.has_partitioned_shots else results[0]

    def amplitudes(self, circuit: Circuit, wires: WiresLike | None = None) -> dict[str, complex]:
        """:func:`amplitudes` under this device's memory limit, by default on all its wires."""
        return self.terms(circuit, wires)[1]

    def terms(
        self, circuit: Circuit, wires: WiresLike | None = None, most: int | None = None
    ) -> tuple[int, dict[str, complex]]:
        """The number of terms of a state, and ``most`` of them, however many there are."""
        tape = QuantumScript(_operations(circuit))
        shown = Wires(wires) if wires is not None else self.wires or Wires(list(_numbered(tape)))
        index = {label: i for i, label in enumerate(dict.fromkeys([*shown, *_numbered(tape)]))}
        with qp.QueuingManager.stop_recording():
            state = final_state(tape, index, self._max_memory)
        for label, wire in list(index.items())[len(shown) :]:
            if state.owners[wire] or state.known[wire]:
                raise TreeisoError(
                    f"Wire {label!r} does not end in |0>, so it cannot be left out. "
                    "Include it in wires."
                )
        return terms(state, range(len(shown)), most)


def amplitudes(circuit: Circuit, wires: WiresLike | None = None) -> dict[str, complex]:
    """Run a circuit from |0...0> on the sparse device, and list the terms of its state.

    Args:
        circuit: an operator, a list of them, a tape, or a function or QNode without arguments.
        wires: the wires that the keys spell, in order. Those left out must end in |0>. By default
            all: sorted if their labels are integers, and otherwise in order of first use.

    >>> pt.amplitudes([qp.X(0), qp.CNOT([0, 70]), qp.Z(70)], wires=[0, 1, 70])
    {'101': (-1+0j)}
    """
    return SparseDevice().amplitudes(circuit, wires)


def _operations(circuit: Any) -> list[Operator]:
    if isinstance(circuit, qp.QNode):
        circuit = circuit.func
    if callable(circuit):
        circuit = qp.tape.make_qscript(circuit)()
    if isinstance(circuit, QuantumScript):
        return circuit.operations
    listed = isinstance(circuit, Iterable) and not isinstance(circuit, Operator)
    operations = list(circuit) if listed else [circuit]
    if not all(isinstance(each, Operator) and each.batch_size is None for each in operations):
        raise TreeisoError(
            "A circuit is an operator, a list of operators, a tape, or a function without "
            "arguments, and none of its parameters may be a batch."
        )
    return operations


def _labels(item: Any) -> tuple[Any, ...]:
    # A controlled gate works its `wires` out anew each time, which takes longer than running it.
    if is_controlled(item.__class__):
        parts = item.hyperparameters
        return parts["control_wires"].labels + _labels(parts["base"])
    return item.wires.labels


def _numbered(tape: QuantumScript) -> dict[Any, int]:
    labels = list(dict.fromkeys(chain.from_iterable(map(_labels, tape))))
    if all(isinstance(label, Integral) for label in labels):
        labels.sort()
    return {label: wire for wire, label in enumerate(labels)}


@qp.transform
def _runnable(tape: QuantumScript) -> tuple[Sequence[QuantumScript], Callable[..., Any]]:
    """Refuse what is not a gate, and split a sampled tape whose measurements need other bases."""
    for kind in dict.fromkeys(map(type, tape.operations)):
        if issubclass(kind, _UNSUPPORTED) and kind is not qp.Identity:
            raise UnsupportedError(
                f"{kind.__name__} is not supported on treeiso.sparse, which holds a pure state of "
                "qubits. Use unitary gates only, or a device such as default.mixed."
            )
    observables = [mp.obs for mp in tape.measurements if mp.obs is not None]
    alone = len(tape.measurements) == 1 and not any(isinstance(o, qp.ops.Sum) for o in observables)
    if not tape.shots or not observables or alone:
        return [tape], itemgetter(0)
    return qp.transforms.split_non_commuting(tape)
