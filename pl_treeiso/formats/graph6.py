"""graph6, sparse6 and digraph6: one graph a line, on the nodes 0 to n - 1."""

import re
from collections.abc import Iterator
from itertools import islice
from math import isqrt

from pl_treeiso.formats.messages import at_line, quote, unreadable
from pl_treeiso.formats.record import MAX_NODES, GraphRecord, check_size
from pl_treeiso.formats.source import Source

HEADER = re.compile(r"\s*>>(graph6|sparse6|digraph6)<<", re.IGNORECASE)
_SPARSE, _DIRECTED = ":", "&"
_FOREIGN = re.compile(r"[^?-~]")


def is_graph6(line: str) -> bool:
    """Whether a line is sparse6, or is dense and of the very length that its node count implies."""
    mark, code = _split_mark(line)
    if not code or _FOREIGN.search(code):
        return False
    count, body = _split_count(code)
    return mark == _SPARSE or len(body) == _dense_length(count, mark) or code.startswith("~")


def read(source: Source) -> Iterator[GraphRecord]:
    r"""The graphs of a text, whose lines may be in any of the three formats.

    >>> [graph.edges for graph in read(Source.of_text("Bg\n&AO"))]
    [[(0, 1), (1, 2)], [(0, 1)]]
    """
    for number, line in enumerate(source.lines(), 1):
        header = HEADER.match(line)
        if code := line[header.end() if header else 0 :].strip():
            yield _graph(code, number, at_line(source.name, number))


def _graph(line: str, number: int, place: str) -> GraphRecord:
    mark, code = _split_mark(line)
    if foreign := _FOREIGN.search(code):
        cause = f"graph6 and sparse6 cannot hold {quote(foreign[0])}. Check the format."
        raise unreadable(f"{place}, column {foreign.start() + len(mark) + 1}", cause)
    count, body = _split_count(code)
    check_size(count, place)
    if mark == _SPARSE:
        if len(code) < {"~~": 8, "~": 4}.get(re.sub(r"[^~].*", "", code[:2]), 1):
            cause = "it has no whole node count, and too few edges. Check that the line is whole."
            raise unreadable(place, cause)
        found = _sparse_edges(body, count)
    elif len(body) == _dense_length(count, mark):
        found = _dense_edges(body, count, mark)
    else:
        raise unreadable(
            place,
            f"{'di' * bool(mark)}graph6 for {count:,} nodes takes {_dense_length(count, mark):,} "
            f"characters after the count, not {len(body):,}. Check that the line is whole.",
        )
    edges = list(islice(found, MAX_NODES + 1))
    check_size(len(edges), place, "edges")
    if mark == _SPARSE:
        edges.sort(key=lambda edge: edge[0])
    return GraphRecord(("",) * count, edges, None, mark == _DIRECTED, line=number, ids=range(count))


def _split_mark(line: str) -> tuple[str, str]:
    return (line[0], line[1:]) if line.startswith((_SPARSE, _DIRECTED)) else ("", line)


def _split_count(code: str) -> tuple[int, str]:
    """The node count at the start of a code, and the rest. It is read before anything is built."""
    start, end = (2, 8) if code.startswith("~~") else (1, 4) if code.startswith("~") else (0, 1)
    count = 0
    for character in code[start:end].ljust(end - start, "?"):
        count = 64 * count + ord(character) - 63
    return count, code[end:]


def _dense_length(count: int, mark: str) -> int:
    return ((count * count if mark == _DIRECTED else count * (count - 1) // 2) + 5) // 6


def _dense_edges(body: str, count: int, mark: str) -> Iterator[tuple[int, int]]:
    # networkx visits all n²/2 pairs in Python. A tree sets few bits, so skip the empty characters.
    for match in re.finditer(r"[^?]", body):
        for bit in range(6):
            if (ord(match[0]) - 63) & (32 >> bit):
                pair = 6 * match.start() + bit
                if mark == _DIRECTED:
                    tail, head = divmod(pair, count)
                else:
                    head = (1 + isqrt(1 + 8 * pair)) // 2
                    tail = pair - head * (head - 1) // 2
                if max(tail, head) < count:
                    yield tail, head


def _sparse_edges(body: str, count: int) -> Iterator[tuple[int, int]]:
    """Each unit is a bit that advances the current node, and then another node.

    networkx builds the whole graph before the edges can be counted.
    """
    width = max(1, (count - 1).bit_length())
    current = bits = held = 0
    for character in body:
        bits, held = bits << 6 | ord(character) - 63, held + 6
        while held > width:
            held -= width + 1
            unit, bits = divmod(bits, 1 << held)
            advance, other = divmod(unit, 1 << width)
            current += advance
            if max(current, other) >= count:
                return
            if other > current:
                current = other
            else:
                yield other, current
