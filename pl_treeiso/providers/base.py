"""What the rest of the package may ask of a device, before and after opening it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, ClassVar, NamedTuple, Protocol

from pl_treeiso.errors import TreeisoError, unknown_name
from pl_treeiso.providers.journal import Entry, Journal, Routing

SPARSE = "treeiso.sparse"
LIGHTNING = "lightning.qubit"

Options = Mapping[str, Any]
OptionKinds = Mapping[str, Sequence[type]]
Progress = Callable[[int, int], None]
"""Is told how many circuits of a batch have finished, and how many it has."""

# A value is of the first kind that fits it.
_KINDS: dict[type, str] = {
    str: "text",
    bool: "true or false",
    int: "a whole number",
    float: "a decimal",
    Sequence: "a list",
    Mapping: "a table",
    object: "an object made in Python",
}


class JobLimits(NamedTuple):
    """The most that one job may hold. Its executions are its circuits times their shots."""

    circuits: float = inf
    executions: float = inf
    gates: float = inf

    def split(self, gates: Sequence[int], shots: int) -> list[list[int]]:
        """The indices of each job's circuits, given how many gates each circuit has.

        >>> JobLimits(executions=100, gates=10).split([1, 1, 1, 9, 2], shots=40)
        [[0, 1], [2, 3], [4]]
        """
        most = min(self.circuits, self.executions / shots)
        jobs: list[list[int]] = []
        total = 0
        for index, count in enumerate(gates):
            if not jobs or len(jobs[-1]) + 1 > most or total + count > self.gates:
                jobs.append([])
                total = 0
            jobs[-1].append(index)
            total += count
        return jobs


_SINGLE_CIRCUITS = JobLimits(circuits=1)


@dataclass(frozen=True)
class Traits:
    """What is known of a device without opening it. The defaults describe an unknown one.

    Attributes:
        native: whether it takes the package's operators as they are, and not basic gates.
        ideal: whether it is known to be free of noise.
        needs_shots: whether it is run by sampling only.
        local: whether it is known to run on this computer.
        remote: whether it is in a provider's cloud, where jobs are recorded and can be resumed.
        stock: false for an object that is wrapped in a transform or is of a foreign class.
        machine: the name of the machine behind the device, if its options give that.
        max_qubits: the most qubits that it offers, where that is known.
        state_copies: how many dense states it holds in local memory at its peak.
        mixed: whether such a state is a density matrix.
        amplitude_bytes: the size of one entry of such a state.
        idle_wires_cost: whether it allocates the wires that a circuit leaves alone.
    """

    native: bool = False
    ideal: bool = False
    needs_shots: bool = False
    local: bool = False
    remote: bool = False
    stock: bool = True
    machine: str | None = None
    max_qubits: int | None = None
    job_limits: JobLimits = _SINGLE_CIRCUITS
    state_copies: int = 0
    mixed: bool = False
    amplitude_bytes: int = 16
    idle_wires_cost: bool = False

    @property
    def may_charge(self) -> bool:
        return not self.local


class DeviceSettings(Protocol):
    """The settings that a backend reads."""

    @property
    def device(self) -> Any: ...
    @property
    def by_name(self) -> bool: ...
    @property
    def options(self) -> Options: ...
    @property
    def seed(self) -> int | None: ...
    @property
    def timeout(self) -> float: ...


@dataclass(eq=False)
class Backend(ABC):
    """An open device, for circuits on the wires 0 to ``num_wires - 1``.

    The class methods say what is known of the provider's devices before one is opened.

    Attributes:
        name: the device's name.
        journal: where a remote device enters its jobs.
        job_ids: the provider's ids for the last batch, where it gives any.
    """

    name: str
    traits: Traits
    settings: DeviceSettings
    num_wires: int
    shots: int | None
    journal: Journal
    progress: Progress | None = None
    job_ids: tuple[str, ...] = ()

    #: The package of the plugin. A device's class from any other may add noise of its own.
    plugin: ClassVar[tuple[str, ...]] = ()
    #: The options of the devices whose plugins swallow any keyword, so that a typo would pass.
    #: Other devices are checked against their constructors when they are opened.
    known_options: ClassVar[Mapping[str, OptionKinds]] = {}
    required_option: ClassVar[str | None] = None

    @classmethod
    def check_options(cls, name: str, options: Options) -> None:
        """Refuse an option that is mistyped, missing or of the wrong kind."""
        if (kinds := cls.known_options.get(name)) is None:
            return
        check_option_names(name, options, kinds)
        for key, value in options.items():
            if next(kind for kind in _KINDS if isinstance(value, kind)) not in kinds[key]:
                expected = " or ".join(_KINDS[kind] for kind in kinds[key])
                raise TreeisoError(f"The option {key} of {name} must be {expected}, not {value!r}.")
        if cls.required_option and cls.required_option not in options:
            raise TreeisoError(
                f"The device {name} needs the option {cls.required_option!r}. "
                "Give it under [options] in a config file."
            )

    @classmethod
    def traits_of(cls, name: str, options: Options) -> Traits:
        return Traits()

    @classmethod
    def options_of(cls, device: Any) -> Options:
        """The options that would have made a device object, as far as its traits depend on them."""
        return {}

    @classmethod
    def options_for(cls, machine: str | None) -> Options:
        """Options that are enough to fetch a machine's jobs, in place of a device object."""
        return {}

    @classmethod
    def class_for(cls, traits: Traits) -> type["Backend"]:
        """The class that runs such a device."""
        return cls

    @classmethod
    def how_to_install(cls, name: str) -> str:
        return "Install its PennyLane plugin."

    @property
    @abstractmethod
    def device(self) -> Any:
        """The PennyLane device, for use in a QNode."""

    @property
    @abstractmethod
    def adapt(self) -> Any:
        """The transform that makes a tape or a QNode run correctly on ``device``."""

    @abstractmethod
    def run(self, tapes: Sequence[Any]) -> list[Any]:
        """Adapt and execute a batch of tapes with one measurement each.

        Counts come back as a ``dict[str, int]`` in the order of the measured wires.
        """

    @property
    def keeps_barriers(self) -> bool:
        """False if the provider's compiler may cancel gates across a barrier."""
        return True

    @property
    def sources(self) -> list[tuple[Entry | None, int]]:
        """For each tape of a remote batch: its job, once that is entered, and its place in it."""
        return []

    @property
    def routing(self) -> list[Routing | None]:
        """For each tape of the batch: its size as it went to the device, if it was compiled."""
        return []


def check_option_names(name: str, options: Iterable[str], accepted: Iterable[str]) -> None:
    """Refuse an option that is not among those that the device accepts."""
    choices = set(accepted) - {"wires", "shots", "seed"}
    for key in options:
        if not choices:
            raise TreeisoError(f"The device {name} takes no options. Remove {key!r}.")
        if key not in choices:
            raise unknown_name(f"{name} option", key, choices)


def plugin_device(device: Any) -> Any:
    """The plugin's own object, from under device transforms and PennyLane's legacy facade."""
    while hasattr(device, "original_device"):
        device = device.original_device
    return getattr(device, "target_device", device)
