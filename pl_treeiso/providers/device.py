"""Opening a PennyLane device, adapting circuits to it, and running batches through PennyLane."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from importlib import import_module
from operator import itemgetter
from typing import Any

import numpy as np

from pl_treeiso.errors import ProviderError, TreeisoError, unknown_name
from pl_treeiso.providers.base import Backend, check_option_names, plugin_device
from pl_treeiso.providers.failures import describe_error
from pl_treeiso.providers.jobs import Batch
from pl_treeiso.providers.lazy import qp

_PRECISIONS = ("complex64", "complex128")

Transformed = tuple[Sequence["qp.tape.QuantumScript"], Callable[..., Any]]


class DeviceBackend(Backend):
    """A PennyLane device that is given its circuits as they are."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.rng = np.random.default_rng(self.settings.seed)
        # A run that is under way may need nothing but its journal.
        if not (self.journal.resumed or self.journal.entries):
            _ = self.device

    @cached_property
    def device(self) -> Any:
        return self._open() if self.settings.by_name else self._adopt(self.settings.device)

    @cached_property
    def adapt(self) -> Any:
        def adapt(tape: qp.tape.QuantumScript) -> Transformed:
            with qp.QueuingManager.stop_recording():
                return self._transform(self._with_wires(tape))

        return qp.transform(adapt)

    def run(self, tapes: Sequence[qp.tape.QuantumScript]) -> list[Any]:
        self.job_ids = ()
        with qp.QueuingManager.stop_recording():
            adapted = [self._transform(self._with_wires(tape)) for tape in tapes]
        results = self._run([tape for [tape], _ in adapted]) if tapes else []
        return [finish([result]) for (_, finish), result in zip(adapted, results, strict=True)]

    def _transform(self, tape: qp.tape.QuantumScript) -> Transformed:
        return [self._adapt(tape)], itemgetter(0)

    def _run(self, tapes: Sequence[qp.tape.QuantumScript]) -> list[Any]:
        return execute(tapes, self.device)

    def _adapt(self, tape: qp.tape.QuantumScript) -> qp.tape.QuantumScript:
        return self._relabel(tape)

    def _with_wires(self, tape: qp.tape.QuantumScript) -> qp.tape.QuantumScript:
        """Check the wires, and spell out "all wires", which each device reads its own way."""
        if stray := set(tape.wires) - set(range(self.num_wires)):
            raise TreeisoError(
                f"The device was opened for wires 0 to {self.num_wires - 1}, "
                f"and the circuit uses wire {stray.pop()!r}."
            )
        if all(mp.wires for mp in tape.measurements):
            return tape
        measurements = [copy.copy(mp) for mp in tape.measurements]
        listed = qp.measurements.CountsMP, qp.measurements.ProbabilityMP, qp.measurements.SampleMP
        for mp in measurements:
            if isinstance(mp, listed) and not mp.wires:
                mp._wires = qp.wires.Wires(range(self.num_wires))
        return tape.copy(measurements=measurements)

    def _relabel(self, tape: qp.tape.QuantumScript) -> qp.tape.QuantumScript:
        """Move wire i to the device's i-th label."""
        labels = list(self.device.wires or range(self.num_wires))[: self.num_wires]
        if labels == list(range(self.num_wires)):
            return tape
        [mapped], _ = qp.map_wires(tape, dict(enumerate(labels)))
        return mapped

    def _open(self) -> Any:
        """Make a named device whose constructor lists its keywords."""
        plugin = qp.plugin_devices.get(self.name)
        if not plugin:
            raise _missing_plugin(self, self.name, "it is not installed")
        try:
            parameters = inspect.signature(plugin.load()).parameters
        except ImportError as error:
            raise _missing_plugin(self, self.name, error) from None
        options = dict(self.settings.options)
        if all(entry.kind is not entry.VAR_KEYWORD for entry in parameters.values()):
            check_option_names(self.name, options, parameters)
        if isinstance(options.get("c_dtype"), str):
            if options["c_dtype"] not in _PRECISIONS:
                raise unknown_name("c_dtype", options["c_dtype"], _PRECISIONS)
            options["c_dtype"] = getattr(np, options["c_dtype"])
        if "seed" in parameters and self.settings.seed is not None:
            options["seed"] = self.settings.seed
        return self._construct(lambda: qp.device(self.name, wires=self.num_wires, **options))

    def _construct(self, make: Callable[[], Any]) -> Any:
        try:
            return make()
        except TreeisoError:
            raise
        except ImportError as error:
            raise _missing_plugin(self, self.name, error) from None
        except Exception as error:
            raise ProviderError(
                f"Could not open {self.name}: {describe_error(error)} {self._advice()}"
            ) from None

    def _advice(self) -> str:
        """What to try if the device cannot be opened."""
        return "Check its options, and the provider's credentials if it needs any."

    def _adopt(self, device: Any) -> Any:
        """Take the user's device. A seed goes on a copy, so that their object keeps its own."""
        if self.settings.seed is None or "_rng" not in vars(device):
            return device
        seeded = copy.copy(device)
        seeded._rng = np.random.default_rng(self.settings.seed)
        # Lightning's cached state vector holds the old generator.
        if hasattr(seeded, "_statevector"):
            seeded._statevector = None
        return seeded

    def _next_seed(self) -> int:
        """A new seed for each job, so that batches repeat by seed and are still independent."""
        return int(self.rng.integers(1, 2**31))


