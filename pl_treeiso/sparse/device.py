"""The PennyLane plugin ``treeiso.sparse``."""

from collections.abc import (
    Callable,
    Hashable,
    Iterator,
    Mapping,
    Sequence,
)
from copy import deepcopy
from dataclasses import replace
from numbers import Integral
from operator import itemgetter
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.devices import Device, ExecutionConfig, preprocess
from pennylane.devices.modifiers import simulator_tracking, single_tape_support
from pennylane.exceptions import DeviceError, WireError
from pennylane.measurements import SampleMeasurement, StateMeasurement
from pennylane.tape import QuantumScript
from pennylane.wires import Wires, WiresLike

from pl_treeiso.errors import TreeisoError, checked_int
from pl_treeiso.sequences import unlike_a_list
from pl_treeiso.sparse import reading
from pl_treeiso.sparse.adjoint import jacobian
from pl_treeiso.sparse.budget import Budget
from pl_treeiso.sparse.results import exact_results, sampled_results
from pl_treeiso.sparse.simulation import evolve
from pl_treeiso.sparse.state import MAX_MEMORY, SparseState
from pl_treeiso.sparse.tapes import CircuitLike, allocated, as_tape
from pl_treeiso.sparse.trainable import (
    SHIFT_RULES,
    expand_trained,
    has_adjoint_gradient,
    has_only_angles,
    postselects,
    refuse_shifts,
)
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

    @property
    def max_memory(self) -> int:
        """The most bytes that a state or a result may take."""
        return self._max_memory

    def supports_derivatives(
        self, execution_config: ExecutionConfig | None = None, circuit: QuantumScript | None = None
    ) -> bool:
        config = execution_config or ExecutionConfig(gradient_method="adjoint")
        if config.gradient_method not in ("adjoint", "best") or config.derivative_order > 1:
            return False
        return circuit is None or has_adjoint_gradient(circuit)

    def setup_execution_config(
        self, config: ExecutionConfig | None = None, circuit: QuantumScript | None = None
    ) -> ExecutionConfig:
        config = config or ExecutionConfig()
        if config.mcm_config.mcm_method not in (None, "deferred"):
            raise TreeisoError(f'{self.name} only defers measurements: use mcm_method="deferred".')
        changes: dict[str, Any] = {"mcm_config": replace(config.mcm_config, mcm_method="deferred")}
        if config.interface is qp.math.Interface.NUMPY:
            # Plain numbers cannot be differentiated, so PennyLane need not prepare for that.
            changes["gradient_method"] = None
        elif self.supports_derivatives(config, circuit):
            changes |= {"gradient_method": "adjoint", "use_device_gradient": True}
            changes["grad_on_execution"] = bool(config.grad_on_execution)
        elif config.gradient_method in SHIFT_RULES and circuit and postselects(circuit):
            changes["gradient_method"] = refuse_shifts
        return replace(config, **changes)

    def preprocess_transforms(self, execution_config: ExecutionConfig | None = None) -> Any:
        # Only trained operators are decomposed here. The simulator opens the others by itself.
        pipeline = qp.CompilePipeline()
        pipeline.add_transform(_runnable, self.wires)
        pipeline.add_transform(qp.transforms.broadcast_expand)  # jax.vmap looks for it here.
        if execution_config and execution_config.use_device_gradient:
            pipeline.add_transform(expand_trained)
        return pipeline

    def execute(
        self, circuits: Sequence[QuantumScript], execution_config: ExecutionConfig | None = None
    ) -> tuple[Any, ...]:
        rng = deepcopy(self._rng) if self._rng is self._keyed else self._rng
        fill = bool(
            execution_config and execution_config.mcm_config.postselect_mode == "fill-shots"
        )
        with qp.QueuingManager.stop_recording():
            return tuple(self._results(tape, rng, fill) for tape in circuits)

    def _results(self, tape: QuantumScript, rng: np.random.Generator, fill: bool) -> Any:
        if tape.shots:
            runs = sampled_results(tape, self.wires, self._max_memory, rng, fill)
        else:
            runs = [exact_results(tape, self.wires, self._max_memory)]
        results = tuple(run[0] if len(run) == 1 else tuple(run) for run in runs)
        return results if tape.shots.has_partitioned_shots else results[0]

    def compute_derivatives(
        self, circuits: Sequence[QuantumScript], execution_config: ExecutionConfig | None = None
    ) -> tuple[Any, ...]:
        with qp.QueuingManager.stop_recording():
            return tuple(self._jacobian(tape, execution_config) for tape in circuits)

    def _jacobian(self, tape: QuantumScript, config: ExecutionConfig | None) -> Any:
        if not (has_adjoint_gradient(tape) and has_only_angles(tape)):
            # PennyLane chooses one method for a whole batch, by its first tape.
            tapes, combine = qp.gradients.param_shift(tape)
            return combine(self.execute(tapes, config))
        slopes = [list(map(np.array, row)) for row in jacobian(tape, self._max_memory)]
        rows = [row[0] if len(row) == 1 else tuple(row) for row in slopes]
        return rows[0] if len(rows) == 1 else tuple(rows)

    def amplitudes(
        self,
        circuit: CircuitLike,
        wires: WiresLike | None = None,
        *,
        postselect: Mapping[Hashable, int] | None = None,
    ) -> dict[str, complex]:
        """``pt.amplitudes`` under this device's memory limit, by default on all its wires."""
        return self.terms(circuit, wires, postselect=postselect)[1]

    def terms(
        self,
        circuit: CircuitLike,
        wires: WiresLike | None = None,
        most: int | None = None,
        *,
        postselect: Mapping[Hashable, int] | None = None,
    ) -> tuple[int, dict[str, complex]]:
        """The number of terms of a state, and ``most`` of them, however many there are.

        >>> qp.device("treeiso.sparse").terms([qp.H(wire) for wire in range(40)], most=0)
        (1099511627776, {})
        """
        most = None if most is None else checked_int("most", most, 0)
        selected = _checked_selection(postselect)
        state, labels, shown = self._run(circuit, wires, selected)
        for wire in range(shown, len(labels)):
            if labels[wire] not in selected and not reading.settle(state, wire):
                raise TreeisoError(
                    f"Wire {labels[wire]!r} does not end in |0>, so it cannot be left out. "
                    "Include it in wires."
                )
        return reading.terms(state, range(shown), most)

    def z_means(self, circuit: CircuitLike, wires: WiresLike | None = None) -> np.ndarray:
        """The exact expectation value of Z on each of the wires, from one run of a circuit.

        >>> qp.device("treeiso.sparse").z_means([qp.X(0), qp.Hadamard(1)], wires=[0, 1, 2])
        array([-1.,  0.,  1.])
        """
        state, _, shown = self._run(circuit, wires, {})
        return reading.z_means(state, range(shown))

    def _run(
        self, circuit: CircuitLike, wires: WiresLike | None, selected: dict[Hashable, int]
    ) -> tuple[SparseState, list[Any], int]:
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
            shown = _checked_wires(wires)
            index = numbered(shown, acted_on)
            for label in selected.keys() - index.keys():
                raise TreeisoError(
                    f"postselect names wire {label!r}, which the circuit does not have. Check the "
                    "label."
                )
            projectors = [qp.Projector([bit], [label]) for label, bit in selected.items()]
            state = SparseState(len(index), Budget(self._max_memory))
            evolve(state, [*tape.operations, *projectors], index)
        return state, list(index), len(shown)


