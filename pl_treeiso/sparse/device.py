"""The PennyLane plugin ``treeiso.sparse``."""

from collections.abc import Callable, Sequence
from copy import copy, deepcopy
from dataclasses import replace
from numbers import Integral
from operator import itemgetter
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.devices import Device, ExecutionConfig, preprocess
from pennylane.devices.modifiers import simulator_tracking, single_tape_support
from pennylane.exceptions import DeviceError
from pennylane.tape import QuantumScript
from pennylane.wires import Wires, WiresLike

from pl_treeiso.errors import TreeisoError
from pl_treeiso.groups import PermutationGroup
from pl_treeiso.sparse import reading
from pl_treeiso.sparse.budget import Budget
from pl_treeiso.sparse.circuits import Circuit, allocated, as_tape
from pl_treeiso.sparse.measurements import measure
from pl_treeiso.sparse.sampling import sample
from pl_treeiso.sparse.simulation import final_state
from pl_treeiso.sparse.state import MAX_MEMORY, SparseState
from pl_treeiso.sparse.steps import NotFiniteError
from pl_treeiso.sparse.wires import natural_order, numbered, standard_order, used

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
        seed: as for default.qubit. "global" draws one from NumPy's global generator, and a JAX key
            gives the same shots in every execution.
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
        seed: Any = "global",
        max_memory: int = MAX_MEMORY,
    ) -> None:
        super().__init__(wires=wires, shots=shots)
        if not isinstance(max_memory, Integral) or max_memory < 1024:
            raise TreeisoError(
                f"max_memory must be a whole number of bytes, at least 1024, not {max_memory!r}."
            )
        self._rng: np.random.Generator = _generator(seed)
        self._keyed: object = self._rng if qp.math.get_interface(seed) == "jax" else None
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
        pipeline.add_transform(_runnable, self.wires)
        pipeline.add_transform(qp.transforms.broadcast_expand)
        pipeline.add_transform(preprocess.validate_measurements, name=self.name)
        return pipeline

    def execute(
        self, circuits: Sequence[QuantumScript], execution_config: ExecutionConfig | None = None
    ) -> tuple[Any, ...]:
        rng = deepcopy(self._rng) if self._rng is self._keyed else self._rng
        with qp.QueuingManager.stop_recording():
            return tuple(self._results(tape, rng) for tape in circuits)

    def _results(self, tape: QuantumScript, rng: np.random.Generator) -> Any:
        acted_on, measurements = used(tape.operations), list(tape.measurements)
        for place, measurement in enumerate(measurements):
            if not measurement.wires and measurement.obs is None:
                measurements[place] = copy(measurement)
                measurements[place]._wires = self.wires or Wires(standard_order(tape, acted_on))
        index = numbered(acted_on, used(measurements))
        try:
            state = final_state(tape, index, self._max_memory)
        except NotFiniteError:
            if tape.shots:
                raise
            blank = SparseState(len(index), Budget(self._max_memory))
            runs = [[np.nan * measure(blank, each, index) for each in measurements]]
        else:
            runs = [sample(state, measurements, index, shots, rng) for shots in tape.shots]
            runs = runs or [[measure(state, each, index) for each in measurements]]
        results = tuple(run[0] if len(run) == 1 else tuple(run) for run in runs)
        return results if tape.shots.has_partitioned_shots else results[0]

    def amplitudes(self, circuit: Circuit, wires: WiresLike | None = None) -> dict[str, complex]:
        """:func:`amplitudes` under this device's memory limit, by default on all its wires."""
        return self.terms(circuit, wires)[1]

    def terms(
        self, circuit: Circuit, wires: WiresLike | None = None, most: int | None = None
    ) -> tuple[int, dict[str, complex]]:
        """The number of terms of a state, and ``most`` of them, however many there are."""
        state, labels, shown = self._run(circuit, wires)
        for wire in range(shown, len(labels)):
            if not reading.settle(state, wire):
                raise TreeisoError(
                    f"Wire {labels[wire]!r} does not end in |0>, so it cannot be left out. "
                    "Include it in wires."
                )
        return reading.terms(state, range(shown), most)

    def z_means(self, circuit: Circuit, wires: WiresLike | None = None) -> np.ndarray:
        """The exact expectation value of Z on each of the wires, from one run of a circuit.

        >>> qp.device("treeiso.sparse").z_means([qp.X(0), qp.Hadamard(1)], wires=[0, 1, 2])
        array([-1.,  0.,  1.])
        """
        state, _, shown = self._run(circuit, wires)
        return reading.z_means(state, range(shown))

    def _run(self, circuit: Circuit, wires: WiresLike | None) -> tuple[SparseState, list[Any], int]:
        """The final state, its wires with the wanted ones first, and how many those are."""
        qnode = circuit if isinstance(circuit, qp.QNode) else None
        available = self.wires or (qnode.device.wires if qnode else None)
        tape = allocated(as_tape(circuit), available)
        acted_on = used(tape.operations)
        with qp.QueuingManager.stop_recording():
            if wires is None:
                wires = available or (
                    standard_order(tape, acted_on) if qnode else natural_order(acted_on)
                )
            if isinstance(wires, PermutationGroup):
                raise TreeisoError("wires must be a list of wire labels, not a group.")
            shown = Wires(wires).labels
            index = numbered(shown, acted_on)
            state = final_state(QuantumScript(tape.operations), index, self._max_memory)
        return state, list(index), len(shown)