class PluginBackend(DeviceBackend):
    """A device that may be slow, remote or noisy. It gets basic gates, and a deadline."""

    def _adapt(self, tape: qp.tape.QuantumScript) -> qp.tape.QuantumScript:
        return self._relabel(self._lower(tape))

    def _lower(self, tape: qp.tape.QuantumScript) -> qp.tape.QuantumScript:
        """The circuit in basic gates, with shots if the device cannot do without."""
        from pl_treeiso.circuits.basic_gates import to_basic_gates

        [tape], _ = to_basic_gates(tape)
        if self.traits.needs_shots and not tape.shots:
            return tape.copy(shots=self.shots)
        return tape

    def _run(self, tapes: Sequence[qp.tape.QuantumScript]) -> list[Any]:
        batch = self._batch(len(tapes))

        def work() -> None:
            batch.results[:] = execute(tapes, self.device)

        return self._supervise(batch, work)

    def _batch(self, size: int) -> Batch:
        key = getattr(plugin_device(self.settings.device), "api_key", None)
        return Batch(size, self.name, self.traits.remote, [key])

    def _supervise(self, batch: Batch, work: Callable[[], None]) -> list[Any]:
        try:
            with qp.QueuingManager.stop_recording():
                batch.supervise(work, self.settings.timeout)
        finally:
            self.job_ids = tuple(batch.job_ids)
        return batch.results


def import_plugin(backend: type[Backend] | Backend, name: str) -> None:
    """Import a provider's plugin, or say how to install it."""
    try:
        import_module(backend.plugin[0])
    except ImportError as error:
        raise _missing_plugin(backend, name, error) from None


def _missing_plugin(backend: type[Backend] | Backend, name: str, cause: object) -> TreeisoError:
    advice = backend.how_to_install(name)
    return TreeisoError(f"The plugin for {name} is not available ({cause}). {advice}")


def execute(tapes: Sequence[qp.tape.QuantumScript], device: Any) -> list[Any]:
    """Run tapes through PennyLane, and give counts as plain dictionaries."""
    results = qp.execute(tapes, device, diff_method=None)
    return [
        plain_counts(result)
        if isinstance(tape.measurements[0], qp.measurements.CountsMP)
        else result
        for tape, result in zip(tapes, results, strict=True)
    ]


def plain_counts(counts: Mapping[Any, Any] | np.ndarray) -> dict[str, int]:
    """Counts with Python keys and values, sorted, without the outcomes that never came up."""
    table = counts.item() if isinstance(counts, np.ndarray) else counts
    return {str(bits): int(count) for bits, count in sorted(table.items()) if count}
