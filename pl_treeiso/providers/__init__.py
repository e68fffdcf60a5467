"""The code that runs circuits on a device, with one module for each provider.

A provider's module has one subclass of :class:`~pl_treeiso.providers.base.Backend`, which alone
knows its options, limits and quirks, and one line in the table here. It imports without its plugin
and without PennyLane, so that a config is checked at once.
"""

from importlib import import_module

from pl_treeiso.providers.base import LIGHTNING, SPARSE, Backend

_SIMULATORS = ("lightning.kokkos", "lightning.gpu", "lightning.amdgpu", "lightning.tensor")
_PROVIDERS = {
    "simulators.NativeBackend": (SPARSE, LIGHTNING, *_SIMULATORS, "default.qubit"),
    "simulators.MixedBackend": ("default.mixed", "reference.qubit"),
    "qiskit.QiskitBackend": ("qiskit.aer", "qiskit.basicsim"),
    "ibm.IBMBackend": ("qiskit.remote",),
    "braket.BraketBackend": ("braket.local.qubit",),
    "aws.AwsBackend": ("braket.aws.qubit",),
    "ionq.IonQBackend": ("ionq.qpu", "ionq.simulator"),
}

BACKENDS = {device: backend for backend, devices in _PROVIDERS.items() for device in devices}


def backend_of(device: str) -> type[Backend]:
    """The class that knows the device of this name."""
    module, name = BACKENDS.get(device, "device.PluginBackend").split(".")
    return getattr(import_module(f"{__name__}.{module}"), name)
