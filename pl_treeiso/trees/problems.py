"""The node limit, the warning about skipped records, and the wording that the readers share."""

import sys
import warnings
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pl_treeiso.errors import LimitError, TreeisoError

MAX_NODES = 1_000_000


class SkippedRecord(NamedTuple):
    """A record's place in its file from 1, the line on which it starts, and why it is no tree."""

    number: int
    line: int
    cause: str


class SkippedRecords(UserWarning):
    r"""Some records of a file are no trees, such as molecules with rings. The others were read.

    Attributes:
        source: the file, as messages name it.
        records: the ``number``, ``line`` and ``cause`` of each record that was skipped.

    >>> import warnings
    >>> from pl_treeiso.trees import parse_trees
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     trees = parse_trees("C1CC1\nCCO", format="smiles")
    >>> print(caught[0].message)
    Skipped 1 record of the text. Line 1: it has a ring, and only molecules without rings are trees.
    >>> caught[0].message.records[0].number, trees[0].number
    (1, 2)
    """

    def __init__(self, source: str, records: Iterable[SkippedRecord]) -> None:
        self.source, self.records = source, tuple(records)
        super().__init__(source, self.records)

    def __str__(self) -> str:
        count = len(self.records)
        return f"Skipped {count:,} record{'s' * (count != 1)} of {self.source}. {self.causes()}"

    def causes(self, most: int = 3) -> str:
        """The first few lines and causes, as sentences.

        >>> SkippedRecords("a.smi", [SkippedRecord(1, 2, "it has no atoms.")] * 3).causes(most=1)
        'Line 2: it has no atoms. And 2 more.'
        """
        shown = [f"Line {record.line}: {record.cause}" for record in self.records[:most]]
        if len(self.records) > most:
            shown.append(f"And {len(self.records) - most:,} more.")
        return " ".join(shown)


def warn(warning: Warning) -> None:
    """Issue a warning at the line that called into this folder."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("pl_treeiso.trees."):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def check_size(num_nodes: int, source: str) -> None:
    """Refuse a tree of more than `MAX_NODES` nodes."""
    if num_nodes > MAX_NODES:
        raise LimitError(
            f"Cannot read {source}: it has a tree over the limit of {MAX_NODES:,} nodes. "
            "Use a smaller tree."
        )


def quote(value: object, width: int = 40) -> str:
    r"""A user's text, made safe and short enough for a message.

    >>> print(quote("a\x1b[2J" + "b" * 50, width=10))
    'a\x1b[2Jbb...'
    """
    text = str(value)
    return repr(text if len(text) <= width else text[: width - 3] + "...")


def listing(values: Sequence[object], separator: str = ", ", most: int = 8) -> str:
    """The first few of some names, quoted."""
    shown = [quote(value) for value in values[:most]]
    if len(values) > most:
        shown.append(f"... ({len(values) - most:,} more)")
    return separator.join(shown)


def unreadable(source: str, cause: str) -> TreeisoError:
    """The error for a fault of the input as a whole, or of a place that `source` names."""
    return TreeisoError(f"Cannot read {source}: {cause}")


def own_root(source: str, root: object, format: str) -> TreeisoError:
    """The error for a root that was named in a format which takes none."""
    reason = (
        "a molecule has none" if format in ("smiles", "sdf") else f"the {format} format has its own"
    )
    return TreeisoError(
        f"Cannot root {source} at {quote(root)}: a root can be named only in a graph or an "
        f"edge list, and {reason}. Leave the root out."
    )


def malformed(text: str, offset: int, source: str, cause: str) -> TreeisoError:
    """The error for a fault at `text[offset]`, with its line and column."""
    line = text.count("\n", 0, offset) + 1
    column = offset - text.rfind("\n", 0, offset)
    return unreadable(f"{source}, line {line}, column {column}", cause)
