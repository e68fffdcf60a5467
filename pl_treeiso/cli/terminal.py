"""Writing to a terminal or a pipe in any encoding, and the look of numbers and tables."""

import json
import sys
import textwrap
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, TextIO

from pl_treeiso.errors import TreeisoError

LINE = 100

_ASCII = dict(zip("αβ⟩†─│├┤╭╰╮╯●○ϕ·", "ab>'-|+|/\\\\/*op.", strict=True))


def print_line(text: str = "") -> None:
    """Print a line on standard output."""
    try:
        _write(text, sys.stdout)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise TreeisoError(
            f"Cannot write to standard output: {error.strerror}. Send it elsewhere."
        ) from None


def print_json(value: Any) -> None:
    print_line(json.dumps(value))


def print_stderr(text: str) -> None:
    """Print a line on standard error, and ignore a closed stream."""
    with suppress(OSError):
        _write("\n".join(map(printable, text.split("\n"))), sys.stderr)


def _write(text: str, stream: TextIO | None) -> None:
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    plain = {ord(sign): _ASCII[sign] for sign in _ASCII if not sign.encode(encoding, "ignore")}
    stream.write(text.translate(plain).encode(encoding, "backslashreplace").decode(encoding))
    # Written apart, because unbuffered Python does not report a pipe that broke during a write.
    stream.write("\n")
    stream.flush()


def printable(text: str) -> str:
    r"""A user's text with escapes for whatever a terminal would act on.

    >>> print(printable("a\x1b[2Jb\n"))
    a\x1b[2Jb\n
    """
    return "".join(sign if sign.isprintable() else escaped(sign) for sign in text)


def escaped(sign: str) -> str:
    return sign.encode("unicode_escape").decode()


def shorten(text: str, most: int) -> str:
    """Text without its middle, if it is too long.

    >>> shorten("data/birds/orders.nwk#12", 15)
    'data/b...nwk#12'
    """
    half = (most - 3) // 2
    return text if len(text) <= most else f"{text[:half]}...{text[-half:]}"


def number(value: int) -> str:
    """A count, however large.

    >>> number(95040), number(2**100), number(3**100)
    ('95,040', '2^100', 'about 2^158')
    """
    if value < 10**24:
        return f"{value:,}"
    return f"{'about ' * (value.bit_count() > 1)}2^{value.bit_length() - 1}"


def counted(value: int, noun: str) -> str:
    """
    >>> counted(1, "class"), counted(2, "class"), counted(1000, "tree")
    ('1 class', '2 classes', '1,000 trees')
    """
    return f"{number(value)} {noun}{('es' if noun.endswith('s') else 's') * (value != 1)}"


def print_fields(facts: dict[str, str | None]) -> None:
    """Print names and values in two columns, without the values that are None."""
    shown = {name: printable(value) for name, value in facts.items() if value is not None}
    width = max(map(len, shown)) + 2
    for name, value in shown.items():
        lines = textwrap.wrap(value, LINE - width, break_long_words=False, break_on_hyphens=False)
        print_line(name.ljust(width) + ("\n" + " " * width).join(lines))


def print_table(rows: Iterable[Sequence[str]], align: str) -> None:
    """Print columns, each aligned as its ``<`` or ``>`` in `align` says."""
    print_line("\n".join(table_lines(rows, align)))


def table_lines(rows: Iterable[Sequence[str]], align: str) -> list[str]:
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(
            f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True)
        )
        for row in rows
    )
    return [line.rstrip() for line in lines]


def truncated_list(items: Sequence[str], room: int, total: int | None = None) -> str:
    """As many items as fit in `room` characters, and at least one, of a list of `total`.

    >>> truncated_list(["first", "second", "third", "fourth", "fifth"], 28)
    'first, second, and 3 more'
    """
    total = total or len(items)
    if total == 1 or (total == len(items) and sum(len(item) + 2 for item in items) - 2 <= room):
        return ", ".join(items)
    shown, room = 1, room - len(items[0]) - len(f", and {total:,} more")
    while shown < len(items) and (room := room - len(items[shown]) - 2) >= 0:
        shown += 1
    return f"{', '.join(items[:shown])}, and {total - shown:,} more"
