"""The choices that a user has in how input is read."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from numbers import Integral, Real

from pl_treeiso.errors import TreeisoError


@dataclass(frozen=True)
class ReadOptions:
    """How to read files, text and molecules.

    Attributes:
        format: one of `FORMATS`. By default the content and the extension decide.
        root: the node from which to hang a graph, or a function that gives it. The function is
            called only for formats that take a root.
        column: the name, or the number from 1, of a table's column of molecules or trees.
        normalize: whether RDKit's standardizer is applied to molecules.
        parent: whether molecules also lose their salts and charges.
        burnin: how many records to drop at the start of each file: a count, or a fraction below 1.
        collapse: the length up to which inner branches are contracted.
        details: whether to keep what a comparison does not need: branch lengths even without
            `collapse`, and the SMILES of a molecule that has no title.
    """

    format: str | None = None
    root: Hashable | None = None
    column: str | int | None = None
    normalize: bool = False
    parent: bool = False
    burnin: float = 0
    collapse: float | None = None
    details: bool = False

    def __post_init__(self) -> None:
        for name in ("normalize", "parent"):
            if (value := getattr(self, name)) not in (True, False):
                raise TreeisoError(f"{name} must be True or False, not {value!r}.")
        if isinstance(self.column, bool) or not isinstance(self.column, str | Integral | None):
            raise TreeisoError(f"column must be a name or a number from 1, not {self.column!r}.")
        burnin = self.burnin
        # 1.0 could be meant as one tree or as all of them.
        if not _is_size(burnin) or not (burnin < 1 or isinstance(burnin, Integral)):
            raise TreeisoError(
                f"burnin must be a count such as 100, or a fraction below 1 such as 0.25, "
                f"not {burnin!r}."
            )
        if self.collapse is not None and not _is_size(self.collapse):
            raise TreeisoError(
                f"collapse must be a branch length of at least 0, not {self.collapse!r}."
            )
        if self.format is not None:
            object.__setattr__(self, "format", str(self.format).lower())

    @property
    def lengths(self) -> bool:
        return self.details or self.collapse is not None

    @property
    def standardizes(self) -> bool:
        return self.normalize or self.parent


def _is_size(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) < math.inf


DEFAULT_OPTIONS = ReadOptions()
