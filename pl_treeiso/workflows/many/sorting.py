"""Sorting items of equal counts into classes, with as few circuits as the device allows."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from pl_treeiso.devices.target import Target
from pl_treeiso.errors import TreeisoError
from pl_treeiso.execution.batches import BatchRunner
from pl_treeiso.execution.direct import Fingerprint
from pl_treeiso.graphs.counts import form_counts, grouped
from pl_treeiso.graphs.rules import Form, Prepared
from pl_treeiso.results.collection import Pair, Progress
from pl_treeiso.results.verdicts import DecidedBy, Verdict
from pl_treeiso.trees.labels import LabelledTree

MOST_TESTED_OUTRIGHT = 3
"""Up to this many candidates, testing them all takes no more circuits than fingerprints do."""

Groups = list[list[int]]


def by_counts(prepared: Mapping[int, Prepared], group: Sequence[int]) -> Groups:
    """Split a group by the counts of its forms."""
    return grouped(group, (frozenset(map(form_counts, prepared[i].forms)) for i in group))


def takes_fingerprints(group: Sequence[int], kind: str, target: Target) -> bool:
    return len(group) > MOST_TESTED_OUTRIGHT and kind == "classification" and target.exact


def at_one_centre(prepared: Prepared) -> Prepared:
    """A tree at just one of its two centres, if counts or sizes and own labels tell them apart."""
    if len(prepared.forms) == 1:
        return prepared
    first, second = prepared.forms
    assert isinstance(first, LabelledTree)
    assert isinstance(second, LabelledTree)
    for key in (form_counts, _top):
        if (a := key(first)) != (b := key(second)):
            return Prepared(prepared.item, (first if a < b else second,))  # type: ignore[operator]
    return prepared


def _top(form: LabelledTree) -> tuple[str, list[tuple[int, str]]]:
    tree, labels = form
    return labels[0], sorted([(tree.sizes[child], labels[child]) for child in tree.children[0]])


class Sorter:
    """Finds classes within groups, and keeps count of how each item was decided.

    Attributes:
        decided_by: the positions of the items that folding, and that a device, had a part in.
        several_terms: those among them whose state was not known to have a single term.
    """

    def __init__(self, runner: BatchRunner, progress: Progress | None = None) -> None:
        if progress is not None and not callable(progress):
            raise TreeisoError(
                f"progress must be a function f(placed, tested), not {type(progress).__name__}."
            )
        self.runner, self._progress = runner, progress
        self.placed = self.tested = 0
        self.decided_by: dict[DecidedBy, set[int]] = {"folding": set(), "device": set()}
        self.several_terms: set[int] = set()

    def sort(self, prepared: Mapping[int, Prepared], groups: Groups) -> Groups:
        """The classes, which lie within the groups.

        An exact simulator first runs each item once. Only items whose fingerprints agree need a
        test, but they do need it.
        """
        result, target = self.runner.result, self.runner.target
        if target.exact:
            prepared = {i: at_one_centre(each) for i, each in prepared.items()}
        # Equal states differ by rounding at most. A wider margin only costs tests.
        margin = 1e-7 if target.traits.amplitude_bytes == 16 else 1e-3
        large = [group for group in groups if takes_fingerprints(group, result.kind, target)]
        found = self._fingerprints(prepared, large)
        groups = [group for group in groups if not takes_fingerprints(group, result.kind, target)]
        for group in large:
            totals = [sum([found[form].value for form in prepared[i].forms]) for i in group]
            groups += _agreeing(group, totals, margin)
        groups.sort()

        def pair(first: int, second: int) -> tuple[Prepared, Prepared]:
            a, b = prepared[first], prepared[second]
            if len(b.forms) == 1 or (wanted := found.get(a.forms[0])) is None:
                return a, b
            near = [form for form in b.forms if abs(found[form].value - wanted.value) <= margin]
            return a, (Prepared(b.item, tuple(near)) if near else b)

        def test(places: list[Pair]) -> Iterator[tuple[Pair, Verdict]]:
            for place, verdict in self.runner.tests({place: pair(*place) for place in places}):
                self.note(place, verdict.decided_by, verdict.single_term)
                yield place, verdict

        if self.runner.keep:
            result.candidates = groups
        return result.split(groups, test, self._advance)

    def _fingerprints(
        self, prepared: Mapping[int, Prepared], groups: Groups
    ) -> dict[Form, Fingerprint]:
        found = {}
        forms = (form for group in groups for i in group for form in prepared[i].forms)
        for form, fingerprint in self.runner.fingerprints(forms):
            found[form] = fingerprint
            self.report()
        for i in (i for group in groups for i in group):
            for form in prepared[i].forms:
                self.note((i,), found[form].decided_by, found[form].single_term)
        return found

    def note(self, positions: Sequence[int], decided_by: DecidedBy, single_term: bool) -> None:
        if decided_by != "counting":
            self.decided_by[decided_by].update(positions)
            if not single_term:
                self.several_terms.update(positions)

    def add_counts(self) -> None:
        """Move what has been noted into the result, where a query does not count."""
        result = self.runner.result
        device = {i for i in self.decided_by["device"] if result.indices[i] >= 0}
        folding = {i for i in self.decided_by["folding"] if result.indices[i] >= 0} - device
        result.by_device += len(device)
        result.by_folding += len(folding)
        result.single_term += len((device | folding) - self.several_terms)
        for positions in (*self.decided_by.values(), self.several_terms):
            positions.clear()

    def _advance(self, placed: int, tested: int) -> None:
        self.placed += placed
        self.tested += tested
        if tested:
            self.report()

    def report(self) -> None:
        if self._progress:
            self._progress(self.placed, self.tested)


def _agreeing(group: Sequence[int], totals: Sequence[float], margin: float) -> Groups:
    """Cut a group wherever its sorted totals leave a gap. Rounding would cut between equals."""
    ordered = sorted(zip(totals, group, strict=True))
    runs = [[ordered[0][1]]]
    for (low, _), (high, position) in pairwise(ordered):
        if high - low > margin:
            runs.append([])
        runs[-1].append(position)
    return list(map(sorted, runs))
