"""What is known about a device without opening it or contacting anyone."""

from dataclasses import replace
from typing import Any

from pl_treeiso.devices.config import name_of
from pl_treeiso.providers import backend_of
from pl_treeiso.providers.base import LIGHTNING, SPARSE, Options, Traits, plugin_device

__all__ = ["LIGHTNING", "SPARSE", "traits_of"]


def traits_of(device: Any, options: Options) -> Traits:
    """The traits of a device object, or of a device name with its options."""
    if isinstance(device, str):
        return backend_of(device).traits_of(device, options)
    inner = plugin_device(device)
    backend = backend_of(name := name_of(inner))
    traits = backend.traits_of(name, backend.options_of(inner))
    if device.wires is not None and len(device.wires) < (traits.max_qubits or float("inf")):
        traits = replace(traits, max_qubits=len(device.wires))
    packages = tuple(f"{package}." for package in backend.plugin)
    if hasattr(device, "original_device") or not type(inner).__module__.startswith(packages):
        return replace(traits, ideal=False, stock=False)
    return traits
