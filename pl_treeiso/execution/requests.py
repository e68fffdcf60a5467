"""From a user's trees and settings to what the circuits are made for."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple
from warnings import warn

from pl_treeiso.devices.config import Settings
from pl_treeiso.devices.target import Target
from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.groups import PermutationGroup
from pl_treeiso.trees import Format, Tree, as_tree
from pl_treeiso.trees.labels import ComparisonRules, PreparedTree


class Request(NamedTuple):
    """Trees with only what counts, the rules that say so, and the device."""

    specimens: list[PreparedTree]
    matching: ComparisonRules
    target: Target

    @classmethod
    def of(cls, trees: Sequence[Tree], rooted: bool, settings: Settings) -> "Request":
        matching = ComparisonRules.of(trees, rooted, settings.labels, settings.suppress)
        specimens = list(map(matching.specimen, trees))
        settings = replace(settings, labels=matching.labels, suppress=matching.suppress)
        return cls(specimens, matching, Target.of(settings).seeded())


def read_collection(values: Iterable[Any], format: Format | None, caller: str) -> dict[int, Tree]:
    """The trees of a list, by index. Molecules that are no trees are left out, with a warning."""
    if isinstance(values, str | Tree | PermutationGroup) or not isinstance(values, Iterable):
        raise TreeisoError(f"{caller} takes a list of trees. For a file, use pt.read_trees(path).")
    values = list(values)
    chemical = format in ("smiles", "sdf") or any(map(_is_rdkit, values))
    trees, causes = {}, {}
    for index, value in enumerate(values):
        try:
            trees[index] = as_tree(value, format)
        except TreeisoError as error:
            # RDKit gives None for what it cannot read.
            molecule = value is None or _is_rdkit(value) or (format and isinstance(value, str))
            if isinstance(error, LimitError) or not (chemical and molecule):
                raise type(error)(f"trees[{index}]: {error}") from None
            causes[index] = "RDKit could not read it." if value is None else str(error)
    if causes:
        index, cause = next(iter(causes.items()))
        count = f"{len(causes):,} of {len(values):,} molecules"
        if not trees:
            raise TreeisoError(f"None of the molecules is a tree. trees[{index}]: {cause}")
        warn(f"Skipped {count}. The first is trees[{index}]: {cause}", stacklevel=3)
    return trees


def _is_rdkit(value: Any) -> bool:
    return type(value).__module__.startswith("rdkit.")
