"""The pass of a search over its database, which holds only a few records at a time."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

from pl_treeiso.devices.config import Settings
from pl_treeiso.execution.inputs import Input, readable
from pl_treeiso.execution.requests import reducer_for, target_for
from pl_treeiso.graphs import taxa
from pl_treeiso.graphs.counts import item_counts
from pl_treeiso.graphs.notes import some
from pl_treeiso.graphs.rules import Item
from pl_treeiso.results.collection import CollectionResult
from pl_treeiso.workflows.many.run import saved_settings

PART_SIZE, PART_NODES = 4096, 500_000
"""The most records that a search holds at a time, and the most nodes in them."""

MOST_SKIPS_LISTED = 10_000


class Scan:
    """One pass over a database, which picks out the items that have the query's counts.

    The rules follow from the query and the first records.

    Attributes:
        result: holds the query. Once the pass has ended, it has the totals and the notes.
        when_read: is then called with it.
    """

    def __init__(
        self,
        query: Input,
        inputs: Iterable[Input],
        rooted: bool,
        settings: Settings,
        shared_taxa: bool = False,
        notes: Sequence[str] = (),
    ) -> None:
        assert query.value is not None
        self.result = result = CollectionResult("search", rooted, {})
        self.when_read: Callable[[CollectionResult], None] = lambda _: None
        self._shared_taxa, self._source_notes = shared_taxa, notes
        rest = readable(inputs, result, MOST_SKIPS_LISTED)
        first = _first_part(rest)
        sample = [query.value, *(item for item, _ in first)]
        self._reduce = reducer_for(sample, rooted, settings, shared_taxa)
        self._rules, self._records = self._reduce.rules, chain(iter(first), rest)
        self.target = target_for(settings, self._rules)
        result.rooted, result.settings = self._rules.rooted, saved_settings(self.target)
        result.add(self._reduce(query.value), -1, query.name, query.title)

        self._query = wanted = result.items[0]
        self._counts = item_counts(wanted)
        by_leaves = (self._rules.labels == "leaves" or shared_taxa) and not wanted.is_molecule
        self._taxa = taxa.taxa_of(wanted) if by_leaves else None
        self._names = frozenset(filter(None, () if wanted.is_molecule else wanted.names))
        self._seen: Counter[str] = Counter()
        self._other_names: frozenset[str] = frozenset()

    def whole(self) -> CollectionResult:
        """The result with all the candidates."""
        versions = {self._query_key(self._query)}
        for query, item, each in self._candidates(None):
            self._add(self.result, versions, query, item, each)
        return self.result

    def parts(self, report: Callable[[], object] | None = None) -> Iterator[CollectionResult]:
        """Searches over a few candidates each. ``report`` is called now and then between them."""
        part, versions, nodes = self._new_part(), {self._query_key(self._query)}, 0
        for query, item, each in self._candidates(report):
            self._add(part, versions, query, item, each)
            nodes += len(item.names)
            if len(part.items) > PART_SIZE or nodes > PART_NODES:
                yield part
                part, versions, nodes = self._new_part(), {self._query_key(self._query)}, 0
        yield part

    def _new_part(self) -> CollectionResult:
        whole = self.result
        part = CollectionResult("search", whole.rooted, whole.settings, noun=self._reduce.noun)
        part.add(self._query, -1, whole.names[0], whole.titles[0])
        return part

    @staticmethod
    def _query_key(query: Item) -> frozenset[str]:
        return frozenset(query.names)

    def _add(
        self,
        result: CollectionResult,
        versions: set[frozenset[str]],
        query: Item,
        item: Item,
        each: Input,
    ) -> None:
        """Add a candidate. A query that was pruned for it comes first, unless it is there."""
        if query is not self._query and (key := self._query_key(query)) not in versions:
            versions.add(key)
            result.add(query, -1, result.names[0], result.titles[0])
        result.add(item, each.index, each.name, each.title)

    def _candidates(
        self, report: Callable[[], object] | None
    ) -> Iterator[tuple[Item, Item, Input]]:
        """Each item that needs a test, and the query as it is to be tested against that."""
        seen, size = self._seen, len(self._query.names)
        for number, (value, each) in enumerate(self._records, 1):
            item = self._reduce(value)
            if report and not number % 1024:
                report()
            if self._names and "shared name" not in seen:
                self._look_for_shared_name(item)
            if self._taxa and (own := taxa.taxa_of(item)) != self._taxa:
                seen["other taxa"] += 1
                if self._shared_taxa and (pair := self._pruned(item, own & self._taxa)):
                    yield *pair, each
            elif len(item.names) == size and item_counts(item) == self._counts:
                yield self._query, item, each
        result = self.result
        result.noun, result.doubts = self._reduce.noun, self._reduce.doubts()
        notes = self._notes_on_taxa(result.doubts)
        result.notes = (*self._reduce.notes(), *self._source_notes, *notes, *result.doubts)
        self.when_read(result)

    def _look_for_shared_name(self, item: Item) -> None:
        if self._names.isdisjoint(item.names):
            self._other_names = self._other_names or frozenset(filter(None, item.names))
        else:
            self._seen["shared name"] = 1

    def _pruned(self, item: Item, shared: taxa.Taxa) -> tuple[Item, Item] | None:
        if len(shared) < taxa.fewest_taxa(self._rules.rooted):
            self._seen["too few taxa"] += 1
            return None
        query, item = (taxa.restricted(each, shared, self._rules) for each in (self._query, item))
        return (query, item) if item_counts(query) == item_counts(item) else None

    def _notes_on_taxa(self, doubts: list[str]) -> list[str]:
        """Add to the doubts, and give the plain notes."""
        seen, noun = self._seen, self._reduce.noun
        if self._names and self.result.total and "shared name" not in seen:
            what = "name" if self._taxa is None else "leaf name"
            whose = f"the query and any {noun}"
            doubts.append(taxa.none_shared(self._names, self._other_names, whose, what))
        elif seen["too few taxa"]:
            doubts.append(
                f"{some(seen['too few taxa'], noun, 'shares', 'share')} fewer than "
                f"{taxa.fewest_taxa(self._rules.rooted)} taxa with the query, which is no match."
            )
        elif seen["other taxa"] and not self._shared_taxa:
            doubts.append(
                f"{some(seen['other taxa'], noun, 'has', 'have')} other taxa than the query. "
                f"{taxa.USE_SHARED_TAXA}"
            )
        pruned = seen["other taxa"] - seen["too few taxa"] if self._shared_taxa else 0
        note = f"{some(pruned, noun, 'was', 'were')} compared on the taxa shared with the query."
        return [note] if pruned else []


def _first_part(records: Iterator[tuple[Item, Input]]) -> list[tuple[Item, Input]]:
    first, nodes = [], 0
    for item, each in records:
        first.append((item, each))
        nodes += len(item.names)
        if len(first) == PART_SIZE or nodes > PART_NODES:
            break
    return first
