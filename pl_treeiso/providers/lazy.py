"""PennyLane, imported when it is first used, since checking a config loads a provider's module."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["qp"]


class _PennyLane:
    def __getattr__(self, name: str) -> Any:
        # Tools that inspect a module's members ask for special names.
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(import_module("pennylane"), name)


if TYPE_CHECKING:
    import pennylane as qp
else:
    qp = _PennyLane()
