"""The garbage collector, tuned for the command and its workers."""

import gc


def collect_rarely() -> None:
    """Loading PennyLane makes many lasting objects, which the garbage collector scans in vain."""
    gc.set_threshold(100_000)
