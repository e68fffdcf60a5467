"""Matrix products that stay on one thread.

BLAS shares out any product past a small size. On a busy machine each call then waits for a thread
that is not running, which makes a run of many products ten times slower.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Lock

import numpy as np
from threadpoolctl import ThreadpoolController

_SMALL_ENTRIES = 2048
"""BLAS keeps the products of a table this small on one thread by itself."""

_lock, _limit, _users = Lock(), ExitStack(), 0
_controller = cache(ThreadpoolController)


@contextmanager
def one_thread(entries: int) -> Iterator[None]:
    """The limit holds for the whole process, so the last thread that needs it lifts it."""
    global _users
    if entries <= _SMALL_ENTRIES:
        yield
        return
    with _lock:
        if not _users:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.close()


def multiply(matrix: np.ndarray, array: np.ndarray) -> np.ndarray:
    """``matrix @ array``. A real matrix treats real and imaginary parts alike, in half the work."""
    if matrix.dtype != array.dtype and matrix.dtype == float and array.strides[-1] == 16:
        return (matrix @ array.view(float)).view(complex)
    return matrix.astype(np.result_type(matrix, array), copy=False) @ array
