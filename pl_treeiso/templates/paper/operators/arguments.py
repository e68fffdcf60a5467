"""Checks that the paper's operators share."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

from pennylane.wires import WiresLike

from pl_treeiso.errors import TreeisoError

Registers = Sequence[WiresLike]
"""One list of wires for each register, most significant first."""

WireCounts = dict[str, Any]
"""For each wire argument, its number of wires, or a list with the number in each register."""


def whole(name: str, value: Any, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise TreeisoError(f"{name} must be a whole number, at least {least}, not {value!r}.")
    return int(value)


def as_list(name: str, items: Any, least: int = 1) -> list[Any]:
    listed = list(items) if isinstance(items, Iterable) and not isinstance(items, str) else None
    if listed is None or len(listed) < least:
        raise TreeisoError(f"{name} must be a list with one entry per register, not {items!r}.")
    return listed
