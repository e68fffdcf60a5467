"""The label of a Newick node: its name, told apart from lengths, supports and branch marks."""

import re
from collections.abc import Iterator

from pl_treeiso.errors import TreeisoError
from pl_treeiso.formats.tokens import QUOTED, WORD, Token, unquote
from pl_treeiso.trees.problems import malformed, quote

_NUMBER = r"[-+−]?(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?"
# PAML's branch marks (#1, $1, @0.5) and jplace's edge numbers ({3}) may follow a length.
_LENGTH = re.compile(
    rf"(?:{_NUMBER}|[-+−]?(?:nan?|inf(?:inity)?))(?:[#$@][\d.]++|\{{\w++\}})?", re.IGNORECASE
)
# One or several values, some perhaps missing, or the table of values that ASTRAL quotes.
_VALUE = rf"(?:{_NUMBER}(?:,\d++)?\s*+%?|[-*?]|(?-i:NA|NaN|nan))"
_SUPPORT = re.compile(
    rf"/?{_VALUE}(?:\s*+[/|]\s*+{_VALUE}?)*+|\[\w++=[^\]]*+\]|{_NUMBER}:(?P<name>\D.*)",
    re.IGNORECASE,
)
# A mark of two digits that touches a name is part of it, as in the sequencing run 4821_3#17.
_MARK = re.compile(
    r"(?:(?<!\S)(?:'?[#$@] ?[\d.]++'?)|[#$]\d|(?<=\d)[#$]\d\.\d++|\{\w++\})\Z", re.ASCII
)
_MAY_BE_MARKED = re.compile(r"[#$@{]")
_DECIMAL_COMMA = re.compile(r":\s*+-?\d++,\d++(?:[eE][-+]?\d++)?\s*+[,)]")
_HYBRID = re.compile(r"#(?:H|LGT|R)\d+$")
_PLAIN = re.compile(r"(?:\w[\w.|/+-]*+)?")
# After a quoted label, this comment says that it is a name, whatever it looks like.
_LITERAL = "[name]"


def inner_name(label: str) -> str:
    """The name in the label of an inner node, where programs also put supports and marks.

    >>> [inner_name(label) for label in ("apes", "95/100", "0.98 #1", "100:g__Homo")]
    ['apes', '', '', 'g__Homo']
    """
    label = _unmarked(label)
    support = _SUPPORT.fullmatch(label)
    return (support["name"] or "") if support else label


def write_label(name: str, leaf: bool, quoted: bool = False) -> str:
    """A name, written so that it is read back as it is."""
    literal = not leaf and inner_name(name) != name
    if _PLAIN.fullmatch(name) and not (literal or quoted):
        return name
    return "'" + name.replace("'", "''") + "'" + _LITERAL * literal


def _unmarked(label: str) -> str:
    for _ in range(2):
        if _MAY_BE_MARKED.search(label) and (mark := _MARK.search(label)):
            label = label[: mark.start()].rstrip()
    return label


