"""The levels of a stabilizer chain, each as a choice among its coset representatives."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from math import log2
from typing import NamedTuple

import numpy as np

from pl_treeiso.algorithms.action import Action
from pl_treeiso.circuits.circuit import Register, Steps, within
from pl_treeiso.circuits.logic import conjoin, equals, is_one, uniform
from pl_treeiso.groups import PermutationGroup
from pl_treeiso.groups.abelianization import all_commute
from pl_treeiso.groups.permutations import Permutation, unchecked_cycles
from pl_treeiso.groups.translations import cyclic_factors, find_translations


class Level(NamedTuple):
    """Choice k takes the level's point, ``orbit[0]``, to ``orbit[k]``.

    Choice k is ``moves[k - 1]``. With ``powers`` it is g^k instead, and the moves are g, g², g⁴...
    """

    orbit: Sequence[int]
    moves: Sequence[Permutation]
    powers: bool = False

    @classmethod
    def of_powers(cls, element: Permutation, point: int, size: int) -> "Level":
        orbit, moves = [point], [element]
        while len(orbit) < size:
            orbit.append(element[orbit[-1]])
        while len(moves) < choice_width(size):
            moves.append(tuple(moves[-1][image] for image in moves[-1]))
        return cls(orbit, moves, powers=True)

    @property
    def width(self) -> int:
        """The wires that hold a choice."""
        return choice_width(len(self.orbit))

    def elements(self) -> Iterator[np.ndarray]:
        """The element of each choice."""
        yield (element := np.arange(len(self.moves[0])))
        for k in range(len(self.orbit) - 1):
            element = np.take(self.moves[0], element) if self.powers else np.array(self.moves[k])
            yield element

    def apply(self, choice: Register, action: Action, work: Register) -> Steps:
        """Act by the element that ``choice`` names."""
        for k, move in enumerate(self.moves):
            chosen = is_one(choice[-1 - k]) if self.powers else equals(choice, k + 1)
            # A work wire spares each swap all of its controls but one.
            if work and len(chosen) > 1 and _swaps([move]) * len(action.registers[0]) > 1:
                steps = action.apply(move, is_one(work[0]))
                yield from within(conjoin(work[0], chosen, work[1:]), *steps)
            else:
                yield from action.apply(move, chosen)


def choice_width(options: int) -> int:
    return (options - 1).bit_length()


@lru_cache(maxsize=8)
def levels(group: PermutationGroup) -> tuple[tuple[Level, tuple[Level, ...]], ...]:
    """The levels that move their point, in the order in which they act: the last one first.

    Each comes with its cheapest split into factors, which act in turn. That may be the level alone.
    """
    transversals, found = group.transversals, []
    for point in reversed([point for point, size in enumerate(group.orbit_sizes) if size > 1]):
        level = _whole_level(group, transversals[point], point)
        splits: list[tuple[Level, ...]] = [(level,)]
        # A ring in its own order keeps its powers, which take the fewest controls.
        is_ring = level.powers and level.orbit == sorted(level.orbit)
        # Transpositions and 3-cycles leave little to save, except on the 2×2 torus.
        is_heavy = _swaps(level.moves) > 2 * len(level.moves)
        if not is_ring and (is_heavy or (len(level.orbit) == 4 and all_commute(group.generators))):
            splits += _splits(transversals, point)
        found.append((level, min(splits, key=_cost)))
    return tuple(found)


def destinations(factors: Sequence[Level]) -> dict[int, int]:
    """For each value of the factors' choices, side by side, where the level's point goes."""
    places = {0: factors[0].orbit[0]}
    for factor in factors:
        elements = list(factor.elements())
        places = {
            value << factor.width | digit: element.item(point)
            for value, point in places.items()
            for digit, element in enumerate(elements)
        }
    return places


def apply_any(factors: Sequence[Level], action: Action, work: Register) -> Steps:
    """Choose uniformly among the factors' products, in the first work wires, and act by it."""
    spare = work[sum(each.width for each in factors) :]
    for factor in factors:
        choice, work = work[: factor.width], work[factor.width :]
        yield from uniform(choice, len(factor.orbit))
        yield from factor.apply(choice, action, spare)


def _whole_level(
    group: PermutationGroup, transversal: Mapping[int, Permutation], point: int
) -> Level:
    """The representatives, or the powers of one element that goes round the orbit, as in a ring."""
    listed = Level(list(transversal), list(transversal.values())[1:])
    fixed = tuple(range(point))
    for element in [*(g for g in group.generators if g[:point] == fixed), *listed.moves]:
        length, image = 1, element[point]
        while image != point:
            length, image = length + 1, element[image]
        if length == len(transversal):
            powers = Level.of_powers(element, point, length)
            return min(listed, powers, key=lambda level: _swaps(level.moves))
    return listed


def _splits(
    transversals: Sequence[Mapping[int, Permutation]], point: int
) -> Iterator[tuple[Level, ...]]:
    """The level as cyclic factors of translations, and then a choice of a site in the unit cell."""
    translations = find_translations(transversals, point)
    reached, cell = set(translations), {}
    for image, move in transversals[point].items():
        if reached.isdisjoint(sites := [move[site] for site in translations]):
            reached.update(sites)
            cell[image] = move
    if len(translations) == 1 or len(reached) < len(transversals[point]):
        return
    rest = [Level([point, *cell], list(cell.values()))] if cell else []
    # Short factors take few swaps each, and long ones waste little of their wires.
    for cost in (_swaps_per_bit, lambda _, size: -size):
        factors = cyclic_factors(translations, point, cost)
        yield *(Level.of_powers(element, point, size) for element, size in factors), *rest


def _swaps_per_bit(element: np.ndarray, size: int) -> float:
    """An estimate, for which all cycles are as long as the one through some moved point."""
    moved = np.flatnonzero(element != np.arange(len(element)))
    length, image = 1, element.item(moved[0])
    while image != moved[0]:
        length, image = length + 1, element.item(image)
    return len(moved) * (1 - 1 / length) * choice_width(size) / log2(size)


def _cost(factors: Sequence[Level]) -> tuple[int, int]:
    return sum(_swaps(each.moves) for each in factors), sum(each.width for each in factors)


def _swaps(moves: Iterable[Permutation]) -> int:
    return sum(len(cycle) - 1 for move in moves for cycle in unchecked_cycles(move))
