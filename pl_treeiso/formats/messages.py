"""The wording that the readers' errors and warnings share."""

from collections.abc import Sequence

from pl_treeiso.errors import TreeisoError

TREE_EXAMPLE = "A tree looks like '((a,b),c);' or '(()())'."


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


def loose_name(name: str) -> str:
    """A name as NEXUS compares it: in any letter case, and with an underscore for a space."""
    return name.casefold().replace("_", " ")


def unreadable(source: str, cause: str) -> TreeisoError:
    """The error for a fault of the input as a whole, or of a place that `source` names."""
    return TreeisoError(f"Cannot read {source}: {cause}")


def at_line(source: str, line: int | None) -> str:
    """A place in a source, as messages name it."""
    return source if line is None else f"{source}, line {line}"
