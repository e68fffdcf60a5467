"""A classification or a search: many tests, and the answer that follows from them."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from math import fsum
from typing import Any, Literal, NamedTuple, TypeVar

from pl_treeiso.errors import InconclusiveError
from pl_treeiso.graphs.graph import Graph
from pl_treeiso.graphs.rules import Item
from pl_treeiso.results.items import graph_from_json, graph_to_json, tree_from_json
from pl_treeiso.results.records import CircuitCost, ComparisonRecord, Stage
from pl_treeiso.results.verdicts import Verdict

Pair = tuple[int, int]
Tester = Callable[[list[Pair]], Iterable[tuple[Pair, Verdict]]]
"""Gives a verdict for each of some pairs of positions, in any order."""

Progress = Callable[[int, int], None]


class Decided(NamedTuple):
    """How many inputs were decided in each way. The first three numbers add up to all of them.

    Attributes:
        counting: by their numbers of vertices and edges and of each label, with no circuit.
        folding: by circuits of which folding left nothing to run.
        device: with a circuit that a device ran.
        single_term: those of the last two whose state was known to have one term.

    >>> Decided(5, 0, 2, 1).sentence()
    'Decided by counting: 5, by folding: 0, on a device: 2. The state had a single term for 1 of...'
    """

    counting: int = 0
    folding: int = 0
    device: int = 0
    single_term: int = 0

    def sentence(self) -> str:
        single = (
            f" The state had a single term for {self.single_term:,} of the "
            f"{self.folding + self.device:,} that took circuits."
        )
        return (
            f"Decided by counting: {self.counting:,}, by folding: {self.folding:,}, on a device: "
            f"{self.device:,}.{single * bool(self.single_term)}"
        )


_Entry = TypeVar("_Entry")


class IndexList(list[_Entry]):
    """The list that `classify` or `search` returns, with what the command prints beside it.

    Attributes:
        decided: how many inputs ``counting``, ``folding`` and a ``device`` decided, and how many
            of their states had a ``single_term``.
        notes: what counted, and the settings that may have been wanted.
        shares: for each class, its share of the inputs, by their weights if they have any.
        skipped: for each cause, the number of inputs that were left out.
        circuits: how many ran.
        shots: of each test that ran, or None if none was sampled.
    """

    decided: Decided
    notes: tuple[str, ...]
    shares: list[float]
    skipped: dict[str, int]
    circuits: int
    shots: int | None


@dataclass
class CollectionResult:
    """What is known of a run over many items. In a search, item 0 is the query.

    Attributes:
        items: with only what counted. A search keeps its matches, and if it is saved, all that
            have the query's counts.
        indices: their places in the user's list, which may have held more. A query has -1.
        names: what the command calls them, such as FILE#3.
        titles: the names that they have in their files.
        weights: those of the items, if any has one.
        total: the number of inputs, without the query and the skipped ones.
        doubts: the notes of which a caller in Python is warned. They are not saved apart.
        skipped: the records that could not be read. A search lists only the first ones.
        skipped_by_kind: how many there were of each kind.
        candidates: groups of positions. Items in different groups are known to differ, by their
            counts or by what a circuit measured. None until that is known.
        tests: the record of each pair, if they are kept.
        cost: all circuits so far, those of the stages included.
        classes: the answer, once it is known. Of a search, the classes of the query alone.
    """

    kind: Literal["classification", "search"]
    rooted: bool
    settings: dict[str, Any]
    items: list[Item] = field(default_factory=list)
    indices: list[int] = field(default_factory=list)
    names: list[str | None] = field(default_factory=list)
    titles: list[str | None] = field(default_factory=list)
    weights: list[float] | None = None
    total: int = 0
    noun: str = "tree"
    notes: tuple[str, ...] = ()
    doubts: list[str] = field(default_factory=list)
    skipped: list[dict[str, Any]] = field(default_factory=list)
    skipped_by_kind: Counter[str] = field(default_factory=Counter)
    candidates: list[list[int]] | None = None
    tests: dict[Pair, ComparisonRecord] = field(default_factory=dict)
    stages: list[Stage] = field(default_factory=list)
    cost: CircuitCost = field(default_factory=CircuitCost)
    by_folding: int = 0
    by_device: int = 0
    single_term: int = 0
    classes: list[list[int]] = field(default_factory=list)

    def add(self, item: Item, index: int, name: str | None, title: str | None) -> None:
        self.items.append(item)
        self.indices.append(index)
        self.names.append(name)
        self.titles.append(title)

    def add_costs_of(self, part: "CollectionResult") -> None:
        self.cost += part.cost
        self.stages += part.stages
        self.by_folding += part.by_folding
        self.by_device += part.by_device
        self.single_term += part.single_term

    @property
    def matches(self) -> list[int]:
        """The positions of the items that a search found."""
        return sorted(member for members in self.classes for member in members[1:])

    @property
    def shares(self) -> list[float]:
        """The share of each class, by weight if there are weights."""
        if self.weights is None or not (whole := fsum(self.weights)):
            return [len(members) / self.total for members in self.classes]
        weight = self.weights.__getitem__
        return [fsum(map(weight, members)) / whole for members in self.classes]

    @property
    def decided(self) -> Decided:
        counting = self.total - self.by_folding - self.by_device
        return Decided(counting, self.by_folding, self.by_device, self.single_term)

    @property
    def shots(self) -> int | None:
        """The shots of each test, if any ran. The circuits of stages are exact."""
        tests = self.cost.circuits - sum(stage.cost.circuits for stage in self.stages)
        return self.settings["shots"] if tests else None

    @property
    def answer(self) -> IndexList[Any]:
        """The classes or the matches, by the user's indices."""
        index, search = self.indices.__getitem__, self.kind == "search"
        answer = IndexList[Any](
            map(index, self.matches) if search else (list(map(index, c)) for c in self.classes)
        )
        answer.decided, answer.notes = self.decided, self.notes
        answer.shares, answer.skipped = [] if search else self.shares, dict(self.skipped_by_kind)
        answer.circuits, answer.shots = self.cost.circuits, self.shots
        return answer

    def split(
        self, groups: list[list[int]], test: Tester, report: Progress | None = None
    ) -> list[list[int]]:
        """The classes within some groups. Each round tests the first of each against the others.

        Args:
            report: is called with the further numbers of items placed and of pairs tested.
        """
        classes, search = [], self.kind == "search"
        while groups:
            if report:
                report(len(groups), 0)
            same = set()
            for pair, verdict in test([(group[0], i) for group in groups for i in group[1:]]):
                if verdict.isomorphic is None:
                    raise self._inconclusive(pair, verdict.reason)
                if verdict.isomorphic:
                    same.add(pair[1])
                if report:
                    report(int(verdict.isomorphic or search), 1)
            classes += [[group[0], *filter(same.__contains__, group[1:])] for group in groups]
            left = ([i for i in group[1:] if i not in same] for group in groups)
            groups = [] if search else list(filter(None, left))
        return classes

    def _inconclusive(self, pair: Pair, reason: str) -> InconclusiveError:
        first, second = (self.indices[each] + 1 for each in pair)
        which = f" {second}" if self.kind == "search" else f"s {first} and {second}"
        return InconclusiveError(
            f"The test of {self.noun}{which} (counted from 1) is inconclusive. {reason}"
        )

    def to_json(self, with_tests: bool = True) -> dict[str, Any]:
        trees = [None if isinstance(item, Graph) else item for item in self.items]
        tests = self.tests if with_tests else {}
        return {
            **{key: getattr(self, key) for key in _PLAIN_FIELDS},
            "trees": [tree.brackets() if tree else "" for tree in trees],
            "node_names": [tree.names if tree and any(tree.names) else () for tree in trees],
            "bonds": [tree.bonds if tree else None for tree in trees],
            "graphs": [graph_to_json(i) if isinstance(i, Graph) else None for i in self.items],
            "notes": self.notes,
            "skipped_by_kind": self.skipped_by_kind,
            "stages": [stage.to_json() for stage in self.stages],
            "effort": asdict(self.cost),
            "tests": [{"pair": pair, **record.to_json()} for pair, record in tests.items()],
        }

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> "CollectionResult":
        """A saved run, without its classes. A damaged one raises what Python raises."""
        keys = "graphs", "trees", "node_names", "bonds", "indices", "names", "titles"
        rows = zip(*(saved[key] for key in keys), strict=True)
        result = cls(
            saved["kind"],
            **{key: saved[key] for key in _PLAIN_FIELDS},
            items=[graph_from_json(r[0]) if r[0] else tree_from_json(*r[1:4]) for r in rows],
            notes=tuple(saved["notes"]),
            skipped_by_kind=Counter(saved["skipped_by_kind"]),
            tests={tuple(t["pair"]): ComparisonRecord.from_json(t) for t in saved["tests"]},
            stages=list(map(Stage.from_json, saved["stages"])),
            cost=CircuitCost(**saved["effort"]),
        )
        weights = result.weights
        if min(result.decided) < 0 or (weights and len(list(map(abs, weights))) != result.total):
            raise ValueError("its numbers do not fit its trees")
        return result


_PLAIN_FIELDS = (
    "names",
    "indices",
    "titles",
    "weights",
    "total",
    "noun",
    "rooted",
    "settings",
    "skipped",
    "candidates",
    "by_folding",
    "by_device",
    "single_term",
)
