"""The permutation group that users hold."""

from collections.abc import Iterator, Sequence, Set
from functools import cached_property
from math import prod
from typing import Any, Self, SupportsIndex, TypeAlias, TypeGuard, overload

import numpy as np
from numpy.typing import NDArray

from pl_treeiso.errors import TreeisoError
from pl_treeiso.groups.chain import StabilizerChain, invert
from pl_treeiso.groups.characters import Character, irreducible_characters
from pl_treeiso.groups.families import Family, NamedFactor, break_ties, known_chain, known_sizes
from pl_treeiso.groups.lattices import lattice_generators
from pl_treeiso.groups.limits import check_memory, checked_degree
from pl_treeiso.groups.notation import FirstPoint, checked_first_point, cycle_text
from pl_treeiso.groups.orbits import orbits
from pl_treeiso.groups.permutations import ArrayLike, Permutation, SympyPermutation
from pl_treeiso.groups.reading import (
    GroupLike,
    ParsedPermutations,
    PermutationLike,
    PermutationsLike,
    read_permutations,
)
from pl_treeiso.groups.representatives import minimize_support
from pl_treeiso.user_warnings import warn

Factors: TypeAlias = tuple[Permutation, ...]
_Batch: TypeAlias = (
    Sequence[PermutationLike] | Set[PermutationLike] | Iterator[PermutationLike] | GroupLike
)

_REPR_LENGTH = 60


