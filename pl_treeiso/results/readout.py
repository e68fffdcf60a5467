"""The rules that turn a test's measured bits into "passed" or "failed"."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np


@dataclass(frozen=True)
class Readout:
    """A rule on terms, each of which is the AND of some wires. An empty term is true.

    Under ``"none"`` a shot passes if no term is true, and under ``"even"`` if an even number are.
    """

    rule: Literal["none", "even"]
    terms: tuple[tuple[int, ...], ...]

    @property
    def wires(self) -> list[int]:
        """The wires to measure, in the order of the bits of an outcome."""
        return [wire for term in self.terms for wire in term]

    def given(self, bit: Callable[[int], int | None]) -> "Readout":
        """The same rule on the wires whose bit is not known in advance."""
        possible = (term for term in self.terms if all(bit(wire) != 0 for wire in term))
        terms = [tuple(wire for wire in term if bit(wire) is None) for term in possible]
        true = terms.count(())
        if self.rule == "none" and true:
            return Readout("none", ((),))
        return Readout(self.rule, (*filter(None, terms), *[()] * (true % 2)))

    def renamed(self, names: Mapping[Any, int]) -> "Readout":
        return Readout(self.rule, tuple(tuple(names[w] for w in term) for term in self.terms))

    def passes(self, outcome: str) -> bool:
        bits = iter(outcome)
        true = sum("0" not in [next(bits) for _ in term] for term in self.terms)
        return true == 0 if self.rule == "none" else true % 2 == 0

    def diagonals(self) -> list[np.ndarray]:
        """For each term, what it multiplies a score by: 1, or 0 or -1 where it is true."""
        true = 0.0 if self.rule == "none" else -1.0
        return [np.append(np.ones(2 ** len(term) - 1), true) for term in self.terms]

    def chance(self, score: float) -> float:
        """The probability of passing, from the mean of that score."""
        return score if self.rule == "none" else (1 + score) / 2


def fidelity_at(chance: float, test: str) -> float:
    """The fidelity that gives this probability of passing. Orthogonal states give 0 or 1/2."""
    return min(max(chance if test == "overlap" else 2 * chance - 1, 0.0), 1.0)