def amplitudes(circuit: Circuit, wires: WiresLike | None = None) -> dict[str, complex]:
    """Run a circuit from |0...0> on the sparse device, and list the terms of its state.

    Args:
        circuit: an operator, a list of them, a tape, or a function or QNode without arguments.
        wires: the wires that the keys spell, in order. Those left out must end in |0>. By default
            all: sorted if their labels are integers, and otherwise in order of first use. For a
            QNode, they are those of its ``qp.state()``, after its transforms.

    >>> pt.amplitudes([qp.X(0), qp.CNOT([0, 70]), qp.Z(70)], wires=[0, 1, 70])
    {'101': (-1+0j)}
    """
    return SparseDevice(seed=0).amplitudes(circuit, wires)


def _generator(seed: Any) -> np.random.Generator:
    if isinstance(seed, str) and seed == "global":
        seed = np.random.randint(2**31)
    elif qp.math.get_interface(seed) == "jax":
        import jax

        if isinstance(seed, jax.core.Tracer):
            raise TreeisoError(
                "The seed of treeiso.sparse cannot be a traced value. Make the device outside "
                "jax.jit and jax.vmap."
            )
        typed = jax.dtypes.issubdtype(seed.dtype, jax.dtypes.prng_key)
        seed = np.ravel(jax.random.key_data(seed) if typed else seed)
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise TreeisoError(
            'seed must be "global", None, a JAX key, or what numpy.random.default_rng takes, '
            f"such as a whole number from 0 up, not {seed!r}."
        ) from None


@qp.transform
def _runnable(
    tape: QuantumScript, wires: Wires | None
) -> tuple[Sequence[QuantumScript], Callable[..., Any]]:
    """Refuse what is not a gate, defer measurements, and find wires for allocated ones."""
    kinds = dict.fromkeys(map(type, tape.operations))
    for kind in kinds:
        if issubclass(kind, _UNSUPPORTED) and kind is not qp.Identity:
            raise UnsupportedError(
                f"{kind.__name__} is not supported on treeiso.sparse, which holds a pure state of "
                "qubits. Use unitary gates only, or a device such as default.mixed."
            )
    if any(issubclass(kind, qp.ops.MidMeasure) for kind in kinds):
        [tape], _ = qp.defer_measurements(tape, allow_postselect=False)
    tape = allocated(tape, wires)
    # PennyLane's check is slow for many wires, so it only runs where it has something to do.
    if wires and not (all(mp.wires for mp in tape.measurements) and wires.toset() >= {*used(tape)}):
        return preprocess.validate_device_wires(tape, wires, name=SparseDevice.name)
    return [tape], itemgetter(0)
