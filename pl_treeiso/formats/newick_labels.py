"""The label of a Newick node: its name, told apart from lengths, supports and branch marks."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pl_treeiso.formats.messages import quote
from pl_treeiso.formats.source import Chunk
from pl_treeiso.formats.tokens import QUOTED, WORD, Token, unquote

_NUMBER = r"[-+−]?(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?"
# PAML's branch marks (#1, $1, @0.5) and jplace's edge numbers ({3}) may follow a length.
_LENGTH = re.compile(
    rf"(?:({_NUMBER})|[-+−]?(?:nan?|inf(?:inity)?))(?:[#$@][\d.]++|\{{\w++\}})?", re.IGNORECASE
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
DECIMAL_COMMA = re.compile(r":\s*+-?\d++,\d++(?:[eE][-+]?\d++)?\s*+[,)]")
# Extended Newick tags a hybrid node with its type, which may be missing, and a number.
# Some programs write a word.
_TAG = re.compile(r"#(?:([A-Za-z]*+_?)0*(\d++)|([A-Za-z][\w.]*+))\Z")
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
    literal = bool(_TAG.search(name)) or (not leaf and inner_name(name) != name)
    if _PLAIN.fullmatch(name) and not (literal or quoted):
        return name
    return "'" + name.replace("'", "''") + "'" + _LITERAL * literal


def _unmarked(label: str) -> str:
    for _ in range(2):
        if _MAY_BE_MARKED.search(label) and (mark := _MARK.search(label)):
            label = label[: mark.start()].rstrip()
    return label


class TaggedNode(NamedTuple):
    """A node whose label ends like that of a hybrid. `name` is the label before the tag."""

    node: int
    name: str
    is_leaf: bool
    offset: int


class LabelReader:
    """Reads the ``name:length`` that may follow each node of one tree."""

    def __init__(self, chunk: Chunk) -> None:
        self.chunk, self.text = chunk, chunk.text
        self.leaves: dict[int, str] = {}
        self.inner: dict[int, str] = {}
        self.lengths: dict[int, float] = {}
        self.tagged: dict[str, list[TaggedNode]] = {}
        self.marked: list[int] = []
        self.decimal_commas: list[int] = []
        self.has_plain_length = False
        self.second_colon: int | None = None

    def read(self, token: Token, tokens: Iterator[Token], node: int, leaf: bool) -> Token:
        """Consume the label that starts at `token`, and return the token after it."""
        kind, name, start = token
        if kind == QUOTED:
            literal = self.text.startswith(_LITERAL, start + len(name))
            name = unquote(name)
            (self.leaves if leaf else self.inner)[node] = (
                name if leaf or literal else inner_name(name)
            )
            token = next(tokens)
            if token[0] == WORD and token[1][0] in "#$@{":
                name, token, literal = name + token[1], next(tokens), False
            if not literal:
                self._note_tag(name, node, leaf, start)
        elif kind in (WORD, "="):
            first, token = token, next(tokens)
            if token[0] in (WORD, QUOTED, "="):
                name, token = self._whole_name(first, token, tokens)
            if _MAY_BE_MARKED.search(name):
                self._note_tag(name, node, leaf, start)
                self.marked += [node] * leaf
            if leaf:
                self.leaves[node] = name
            else:
                self.inner[node] = inner_name(name)
        return self._read_length(token, tokens, node) if token[0] == ":" else token

    def _note_tag(self, label: str, node: int, leaf: bool, offset: int) -> None:
        if tag := _TAG.search(label):
            # Rich Newick doubles the '#' on the edge that accepts a transfer.
            name = label[: tag.start()].removesuffix("#")
            found = TaggedNode(node, name if leaf else inner_name(name.rstrip()), leaf, offset)
            key = tag[3] or tag[1].upper() + tag[2]
            self.tagged.setdefault(key, []).append(found)

    def finish(self, num_nodes: int, hybrids: set[int]) -> tuple[str, ...]:
        """The names of all nodes, after the checks that need the whole tree."""
        # (a:0,1,b:0,2) is valid Newick with four leaves, but is hardly ever meant so.
        if len(self.decimal_commas) > 1 and not self.has_plain_length:
            raise self.chunk.error(
                self.decimal_commas[0],
                "the branch lengths seem to have decimal commas, which would read as extra "
                "leaves. Write them with '.', or put a space after commas that part leaves.",
            )
        leaves = {node: name for node, name in self.leaves.items() if node not in hybrids}
        if self.second_colon is not None and len(set(leaves.values())) < len(leaves):
            raise self.chunk.error(
                self.second_colon,
                "this second ':' could start a support value, but the leaves would then share "
                "names. Quote names that hold ':'.",
            )
        if self.marked:
            # In (sample#1,sample#2) the numbers are all that tells the taxa apart.
            bare = leaves | {
                node: _unmarked(leaves[node]) for node in self.marked if node in leaves
            }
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
            raise self.chunk.error(offset, cause)

    def _read_length(self, token: Token, tokens: Iterator[Token], node: int) -> Token:
        colon = token[2]
        pieces = []
        while (token := next(tokens))[0] == WORD:
            pieces.append(token[1])
        length = "".join(pieces)
        if (valid := _LENGTH.fullmatch(length)) and valid[1]:
            self.lengths[node] = float(valid[1].replace("−", "-"))
        if token[0] == ":" and len(pieces) < 2 and (valid or not pieces):
            return self._skip_support(token, tokens)
        if not valid:
            found = quote(" ".join(pieces) or token[1])
            raise self.chunk.error(
                colon,
                f"a branch length must follow this ':', not {found}. "
                "Check for a missing ',', and quote names that hold ':'.",
            )
        if not self.has_plain_length and token[0] in ",)":
            if DECIMAL_COMMA.match(self.text, colon):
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
                        raise self.chunk.error(
                            colon,
                            "only a support value may follow this second ':'. "
                            "Check for a missing ',', and quote names that hold ':'.",
                        )
                    if DECIMAL_COMMA.match(self.text, colon):
                        self.decimal_commas.append(colon)
        return token
