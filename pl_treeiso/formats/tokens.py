"""The tokens that Newick and NEXUS share."""

import re
from collections.abc import Iterator

from pl_treeiso.trees.problems import malformed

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


def tokenize(text: str, offset: int, source: str) -> Iterator[Token]:
    """The tokens from `offset` on, without comments, and then END tokens for ever.

    >>> tokens = tokenize("(O'Brien[a [nested] note],'b, c')", 0, "the text")
    >>> [next(tokens)[1] for _ in range(6)]
    ['(', "O'Brien", ',', "'b, c'", ')', '']
    """
    while True:
        for match in _TOKEN.finditer(text, offset):
            kind = match.lastgroup or END
            value, start = match[kind], match.start(kind)
            if kind == "mark":
                yield value, value, start
            elif kind == "other":
                offset = _after_nested_comment(text, start, source)
                break
            elif kind != "comment":
                yield kind, value, start
                while kind == END:
                    yield kind, value, start


def _after_nested_comment(text: str, start: int, source: str) -> int:
    if text[start] == "]":
        raise malformed(text, start, source, "this ']' closes no comment. Remove it.")
    if text[start] != "[":
        raise malformed(text, start, source, "this quote is never closed. Add the closing quote.")
    depth = 0
    for bracket in _SQUARE.finditer(text, start):
        depth += 1 if bracket[0] == "[" else -1
        if depth == 0:
            return bracket.end()
    raise malformed(text, start, source, "this comment is never closed. Add its ']'.")


def unquote(name: str) -> str:
    """The name that a QUOTED token stands for."""
    return name[1:-1].replace(name[-1] * 2, name[-1])
