"""Choosing a device, checking that a circuit fits it, and opening it."""

from pl_treeiso.devices.config import Settings, name_of
from pl_treeiso.devices.memory import format_bytes, free_memory
from pl_treeiso.devices.options import check_device
from pl_treeiso.devices.providers import load_provider
from pl_treeiso.devices.providers.base import Backend
from pl_treeiso.devices.traits import LIGHTNING, SPARSE, traits_of
from pl_treeiso.errors import LimitError

__all__ = ["Backend", "check_fits", "device_name", "is_noisy", "open_backend", "shots_for"]

MAX_LIGHTNING_WIRES = 22
DEFAULT_SHOTS = 4000


def device_name(settings: Settings, num_wires: int) -> str:
    """The name of the device that would run a circuit of this width.

    >>> device_name(Settings(), 22), device_name(Settings(), 23)
    ('lightning.qubit', 'treeiso.sparse')
    """
    if settings.device is None:
        return LIGHTNING if num_wires <= MAX_LIGHTNING_WIRES else SPARSE
    if isinstance(settings.device, str):
        check_device(settings.device, settings.options)
    return name_of(settings.device)


def is_noisy(settings: Settings) -> bool:
    """Whether results may be noisy. Only a device that is known to be ideal is trusted.

    >>> is_noisy(Settings("qiskit.aer")), is_noisy(Settings("ionq.qpu"))
    (False, True)
    """
    if settings.noisy is not None:
        return settings.noisy
    return not traits_of(settings.device or LIGHTNING, settings.options).ideal


def shots_for(settings: Settings) -> int | None:
    """The shots of each circuit, or ``None`` for an exact run.

    >>> shots_for(Settings()), shots_for(Settings("ionq.qpu"))
    (None, 4000)
    """
    if settings.shots is not None:
        return settings.shots
    if own := getattr(settings.device, "shots", None):
        return int(getattr(own, "total_shots", own))
    if traits_of(settings.device or LIGHTNING, settings.options).needs_shots:
        return DEFAULT_SHOTS
    return None


def check_fits(settings: Settings, num_wires: int) -> None:
    """Refuse a circuit that is too wide for the device, before anything is allocated.

    >>> check_fits(Settings("lightning.qubit"), 41)
    Traceback (most recent call last):
    pl_treeiso.errors.LimitError: The circuit needs 41 qubits (32 TiB on lightning.qubit)...
    """
    name = device_name(settings, num_wires)
    traits = traits_of(settings.device or name, settings.options)
    way_out = f'Use device "{SPARSE}"' + ("." if settings.fold else ", or try folding.")
    if traits.max_qubits is not None and num_wires > traits.max_qubits:
        raise LimitError(
            f"The circuit needs {num_wires:,} qubits, and {name} has {traits.max_qubits:,}. "
            + way_out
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


def open_backend(settings: Settings, num_wires: int) -> Backend:
    """Open the device for circuits on the wires 0 to ``num_wires - 1``.

    >>> backend = open_backend(Settings(), 2)
    >>> backend.run([qp.tape.QuantumScript([qp.X(1)], [qp.counts(wires=[1, 0])], shots=5)])
    [{'10': 5}]
    """
    check_fits(settings, num_wires)
    name = device_name(settings, num_wires)
    traits = traits_of(settings.device or name, settings.options)
    kind = load_provider(traits.family, name).BACKEND
    return kind(name, traits, settings, max(num_wires, 1), shots_for(settings))
