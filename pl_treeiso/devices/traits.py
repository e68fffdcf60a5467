"""What is known about a device without opening it or contacting anyone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from pl_treeiso.devices.config import name_of
from pl_treeiso.providers import load_provider

SPARSE = "treeiso.sparse"
LIGHTNING = "lightning.qubit"

_LIGHTNING_VECTORS = (LIGHTNING, "lightning.kokkos", "lightning.gpu", "lightning.amdgpu")
_AER_COMPRESSED = ("matrix_product_state", "stabilizer")
_IDEAL_ON_AWS = ("quantum-simulator/amazon/sv1", "quantum-simulator/amazon/tn1")
# Classes from anywhere else, subclasses included, may add noise or run circuits their own way.
_PLUGIN_PACKAGES = (
    "pennylane.devices.",
    "pennylane_lightning.",
    "pennylane_qiskit.",
    "pennylane_ionq.",
    "braket.pennylane_plugin.",
    "pl_treeiso.",
)


@dataclass(frozen=True)
class Traits:
    """The facts that decide how a device is treated. The defaults describe an unknown device.

    Attributes:
        family: ``"native"`` for the simulators that take the package's operators as they are,
            ``"qiskit"``, ``"braket"``, ``"ionq"`` or ``"other"``.
        ideal: whether it is known to be free of noise.
        needs_shots: whether it is run by sampling only.
        remote: whether it is in a provider's cloud, where jobs may cost money.
        votes: whether its results are IonQ's sharpened ones, which are not independent shots.
        stock: false for an object that is wrapped in a transform or is of a foreign class.
        max_qubits: the most qubits that it offers, where that is known.
        state_copies: how many dense states it holds in local memory at its peak.
        mixed: whether such a state is a density matrix.
        amplitude_bytes: the size of one entry of such a state.
        idle_wires_cost: whether it allocates the wires that a circuit leaves alone.
    """

    family: str = "other"
    ideal: bool = False
    needs_shots: bool = False
    remote: bool = False
    votes: bool = False
    stock: bool = True
    max_qubits: int | None = None
    state_copies: int = 0
    mixed: bool = False
    amplitude_bytes: int = 16
    idle_wires_cost: bool = False

    @property
    def may_charge(self) -> bool:
        """Whether it is not known to run on this computer."""
        return self.remote or (self.family == "other" and not self.state_copies)


def traits_of(device: Any, options: Mapping[str, Any]) -> Traits:
    """The traits of a device object, or of a device name with its options."""
    if isinstance(device, str):
        return _named(device, options)
    inner = plugin_device(device)
    traits = _named(name_of(inner), _options_of(inner))
    if device.wires is not None:
        offered = min(len(device.wires), traits.max_qubits or len(device.wires))
        traits = replace(traits, max_qubits=offered)
    wrapped = hasattr(device, "original_device")
    if wrapped or not type(inner).__module__.startswith(_PLUGIN_PACKAGES):
        return replace(traits, ideal=False, stock=False)
    return traits


def plugin_device(device: Any) -> Any:
    """The plugin's own object, from under device transforms and PennyLane's legacy facade."""
    while hasattr(device, "original_device"):
        device = device.original_device
    return getattr(device, "target_device", device)


def _named(name: str, options: Mapping[str, Any]) -> Traits:
    noiseless = options.get("noise_model") in (None, "ideal")
    if name in (SPARSE, "lightning.tensor"):
        return Traits("native", ideal=True)
    if name in _LIGHTNING_VECTORS:
        local = name in (LIGHTNING, "lightning.kokkos") and not options.get("mpi")
        return Traits(
            "native",
            ideal=True,
            max_qubits=None if local else 63,
            state_copies=2 if local else 0,
            amplitude_bytes=8 if "complex64" in str(options.get("c_dtype")) else 16,
            idle_wires_cost=True,
        )
    if name == "default.qubit":
        return Traits("native", ideal=True, state_copies=4)
    if name == "default.mixed":
        return Traits(ideal=not options.get("readout_prob"), state_copies=4, mixed=True)
    if name == "reference.qubit":
        return Traits(ideal=True, state_copies=4, mixed=True)
    if name.startswith("qiskit."):
        return _qiskit(name, options, noiseless)
    if name == "braket.local.qubit":
        mixed = options.get("backend") == "braket_dm"
        return Traits("braket", ideal=noiseless, state_copies=4, mixed=mixed, idle_wires_cost=True)
    if name == "braket.aws.qubit":
        ideal = noiseless and options.get("device_arn", "").endswith(_IDEAL_ON_AWS)
        return Traits("braket", ideal=ideal, needs_shots=True, remote=True)
    if name in ("ionq.simulator", "ionq.qpu"):
        ideal, votes = noiseless and name == "ionq.simulator", bool(options.get("sharpen"))
        return Traits("ionq", ideal=ideal, needs_shots=True, remote=True, votes=votes)
    return Traits()


def _qiskit(name: str, options: Mapping[str, Any], noiseless: bool) -> Traits:
    backend: Any = options.get("backend")
    method = options.get("method", "automatic")
    if isinstance(backend, str) and backend.lower().startswith("fake"):
        backend = load_provider("qiskit", name).fake_backend(backend)
    package = type(backend).__module__
    if package.startswith("qiskit_aer."):
        method = backend.options.get("method") or method
        # A simulator made from another backend copies its noise and its coupling map.
        noiseless = noiseless and backend.options.get("noise_model") is None
        noiseless = noiseless and backend.coupling_map is None
    plain = package.startswith(("qiskit_aer.", "qiskit.providers.basic_provider."))
    plain = plain or (name != "qiskit.remote" and backend is None)
    local = plain or "fake_provider" in package
    simulator = plain or any(map(_is_qiskit_simulator, type(backend).__mro__))
    return Traits(
        "qiskit",
        ideal=plain and noiseless and method != "extended_stabilizer",
        needs_shots=True,
        remote=not simulator or getattr(backend, "_service", None) is not None,
        max_qubits=getattr(backend, "num_qubits", None),
        state_copies=int(local and method not in _AER_COMPRESSED),
        mixed=method == "density_matrix",
    )


def _is_qiskit_simulator(kind: type) -> bool:
    return any(
        part in kind.__module__ for part in ("qiskit_aer.", "basic_provider", "fake_provider")
    )


def _options_of(device: Any) -> dict[str, Any]:
    """The options that would have made this object, as far as its traits depend on them."""
    name = name_of(device)
    if name.startswith("qiskit."):
        noise_model = getattr(device, "run_args", {}).get("noise_model")
        return {"backend": device.backend, "noise_model": noise_model}
    if name.startswith("braket."):
        return {
            "backend": "braket_dm" if "Density" in device._device.name else "braket_sv",
            "device_arn": getattr(device._device, "arn", ""),
            "noise_model": getattr(device, "_noise_model", None),
        }
    return {
        "noise_model": getattr(device, "noise_model", None),
        "sharpen": getattr(device, "sharpen", None),
        "readout_prob": getattr(device, "readout_err", None),
        "c_dtype": getattr(device, "c_dtype", None),
        "mpi": getattr(device, "_mpi", False),
    }
