"""What a run measured, in the form that is saved, and from which its verdict follows."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from pl_treeiso.results.readout import Readout
from pl_treeiso.trees import Tree

Role = Literal["pair", "reference", "floor"]
"""The two trees; a tree against itself; or two states that are known to be orthogonal."""


@dataclass(frozen=True)
class CircuitResult:
    """One circuit and its outcome: ``counts``, the exact ``chance`` of passing, or neither yet.

    ``rooting`` tells apart the two tests that unrooted trees can need. On a remote device, ``job``
    is the id of the job that holds the circuit, and ``place`` is its index among that job's.
    """

    role: Role
    rooting: int
    qubits_built: int
    qubits: int
    gates: int
    readout: Readout
    counts: dict[str, int] | None = None
    chance: float | None = None
    job: str | None = None
    place: int | None = None

    @property
    def finished(self) -> bool:
        return self.counts is not None or self.chance is not None


@dataclass(frozen=True)
class CircuitCost:
    """Some circuits that ran: how many, their gates in all, and the qubits of the widest."""

    circuits: int = 0
    gates: int = 0
    qubits: int = 0

    def __add__(self, other: "CircuitCost") -> "CircuitCost":
        qubits = max(self.qubits, other.qubits)
        return CircuitCost(self.circuits + other.circuits, self.gates + other.gates, qubits)


@dataclass(frozen=True)
class Stage:
    """Subtrees that circuits sorted into classes, before leaves took their places."""

    subtrees: int
    classes: int
    effort: CircuitCost


@dataclass(frozen=True)
class ComparisonRecord:
    """One comparison.

    Attributes:
        trees: the two shapes as bare brackets, without any suppressed nodes.
        names: the names of their nodes, if names count.
        bonds: likewise, for molecules.
        untested: why the pair needed no test of its own. It then has no readings.
        notes: what counted, and the settings that the user may have wanted.
        machine, instance: where a remote device ran it.
        votes: whether the counts are IonQ's sharpened results, which are not independent shots.
    """

    trees: tuple[str, str]
    rooted: bool
    settings: dict[str, Any]
    device: str | None = None
    noisy: bool = False
    keeps_barriers: bool = True
    readings: tuple[CircuitResult, ...] = ()
    job_ids: tuple[str, ...] = ()
    names: tuple[tuple[str, ...], ...] | None = None
    bonds: tuple[tuple[str, ...] | None, ...] | None = None
    untested: str | None = None
    stages: tuple[Stage, ...] = ()
    notes: tuple[str, ...] = ()
    machine: str | None = None
    instance: str | None = None
    votes: bool = False

    def tree(self, index: int) -> Tree:
        """One of the two trees, with all that counted."""
        names = self.names[index] if self.names else ()
        return replace(
            Tree.parse(self.trees[index]),
            names=names,
            bonds=self.bonds[index] if self.bonds else None,
        )
