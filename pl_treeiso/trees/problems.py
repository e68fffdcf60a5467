"""The node limit, and the wording that the readers' errors share."""

from collections.abc import Sequence

from pl_treeiso.errors import LimitError, TreeisoError

MAX_NODES = 1_000_000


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


def malformed(text: str, offset: int, source: str, cause: str) -> TreeisoError:
    """The error for a fault at `text[offset]`, with its line and column."""
    line = text.count("\n", 0, offset) + 1
    column = offset - text.rfind("\n", 0, offset)
    return unreadable(f"{source}, line {line}, column {column}", cause)