class Labels:
    """Reads the ``name:length`` that may follow each node of one tree."""

    def __init__(self, text: str, source: str) -> None:
        self.text, self.source = text, source
        self.leaves: dict[int, str] = {}
        self.inner: dict[int, str] = {}
        self.marked: list[int] = []
        self.hybrids: set[str] = set()
        self.decimal_commas: list[int] = []
        self.has_plain_length = False
        self.second_colon: int | None = None

    def read(self, token: Token, tokens: Iterator[Token], node: int, leaf: bool) -> Token:
        """Consume the label that starts at `token`, and return the token after it."""
        kind, name, start = token
        if kind == QUOTED:
            literal = leaf or self.text.startswith(_LITERAL, start + len(name))
            name = unquote(name)
            (self.leaves if leaf else self.inner)[node] = name if literal else inner_name(name)
            token = next(tokens)
            if token[0] == WORD and token[1][0] in "#$@{":
                token = next(tokens)
        elif kind in (WORD, "="):
            first, token = token, next(tokens)
            if token[0] in (WORD, QUOTED, "=") or "#" in name:
                name, token = self._whole_name(first, token, tokens)
            if leaf:
                self.leaves[node] = name
                if _MAY_BE_MARKED.search(name):
                    self.marked.append(node)
            else:
                self.inner[node] = inner_name(name)
        return self._skip_length(token, tokens) if token[0] == ":" else token

    def finish(self, num_nodes: int) -> tuple[str, ...]:
        """The names of all nodes, after the checks that need the whole tree."""
        # (a:0,1,b:0,2) is valid Newick with four leaves, but is hardly ever meant so.
        if len(self.decimal_commas) > 1 and not self.has_plain_length:
            raise self._error(
                self.decimal_commas[0],
                "the branch lengths seem to have decimal commas, which would read as extra "
                "leaves. Write them with '.', or put a space after commas that part leaves.",
            )
        leaves = self.leaves
        if self.second_colon is not None and len(set(leaves.values())) < len(leaves):
            raise self._error(
                self.second_colon,
                "this second ':' could start a support value, but the leaves would then share "
                "names. Quote names that hold ':'.",
            )
        if self.marked:
            # In (sample#1,sample#2) the numbers are all that tells the taxa apart.
            bare = leaves | {node: _unmarked(leaves[node]) for node in self.marked}
            named = [node for node, name in bare.items() if name]
            if len({bare[node] for node in named}) == len({leaves[node] for node in named}):
                leaves = bare
        names = [""] * num_nodes
        for found in (leaves, self.inner):
            for node, name in found.items():
                names[node] = name
        return tuple(names)

    def _whole_name(self, last: Token, token: Token, tokens: Iterator[Token]) -> tuple[str, Token]:
        """Names have spaces in them, and wrapped lines break anywhere."""
        self._check_piece(last)
        pieces = [last[1]]
        while token[0] in (WORD, QUOTED, "="):
            self._check_piece(token)
            gap = self.text[last[2] + len(last[1]) : token[2]]
            if "[" in gap:
                gap = gap[: gap.index("[")] or gap[gap.rindex("]") + 1 :]
            if "\n" in gap:
                gap = " " * (gap.strip("\n") != "" or _MARK.match(token[1]) is not None)
            pieces += gap, token[1]
            last, token = token, next(tokens)
        return "".join(pieces), token

    def _check_piece(self, token: Token) -> None:
        kind, value, offset = token
        if kind == QUOTED and re.search(r"[(),;]", value):
            cause = f"{quote(value)} is quoted inside an unquoted name. Quote the whole name."
            raise self._error(offset, cause)
        if hybrid := _HYBRID.search(value):
            if hybrid[0] in self.hybrids:
                raise self._error(
                    offset,
                    f"the hybrid node {quote(hybrid[0])} has a second parent, so this is a "
                    "network with a cycle. Remove one of its edges.",
                )
            self.hybrids.add(hybrid[0])

    def _skip_length(self, token: Token, tokens: Iterator[Token]) -> Token:
        colon = token[2]
        pieces = []
        while (token := next(tokens))[0] == WORD:
            pieces.append(token[1])
        if token[0] == ":" and len(pieces) < 2 and all(map(_LENGTH.fullmatch, pieces)):
            return self._skip_support(token, tokens)
        length = "".join(pieces)
        if not _LENGTH.fullmatch(length):
            found = quote(" ".join(pieces) or token[1])
            raise self._error(
                colon,
                f"a branch length must follow this ':', not {found}. "
                "Check for a missing ',', and quote names that hold ':'.",
            )
        if not self.has_plain_length and token[0] in ",)":
            if _DECIMAL_COMMA.match(self.text, colon):
                self.decimal_commas.append(colon)
            elif length != "0":
                self.has_plain_length = True
        return token

    def _skip_support(self, token: Token, tokens: Iterator[Token]) -> Token:
        """Rich Newick has ``:length:support:probability``, any of which may be empty."""
        self.second_colon = self.second_colon or token[2]
        for _ in range(2):
            if token[0] == ":":
                colon, token = token[2], next(tokens)
                if token[0] == WORD:
                    value, token = token[1], next(tokens)
                    if not _SUPPORT.fullmatch(value) or token[0] in (WORD, QUOTED):
                        raise self._error(
                            colon,
                            "only a support value may follow this second ':'. "
                            "Check for a missing ',', and quote names that hold ':'.",
                        )
                    if _DECIMAL_COMMA.match(self.text, colon):
                        self.decimal_commas.append(colon)
        return token

    def _error(self, offset: int, cause: str) -> TreeisoError:
        return malformed(self.text, offset, self.source, cause)
