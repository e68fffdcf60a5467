"""A group as the modules see it that ``PermutationGroup`` itself imports."""

from typing import Protocol

from pl_treeiso.groups.notation import FirstPoint
from pl_treeiso.groups.permutations import Permutation
from pl_treeiso.groups.reading import PermutationLike


class GroupProtocol(Protocol):
    """What a character needs of a :class:`~pl_treeiso.PermutationGroup`."""

    _set_first_point: FirstPoint | None

    @property
    def degree(self) -> int: ...
    @property
    def generators(self) -> tuple[Permutation, ...]: ...
    @property
    def first_point(self) -> FirstPoint: ...
    @property
    def order(self) -> int: ...
    @property
    def transversals(self) -> tuple[dict[int, Permutation], ...]: ...
    def __contains__(self, permutation: PermutationLike) -> bool: ...
