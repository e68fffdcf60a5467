"""The terms of a state, as the command prints them."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from pl_treeiso.cli.terminal import number, print_line, print_table
from pl_treeiso.results.decoding import COLUMNS

_WORD = 84


def most_terms(limit: int | None, as_json: bool, qubits: int) -> int | None:
    """How many terms to list, or None for all."""
    if limit is not None:
        return limit or None
    return max(1, min(2**16, 2**24 // max(qubits, 1))) if as_json else 32


def amplitude_text(real: float, imaginary: float = 0.0) -> str:
    """
    >>> amplitude_text(0.5**0.5), amplitude_text(-(2**-50)), amplitude_text(0.6, -0.8)
    ('+0.7071', '-8.882e-16', '+0.6000-0.8000i')
    """
    size = abs(complex(real, imaginary))
    style = "+.4f" if size >= 0.01 else "+.3e"
    return f"{real:{style}}" + f"{imaginary:{style}}i" * (abs(imaginary) > 1e-6 * size)


def print_terms(result: dict[str, Any], heading: str, words: Sequence[Sequence[str]]) -> None:
    """Print the terms of a result, as `words`, and say what is left out."""
    column = COLUMNS[result["values"]]
    text: Any = {"amplitude": lambda parts: amplitude_text(*parts), "count": number}.get(
        column, "{:.4g}".format
    )
    short = abridge(words, _WORD)
    values = [text(term[column]) for term in result["terms"]]
    print_table([(column, heading), *zip(values, short, strict=True)], "><")
    if missing := result["num_terms"] - len(words):
        rest = f"{missing:,} more" if missing < 10**24 else "more"
        print_line(f"... and {rest}. --limit sets how many are listed.")
    if any("..." in word for word in short):
        print_line("Long terms are cut at '...'. --json gives them whole.")
    print_line()


def graph_word_parts(word: str) -> list[str]:
    """The labels and edges of a graph's word, between which `abridge` may cut.

    >>> graph_word_parts("C,OH | 0-1")
    ['C,', 'OH ', '| ', '0-1']
    """
    return re.findall(r"[^ ,]*[ ,]|[^ ,]+", word)


def abridge(words: Sequence[Sequence[str]], room: int) -> list[str]:
    """Cut words of one length alike, keeping their ends and the places that tell them apart.

    >>> abridge(["a" * 40 + "X" + "b" * 40, "a" * 40 + "Y" + "b" * 40], 25)
    ['aaaaa...aaaaXbbbb...bbbbb', 'aaaaa...aaaaYbbbb...bbbbb']
    """
    whole = ["".join(word) for word in words]
    if max(map(len, whole), default=0) <= room:
        return whole
    length = max(map(len, words))
    neighbours = pairwise(sorted({(*word, *[""] * (length - len(word))) for word in words}))
    forks = {next(at for at in range(length) if a[at] != b[at]) for a, b in neighbours}

    def cut(word: Sequence[str], spans: list[slice]) -> str:
        return "...".join("".join(word[span]) for span in spans)

    for margin in reversed(range(room // 2)):
        spans: list[slice] = []
        for place in sorted({0, *forks, length - 1}):
            joins = spans and place - margin <= spans[-1].stop + 1
            start = spans.pop().start if joins else max(place - margin, 0)
            spans.append(slice(start, place + margin + 1))
        if len(cut(words[0], spans)) <= room:
            break
    return [cut(word, spans) for word in words]
