"""A classification or a search: many tests, and the answer that follows from them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from pl_treeiso.errors import InconclusiveError
from pl_treeiso.results.records import CircuitCost, ComparisonRecord, Stage
from pl_treeiso.results.verdicts import judge
from pl_treeiso.trees import Tree

Pair = tuple[int, int]
Tester = Callable[[list[Pair]], Iterable[tuple[Pair, ComparisonRecord]]]
"""Gives a record for each of some pairs of indices, in any order."""

Progress = Callable[[int, int], None]


@dataclass
class CollectionResult:
    """What is known of a run over many trees. In a search, tree 0 is the query.

    Attributes:
        trees: with only what counted, each under its name.
        indices: their places in the user's list, which may have held more. A query has -1.
        titles: the names that the trees have in their files, where they go by others here.
        skipped: the records of a database that are no trees.
        candidates: groups of indices. Trees in different groups are known to differ, by their
            labels or by what a circuit read. None until that is known.
        tests: the record of each pair, if they are kept.
        effort: all circuits so far, those of the stages included.
        classes: the answer, once it is known. Of a search, the query's class alone.
    """

    kind: Literal["classification", "search"]
    trees: list[Tree]
    indices: list[int]
    rooted: bool
    settings: dict[str, Any]
    notes: tuple[str, ...] = ()
    titles: list[str | None] | None = None
    skipped: list[dict[str, Any]] = field(default_factory=list)
    candidates: list[list[int]] | None = None
    tests: dict[Pair, ComparisonRecord] = field(default_factory=dict)
    stages: list[Stage] = field(default_factory=list)
    effort: CircuitCost = field(default_factory=CircuitCost)
    classes: list[list[int]] = field(default_factory=list)

    @property
    def answer(self) -> list[list[int]]:
        """The classes, by the user's indices."""
        return [[self.indices[member] for member in members] for members in self.classes]

    def decide(self, test: Tester, progress: Progress | None = None) -> None:
        """Find the classes. Each round tests the first of each group against the others."""
        assert self.candidates is not None
        groups, classes = self.candidates, []
        waiting, tested = sum(map(len, groups)), 0
        while groups:
            pairs = [(first, other) for first, *others in groups for other in others]
            waiting -= len(groups)
            same = set()
            for pair, record in test(pairs):
                if self._same_class(pair, record):
                    same.add(pair[1])
                waiting -= pair[1] in same or self.kind == "search"
                tested += 1
                if progress:
                    progress(len(self.trees) - waiting, tested)
            classes += [[first, *(i for i in others if i in same)] for first, *others in groups]
            left = ([i for i in group[1:] if i not in same] for group in groups)
            groups = [] if self.kind == "search" else list(filter(None, left))
        if progress:
            progress(len(self.trees), tested)
        self.classes = sorted(classes)

    def as_saved(self, with_tests: bool = True) -> dict[str, Any]:
        trees, tests = self.trees, self.tests if with_tests else {}
        return {
            "names": [tree.name for tree in trees],
            "indices": self.indices,
            "titles": self.titles,
            "trees": [tree.brackets() for tree in trees],
            "node_names": [tree.names if any(tree.names) else () for tree in trees],
            "bonds": [tree.bonds for tree in trees],
            "rooted": self.rooted,
            "settings": self.settings,
            "notes": self.notes,
            "skipped": self.skipped,
            "candidates": self.candidates,
            "stages": list(map(asdict, self.stages)),
            "effort": asdict(self.effort),
            "tests": [{"pair": pair, **asdict(record)} for pair, record in tests.items()],
        }

    def _same_class(self, pair: Pair, record: ComparisonRecord) -> bool:
        result = judge(record)
        if result.isomorphic is None:
            first, second = (self.indices[each] + 1 for each in pair)
            which = f"trees {first} and {second}"
            which = f"tree {second}" if self.kind == "search" else which
            raise InconclusiveError(
                f"The test of {which} (counted from 1) is inconclusive. {result.reason}"
            )
        return result.isomorphic


def grouped(indices: Iterable[int], keys: Sequence[Any]) -> list[list[int]]:
    """The indices that share a key, in order of first appearance."""
    groups: dict[Any, list[int]] = {}
    for index, key in zip(indices, keys, strict=True):
        groups.setdefault(key, []).append(index)
    return list(groups.values())
