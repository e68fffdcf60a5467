"""Choose coset representatives that move few points, since each moved point costs gates.

Levels are done from the last to the first. A representative stays in its coset when multiplied by
an element of the levels below, and its conjugates by those elements move equally many points. So
the search is needed only once for each orbit of the levels below.
"""

import numpy as np

from pl_treeiso.groups.chain import StabilizerChain

STARTS = 8  # Representatives from which the search starts, per orbit of the levels below.


def minimize_support(chain: StabilizerChain) -> StabilizerChain:
    """The same chain with representatives that move few points, such as transpositions in S_n."""
    search = _SupportSearch(chain)
    for level in reversed(chain.levels()):
        search.add_level(level)
    return StabilizerChain(search.inverses, search.row_of, chain.sizes)


class _SupportSearch:
    """Works on inverses throughout, which move the same points as the representatives."""

    def __init__(self, chain: StabilizerChain) -> None:
        self.chain = chain
        self.identity = chain.inverses[0]
        self.inverses = chain.inverses.copy()
        self.used = 1
        self.row_of = np.zeros_like(chain.row_of)
        self.mover = np.zeros_like(chain.row_of)  # [p, q]: a finished row that takes p to q, or 0.
        self.below: list[int] = []

    def add_level(self, level: int) -> None:
        """Choose the representatives of the level above those that are finished."""
        rows = self.chain.row_of[level]
        chosen: dict[int, np.ndarray] = {}
        # From the last point, fixing all the others in order gives the optimum in S_n and A_n.
        for point in reversed(np.flatnonzero(rows).tolist()):
            if point in chosen:
                continue
            carriers = self._carriers(point)
            best = self._fewest_moved(rows, carriers)
            for image, carrier in carriers.items():
                chosen[image] = np.empty_like(best)
                chosen[image][carrier] = carrier[best]

        new = np.arange(self.used, self.used + len(chosen))
        self.inverses[new] = list(chosen.values())
        self.row_of[level, list(chosen)] = new
        self.mover[self.identity, self.inverses[new]] = new[:, None]
        self.used += len(chosen)
        self.below.insert(0, level)

    def _carriers(self, start: int) -> dict[int, np.ndarray]:
        """For each point that the finished levels can take `start` to, an element that does."""
        carriers = {start: self.identity}
        unseen = self.identity != start
        queue = [start]
        for point in queue:
            for image in np.flatnonzero(unseen & (self.mover[point] > 0)).tolist():
                carriers[image] = self.inverses[self.mover[point, image]][carriers[point]]
                unseen[image] = False
                queue.append(image)
        return carriers

    def _fewest_moved(self, rows: np.ndarray, carriers: dict[int, np.ndarray]) -> np.ndarray:
        """The best element found for the first of the carriers' points."""
        best, least = self.identity, len(self.identity) + 1
        for point in list(carriers)[:STARTS]:
            element = self._descend(self._fix_points(self.chain.inverses[rows[point]]))
            moved = int(np.count_nonzero(element != self.identity))
            if moved < least:
                carrier = carriers[point]
                best, least = np.argsort(carrier)[element[carrier]].astype(element.dtype), moved
            if least <= 3:
                break
        return best

    def _fix_points(self, element: np.ndarray) -> np.ndarray:
        """Fix the point of each finished level in turn, where that level can."""
        for level in self.below:
            if row := self.row_of[level, element[level]]:
                element = self.inverses[row].take(element)
        return element

    def _descend(self, element: np.ndarray) -> np.ndarray:
        """Multiply by the finished representative that fixes most points, while one helps."""
        while np.count_nonzero(element != self.identity) > 3:
            agreements = (self.inverses[: self.used] == element).sum(axis=1, dtype=np.uint16)
            row = agreements.argmax()
            if row == 0:
                break
            element = np.argsort(self.inverses[row])[element].astype(element.dtype)
        return element
