"""Fit a group into the fixed shapes of the Schreier–Sims program, and run it."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial

import jax
import numpy as np
from jax.experimental.xla_metadata import set_xla_metadata

from pl_treeiso.groups.chain import StabilizerChain, identity_row
from pl_treeiso.groups.limits import check_memory
from pl_treeiso.groups.order_bound import orbit_ceilings
from pl_treeiso.groups.permutations import Permutation
from pl_treeiso.groups.random_elements import SEEDS, subproducts
from pl_treeiso.groups.schreier_sims import ChainTables, schreier_sims

# Each width is compiled once, so all small groups share one.
WIDTHS = (16, 32, 48, 64, 128, 192, 256, 320, 384, 512, 768, 1024)
# Most wide groups have short chains, so the first attempt does not make room for S_n.
FIRST_TABLE_ENTRIES = 2**23 + 2**16


def build_chain(generators: Sequence[Permutation], degree: int) -> StabilizerChain:
    """The proved stabilizer chain, as NumPy arrays even when called inside a JAX trace."""
    generators = list(dict.fromkeys(generators))
    count = len(generators)
    width = next(width for width in WIDTHS if width >= degree)
    identity = identity_row(width)
    ceilings = np.ones(width, np.int32)
    ceilings[:degree] = orbit_ceilings(generators, degree)

    most_rows = width * (width - 1) // 2 + 2
    rows = min(most_rows, FIRST_TABLE_ENTRIES // width)
    capacity = 2 * width
    while capacity < count + width:
        capacity *= 4
    while True:
        size = (rows + 2 * capacity + SEEDS * width) * identity.nbytes + 4 * capacity * width
        check_memory(size, "The stabilizer chain", "Give fewer generators.")
        inputs = identity[None].repeat(capacity, axis=0)
        inputs[:count, :degree] = generators or identity[:degree]
        pool = subproducts(inputs[:count], identity)
        with _default_settings():
            program = _compiled(width, capacity, rows, identity.dtype)
            result = program(inputs, np.int32(count), pool, ceilings)
            inverses, row_of, sizes, used, stored = map(np.asarray, result)
        if used == rows:
            rows = most_rows
        elif stored == capacity:
            capacity *= 4
        else:
            return StabilizerChain(
                inverses[:used, :degree].copy(),
                row_of[:degree, :degree].copy(),
                tuple(sizes[:degree].tolist()),
            )


@cache
def _compiled(width: int, capacity: int, rows: int, dtype: np.dtype) -> jax.stages.Compiled:
    """The program, compiled ahead of time: a caller's trace would swallow a plain jitted call."""
    arguments = [
        jax.ShapeDtypeStruct((capacity, width), dtype),
        jax.ShapeDtypeStruct((), np.int32),
        jax.ShapeDtypeStruct((SEEDS, width), dtype),
        jax.ShapeDtypeStruct((width,), np.int32),
    ]

    def one_kernel(*arrays: jax.Array) -> ChainTables:
        # XLA would launch each operation by itself, at more cost than the operation. It marks its
        # own small loops like this, to compile them whole.
        result = jax.jit(partial(schreier_sims, rows=rows))(*arrays)
        return set_xla_metadata(result, xla_cpu_small_call="true", inlineable="false")

    with ExitStack() as scope:
        with suppress(RuntimeError):  # JAX was told to leave the CPU out.
            scope.enter_context(jax.default_device(jax.local_devices(backend="cpu")[0]))
        # A kernel cannot start threads, and XLA aborts on one that was planned to.
        lowered = jax.jit(one_kernel).lower(*arguments)
        return lowered.compile({"xla_disable_hlo_passes": "cpu-parallel-task-assigner"})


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
