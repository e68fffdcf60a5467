"""The ``treeiso`` command. PennyLane, JAX and matplotlib load only once the arguments are sound."""

import gc
import signal
import sys

from pl_treeiso.garbage_collection import collect_rarely


def main() -> None:
    """Run the command as the whole of this process, and exit."""
    collect_rarely()
    sys.set_int_max_str_digits(0)
    # Outside the command there is nothing to tidy, so Ctrl-C need not raise.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from pl_treeiso.cli.app import treeiso

    try:
        treeiso(prog_name="treeiso")
    finally:
        gc.freeze()  # Spares the exit a last scan of them.
