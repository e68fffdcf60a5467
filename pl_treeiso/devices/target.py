"""Where a run goes: the settings' device, resolved once, and opened when there are circuits."""

import secrets
from dataclasses import dataclass, field, replace

from pl_treeiso.devices.config import Settings, name_of
from pl_treeiso.devices.traits import traits_of
from pl_treeiso.errors import LimitError
from pl_treeiso.memory import format_bytes, free_memory
from pl_treeiso.providers import backend_of
from pl_treeiso.providers.base import LIGHTNING, SPARSE, Backend, Progress, Traits
from pl_treeiso.providers.journal import Journal

MAX_LIGHTNING_WIRES = 22
DEFAULT_SHOTS = 4000


@dataclass(frozen=True)
class Target:
    """Settings, and all that follows from their device. Nothing is opened or contacted yet.

    Attributes:
        name: the device's name, or None while "auto" waits for the width of the circuits.
        noisy: whether results may be noisy. Only a device that is known to be ideal is trusted.
        shots: of each circuit, or None for an exact run.
        journal: where the run's jobs are entered, if the device is remote.
        progress: is told of each circuit that a plugin's device finishes.

    >>> target = Target.of(Settings("ionq.qpu"))
    >>> target.noisy, target.shots
    (True, 4000)
    """

    settings: Settings
    name: str | None
    traits: Traits
    noisy: bool
    shots: int | None
    journal: Journal | None = field(default=None, compare=False, repr=False)
    progress: Progress | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, settings: Settings) -> "Target":
        device, shots = settings.device, settings.shots
        traits = traits_of(device or LIGHTNING, settings.options)
        if shots is None and (own := getattr(device, "shots", None)):
            shots = int(getattr(own, "total_shots", own))
        if shots is None and traits.needs_shots:
            shots = DEFAULT_SHOTS
        noisy = not traits.ideal if settings.noisy is None else settings.noisy
        return cls(settings, None if device is None else name_of(device), traits, noisy, shots)

    @property
    def exact(self) -> bool:
        return not self.shots and not self.noisy

    def seeded(self) -> "Target":
        """The target of a sampled run that can be repeated. A device object keeps its own seed."""
        if self.settings.seed is None and self.settings.by_name and self.shots:
            return self.with_seed(secrets.randbelow(2**31))
        return self

    def with_seed(self, seed: int) -> "Target":
        return replace(self, settings=replace(self.settings, seed=seed))

    def preferring_sparse(self) -> "Target":
        """What "auto" means for work that the sparse device does faster at any width."""
        return self if self.name else replace(self, name=SPARSE, traits=traits_of(SPARSE, {}))

    def for_width(self, num_wires: int) -> "Target":
        """What "auto" means for circuits of this width.

        >>> [Target.of(Settings()).for_width(width).name for width in (22, 23)]
        ['lightning.qubit', 'treeiso.sparse']
        """
        if self.name is None and num_wires <= MAX_LIGHTNING_WIRES:
            return replace(self, name=LIGHTNING)
        return self.preferring_sparse()

    def open(self, num_wires: int) -> Backend:
        """Open the device for circuits on the wires 0 to ``num_wires - 1``.

        >>> backend = Target.of(Settings()).open(2)
        >>> backend.run([qp.tape.QuantumScript([qp.X(1)], [qp.counts(wires=[1, 0])], shots=5)])
        [{'10': 5}]
        """
        self.check_fits(num_wires)
        chosen = self.for_width(num_wires)
        name, traits, journal = str(chosen.name), chosen.traits, self.journal or Journal()
        backend, width = backend_of(name).class_for(traits), max(num_wires, 1)
        return backend(name, traits, self.settings, width, self.shots, journal, self.progress)

    def check_fits(self, num_wires: int) -> None:
        """Refuse a circuit that is too wide for the device, before anything is allocated.

        >>> Target.of(Settings("lightning.qubit")).check_fits(41)
        Traceback (most recent call last):
        pl_treeiso.errors.LimitError: The circuit needs 41 qubits (32 TiB on lightning.qubit)...
        """
        chosen = self.for_width(num_wires)
        name, traits, settings = chosen.name, chosen.traits, self.settings
        way_out = f'Use device "{SPARSE}"' + ("." if settings.fold else ", or try folding.")
        if traits.max_qubits is not None and num_wires > traits.max_qubits:
            raise LimitError(
                f"The circuit needs {num_wires:,} qubits, and {name} has "
                f"{traits.max_qubits:,}. {way_out}"
            )
        if not traits.state_copies:
            return
        own_wires = getattr(settings.device, "wires", None)
        width = len(own_wires) if own_wires and traits.idle_wires_cost else num_wires
        state = traits.amplitude_bytes << (2 * width if traits.mixed else width)
        free = free_memory()
        if state * traits.state_copies <= free:
            return
        needs = f"The circuit needs {width:,} qubits"
        if width > num_wires:
            needs = f"The device object simulates all of its {width:,} qubits"
            way_out = f"Give it {num_wires:,} wires, or choose it by name."
        room = " and more to work in" if state <= free else ""
        raise LimitError(
            f"{needs} ({format_bytes(state)} on {name}){room}, but {format_bytes(free)} of memory "
            f"is free. {way_out}"
        )
