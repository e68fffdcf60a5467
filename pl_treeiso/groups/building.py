"""Fit a group into the fixed shapes of the Schreier–Sims program, and run it."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from typing import Any

import jax
import numpy as np

from pl_treeiso.groups.bound import orbit_ceilings
from pl_treeiso.groups.chain import Chain
from pl_treeiso.groups.limits import check_memory
from pl_treeiso.groups.permutations import Permutation
from pl_treeiso.groups.schreier_sims import SEEDS, schreier_sims

# Each width is compiled once, so all small groups share one.
WIDTHS = (16, 32, 48, 64, 128, 192, 256, 320, 384, 512, 768, 1024)
# Most wide groups have short chains, so the first attempt does not make room for S_n.
FIRST_TABLE_ENTRIES = 2**23 + 2**16


def build_chain(generators: Sequence[Permutation], degree: int) -> Chain:
    """The proved stabilizer chain, as NumPy arrays even when called inside a JAX trace."""
    generators = list(dict.fromkeys(generators))
    width = next(width for width in WIDTHS if width >= degree)
    identity = np.arange(width, dtype=np.uint8 if width <= 256 else np.uint16)
    ceilings = np.ones(width, np.int32)
    ceilings[:degree] = orbit_ceilings(generators, degree)
    padded = np.tile(identity, (len(generators), 1))
    padded[:, :degree] = np.reshape(generators, (-1, degree))
    pool = _subproducts(padded, identity)

    most_rows = width * (width - 1) // 2 + 2
    rows = min(most_rows, FIRST_TABLE_ENTRIES // width)
    capacity = 2 * width
    while capacity < len(generators) + width:
        capacity *= 4
    while True:
        size = (rows + 2 * capacity + SEEDS * width) * identity.nbytes + 4 * capacity * width
        check_memory(size, "The stabilizer chain", "Give fewer generators.")
        inputs = np.concatenate([padded, np.tile(identity, (capacity - len(padded), 1))])
        with _default_settings():
            program = _compiled(width, capacity, rows, identity.dtype)
            result = program(inputs, np.int32(len(padded)), pool, ceilings)
            inverses, row_of, sizes, used, stored = map(np.asarray, result)
        if used == rows:
            rows = most_rows
        elif stored == capacity:
            capacity *= 4
        else:
            return Chain(
                inverses[:used, :degree].copy(),
                row_of[:degree, :degree].copy(),
                tuple(sizes[:degree].tolist()),
            )


def _subproducts(generators: np.ndarray, identity: np.ndarray) -> np.ndarray:
    """`SEEDS` products of the generators, which between them use every one."""
    pool = np.tile(identity, (SEEDS, 1))
    chosen = np.random.default_rng(0).random((len(generators), SEEDS)) < 0.5
    if len(generators) <= SEEDS:
        return np.resize(generators, pool.shape) if len(generators) else pool
    for turn, (generator, takers) in enumerate(zip(generators, chosen, strict=True)):
        takers[turn % SEEDS] = True
        pool[takers] = generator[pool[takers]]
    return pool


@cache
def _compiled(width: int, capacity: int, rows: int, dtype: np.dtype) -> Any:
    """The program, compiled ahead of time: a caller's trace would swallow a plain jitted call."""
    arguments = [
        jax.ShapeDtypeStruct((capacity, width), dtype),
        jax.ShapeDtypeStruct((), np.int32),
        jax.ShapeDtypeStruct((SEEDS, width), dtype),
        jax.ShapeDtypeStruct((width,), np.int32),
    ]
    return jax.jit(partial(schreier_sims, rows=rows)).lower(*arguments).compile()


@contextmanager
def _default_settings() -> Iterator[None]:
    """Set aside the caller's debugging settings, for this thread and this block only."""
    with (
        jax.disable_jit(False),
        jax.numpy_dtype_promotion("standard"),
        jax.numpy_rank_promotion("allow"),
        jax.transfer_guard("allow"),
        ExitStack() as restore,
    ):
        # Catalyst sets this while it traces. No compiled program runs under it.
        if getattr(jax.config, "jax_dynamic_shapes", False):
            restore.callback(jax.config.update, "jax_dynamic_shapes", True)
            jax.config.update("jax_dynamic_shapes", False)
        yield
