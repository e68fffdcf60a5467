"""One backend for each family of devices. Every module here imports without its plugin."""

from importlib import import_module
from types import ModuleType

from pl_treeiso.devices.options import PACKAGES
from pl_treeiso.errors import TreeisoError

_PLUGINS = {
    "qiskit": "pennylane_qiskit",
    "braket": "braket.pennylane_plugin",
    "ionq": "pennylane_ionq",
}
_CLOUDS = {"qiskit": "ibm", "braket": "aws"}


def load_provider(family: str, device: str, remote: bool = False) -> ModuleType:
    """The module of a family's local or remote devices, which names its backend ``BACKEND``."""
    if family in _PLUGINS:
        try:
            import_module(_PLUGINS[family])
        except ImportError as error:
            raise missing_plugin(device, error) from None
    return import_module(f"{__name__}.{_CLOUDS.get(family, family) if remote else family}")


def missing_plugin(device: str, cause: object) -> TreeisoError:
    """The error for a device whose plugin cannot be imported, with the command to install it."""
    if (extra := device.split(".")[0]) in _PLUGINS:
        remedy = f'Run pip install ".[{extra}]" in a clone of pl_treeiso.'
    elif device in PACKAGES:
        remedy = f'Run pip install "{PACKAGES[device]}==0.45.*".'
    else:
        remedy = "Install its PennyLane plugin."
    return TreeisoError(f"The plugin for {device} is not available ({cause}). {remedy}")
