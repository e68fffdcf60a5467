"""Making the garbage collector scan less often, for a whole process or for one run."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_RARE_THRESHOLD = 100_000


def collect_rarely() -> None:
    """Loading PennyLane makes many lasting objects, which the garbage collector scans in vain."""
    gc.set_threshold(_RARE_THRESHOLD)


@contextmanager
def rare_garbage_collection() -> Iterator[None]:
    """A run makes many lasting objects, and scanning them again and again takes a fifth of it."""
    youngest, *others = gc.get_threshold()
    if not 0 < youngest < _RARE_THRESHOLD:
        yield
        return
    collect_rarely()
    try:
        yield
    finally:
        gc.set_threshold(youngest, *others)
