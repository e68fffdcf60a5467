"""JSON values at any depth. The standard library's parser recurses, so it fails on deep trees."""

import json
import re
from collections.abc import Iterator
from typing import Any

from pl_treeiso.trees.problems import MAX_NODES, check_size, malformed

_DECODER = json.JSONDecoder(strict=False)
_SPACE = re.compile(r"\s*+")


def json_values(text: str, source: str) -> Iterator[Any]:
    """Each value of a text that holds one or several.

    >>> list(json_values('{"a": [1]} {}', "the text"))
    [{'a': [1]}, {}]
    """
    offset = _skip(text, 0)
    while offset < len(text):
        try:
            try:
                value, end = _DECODER.raw_decode(text, offset)
            except RecursionError:
                value, end = _decode_deep(text, offset, source)
        except ValueError as error:
            fault = getattr(error, "msg", "a number is too long").removesuffix(" at")
            cause = f"the JSON is malformed ({fault}). Repair it, or export it again."
            raise malformed(text, getattr(error, "pos", offset), source, cause) from None
        yield value
        offset = _skip(text, end)


def _skip(text: str, offset: int) -> int:
    space = _SPACE.match(text, offset)
    return space.end() if space else offset


def _decode_deep(text: str, offset: int, source: str) -> tuple[Any, int]:
    """Keep the open lists and objects on a stack, and leave all else to the standard library."""
    top: list[Any] = []
    opened: list[Any] = [top]
    while True:
        key = None
        if isinstance(opened[-1], dict):
            _expect('"', text, offset)
            key, offset = _DECODER.raw_decode(text, offset)
            offset = _expect(":", text, _skip(text, offset))
        opener = text[offset : offset + 1]
        value: Any
        if opener in ("[", "{"):
            value, offset = [] if opener == "[" else {}, offset + 1
        else:
            value, offset = _DECODER.raw_decode(text, offset)
        if key is None:
            opened[-1].append(value)
        else:
            opened[-1][key] = value
        offset = _skip(text, offset)
        if opener in ("[", "{"):
            opened.append(value)
            if len(opened) > 2 * MAX_NODES + 100:
                check_size(len(opened), source)
            if not text.startswith(_closer(value), offset):
                continue
        while text.startswith(_closer(opened[-1]), offset):
            opened.pop()
            offset = _skip(text, offset + 1)
            if len(opened) == 1:
                return top[0], offset
        offset = _expect(",", text, offset)


def _closer(container: object) -> str:
    return "]" if isinstance(container, list) else "}"


def _expect(mark: str, text: str, offset: int) -> int:
    if not text.startswith(mark, offset):
        raise json.JSONDecodeError(f"Expecting {mark!r}", text, offset)
    return _skip(text, offset + 1)
