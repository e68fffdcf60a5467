"""From a user's items and settings to what the circuits are made for."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from pl_treeiso.devices.config import Settings
from pl_treeiso.devices.target import Target
from pl_treeiso.errors import TreeisoError
from pl_treeiso.graphs import taxa
from pl_treeiso.graphs.notes import Reducer
from pl_treeiso.graphs.rules import ComparisonRules, Item, Prepared, prepare_together


class Request(NamedTuple):
    """A few items with only what counts, the rules that say so, and the device."""

    prepared: list[Prepared]
    rules: ComparisonRules
    target: Target

    @classmethod
    def of(
        cls, items: Sequence[Item], rooted: bool, settings: Settings, shared_taxa: bool = False
    ) -> "Request":
        reduce = reducer_for(items, rooted, settings, shared_taxa)
        rules, reduced = reduce.rules, list(map(reduce, items))
        notes, doubts = reduce.notes(), reduce.doubts()
        if shared_taxa:
            reduced, note = _on_shared_taxa(reduced, rules)
            notes.append(note)
        elif rules.labels == "leaves" and len(items) == 2:
            notes += taxa.notes_on_pair(*map(taxa.taxa_of, reduced))
        rules = rules._replace(notes=(*notes, *doubts), doubts=tuple(doubts))
        return cls(prepare_together(reduced, rules.rooted), rules, target_for(settings, rules))

    @classmethod
    def restored(
        cls, items: Sequence[Item], rooted: bool, notes: Iterable[str], target: Target
    ) -> "Request":
        """The request of a saved run, whose items hold only what counts."""
        settings = target.settings
        rules = ComparisonRules(
            rooted,
            settings.labels or "none",
            bool(settings.suppress),
            settings.stereo,
            settings.directed,
            notes=tuple(notes),
        )
        return cls(prepare_together(items, rooted), rules, target)


def reducer_for(
    items: Sequence[Item], rooted: bool, settings: Settings, shared_taxa: bool = False
) -> Reducer:
    """What applies the settings to some items, and to others of their kind."""
    labels, suppress = settings.labels, settings.suppress
    if shared_taxa not in (True, False):
        raise TreeisoError(f"shared_taxa must be True or False, not {type(shared_taxa).__name__}.")
    if shared_taxa:
        if labels == "none" or suppress is False or any(item.is_molecule for item in items):
            raise TreeisoError(
                "--shared-taxa (shared_taxa=True) prunes phylogenies by the names of their leaves, "
                "and drops the nodes that are left with one child. Leave it out for molecules, "
                "with --labels none and with --no-suppress."
            )
        labels, suppress = labels or "leaves", True
    rules = ComparisonRules.of(items, rooted, labels, suppress, settings.stereo, settings.directed)
    return Reducer(rules, labels_unset=labels is None, suppress_unset=suppress is None)


def target_for(settings: Settings, rules: ComparisonRules) -> Target:
    """The device of a run, with the settings as they are saved."""
    return Target.of(replace(settings, labels=rules.labels, suppress=rules.suppress)).seeded()


def _on_shared_taxa(pair: Sequence[Item], rules: ComparisonRules) -> tuple[list[Item], str]:
    first, second = map(taxa.taxa_of, pair)
    shared, fewest = first & second, taxa.fewest_taxa(rules.rooted)
    if first != second and len(shared) < fewest:
        spelling = "".join(f" {note}" for note in taxa.notes_on_pair(first, second) if not shared)
        raise TreeisoError(
            f"The two share {len(shared)} of their taxa, and on fewer than {fewest} all trees are "
            f"alike. Compare them whole, without --shared-taxa (shared_taxa).{spelling}"
        )
    note = (
        f"The two were compared on the {len(shared):,} taxa that they share, of {len(first):,} and "
        f"{len(second):,}."
    )
    return [taxa.restricted(item, shared, rules) for item in pair], note
