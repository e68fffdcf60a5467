"""Exit codes, and the guard that keeps any failure from passing for a verdict."""

import _thread
import os
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click
from click.exceptions import Exit

from pl_treeiso.cli.terminal import print_stderr
from pl_treeiso.errors import InconclusiveError, TreeisoError
from pl_treeiso.providers.failures import describe_error

ERROR, INCONCLUSIVE, INTERRUPTED, BROKEN_PIPE = 2, 3, 130, 141
EXIT_CODES = {True: 0, False: 1, None: INCONCLUSIVE}


@contextmanager
def errors_as_exit_codes() -> Iterator[None]:
    """Turn whatever goes wrong into a message on standard error and an exit code above 1."""
    interrupted = threading.Event()
    try:
        with _record_ctrl_c(interrupted), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print_stderr(f"Warning: {message}")
            yield
    except BaseException as error:
        # Libraries turn Ctrl-C into other errors, and a provider's one names the jobs.
        if interrupted.is_set() or isinstance(error, KeyboardInterrupt):
            print_stderr(str(error) if isinstance(error, TreeisoError) else "Interrupted.")
            raise Exit(INTERRUPTED) from None
        if isinstance(error, Exit):
            raise
        code = _report_error(error)
        _drop_unwritten_output()
        raise Exit(code) from None
    if interrupted.is_set():
        raise Exit(INTERRUPTED)


def _report_error(error: BaseException) -> int:
    match error:
        case BrokenPipeError():
            return BROKEN_PIPE
        case InconclusiveError():
            print_stderr(f"Inconclusive: {error}")
            return INCONCLUSIVE
        case TreeisoError():
            print_stderr(f"Error: {error}")
        case click.ClickException():
            with suppress(OSError):
                error.show()
        case MemoryError():
            print_stderr("Error: Memory ran out. Use a smaller input, or free some memory.")
        case _ if sys.flags.dev_mode:
            print_stderr("".join(traceback.format_exception(error)))
        case _:
            print_stderr(
                f"Error: Unexpected {type(error).__name__}: {describe_error(error)} "
                "To see where, run again with PYTHONDEVMODE=1 in the environment."
            )
    return ERROR


def _drop_unwritten_output() -> None:
    """Python would try the failed write again as it exits, and report that."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with suppress(OSError), open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), stream.fileno())


@contextmanager
def _record_ctrl_c(interrupted: threading.Event) -> Iterator[None]:
    handler, hook = signal.getsignal(signal.SIGINT), sys.unraisablehook
    if handler is signal.SIG_IGN or threading.current_thread() is not threading.main_thread():
        yield
        return

    def note(*_: Any) -> None:
        interrupted.set()
        raise KeyboardInterrupt

    def repeat(unraisable: Any) -> None:
        # Python drops a Ctrl-C that lands in a callback, such as JAX's for the garbage collector.
        if unraisable.exc_type is KeyboardInterrupt:
            threading.Timer(0.05, _thread.interrupt_main).start()
        else:
            hook(unraisable)

    signal.signal(signal.SIGINT, note)
    sys.unraisablehook = repeat
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        sys.unraisablehook = hook
