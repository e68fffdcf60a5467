"""What a run measured, in the form that is saved, and from which its verdict follows."""

from dataclasses import dataclass
from typing import Any, Literal

from pl_treeiso.results.readout import Readout

Role = Literal["pair", "reference", "floor"]
"""The two trees; a tree against itself; or two states that are known to be orthogonal."""


@dataclass(frozen=True)
class Reading:
    """One circuit and its outcome: ``counts``, the exact ``chance`` of passing, or neither yet.

    ``rooting`` tells apart the two tests that unrooted trees can need.
    """

    role: Role
    rooting: int
    qubits_built: int
    qubits: int
    gates: int
    readout: Readout
    counts: dict[str, int] | None = None
    chance: float | None = None

    @property
    def finished(self) -> bool:
        return self.counts is not None or self.chance is not None


@dataclass(frozen=True)
class Record:
    """One comparison. ``trees`` holds the two shapes as bare brackets."""

    trees: tuple[str, str]
    rooted: bool
    settings: dict[str, Any]
    device: str | None = None
    noisy: bool = False
    keeps_barriers: bool = True
    readings: tuple[Reading, ...] = ()
    job_ids: tuple[str, ...] = ()
