"""The executors behind ``--jobs`` and ``--dask``, which leave no process or task behind."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from pl_treeiso.errors import TreeisoError
from pl_treeiso.garbage_collection import collect_rarely

CONNECT_SECONDS = 5
WORKER_SECONDS = 30
MAX_WINDOWS_JOBS = 61
"""The most workers that a ProcessPoolExecutor takes on Windows."""


class _Pool(ProcessPoolExecutor):
    def submit(self, *args: Any, **kwargs: Any) -> Future[Any]:
        # Workers start here, and inherit the mask: Ctrl-C cannot reach them even while they load.
        with _ctrl_c_held():
            future = super().submit(*args, **kwargs)
        # Python 3.11 prints a traceback if a pool that has cancelled futures loses a worker.
        future.cancel = lambda: False  # type: ignore[method-assign]
        return future


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not (in_main_thread and hasattr(signal, "pthread_sigmask")):
        yield
        return
    # Another thread may take the signal, and Python would still run its handler in this one.
    pressed = threading.Event()
    handler = signal.signal(signal.SIGINT, lambda *_: pressed.set())
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
        if pressed.is_set():
            signal.raise_signal(signal.SIGINT)


def _start_worker() -> None:
    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    collect_rarely()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def local_processes(jobs: int) -> Iterator[Executor]:
    """Fresh processes, because JAX's threads do not survive a fork."""
    others = set(multiprocessing.active_children())
    jobs = min(jobs, MAX_WINDOWS_JOBS) if sys.platform == "win32" else jobs
    pool = _Pool(jobs, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield pool
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        pool.shutdown()


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    """The workers of a running scheduler. Closing the client drops the tasks that are left."""
    try:
        import distributed
    except ImportError:
        raise TreeisoError(
            '--dask needs Dask. Run pip install ".[dask]" in a clone of pl_treeiso.'
        ) from None
    if not address.strip():
        raise TreeisoError("--dask needs the address of a Dask scheduler, such as tcp://HOST:8786.")
    # Dask logs tracebacks for failures that it also raises, and for results that nobody awaits.
    for logger in ("distributed", "distributed.client", "tornado.application", "asyncio"):
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, AssertionError) as error:
        raise TreeisoError(
            f"Cannot reach a Dask scheduler at {address!r}: {str(error).rstrip('.')}. Start one "
            "with `dask scheduler`, and give the address that it prints, such as tcp://HOST:8786."
        ) from None
    with client:
        _check_workers(client, address)
        try:
            yield client.get_executor(pure=False)
        except distributed.KilledWorker:
            raise TreeisoError(
                "One batch killed several Dask workers in turn, most likely for lack of memory. "
                "Give them more, or use smaller trees."
            ) from None
        except Exception:
            if client.status == "running":
                raise
            raise TreeisoError(
                f"The Dask scheduler at {address!r} went away. Start it, and run again."
            ) from None


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise TreeisoError(
            f"The Dask scheduler at {address!r} has no workers. Start some with `dask worker`."
        ) from None
    ours = version("pl_treeiso")
    for worker, theirs in client.run(version, "pl_treeiso", on_error="return").items():
        if isinstance(theirs, ImportError) or (isinstance(theirs, str) and theirs != ours):
            raise TreeisoError(
                f"The Dask worker at {worker} lacks pl_treeiso {ours}. Install it on every worker."
            )
