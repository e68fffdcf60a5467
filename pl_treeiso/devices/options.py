"""Checks on a device's name and on its ``[options]``, which import no plugin."""

import re
from collections.abc import Mapping
from importlib.metadata import entry_points
from typing import Any

from pl_treeiso.errors import TreeisoError, unknown_name
from pl_treeiso.providers import BACKENDS, backend_of
from pl_treeiso.providers.failures import CREDENTIAL

_ADDRESS = re.compile(r"(^|[_-])(ur[li]|host(name)?)s?($|[_-])|endpoint|prox(y|ies)", re.IGNORECASE)


def refuse_secrets(table: Mapping[Any, Any]) -> None:
    """Refuse credentials and network addresses at any depth, without repeating their values."""
    pending = list(table.items())
    while pending:
        key, value = pending.pop()
        if CREDENTIAL.search(str(key)):
            raise TreeisoError(
                f"The key {key!r} looks like a credential, and settings get saved and shared. "
                "Remove it, and use the provider's own store or environment variables."
            )
        if _ADDRESS.search(str(key)) or (isinstance(value, str) and "://" in value):
            raise TreeisoError(
                f"The key {key!r} gives a network address, which could send credentials "
                "elsewhere. Remove it, or build the device in Python and pass the object."
            )
        if isinstance(value, Mapping):
            pending.extend(value.items())
        elif isinstance(value, list | tuple):
            pending.extend((key, item) for item in value)


def check_device(name: str, options: Mapping[str, Any]) -> None:
    """Refuse a mistyped device name or option, without importing the device's plugin."""
    if name not in BACKENDS:
        known = entry_points(group="pennylane.plugins").names | BACKENDS.keys()
        if name not in known:
            related = {other for other in known if name.lower() in other.split(".")}
            raise unknown_name("device", name, related or known | {"auto"})
    backend_of(name).check_options(name, options)
