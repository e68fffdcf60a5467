"""JSON values at any depth and of any size.

The standard library's parser recurses, so it fails on deep trees, and it builds a whole value
before its nodes can be counted. It still reads whatever is small and shallow.
"""

import json
import re
from collections import Counter
from collections.abc import Container, Iterator
from contextlib import suppress
from typing import Any

from pl_treeiso.formats.record import MAX_NODES, check_size
from pl_treeiso.formats.source import Chunk

_DECODER = json.JSONDecoder(strict=False)
_FLAT = re.compile(r"""\{(?:[^"\[\]{}]++|"[^"\\]*+"){0,99}+\}""")
_SPACE = re.compile(r"\s*+")
# A value this long takes at most some hundred megabytes.
_SMALL = 2**23
_TINY = 2**12
_KEYS_TO_SHOW = 20


def json_documents(chunk: Chunk, keys: Container[str] | None = None) -> Iterator[Any]:
    """Each value of a text that holds one or several. A list at the top gives its items.

    Values under other `keys` than those given may be left out.

    >>> list(json_documents(Chunk('{"a": [1]} [{}, 2]', "the text")))
    [{'a': [1]}, {}, 2]
    """
    text = chunk.text
    offset = _skip(text, 0)
    try:
        while offset < len(text):
            if text[offset] != "[":
                value, offset = _decode(chunk, offset, keys)
                yield value
                continue
            offset = _skip(text, offset + 1)
            more = not text.startswith("]", offset)
            while more:
                value, offset = _decode(chunk, offset, keys)
                yield value
                if more := not text.startswith("]", offset):
                    offset = _expect(",", text, offset)
            offset = _skip(text, offset + 1)
    except json.JSONDecodeError as error:
        raise _malformed(chunk, error.pos, error.msg.removesuffix(" at")) from None


def _malformed(chunk: Chunk, offset: int, fault: str) -> Exception:
    return chunk.error(offset, f"the JSON is malformed ({fault}). Repair it, or export it again.")


def _skip(text: str, offset: int) -> int:
    space = _SPACE.match(text, offset)
    return space.end() if space else offset


def _decode(chunk: Chunk, offset: int, keys: Container[str] | None) -> tuple[Any, int]:
    for size in (_TINY, _TINY << 4, _TINY << 8, _SMALL):
        if found := _decode_within(chunk.text, offset, size):
            return found
    return _walk(chunk, offset, keys)


def _decode_within(text: str, offset: int, size: int) -> tuple[Any, int] | None:
    """The list or object at `offset` and the offset after it, if it is no longer than `size`."""
    if text.startswith(("[", "{"), offset):
        with suppress(ValueError, RecursionError):
            value, length = _DECODER.raw_decode(text[offset : offset + size])
            return value, _skip(text, offset + length)
    return None


def _walk(chunk: Chunk, offset: int, keys: Container[str] | None) -> tuple[Any, int]:
    """Keep the open lists and objects on a stack, and count the items of those that are wanted."""
    text, top = chunk.text, list[Any]()
    # Each open value, its closing bracket, and the key above it. An unwanted value is None.
    opened: list[tuple[Any, str, str]] = [(top, "", "")]
    counts = Counter[str]()
    while True:
        parent, closer, key = opened[-1]
        if closer == "}":
            _expect('"', text, offset)
            key, offset = _DECODER.raw_decode(text, offset)
            offset = _expect(":", text, _skip(text, offset))
        is_wanted = parent is not None and (closer != "}" or keys is None or key in keys)
        opener = text[offset : offset + 1]
        is_open = opener in ("[", "{")
        value: Any = None
        if not is_open:
            value, offset = _scalar(chunk, offset)
        elif (
            is_wanted and _FLAT.match(text, offset) and (end := _decode_within(text, offset, _TINY))
        ):
            value = {name: each for name, each in end[0].items() if keys is None or name in keys}
            offset, is_open = end[1], False
        elif parent is not None and not is_wanted and (end := _decode_within(text, offset, _TINY)):
            offset, is_open = end[1], False
        else:
            value, offset = ([] if opener == "[" else {}) if is_wanted else None, offset + 1
        if is_wanted and closer != "}":
            parent.append(value)
            counts[key] += 1
            if counts[key] > MAX_NODES:
                check_size(
                    counts[key], chunk.source, "edges" if key in ("edges", "links") else "nodes"
                )
        elif is_wanted or (len(opened) == 2 and closer == "}" and len(parent) < _KEYS_TO_SHOW):
            parent[key] = value
        offset = _skip(text, offset)
        if is_open:
            opened.append((value, "]" if opener == "[" else "}", key))
            if len(opened) > 2 * MAX_NODES + 100:
                check_size(len(opened), chunk.source)
            if not text.startswith(opened[-1][1], offset):
                continue
        while len(opened) > 1 and text.startswith(opened[-1][1], offset):
            opened.pop()
            offset = _skip(text, offset + 1)
        if len(opened) == 1:
            return top[0], offset
        offset = _expect(",", text, offset)


def _scalar(chunk: Chunk, offset: int) -> tuple[Any, int]:
    try:
        return _DECODER.raw_decode(chunk.text, offset)
    except json.JSONDecodeError:
        raise
    except ValueError:
        raise _malformed(chunk, offset, "a number is too long") from None


def _expect(mark: str, text: str, offset: int) -> int:
    if not text.startswith(mark, offset):
        raise json.JSONDecodeError(f"Expecting {mark!r}", text, offset)
    return _skip(text, offset + 1)
