"""The tokens that Newick and NEXUS share."""

import re
from collections.abc import Callable, Iterator
from typing import TypeVar

from pl_treeiso.errors import TreeisoError
from pl_treeiso.formats.source import Chunk, Source

# (kind, text, offset). The kind is the punctuation mark itself, WORD, QUOTED or END.
Token = tuple[str, str, int]
WORD, QUOTED, END = "word", "quoted", "end"

# A quote opens a name only at the start of a token, so O'Brien and 5'UTR are plain words.
_TOKEN = re.compile(
    r"""\s*+(?:
        (?P<mark>[(),:;=])
      | (?P<word>[^\s(),:;=\[\]'"‘“][^\s(),:;=\[\]]*+)
      | (?P<quoted>'(?:[^']++|'')*+'|"(?:[^"]++|"")*+"|‘[^’]*+’|“[^”]*+”)
      | (?P<comment>\[[^\[\]]*+\])
      | (?P<other>.)
      | (?P<end>\Z)
    )""",
    re.VERBOSE,
)
_SQUARE = re.compile(r"[\[\]]")


Result = TypeVar("Result")


class UnclosedError(TreeisoError):
    """A quote or a comment is still open at the end of a chunk."""


def read_statements(
    source: Source, read: Callable[[Chunk, int, int], tuple[Result | None, int]]
) -> Iterator[Result]:
    """Call `read` on one statement after another, and yield what it finds.

    It is given a chunk, an offset and the line there, and also returns the offset that it reached.
    """
    chunks = source.chunks(";\n")
    for chunk in chunks:
        offset, line = 0, chunk.line
        while offset < len(chunk.text):
            try:
                result, end = read(chunk, offset, line)
            except UnclosedError:
                # The ';' that ends this chunk may stand inside the quote or the comment.
                if not (rest := "".join(each.text for each in chunks)):
                    raise
                chunk = chunk._replace(text=chunk.text + rest)
                continue
            if result is not None:
                yield result
            offset, line = end, line + chunk.text.count("\n", offset, end)


def tokenize(chunk: Chunk, offset: int) -> Iterator[Token]:
    """The tokens from `offset` on, without comments, and then END tokens for ever.

    >>> tokens = tokenize(Chunk("(O'Brien[a [nested] note],'b, c')", "the text"), 0)
    >>> [next(tokens)[1] for _ in range(6)]
    ['(', "O'Brien", ',', "'b, c'", ')', '']
    """
    while True:
        for match in _TOKEN.finditer(chunk.text, offset):
            kind = match.lastgroup or END
            value, start = match[kind], match.start(kind)
            if kind == "mark":
                yield value, value, start
            elif kind == "other":
                offset = _after_nested_comment(chunk, start)
                break
            elif kind != "comment":
                yield kind, value, start
                while kind == END:
                    yield kind, value, start


def _after_nested_comment(chunk: Chunk, start: int) -> int:
    if chunk.text[start] == "]":
        raise chunk.error(start, "this ']' closes no comment. Remove it.")
    if chunk.text[start] != "[":
        cause = "this quote is never closed. Add the closing quote."
        raise chunk.error(start, cause, UnclosedError)
    depth = 0
    for bracket in _SQUARE.finditer(chunk.text, start):
        depth += 1 if bracket[0] == "[" else -1
        if depth == 0:
            return bracket.end()
    raise chunk.error(start, "this comment is never closed. Add its ']'.", UnclosedError)


def unquote(name: str) -> str:
    """The name that a QUOTED token stands for."""
    return name[1:-1].replace(name[-1] * 2, name[-1])
