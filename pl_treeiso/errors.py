"""The errors that the package raises on purpose, and the wording that they share."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from numbers import Integral
from pathlib import Path
from typing import Any


class TreeisoError(ValueError):
    """Something cannot be done as asked. The message names the cause and the way out."""


class LimitError(TreeisoError):
    """The work is past a stated limit, and was refused before memory ran out."""


class InconclusiveError(TreeisoError):
    """A yes or no was needed, and the measured data support neither."""


class ProviderError(TreeisoError):
    """A device failed or missed its deadline.

    Attributes:
        job_ids: the provider's ids of the jobs that were submitted.
        results: one entry per circuit, ``None`` where it did not finish.
        record: for a remote device, the path to give :func:`~pl_treeiso.resume`.
    """

    def __init__(
        self, message: str, job_ids: Sequence[str] = (), results: Sequence[Any] = ()
    ) -> None:
        super().__init__(message)
        self.job_ids = tuple(job_ids)
        self.results = tuple(results)
        self.record: Path | None = None


def unknown_name(kind: str, name: object, choices: Iterable[str]) -> TreeisoError:
    """The error for a mistyped name, with the nearest right one.

    >>> print(unknown_name("test", "swop", ["swap", "overlap"]))
    Unknown test 'swop'. Did you mean 'swap'? The choices are: overlap, swap.
    """
    known = sorted(choices)
    nearest = get_close_matches(str(name).lower(), known, n=1, cutoff=0.5)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return TreeisoError(f"Unknown {kind} {name!r}.{hint} The choices are: {', '.join(known)}.")


def checked_int(name: str, value: Any, least: int = 1) -> int:
    """An argument as an int, or the error for one that is not a large enough whole number."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise TreeisoError(f"{name} must be a whole number, at least {least}, not {value!r}.")
    return int(value)
