"""Folding as a PennyLane transform: measurements lose the known wires, and results regain them."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from operator import itemgetter
from typing import Any

import numpy as np
import pennylane as qp
from pennylane import measurements as mps
from pennylane.devices import default_qubit
from pennylane.tape import QuantumScript
from pennylane_lightning.lightning_qubit import lightning_qubit

from pl_treeiso.circuits.folding import Folder
from pl_treeiso.circuits.tracing import is_variable
from pl_treeiso.errors import LimitError

MAX_PROBABILITY_WIRES = 28

_Restore = Callable[[Any], Any]


# PennyLane has no types of its own, so a type checker would know nothing of the name.
_transform: Callable[[Callable[..., Any]], Callable[..., Any]] = qp.transform


@_transform
def fold(tape: QuantumScript) -> tuple[Sequence[QuantumScript], Callable[..., Any]]:
    """Resolve the gates that wires of known value control, and drop the wires that keep theirs.

    Results stay the same, and gates with trainable angles stay differentiable. Give the device no
    fixed ``wires``, or it simulates the dropped ones too. A circuit that measures without naming
    its wires, as ``qp.state()`` does, keeps them all.

    >>> @pt.fold
    ... @qp.qnode(qp.device("lightning.qubit"))
    ... def circuit():
    ...     qp.X("known")
    ...     qp.CH(["known", 0])
    ...     qp.Toffoli(["known", 0, 1])
    ...     return qp.probs(wires=["known", 1])
    >>> print(qp.draw(circuit)())
    0: ──RY(1.57)─╭●─┤
    1: ───────────╰X─┤  Probs
    >>> circuit()
    array([0. , 0. , 0.5, 0.5])
    """
    if tape.batch_size is not None:
        batch, stack = qp.transforms.broadcast_expand(tape)
        folded, restore_all = fold(batch)
        return folded, lambda results: stack(restore_all(results))
    if any(isinstance(op, qp.ops.MidMeasure) for op in tape.operations):
        [tape], _ = qp.defer_measurements(tape)

    if not all(measurement.wires for measurement in tape.measurements):
        return [_on_all_wires(tape)], itemgetter(0)
    folder = Folder(tape.wires, tape.operations)
    with qp.QueuingManager.stop_recording():
        reduced, restorers = zip(*(_reduce(mp, folder) for mp in tape.measurements), strict=True)

    def restore_one(result: Any) -> Any:
        if len(restorers) == 1:
            return restorers[0](result)
        return tuple(restore(part) for restore, part in zip(restorers, result, strict=True))

    def restore(results: Sequence[Any]) -> Any:
        [result] = results
        partitioned = tape.shots.has_partitioned_shots
        return tuple(map(restore_one, result)) if partitioned else restore_one(result)

    return [tape.copy(operations=folder.operations, measurements=reduced)], restore


def _decomposed(operators: Sequence[Any], accepts: Callable[[Any], bool]) -> Iterator[Any]:
    """The gates that a device would apply for some operators, and their barriers."""
    for operator in operators:
        if operator.name == "Barrier" or accepts(operator) or not operator.has_decomposition:
            yield operator
        else:
            yield from _decomposed(operator.decomposition(), accepts)


def _wire_order(gates: Sequence[Any]) -> list[Hashable]:
    """How a device without fixed wires orders them: 0, 1, ... if it can, or else by first use."""
    used = dict.fromkeys(wire for gate in gates if gate.name != "Barrier" for wire in gate.wires)
    return list(range(len(used)) if used.keys() == set(range(len(used))) else used)


def _on_all_wires(tape: QuantumScript) -> QuantumScript:
    """The folded circuit, with each wire under its own label and in the order that it had."""
    loaded, rest = tape.operations[: tape.num_preps > 0], tape.operations[tape.num_preps > 0 :]
    with qp.QueuingManager.stop_recording():
        gates, on_lightning = (
            [*loaded, *_decomposed(rest, device.stopping_condition)]
            for device in (default_qubit, lightning_qubit)
        )
    if (labels := _wire_order(gates)) != _wire_order(on_lightning):
        # Devices disagree on the order, so only the circuit as it is keeps each one's.
        return tape
    folder = Folder(dict.fromkeys([*labels, *tape.wires]), gates)
    holders = folder.realize(labels)
    with qp.QueuingManager.stop_recording():
        operations = [qp.Identity(labels), *folder.operations]
        for place, label in enumerate(labels):
            if (holder := holders[place]) != label:
                operations.append(qp.SWAP([holder, label]))
                holders[holders.index(label)], holders[place] = holder, label
        if is_variable(phase := folder.final_phase()) or phase:
            operations.append(qp.GlobalPhase(phase))
    return tape.copy(operations=operations)


def _reduce(measurement: Any, folder: Folder) -> tuple[mps.MeasurementProcess, _Restore]:
    kind, wires = type(measurement), list(measurement.wires)
    if kind in (mps.ExpectationMP, mps.VarianceMP) and measurement.obs is not None:
        observable = _reduce_observable(measurement.obs, folder)
        if not observable.wires:
            observable @= qp.Identity(_any_wire(wires, folder))
        return kind(observable), _unchanged

    plain = measurement.obs is None and measurement.mv is None and measurement.eigvals() is None
    bits = [folder.bit(wire) for wire in wires]
    if None not in bits:
        # A measurement needs a wire, if only to give its result the right shape.
        bits[0] = None
    listed = kind in (mps.ProbabilityMP, mps.SampleMP, mps.CountsMP)
    if not (plain and listed) or getattr(measurement, "all_outcomes", False):
        return _renamed(measurement, folder), _unchanged
    kept = folder.realize(wire for wire, bit in zip(wires, bits, strict=True) if bit is None)
    if kind is mps.CountsMP:
        return kind(wires=kept), lambda counts: {spell(bits, key): n for key, n in counts.items()}
    if kind is mps.SampleMP:
        return kind(wires=kept), lambda samples: _widen_samples(bits, samples)
    if len(bits) > MAX_PROBABILITY_WIRES:
        raise LimitError(
            f"qp.probs on {len(bits)} wires has 2^{len(bits)} entries, and the limit is "
            f"2^{MAX_PROBABILITY_WIRES}. Measure fewer wires, or use qp.counts."
        )
    return kind(wires=qp.wires.Wires(kept)), lambda array: _widen_probabilities(bits, array)


def _any_wire(wires: Sequence[Hashable], folder: Folder) -> list[Hashable]:
    used = next((op.wires[:1] for op in folder.operations if op.wires), None)
    return list(used) if used else folder.realize(wires[:1])


def _unchanged(result: Any) -> Any:
    return result


def _renamed(item: Any, folder: Folder) -> Any:
    return item.map_wires(dict(zip(item.wires, folder.realize(item.wires), strict=True)))


def _reduce_observable(observable: Any, folder: Folder) -> Any:
    """Replace each diagonal part that acts on known wires alone by its value."""
    if isinstance(observable, qp.ops.SProd):
        return qp.s_prod(observable.scalar, _reduce_observable(observable.base, folder))
    if isinstance(observable, qp.ops.Sum | qp.ops.Prod):
        parts = [_reduce_observable(part, folder) for part in observable.operands]
        if isinstance(observable, qp.ops.Sum):
            return qp.sum(*parts)
        return qp.prod(*parts)
    bits = [folder.bit(wire) for wire in observable.wires]
    if None not in bits and observable.name in ("PauliZ", "Identity"):
        return qp.s_prod(-1.0 if observable.name == "PauliZ" and bits[0] else 1.0, qp.Identity())
    return _renamed(observable, folder)


def spell(bits: Sequence[int | None], measured: str) -> str:
    """Fill the gaps between the known bits with the measured ones.

    >>> spell([1, None, 0, None], "01")
    '1001'
    """
    read = iter(measured)
    return "".join([next(read) if bit is None else "01"[bit] for bit in bits])


def _widen_samples(bits: Sequence[int | None], samples: Any) -> Any:
    places = np.cumsum([bit is None for bit in bits]) - 1
    unknown = np.array([bit is None for bit in bits])
    return samples[..., places] * unknown + np.array([bit or 0 for bit in bits])


def _widen_probabilities(bits: Sequence[int | None], probabilities: Any) -> Any:
    for place, bit in enumerate(bits):
        if bit is not None:
            rows = qp.math.reshape(probabilities, (1 << place, 1, -1))
            probabilities = qp.math.reshape(rows * np.eye(2)[bit][:, None], (-1,))
    return probabilities
