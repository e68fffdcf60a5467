"""The terms of a state, spelled for people and for JSON."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from pl_treeiso.cli.terminal import number, say, say_table
from pl_treeiso.trees import Tree
from pl_treeiso.trees.labels import rank_bits

if TYPE_CHECKING:
    from pl_treeiso.workflows.listing import Listing

_QUDITS = {"00": "0", "01": "1", "10": "α", "11": "β"}
_BRACKETS = str.maketrans("10", "()")
_COLUMNS = {"amplitudes": "amplitude", "probabilities": "probability", "counts": "count"}
_WORD = 84


def most_terms(limit: int | None, as_json: bool, qubits: int) -> int | None:
    """How many terms to list, or None for all."""
    if limit is not None:
        return limit or None
    return max(1, min(2**16, 2**24 // max(qubits, 1))) if as_json else 32


def word_tree(bits: str, alphabet: Sequence[str], num_nodes: int) -> Tree:
    """The tree that a string of the compact encoding spells.

    >>> word_tree("00010110", ["", "a", "b"], 3).to_newick()
    '(a,b);'
    """
    width = rank_bits(alphabet)
    word = f"1{bits[:width]}1{bits[width:]}00" if num_nodes > 1 else f"1{bits}0"
    parents: list[int] = []
    names: list[str] = []
    node, at = -1, 0
    while at < len(word):
        if word[at] == "1":
            parents.append(node)
            names.append(alphabet[int("0" + word[at + 1 : at + 1 + width], 2)])
            node, at = len(parents) - 1, at + 1 + width
        else:
            node, at = parents[node], at + 1
    return Tree(tuple(parents), names=tuple(names))


def tree_word(bits: str, encoding: str, num_nodes: int, alphabet: Sequence[str] = ("",)) -> str:
    """A string of a tree's state: as brackets, as Newick if it has names, or in the paper's signs.

    >>> tree_word("01", "compact", 3), tree_word("10101111", "paper", 2)
    ('(()())', 'ααββ')
    """
    if encoding == "paper":
        return "".join(_QUDITS[bits[at : at + 2]] for at in range(0, len(bits), 2))
    if not any(alphabet):
        return f"11{bits}00".translate(_BRACKETS) if num_nodes > 1 else "()"
    try:
        return word_tree(bits, alphabet, num_nodes).to_newick()
    except (IndexError, ValueError):
        return bits  # Noise gives strings that spell no tree.


def register_values(bits: str, width: int) -> list[int]:
    return [int(bits[at : at + width], 2) for at in range(0, len(bits), width)]


def listed(
    listing: "Listing", key: str, spell: Callable[[str], Any], most: int | None = None
) -> dict[str, Any]:
    """A listing as JSON values. Each term has its spelling under `key`."""
    values = list(listing.values.items())
    if listing.kind == "counts":
        values.sort(key=lambda term: -term[1])
    column = _COLUMNS[listing.kind]
    terms = [
        {key: spell(bits), "bits": bits, column: _plain(value) if column == "amplitude" else value}
        for bits, value in values[:most]
    ]
    return {
        "device": listing.device,
        "qubits": listing.qubits,
        "qubits_built": listing.qubits_built,
        "gates": listing.gates,
        "shots": listing.shots,
        "job_ids": list(listing.job_ids),
        "values": listing.kind,
        "num_terms": listing.total,
        "terms": terms,
    }


def _plain(amplitude: complex) -> list[float]:
    """Real and imaginary parts, without the rounding error of whichever is far the smaller."""
    least = 1e-12 * abs(amplitude)
    return [float(part) if abs(part) > least else 0.0 for part in (amplitude.real, amplitude.imag)]


def amplitude_text(real: float, imaginary: float = 0.0) -> str:
    """
    >>> amplitude_text(0.5**0.5), amplitude_text(-(2**-50)), amplitude_text(0.6, -0.8)
    ('+0.7071', '-8.882e-16', '+0.6000-0.8000i')
    """
    size = abs(complex(real, imaginary))
    style = "+.4f" if size >= 0.01 else "+.3e"
    return f"{real:{style}}" + f"{imaginary:{style}}i" * (abs(imaginary) > 1e-6 * size)


def say_terms(result: dict[str, Any], heading: str, words: Sequence[Sequence[str]]) -> None:
    """Print the terms that `listed` gave, as `words`, and say what is left out."""
    column = _COLUMNS[result["values"]]
    text: Any = {"amplitude": lambda parts: amplitude_text(*parts), "count": number}.get(
        column, "{:.4g}".format
    )
    short = abridge(words, _WORD)
    values = [text(term[column]) for term in result["terms"]]
    say_table([(column, heading), *zip(values, short, strict=True)], "><")
    if missing := result["num_terms"] - len(words):
        rest = f"{missing:,} more" if missing < 10**24 else "more"
        say(f"... and {rest}. --limit sets how many are listed.")
    if any("..." in word for word in short):
        say("Long terms are cut at '...'. --json gives them whole.")
    say()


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
