"""The fixed pseudo-random choices from which Schreier–Sims guesses a chain, in NumPy."""

from collections.abc import Iterator, Sequence

import numpy as np

from pl_treeiso.groups.chain import identity_row
from pl_treeiso.groups.permutations import Permutation

SEEDS = 8  # Generators guessed per level. More of them miss less often, and take longer to prove.
FIRST_ROUNDS = 64  # Rounds of mixing for the input, which may be far from random.
LEVEL_ROUNDS = 8  # Rounds of mixing between one level and the next.
# [round, k]: which of the first half of the pool multiplies the k-th of the second half.
PARTNERS = np.random.default_rng(0).integers(SEEDS // 2, size=(251, SEEDS // 2), dtype=np.int32)


def subproducts(generators: np.ndarray, identity: np.ndarray) -> np.ndarray:
    """`SEEDS` products of the generators, which between them use every one."""
    if 0 < len(generators) <= SEEDS:
        return generators[np.arange(SEEDS) % len(generators)]
    pool = np.tile(identity, (SEEDS, 1))
    chosen = np.random.default_rng(0).random((len(generators), SEEDS)) < 0.5
    for turn, (generator, takers) in enumerate(zip(generators, chosen, strict=True)):
        takers[turn % SEEDS] = True
        pool[takers] = generator[pool[takers]]
    return pool


def guessed_levels(
    generators: Sequence[Permutation], sizes: Sequence[int]
) -> Iterator[dict[int, np.ndarray]]:
    """Level by level, the inverse representatives that the compiled program's guess finds.

    This repeats its steps without JAX, for a group whose orbit sizes are known. A level may fall
    short of its size, where the program would leave the rest to its proof.
    """
    identity = identity_row(len(sizes))
    inputs = np.array(generators, identity.dtype)
    pool = _mix(subproducts(inputs, identity), FIRST_ROUNDS, 0)
    for level, size in enumerate(sizes):
        inverses = {level: identity}
        if level == 0 or (pool[:, level] != level).any():
            _close_orbit(inverses, [*pool, *inputs] if level == 0 else [*pool], size)
            pool = np.array([inverses[g[level]][g] for g in _mix(pool, LEVEL_ROUNDS, level)])
        yield inverses


def _close_orbit(inverses: dict[int, np.ndarray], members: list[np.ndarray], size: int) -> None:
    known = np.isin(np.arange(len(members[0])), list(inverses))
    turn = idle = 0
    while idle < len(members) and len(inverses) < size:
        generator = members[turn % len(members)]
        new = known[generator] & ~known
        if new[point := int(new.argmax())]:
            inverses[point] = inverses[generator[point]][generator]
            known[point], idle = True, 0
        else:
            turn, idle = turn + 1, idle + 1


def _mix(pool: np.ndarray, rounds: int, salt: int) -> np.ndarray:
    half = SEEDS // 2
    for turn in range(salt * rounds, (salt + 1) * rounds):
        products = pool[PARTNERS[turn % len(PARTNERS), :, None], pool[half:]]
        pool = np.concatenate([products, pool[:half]])
    return pool
