"""How large a group may be."""

from numbers import Integral

from pl_treeiso.errors import LimitError, TreeisoError

MAX_DEGREE = 1024
# The chain of S_1024 takes just over 1 GiB, so that of every smaller group fits too.
MAX_BYTES = 5 * 2**28


def checked_degree(degree: object) -> int:
    """The number of points as an int, if a group can have that many."""
    if isinstance(degree, bool) or not isinstance(degree, Integral) or int(degree) < 1:
        raise TreeisoError(f"The number of points must be an integer from 1 up, not {degree!r}.")
    if int(degree) > MAX_DEGREE:
        raise LimitError(
            f"A group on {int(degree):,} points is past the limit of {MAX_DEGREE:,}, where a "
            "stabilizer chain can take 1 GiB. Number the moved points consecutively, or use GAP."
        )
    return int(degree)


def check_memory(size: int, what: str, way_out: str) -> None:
    """Refuse to allocate `size` bytes for `what` if that is past the limit."""
    if size > MAX_BYTES:
        raise LimitError(
            f"{what} would take {size / 2**30:.2f} GiB, and the limit is "
            f"{MAX_BYTES / 2**30:.2f} GiB. {way_out}"
        )
