"""graph6 and sparse6: one undirected graph a line, on the nodes 0 to n - 1."""

import re
from collections.abc import Hashable, Iterable, Iterator
from math import isqrt

from pl_treeiso.trees.graphs import Edges
from pl_treeiso.trees.problems import check_size, quote, unreadable
from pl_treeiso.trees.record import TreeRecord

HEADER = re.compile(r"\s*>>(graph6|sparse6)<<", re.IGNORECASE)
_FOREIGN = re.compile(r"[^?-~]")


def is_graph6(line: str) -> bool:
    """Whether a line is sparse6, or is graph6 of the very length that its node count implies."""
    code = line.removeprefix(":")
    if not code or _FOREIGN.search(code):
        return False
    count, body = _split_count(code)
    return code != line or len(body) == _dense_length(count) or code.startswith("~")


def parse_graph6(text: str, source: str, root: Hashable | None) -> list[TreeRecord]:
    """The trees of a text whose lines are graph6 or sparse6.

    >>> parse_graph6("Bg", "the text", root=1)[0].parents
    (-1, 0, 0)
    """
    trees = []
    for number, line in enumerate(text.split("\n"), 1):
        header = HEADER.match(line)
        if code := line[header.end() if header else 0 :].strip():
            trees.append(_parse_line(code, f"{source}, line {number}", root))
    return trees


def _parse_line(line: str, place: str, root: Hashable | None) -> TreeRecord:
    code = line.removeprefix(":")
    if foreign := _FOREIGN.search(code):
        column = foreign.start() + len(line) - len(code) + 1
        cause = f"graph6 and sparse6 cannot hold {quote(foreign[0])}. Check the format."
        raise unreadable(f"{place}, column {column}", cause)
    count, body = _split_count(code)
    check_size(count, place)
    pairs: Iterable[tuple[int, int]]
    if code == line:
        if len(body) != _dense_length(count):
            raise unreadable(
                place,
                f"graph6 for {count:,} nodes takes {_dense_length(count):,} characters after the "
                f"count, not {len(body):,}. Check that the line is whole.",
            )
        pairs = _dense_edges(body, count)
    else:
        pairs = _sparse_edges(line, body, count, place)
    edges = Edges(place, range(count))
    for tail, head in pairs:
        edges.add(tail, head)
    return edges.tree(root, directed=False, names=[""] * count)


def _split_count(code: str) -> tuple[int, str]:
    """The node count at the start of a code, and the rest. It is read before anything is built."""
    start, end = (2, 8) if code.startswith("~~") else (1, 4) if code.startswith("~") else (0, 1)
    count = 0
    for character in code[start:end].ljust(end - start, "?"):
        count = 64 * count + ord(character) - 63
    return count, code[end:]


def _dense_length(count: int) -> int:
    return (count * (count - 1) // 2 + 5) // 6


def _dense_edges(body: str, count: int) -> Iterator[tuple[int, int]]:
    # networkx visits all n²/2 pairs in Python. A tree sets few bits, so skip the empty characters.
    for match in re.finditer(r"[^?]", body):
        for bit in range(6):
            if (ord(match[0]) - 63) & (32 >> bit):
                pair = 6 * match.start() + bit
                head = (1 + isqrt(1 + 8 * pair)) // 2
                if head < count:
                    yield pair - head * (head - 1) // 2, head


def _sparse_edges(line: str, body: str, count: int, place: str) -> Iterable[tuple[int, int]]:
    import networkx as nx

    # Each edge takes one or two records. Beyond small graphs, whose faults are worth naming in
    # full, a length that no tree has is refused before networkx allocates the graph.
    records = 6 * len(body) // (1 + max(1, (count - 1).bit_length()))
    if count == 0 or (max(count, records) > 10_000 and not count - 1 <= records <= 2 * count + 3):
        raise unreadable(
            place,
            f"it is not a tree. This sparse6 line has too {'few' if records <= count else 'many'} "
            f"edges for its {count:,} nodes. Check that the line is whole.",
        )
    try:
        return nx.from_sparse6_bytes(line.encode("ascii")).edges()
    except IndexError:
        raise unreadable(place, "the sparse6 node count is cut short. Check the line.") from None
