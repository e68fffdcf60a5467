"""What every backend does: open a device, adapt circuits to it, and run batches."""

import copy
import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.measurements import CountsMP, ProbabilityMP, SampleMP
from pennylane.tape import QuantumScript

from pl_treeiso.devices.config import Settings
from pl_treeiso.devices.options import check_option_names
from pl_treeiso.devices.traits import Traits
from pl_treeiso.errors import ProviderError, TreeisoError, unknown_name
from pl_treeiso.providers import missing_plugin
from pl_treeiso.providers.failures import describe_error
from pl_treeiso.providers.journal import Entry, Journal

_PRECISIONS = ("complex64", "complex128")


class Backend:
    """An open device, for circuits on the wires 0 to ``num_wires - 1``.

    Attributes:
        name: the device's name.
        job_ids: the provider's ids for the last batch, where it gives any.
        journal: where a remote device enters its jobs.
    """

    def __init__(
        self,
        name: str,
        traits: Traits,
        settings: Settings,
        num_wires: int,
        shots: int | None,
        journal: Journal,
    ) -> None:
        self.name = name
        self.traits = traits
        self.settings = settings
        self.num_wires = num_wires
        self.shots = shots
        self.job_ids: tuple[str, ...] = ()
        self.routing: list[dict[str, Any] | None] = []
        self.rng = np.random.default_rng(settings.seed)
        self.journal = journal
        # A run that is under way may need nothing but its journal.
        if not (journal.resumed or journal.entries):
            _ = self.device

    @cached_property
    def device(self) -> Any:
        """The PennyLane device, for use in a QNode."""
        return self._open() if self.settings.by_name else self._adopt(self.settings.device)

    @property
    def keeps_barriers(self) -> bool:
        """False if the provider's compiler may cancel gates across a barrier."""
        return True

    @property
    def sources(self) -> list[tuple[Entry | None, int]]:
        """For each tape of a remote batch: its job, once that is entered, and its place in it."""
        return []

    @cached_property
    def adapt(self) -> Any:
        """The transform that makes a tape or a QNode run correctly on ``device``."""

        def adapt(tape: QuantumScript) -> tuple[Sequence[QuantumScript], Callable[..., Any]]:
            with qp.QueuingManager.stop_recording():
                return self._transform(self._with_wires(tape))

        return qp.transform(adapt)

    def run(self, tapes: Sequence[QuantumScript]) -> list[Any]:
        """Adapt and execute a batch of tapes with one measurement each.

        Counts come back as a ``dict[str, int]`` in the order of the measured wires.
        """
        self.job_ids = ()
        with qp.QueuingManager.stop_recording():
            adapted = [self._transform(self._with_wires(tape)) for tape in tapes]
        results = self._run([tape for [tape], _ in adapted]) if tapes else []
        return [finish([result]) for (_, finish), result in zip(adapted, results, strict=True)]

    def _transform(self, tape: QuantumScript) -> tuple[Sequence[QuantumScript], Callable[..., Any]]:
        return [self._adapt(tape)], itemgetter(0)

    def _run(self, tapes: Sequence[QuantumScript]) -> list[Any]:
        return execute(tapes, self.device)

    def _adapt(self, tape: QuantumScript) -> QuantumScript:
        return self._relabel(tape)

    def _with_wires(self, tape: QuantumScript) -> QuantumScript:
        """Check the wires, and spell out "all wires", which each device reads its own way."""
        if stray := set(tape.wires) - set(range(self.num_wires)):
            raise TreeisoError(
                f"The device was opened for wires 0 to {self.num_wires - 1}, "
                f"and the circuit uses wire {stray.pop()!r}."
            )
        if all(mp.wires for mp in tape.measurements):
            return tape
        measurements = [copy.copy(mp) for mp in tape.measurements]
        for mp in measurements:
            if isinstance(mp, CountsMP | ProbabilityMP | SampleMP) and not mp.wires:
                mp._wires = qp.wires.Wires(range(self.num_wires))
        return tape.copy(measurements=measurements)

    def _relabel(self, tape: QuantumScript) -> QuantumScript:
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
            raise missing_plugin(self.name, "it is not installed")
        try:
            parameters = inspect.signature(plugin.load()).parameters
        except ImportError as error:
            raise missing_plugin(self.name, error) from None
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
            raise missing_plugin(self.name, error) from None
        except Exception as error:
            remedy = "Check its options, and the provider's credentials if it needs any."
            if self.settings.options.get("mpi"):
                remedy = "The option mpi needs mpi4py and a build of the plugin with MPI."
            raise ProviderError(
                f"Could not open {self.name}: {describe_error(error)} {remedy}"
            ) from None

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


def execute(tapes: Sequence[QuantumScript], device: Any) -> list[Any]:
    """Run tapes through PennyLane, and give counts as plain dictionaries."""
    results = qp.execute(tapes, device, diff_method=None)
    return [
        plain_counts(result) if isinstance(tape.measurements[0], CountsMP) else result
        for tape, result in zip(tapes, results, strict=True)
    ]


def plain_counts(counts: Mapping[Any, Any] | np.ndarray) -> dict[str, int]:
    """Counts with Python keys and values, sorted, without the outcomes that never came up."""
    table = counts.item() if isinstance(counts, np.ndarray) else counts
    return {str(bits): int(count) for bits, count in sorted(table.items()) if count}