def amplitudes(
    circuit: CircuitLike,
    wires: WiresLike | None = None,
    *,
    postselect: Mapping[Hashable, int] | None = None,
    max_memory: int = MAX_MEMORY,
) -> dict[str, complex]:
    """Run a circuit from |0...0> on the sparse device, and list the terms of its state.

    Args:
        circuit: an operator, a list of them, a tape, or a function or QNode without arguments.
        wires: the wires that the keys spell, in order. Those left out must end in |0>. By default
            all: sorted if their labels are integers, and otherwise in order of first use. For a
            QNode, they are those of its ``qp.state()``, after its transforms.
        postselect: a bit for each of some wires. The result is the normalized state that remains
            if they read those bits at the end. They may be left out of ``wires``.
        max_memory: the most bytes that the state and the result may take.

    >>> pt.amplitudes([qp.X(0), qp.CNOT([0, 70]), qp.Z(70)], wires=[0, 1, 70])
    {'101': (-1+0j)}
    >>> pt.amplitudes([qp.H(0), qp.CNOT([0, 1])], wires=[1], postselect={0: 1})
    {'1': (1+0j)}
    """
    device = SparseDevice(seed=0, max_memory=max_memory)
    return device.amplitudes(circuit, wires, postselect=postselect)


def _checked_wires(wires: Any) -> tuple[Hashable, ...]:
    if kind := unlike_a_list(wires):
        raise TreeisoError(
            f"wires must be a list of wire labels, not {kind}. List them in the order that the "
            "keys should spell."
        )
    try:
        return Wires(list(wires) if isinstance(wires, Iterator) else wires).labels
    except WireError as error:
        raise TreeisoError(f"wires must be a list of distinct wire labels. {error}") from None


def _checked_selection(postselect: Any) -> dict[Hashable, int]:
    if postselect is None:
        return {}
    if not isinstance(postselect, Mapping):
        raise TreeisoError(
            f"postselect must be a dictionary from wires to bits, not a "
            f"{type(postselect).__name__}. For zeros on some wires, give dict.fromkeys(wires, 0)."
        )
    for label, bit in postselect.items():
        if not isinstance(bit, Integral | np.bool_) or bit not in (0, 1):
            raise TreeisoError(f"postselect must give wire {label!r} the bit 0 or 1, not {bit!r}.")
    return {label: int(bit) for label, bit in postselect.items()}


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
    """Refuse what cannot run, defer measurements, and find wires for allocated ones."""
    kinds = dict.fromkeys(map(type, tape.operations))
    for kind in kinds:
        if issubclass(kind, _UNSUPPORTED) and kind is not qp.Identity:
            raise UnsupportedError(
                f"{kind.__name__} is not supported on treeiso.sparse, which holds a pure state of "
                "qubits. Use unitary gates only, or a device such as default.mixed."
            )
    if any(issubclass(kind, qp.ops.MidMeasure) for kind in kinds):
        [tape], _ = qp.defer_measurements(tape, allow_postselect=True)
    tape = allocated(tape, wires)
    # Each of PennyLane's transforms takes as long as a small circuit, so only needed ones run.
    if wires and not (all(mp.wires for mp in tape.measurements) and wires.toset() >= {*used(tape)}):
        [tape], _ = preprocess.validate_device_wires(tape, wires, name=SparseDevice.name)
    usual = SampleMeasurement if tape.shots else StateMeasurement
    if qp.Snapshot in kinds or not all(isinstance(mp, usual) for mp in tape.measurements):
        [tape], _ = preprocess.validate_measurements(tape, name=SparseDevice.name)
    return [tape], itemgetter(0)
