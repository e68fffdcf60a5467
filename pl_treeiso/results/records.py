"""What a run measured, in the form that is saved, and from which its verdict follows."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any, Literal, get_args

from pl_treeiso.devices.config import Settings
from pl_treeiso.graphs.graph import Graph
from pl_treeiso.graphs.rules import Item
from pl_treeiso.results.items import graph_from_json, graph_to_json, tree_from_json, tuples
from pl_treeiso.results.readout import Readout
from pl_treeiso.results.runs import check_counts
from pl_treeiso.trees import Tree

Role = Literal["pair", "reference", "floor"]
"""The two items; an item against itself; or two states that are known to be orthogonal."""


@dataclass(frozen=True)
class CircuitResult:
    """One circuit and its outcome: ``counts``, the exact ``chance`` of passing, or neither yet.

    Attributes:
        rooting: tells apart the two tests that unrooted trees can need.
        job, place: on a remote device, the id of the circuit's job, and its index in that job.
        routing: what the provider's compiler made of the circuit, where that is known.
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
    routing: dict[str, Any] | None = None

    @property
    def finished(self) -> bool:
        return self.counts is not None or self.chance is not None

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> "CircuitResult":
        readout = Readout(saved["readout"]["rule"], tuples(saved["readout"]["terms"]))
        result = cls(**{**saved, "readout": readout})
        if readout.rule not in ("none", "even") or result.role not in get_args(Role):
            raise ValueError("a circuit has an unknown rule or role")
        if not -1e-6 <= (result.chance or 0) <= 1 + 1e-6:
            raise ValueError("a circuit has an impossible outcome")
        if result.counts is not None:
            check_counts(result.counts, len(readout.wires))
        return result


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
    """Parts that exact circuits sorted into classes, before leaves took their places."""

    subtrees: int
    classes: int
    cost: CircuitCost

    @property
    def effort(self) -> CircuitCost:
        """The name that `cost` has in saved results."""
        return self.cost

    def to_json(self) -> dict[str, Any]:
        return {"subtrees": self.subtrees, "classes": self.classes, "effort": asdict(self.cost)}

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> "Stage":
        return cls(saved["subtrees"], saved["classes"], CircuitCost(**saved["effort"]))


@dataclass(frozen=True)
class ComparisonRecord:
    """One comparison.

    Attributes:
        trees: the two shapes as bare brackets, without any suppressed nodes. "" for a graph.
        readings: the circuits and their outcomes.
        names: the names of the trees' nodes, if names count.
        bonds: likewise, for molecules.
        untested: why the pair needed no test of its own. It then has no readings.
        notes: what counted, and the settings that the user may have wanted.
        machine, instance: where a remote device ran it.
        independent_shots: false if the provider has processed the counts, so that no error can be
            bounded from them.
        graphs: each of the two items that is no tree.
        single_term: whether the circuits show, without being run, that both states have one term.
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
    independent_shots: bool = True
    graphs: tuple[Graph | None, ...] = (None, None)
    single_term: bool = False

    @classmethod
    def of(
        cls, a: Item, b: Item, rooted: bool, settings: dict[str, Any], **facts: Any
    ) -> "ComparisonRecord":
        """The record of two reduced items."""
        trees = [None if isinstance(item, Graph) else item for item in (a, b)]
        first, second = (tree.brackets() if tree else "" for tree in trees)
        names = tuple(tree.names if tree else () for tree in trees)
        bonds = tuple(tree.bonds if tree else None for tree in trees)
        return cls(
            (first, second),
            rooted,
            settings,
            names=names if any(map(any, names)) else None,
            bonds=bonds if any(bonds) else None,
            graphs=tuple(item if isinstance(item, Graph) else None for item in (a, b)),
            **facts,
        )

    def item(self, index: int) -> Item:
        """One of the two items, with all that counted."""
        return self.graphs[index] or self.tree(index)

    def tree(self, index: int) -> Tree:
        names = self.names[index] if self.names else ()
        return tree_from_json(self.trees[index], names, self.bonds[index] if self.bonds else None)

    def to_json(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)} | {
            "readings": list(map(asdict, self.readings)),
            "stages": [stage.to_json() for stage in self.stages],
            "graphs": [graph and graph_to_json(graph) for graph in self.graphs],
        }

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> "ComparisonRecord":
        """A damaged record raises what Python raises."""
        checked = ("encoding", "test", "fold", "seed", "confidence", "labels", "suppress")
        Settings(**{key: saved["settings"][key] for key in checked})
        values = {each.name: tuples(saved[each.name]) for each in fields(cls)}
        values["readings"] = tuple(map(CircuitResult.from_json, saved["readings"]))
        values["stages"] = tuple(map(Stage.from_json, saved["stages"]))
        values["graphs"] = tuple(graph and graph_from_json(graph) for graph in saved["graphs"])
        record = cls(**values)
        a, b = record.sizes
        if bool(record.readings) == bool(record.untested) or (record.readings and a != b):
            raise ValueError("its readings do not fit its trees")
        return record

    @property
    def sizes(self) -> list[tuple[int, int]]:
        """The numbers of vertices and edges of each item."""
        return [
            (len(graph.names), len(graph.edges)) if graph else (len(tree) // 2, len(tree) // 2 - 1)
            for tree, graph in zip(self.trees, self.graphs, strict=True)
        ]
