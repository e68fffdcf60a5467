"""One line on a terminal that says how far a run over many inputs has come."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from pl_treeiso.cli.terminal import counted
from pl_treeiso.execution.inputs import Input

_SECONDS_BETWEEN_UPDATES = 0.1


class ProgressLine:
    """Counts the inputs as they are read, and takes the workflow's reports as its `progress`."""

    def __init__(self) -> None:
        self._read = self._placed = self._tested = self._width = 0
        self._all_read, self._shown_at = False, 0.0

    def counting(self, inputs: Iterable[Input]) -> Iterator[Input]:
        for each in inputs:
            self._read += each.value is not None
            self._show()
            yield each
        self._all_read, self._shown_at = True, 0.0
        self._show()

    def __call__(self, placed: int, tested: int) -> None:
        self._placed, self._tested = placed, tested
        self._show()

    def _show(self) -> None:
        if (now := time.monotonic()) - self._shown_at < _SECONDS_BETWEEN_UPDATES:
            return
        self._shown_at = now
        placed = f"placed {min(self._placed, self._read):,}/{self._read:,}"
        tested = f", {counted(self._tested, 'pair')} tested" * bool(self._tested)
        self.write(f"Working: {placed if self._all_read else f'read {self._read:,}'}{tested}")

    def write(self, text: str) -> None:
        """The cursor goes back to the start, so that a warning replaces the line."""
        with suppress(OSError):
            sys.stderr.write(f"{text:<{self._width}}\r")
            sys.stderr.flush()
        self._width = len(text)


@contextmanager
def progress_line() -> Iterator[ProgressLine | None]:
    """A line that is erased at the end, or None if standard error is no terminal."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    line = ProgressLine()
    try:
        yield line
    finally:
        line.write("")
