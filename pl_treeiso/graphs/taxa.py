"""Phylogenies whose sets of leaves differ: saying so, and pruning a pair to what both have."""

from collections import Counter
from collections.abc import Iterable

from pl_treeiso.formats.messages import quote
from pl_treeiso.graphs.editing import leaf_names, pruned
from pl_treeiso.graphs.notes import some
from pl_treeiso.graphs.rules import ComparisonRules, Item

USE_SHARED_TAXA = "To compare each pair on the taxa that both have, use --shared-taxa."

Taxa = frozenset[str]


def taxa_of(item: Item) -> Taxa:
    return frozenset(filter(None, leaf_names(item)))


def fewest_taxa(rooted: bool) -> int:
    """On fewer taxa than this, all trees are alike."""
    return 3 if rooted else 4


def restricted(item: Item, taxa: Taxa, rules: ComparisonRules) -> Item:
    """A reduced item without the leaves that are not among some of its taxa."""
    if taxa_of(item) == taxa:
        return item
    smaller = pruned(item, taxa.__contains__)
    assert smaller is not None
    return rules._replace(directed=None).reduced(smaller)


def none_shared(first: Taxa, second: Taxa, whose: str, what: str = "leaf name") -> str:
    names = " and ".join(quote(min(each)) for each in (first, second) if each)
    return f"No {what} is shared by {whose}. Check their spelling, as in {names}."


def notes_on_pair(first: Taxa, second: Taxa) -> list[str]:
    if first == second:
        return []
    return [USE_SHARED_TAXA if first & second else none_shared(first, second, "the two")]


def notes_on_collection(items: Iterable[Item], noun: str) -> list[str]:
    """The note for reduced items, in which only leaves have names, if those differ."""
    sets = Counter(frozenset(item.names) - {""} for item in items)
    if len(sets) < 2:
        return []
    others = sets.total() - max(sets.values())
    return [
        f"{some(others, noun, 'has', 'have')} other taxa than the most common of the "
        f"{len(sets):,} sets of taxa. Different taxa always give different classes."
    ]
