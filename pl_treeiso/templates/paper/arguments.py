"""Checks that the paper's operators share."""

from collections.abc import Iterable, Sequence
from typing import Any

from pennylane.wires import WiresLike

from pl_treeiso.errors import TreeisoError
from pl_treeiso.sequences import unlike_a_list

Registers = Sequence[WiresLike]
"""One list of wires for each register, most significant first."""

WireCounts = dict[str, Any]
"""For each wire argument, its number of wires, or a list with the number in each register."""


def as_list(name: str, items: Any, least: int = 1) -> list[Any]:
    listable = isinstance(items, Iterable) and not (isinstance(items, str) or unlike_a_list(items))
    listed = list(items) if listable else None
    if listed is None or len(listed) < least:
        raise TreeisoError(f"{name} must be a list with one entry per register, not {items!r}.")
    return listed