class PermutationGroup:
    """The group that some permutations of the points 0..n-1 generate.

    Args:
        generators: image lists or arrays, cycle text, SymPy permutations, another group, or the
            text that GAP, Sage or SymPy prints for a group. A list or tuple is never a cycle.
        degree: the number of points n. By default, as many as the generators mention.
        first_point: whether cycle text counts from 0 or 1. By default `(1,2,3)`, with commas,
            counts from 1 as in GAP, and `(0 1 2)`, with spaces, from 0 as in SymPy. Image lists
            always count from 0.

    >>> group = pt.PermutationGroup("(1,2,3,4), (1,3)")
    >>> group.order, "(2,4)" in group, [1, 0] in group
    (8, True, False)

    Iteration gives the elements one at a time, as image tuples in lexicographic order.

    >>> list(pt.PermutationGroup.cyclic(3))
    [(0, 1, 2), (1, 2, 0), (2, 0, 1)]
    """

    _factors: tuple[NamedFactor, ...] | None = None  # Set if the group is a product of named ones.

    def __init__(
        self,
        generators: PermutationsLike,
        degree: int | None = None,
        *,
        first_point: FirstPoint | None = None,
    ) -> None:
        self._set_first_point = None if first_point is None else checked_first_point(first_point)
        reading = read_permutations(generators, self._set_first_point)
        written, self._first_point = reading.permutations, reading.first_point
        mentioned = max([1, *(each.size for each in written)])
        self._degree = checked_degree(mentioned if degree is None else degree)
        if not all(each.fits(self._degree) for each in written):
            raise _too_few_points(reading, self._degree)
        if reading.warning:
            warn(reading.warning)
        if isinstance(generators, PermutationGroup):
            self._factors = generators._factors
        self._generators = tuple(each.images(self._degree) for each in written)
        self._hash = hash((self._degree, self._generators))

    @classmethod
    def _named(cls, family: Family, n: int) -> Self:
        factor = NamedFactor(family, 0, checked_degree(n))
        group = cls(factor.generators(), factor.size)
        group._factors = (factor,) if group.generators else ()
        return group

    @classmethod
    def symmetric(cls, n: int) -> Self:
        """All permutations of n points.

        >>> pt.PermutationGroup.symmetric(5).order
        120
        """
        return cls._named("S", n)

    @classmethod
    def alternating(cls, n: int) -> Self:
        """The even permutations of n points.

        >>> pt.PermutationGroup.alternating(5).order
        60
        """
        return cls._named("A", n)

    @classmethod
    def cyclic(cls, n: int) -> Self:
        """The rotations of a ring of n points.

        >>> pt.PermutationGroup.cyclic(4).generators
        ((1, 2, 3, 0),)
        """
        return cls._named("C", n)

    @classmethod
    def dihedral(cls, n: int) -> Self:
        """The rotations and reflections of a ring of n points: 2n of them from n = 3 on.

        >>> [pt.PermutationGroup.dihedral(n).order for n in (1, 2, 3, 4)]
        [1, 2, 6, 8]
        """
        return cls._named("D", n)

    @classmethod
    def direct_product(cls, *groups: "PermutationGroup") -> Self:
        """The groups side by side, each on the points after those of the one before.

        >>> pair = pt.PermutationGroup.symmetric(2)
        >>> pt.PermutationGroup.direct_product(pair, pair).generators
        ((1, 0, 2, 3), (0, 1, 3, 2))
        """
        if not groups or not all(isinstance(group, PermutationGroup) for group in groups):
            raise TreeisoError(
                "A direct product takes one or more PermutationGroups, each as its own argument."
            )
        degree = checked_degree(sum(group.degree for group in groups))
        generators: list[list[int]] = []
        factors: list[NamedFactor] = []
        start = 0
        for group in groups:
            before, after = range(start), range(start + group.degree, degree)
            generators += [[*before, *(start + p for p in g), *after] for g in group.generators]
            factors += [each._replace(start=start + each.start) for each in group._factors or ()]
            start += group.degree
        product = cls(generators, degree)
        if all(group._factors is not None for group in groups):
            product._factors = tuple(factors)
        return product

    @classmethod
    def lattice(cls, shape: int | Sequence[int], point_group: bool = False) -> Self:
        """The translations of a torus, whose sites are the points in row-major order.

        Generator i is the step along axis i. With ``point_group``, those are followed by the
        reflection x → -x of each axis of more than two sites, and by exchanges of equal axes.

        >>> pt.PermutationGroup.lattice((2, 3)).generators
        ((3, 4, 5, 0, 1, 2), (1, 2, 0, 4, 5, 3))
        >>> pt.PermutationGroup.lattice((4, 4), point_group=True).order
        128
        """
        return cls(lattice_generators(shape, point_group))

    @classmethod
    def automorphisms(cls, graph: Any, labels: str | None = None) -> Self:
        """The symmetries of a graph, found classically. Point i is the i-th of ``graph.nodes``.

        Args:
            graph: a networkx graph, or a tree or graph of this package. Directions, loops and
                parallel edges count, and the node that ``graph.graph["root"]`` names stays fixed.
            labels: what a symmetry must also keep. ``"all"`` is the attribute ``name`` or ``label``
                of nodes and edges, and ``"leaves"`` that of the leaves. Any other text but
                ``"none"`` names an attribute, such as ``"weight"``. By default ``"all"`` for a
                molecule, with its bonds, and else ``"none"``.

        >>> import networkx as nx
        >>> pt.PermutationGroup.automorphisms(nx.petersen_graph()).order
        120
        """
        from pl_treeiso.groups.automorphisms import automorphism_generators

        return cls(*automorphism_generators(graph, labels))

    @property
    def degree(self) -> int:
        """The number of points.

        >>> pt.PermutationGroup("(3)(0 1)").degree
        4
        """
        return self._degree

    @property
    def generators(self) -> tuple[Permutation, ...]:
        """The generators, as image lists from 0 on all the points.

        >>> pt.PermutationGroup("(1,2), (2,3)").generators
        ((1, 0, 2), (0, 2, 1))
        """
        return self._generators

    @property
    def first_point(self) -> FirstPoint:
        """What the cycle text called point 0: as set, or else as its style implied, or else 0.

        >>> pt.PermutationGroup("(1,2)").first_point, pt.PermutationGroup("(1 2)").first_point
        (1, 0)
        """
        return self._first_point

    @property
    def order(self) -> int:
        """The exact number of elements.

        >>> pt.PermutationGroup.symmetric(25).order
        15511210043330985984000000
        """
        return prod(self.orbit_sizes)

    @property
    def orbit_sizes(self) -> tuple[int, ...]:
        """For each point i, the size of its orbit under the elements that fix 0..i-1.

        >>> pt.PermutationGroup.alternating(5).orbit_sizes
        (5, 4, 3, 1, 1)
        """
        if self._factors is not None:
            return known_sizes(self._factors, self._degree)
        return self._chain.sizes

    @property
    def transversals(self) -> tuple[dict[int, Permutation], ...]:
        """Level i maps each point j of its orbit to an element g that fixes 0..i-1, with g[i] == j.

        The elements are chosen to move few points. The dictionaries are the caller's own copies.

        >>> pt.PermutationGroup.symmetric(3).transversals
        ({0: (0, 1, 2), 1: (1, 0, 2), 2: (2, 1, 0)}, {1: (0, 1, 2), 2: (0, 2, 1)}, {2: (0, 1, 2)})
        """
        return tuple(level.copy() for level in self._transversals)

    def orbits(self) -> list[list[int]]:
        """The sets of points that the group mixes, each ascending, by their least points.

        >>> pt.PermutationGroup("(0 2)(1 4)").orbits()
        [[0, 2], [1, 4], [3]]
        """
        return orbits(self._generators, self._degree)

    def characters(self) -> list[Character]:
        """Every irreducible character, one for each symmetry sector. The trivial one comes first.

        An abelian group's are in the order of their momenta, a symmetric group's in that of their
        partitions, and any other's by dimension.

        >>> [str(chi) for chi in pt.PermutationGroup.symmetric(3).characters()]
        ['[3]', '[2,1]', '[1,1,1]']
        >>> [chi.dimension for chi in pt.PermutationGroup.alternating(5).characters()]
        [1, 3, 3, 4, 5]
        """
        return irreducible_characters(self)

    def __iter__(self) -> Iterator[Permutation]:
        yield from self._chain.elements()

    def __contains__(self, permutation: PermutationLike) -> bool:
        batch, fits, _ = self._batch(permutation)
        if len(batch) != 1:
            raise TreeisoError(
                f"`in` tests one permutation, not {len(batch)}. Use group.contains for a batch."
            )
        return bool(fits[0] and self._chain.sift(batch)[0][0])

    def contains(self, permutations: PermutationsLike) -> NDArray[np.bool_]:
        """For each permutation of a batch, whether it is in the group.

        >>> pt.PermutationGroup.alternating(4).contains(["(0 1 2)", [1, 0], "(0 1 9)"])
        array([ True, False, False])
        """
        batch, fits, _ = self._batch(permutations)
        return fits & self._chain.sift(batch)[0]

    @overload
    def factor(  # type: ignore[overload-overlap]
        self, permutations: str | ArrayLike
    ) -> Factors | list[Factors]: ...
    @overload
    def factor(self, permutations: Sequence[SupportsIndex] | SympyPermutation) -> Factors: ...
    @overload
    def factor(self, permutations: _Batch) -> list[Factors]: ...

    def factor(self, permutations: PermutationsLike) -> Factors | list[Factors]:
        """Write π as g_0 ∘ g_1 ∘ ..., rightmost applied first, with g_i from `transversals[i]`.

        Returns the tuple of the n factors, or for a batch a list of such tuples.

        >>> pt.PermutationGroup.symmetric(3).factor([1, 2, 0])
        ((1, 0, 2), (0, 2, 1), (0, 1, 2))
        """
        batch, fits, single = self._batch(permutations)
        levels = self._transversals
        members, choices = self._minimal_chain.sift(batch)
        if not (members & fits).all():
            which = (
                "The permutation" if single else f"Item {(members & fits).argmin()} of the batch"
            )
            raise TreeisoError(
                f"{which} is not in the group, so it has no factors. Test with `in` or "
                "group.contains first."
            )
        factors = [tuple(map(dict.__getitem__, levels, row)) for row in choices.tolist()]
        return factors[0] if single else factors

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PermutationGroup):
            return NotImplemented
        return self._degree == other._degree and self._generators == other._generators

    def __hash__(self) -> int:
        return self._hash

    def __getstate__(self) -> dict[str, object]:
        # A computed chain is small and spares the receiver a compilation. The rest follows from it.
        derived = ["_minimal_chain", "_transversals", *["_chain"] * (self._factors is not None)]
        return {name: value for name, value in vars(self).items() if name not in derived}

    def __repr__(self) -> str:
        shown = self._generators[:_REPR_LENGTH]
        text = ", ".join(cycle_text(each, self._first_point) for each in shown)
        if len(text) > _REPR_LENGTH:
            count = len(self._generators)
            return f"<PermutationGroup of degree {self._degree}, generators: {count}>"
        return f"PermutationGroup({text or []!r}, degree={self._degree})"

    @cached_property
    def _chain(self) -> StabilizerChain:
        if self._factors is not None:
            return known_chain(self._factors, self._degree, rotated={})
        from pl_treeiso.groups.compilation import build_chain  # Imports JAX, which takes a while.

        return build_chain(self._generators, self._degree)

    @cached_property
    def _minimal_chain(self) -> StabilizerChain:
        if self._factors is None:
            return minimize_support(self._chain)
        rotated = break_ties(self._factors, self._generators, self._degree)
        return known_chain(self._factors, self._degree, rotated) if rotated else self._chain

    @cached_property
    def _transversals(self) -> list[dict[int, Permutation]]:
        size = 8 * (sum(self.orbit_sizes) - self._degree + 1) * self._degree
        check_memory(size, "The transversals", "The order and membership are still available.")
        chain = self._minimal_chain
        shared_ints = np.array(range(self._degree), dtype=object)
        elements = [tuple(shared_ints[invert(row)].tolist()) for row in chain.inverses]
        return [
            {point: elements[rows[point]] for point in [level, *np.flatnonzero(rows).tolist()]}
            for level, rows in enumerate(chain.row_of)
        ]

    def _batch(self, given: PermutationsLike) -> tuple[np.ndarray, np.ndarray, bool]:
        """Image lists on the group's points, which of them fit there, and if one came bare."""
        n = self._degree
        if _is_image_array(given, n):
            return np.asarray(given, np.intp), np.ones(len(given), bool), False
        written, _, single, *_ = read_permutations(given, self._set_first_point)
        fits = [each.fits(n) for each in written]
        rows = [
            each.images(n) if fit else range(n) for each, fit in zip(written, fits, strict=True)
        ]
        return np.array(rows, np.intp).reshape(-1, n), np.array(fits, bool), single


def _is_image_array(given: object, degree: int) -> TypeGuard[np.ndarray]:
    """Whether `given` is a valid NumPy batch on `degree` points, which needs no reading."""
    if not isinstance(given, np.ndarray) or given.dtype.kind not in "iu":
        return False
    return given.shape[1:] == (degree,) and bool((np.sort(given) == np.arange(degree)).all())


def _too_few_points(reading: ParsedPermutations, degree: int) -> TreeisoError:
    moved = {point for each in reading.permutations for point in each.moves}
    needed = max(moved) + 1
    counting = f"Counting from {reading.first_point}, the" if reading.has_cycles else "The"
    from_one = reading.has_cycles and not (reading.first_point or 0 in moved or needed > degree + 1)
    way_out = "If the points count from 1, set the first point to 1. If not, raise"
    return TreeisoError(
        f"{counting} generators need {needed} points, but the degree is {degree}. "
        f"{way_out if from_one else 'Raise'} the degree."
    )
