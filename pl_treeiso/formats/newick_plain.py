"""A fast path for Newick as samplers write it: on one line, and without quotes or spaces."""

import math
import re
from array import array
from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from pl_treeiso.formats.newick_labels import DECIMAL_COMMA, inner_name
from pl_treeiso.formats.record import TreeRecord

_LONGEST = 100_000
_LONGEST_CACHED = 200
_COMMENT = re.compile(r"\[[^\[\]]*+\]")
_LABEL = r"[\w.|/+-]*+(?::-?+\d++(?:\.\d++)?+(?:[eE][-+]?+\d++)?+)?+"
_PLAIN = re.compile(rf"\(++{_LABEL}(?:(?:,\(*+|\)){_LABEL})*+", re.ASCII)
_LENGTH = re.compile(r":[^,)]++")
_NOT_PUNCTUATION = bytes(set(range(128)).difference(b"(),"))


class _Skeleton(NamedTuple):
    """`in_preorder` picks each node's label from the texts between the punctuation marks."""

    parents: tuple[int, ...]
    in_preorder: Callable[[Sequence[str]], tuple[str, ...]]
    inner: tuple[int, ...]


def read_plain_tree(
    text: str, start: int, name: str | None, line: int, lengths: bool
) -> tuple[TreeRecord, int] | None:
    """The tree at `start` and the offset after its ';', or None if it needs the full reader."""
    end = text.find(";", start, start + _LONGEST)
    tree = text[start:end] if end > 0 else ""
    if "[" in tree:
        tree = _COMMENT.sub("", tree)
    if not _PLAIN.fullmatch(tree):
        return None
    marks = tree.encode().translate(None, _NOT_PUNCTUATION)
    shape = _cached_shape(marks) if len(marks) < _LONGEST_CACHED else _shape(marks)
    if shape is None:
        return None
    values = None
    if ":" in tree:
        if DECIMAL_COMMA.search(tree):
            return None
        if lengths:
            found = (label.partition(":")[2] for label in shape.in_preorder(_between_marks(tree)))
            values = array("d", [float(value) if value else math.nan for value in found])
        tree = _LENGTH.sub("", tree)
    names = shape.in_preorder(_between_marks(tree))
    if any(map(names.__getitem__, shape.inner)):
        changed = list(names)
        for node in shape.inner:
            changed[node] = _cached_inner_name(names[node])
        names = tuple(changed)
    return TreeRecord(shape.parents, names, name, line, values), end + 1


def _between_marks(tree: str) -> list[str]:
    return tree.replace("(", ",").replace(")", ",").split(",")


def _shape(marks: bytes) -> _Skeleton | None:
    """The shape that the brackets and commas give, if they make one tree."""
    parents, slots, inner = [-1], [0], []
    node = 0
    for slot, mark in enumerate(marks.decode(), 1):
        if mark != "(":
            node = parents[node]
            if node < 0:
                return None
        if mark == ")":
            slots[node] = slot
            inner.append(node)
        else:
            parents.append(node)
            slots.append(slot)
            node = len(parents) - 1
    return None if node else _Skeleton(tuple(parents), itemgetter(*slots), tuple(inner))


_cached_shape = lru_cache(maxsize=4096)(_shape)
_cached_inner_name = lru_cache(maxsize=1024)(inner_name)
