"""The warning about records that `read_trees` leaves out."""

from collections.abc import Iterable
from typing import NamedTuple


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
