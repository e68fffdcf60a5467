"""The limit on memory, which a state shares with its copies."""

from collections.abc import Iterator
from typing import Literal, Protocol
from weakref import WeakSet

from pl_treeiso.errors import LimitError
from pl_treeiso.memory import format_bytes, free_memory

Action = Literal["entangle", "rotate", "order", "load", "measure"]

RAISE_THE_LIMIT = "raise max_memory (an option of the device, and a keyword of pt.amplitudes)"

_LARGE_BYTES = 2**26
CAUSES: dict[Action, str] = {
    "entangle": "Gates entangle parts of the state that were independent, so their numbers of "
    "branches multiply.",
    "rotate": "Each Hadamard or rotation of an entangled wire can double the branches. The "
    "destructive test has one for every wire of a state, and the swap test has none.",
    "order": "A symmetrized state has a term for each distinct order of its registers.",
    "load": "The prepared states are too large.",
    "measure": "Measuring it needs working copies.",
}


class Holder(Protocol):
    def holdings(self) -> Iterator[tuple[object, int]]:
        """A key for each thing held, which is equal where holders share it, and its bytes."""


class OversizeError(LimitError):
    """A state past the limit."""

    def __init__(self, finding: str, cause: str, way_out: str) -> None:
        super().__init__(finding, cause, way_out)

    def because(self, cause: str) -> "OversizeError":
        """The same error with a more precise cause, if there is one."""
        return OversizeError(self.args[0], cause or self.args[1], self.args[2])

    def __str__(self) -> str:
        return " ".join(self.args)


class Budget:
    """Bytes are booked before they are taken. What is really held is counted only at the limit."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.holders: WeakSet[Holder] = WeakSet()
        self.booked = 0

    def allows(self, extra: int) -> bool:
        if self.booked + extra > self.limit:
            held = {key: size for holder in self.holders for key, size in holder.holdings()}
            self.booked = sum(held.values())
        return self.booked + extra <= self.limit

    def reserve(self, extra: int, branches: int, wires: int, action: Action) -> None:
        """Refuse to take ``extra`` bytes, on the way to a factor of the given size."""
        if not self.allows(extra):
            room = f"the limit is {format_bytes(self.limit)}"
            way_out = RAISE_THE_LIMIT
        elif extra > _LARGE_BYTES and 2 * extra > free_memory():
            room, way_out = "too little memory is free", "free some memory"
        else:
            self.booked += extra
            return
        count = f"{branches:,}" if branches < 10**15 else f"about 2^{branches.bit_length() - 1}"
        raise OversizeError(
            f"The state has too many branches for treeiso.sparse: {count} on {wires:,} entangled "
            f"wires need {format_bytes(self.booked + extra)}, and {room}.",
            CAUSES[action],
            f"Use a smaller input, or {way_out}.",
        )
