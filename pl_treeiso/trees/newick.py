"""Newick, read strictly and without recursion. Names and lengths are checked and dropped."""

import re
from collections.abc import Iterator

from pl_treeiso.errors import TreeisoError
from pl_treeiso.trees.brackets import is_brackets, parse_brackets
from pl_treeiso.trees.problems import MAX_NODES, check_size, malformed, quote, unreadable
from pl_treeiso.trees.tokens import END, QUOTED, WORD, Token, tokenize
from pl_treeiso.trees.tree import Tree

# Between trees: '#' or '//' remarks, empty statements, and the 'end;' of a NEXUS block.
_FILLER = re.compile(r"(?:\s++|;|(?:#|//)[^\n]*+|end(?:block)?\s*+(?:;|\Z))*+", re.IGNORECASE)
# PAML and PHYLIP put the number of trees, or of taxa and trees, on top.
_COUNT_LINE = re.compile(r"\d++(?:[ \t]++\d++)?[ \t]*+\n\s*+(?=[(\[])")
# PAML's branch marks (#1, $1, @0.5) and jplace's edge numbers ({3}) may follow a length.
_LENGTH = re.compile(
    r"[-+−]?(?:(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?|nan?|inf(?:inity)?)"
    r"(?:[#$@][\d.]++|\{\d++\})?",
    re.IGNORECASE,
)
_DECIMAL_COMMA = re.compile(r":\s*+-?\d++,\d++(?:[eE][-+]?\d++)?\s*+[,)]")
_HYBRID = re.compile(r"#(?:H|LGT|R)\d+$")


def parse_one(text: str) -> Tree:
    """The one tree of a Newick or bare-bracket text."""
    if not isinstance(text, str):
        raise TreeisoError(
            f"Tree.parse takes text, not {type(text).__name__}. "
            "Use read_trees for a file, and Tree.from_networkx for a graph."
        )
    text, source = tidy(text), "the text"
    trees = parse_brackets(text, source) if is_brackets(text) else parse_newick(text, source)
    if not trees:
        raise unreadable(source, "it holds no tree. A tree looks like '((a,b),c);' or '(()())'.")
    if len(trees) > 1:
        raise unreadable(
            source, f"it holds {len(trees):,} trees. Use pl_treeiso.trees.parse_trees for several."
        )
    return trees[0]


def tidy(text: str) -> str:
    """Text from any origin, with the line ends of decoded files and no byte-order mark."""
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def first_tree_offset(text: str) -> int:
    """Where the first tree starts, after remarks and a count line."""
    offset = _after_filler(text, 0)
    count_line = _COUNT_LINE.match(text, offset)
    return count_line.end() if count_line else offset


def parse_newick(text: str, source: str) -> list[Tree]:
    r"""All the trees of a Newick text.

    >>> parse_newick("3 2\n(a,b,c);\n((a,b),c);\nend;", "the text")
    [<Tree (()()()), 4 nodes>, <Tree ((()())()), 5 nodes>]
    """
    trees = []
    offset = first_tree_offset(text)
    while offset < len(text):
        _, _, start = next(tokenize(text, offset, source))
        if start == offset:
            if is_brackets(text, start):
                cause = (
                    "bare brackets cannot be mixed with other text, and count differently as "
                    "Newick. Remove the other text, or end this tree with ';' if it is Newick."
                )
                raise malformed(text, start, source, cause)
            parents, start = read_tree(tokenize(text, offset, source), text, source)
            trees.append(Tree(parents))
        offset = _after_filler(text, start)
    return trees


def _after_filler(text: str, offset: int) -> int:
    filler = _FILLER.match(text, offset)
    return filler.end() if filler else offset


def read_tree(tokens: Iterator[Token], text: str, source: str) -> tuple[tuple[int, ...], int]:
    """Consume one tree and its ';'. Return its parents, and the offset at which it ends."""
    parents = [-1]
    node = 0
    opened: list[int] = []
    label = _Labels(text, source)
    kind, value, offset = token = next(tokens)
    start = offset
    while True:
        while kind == "(":
            opened.append(offset)
            parents.append(node)
            node = len(parents) - 1
            if node >= MAX_NODES:
                check_size(len(parents), source)
            kind, value, offset = token = next(tokens)
        kind, value, offset = label.skip(token, tokens)
        while kind == ")" and opened:
            opened.pop()
            node = parents[node]
            kind, value, offset = label.skip(next(tokens), tokens)
        if kind != "," or not opened:
            break
        parents.append(parents[node])
        node = len(parents) - 1
        if node >= MAX_NODES:
            check_size(len(parents), source)
        kind, value, offset = token = next(tokens)

    if kind not in (";", END):
        raise malformed(text, offset, source, _misplaced(value, bool(opened), text))
    if opened:
        raise malformed(text, opened[-1], source, "this '(' is never closed. Add its ')'.")
    if len(parents) == 1 and (kind == END or offset == start):
        found = quote(text[start : offset + 1].strip())
        cause = f"{found} is not a tree. A tree looks like '((a,b),c);' or '(()())'."
        raise malformed(text, start, source, cause)
    label.refuse_decimal_commas()
    return tuple(parents), offset


def _misplaced(value: str, inside: bool, text: str) -> str:
    if value == ")":
        return "this ')' closes nothing. Remove it, or add its '('."
    if value == ",":
        return "a ',' outside all brackets makes a forest. Put brackets around the whole tree."
    if value == ":":
        return "this node has a second ':'. Add the missing ',', or quote the name."
    if value != "(":
        return f"{quote(value)} follows a quoted name. Add a ',', or write a quote inside as ''."
    if is_brackets(text.replace(";", "")):
        return "a ';' makes this Newick, where siblings need ','. For bare brackets, drop the ';'."
    if inside:
        return "this '(' follows a finished node. Put ',' between siblings, or quote the name."
    return (
        "this '(' follows a finished tree or a name. "
        "End each tree with ';', and put any title in [square brackets]."
    )


class _Labels:
    """Checks the ``name:length`` that may follow each node of one tree."""

    def __init__(self, text: str, source: str) -> None:
        self.text, self.source = text, source
        self.hybrids: set[str] = set()
        self.decimal_commas: list[int] = []
        self.has_plain_length = False

    def skip(self, token: Token, tokens: Iterator[Token]) -> Token:
        """Consume the label that starts at `token`, and return the token after it."""
        if token[0] == QUOTED:
            token = next(tokens)
            if token[0] == WORD and token[1][0] in "#$@":
                token = next(tokens)
        else:
            # Names have spaces in them, and wrapped lines break anywhere.
            while token[0] in (WORD, QUOTED, "="):
                if token[0] == QUOTED or "#" in token[1]:
                    self._check_piece(token)
                token = next(tokens)
        if token[0] != ":":
            return token
        colon = token[2]
        pieces = []
        while (token := next(tokens))[0] == WORD:
            pieces.append(token[1])
        if not _LENGTH.fullmatch("".join(pieces)):
            found = quote(" ".join(pieces) or token[1])
            raise self._error(
                colon,
                f"a branch length must follow this ':', not {found}. "
                "Check for a missing ',', and quote names that hold ':'.",
            )
        if not self.has_plain_length and token[0] in ",)":
            if _DECIMAL_COMMA.match(self.text, colon):
                self.decimal_commas.append(colon)
            elif "".join(pieces) != "0":
                self.has_plain_length = True
        return token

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

    def refuse_decimal_commas(self) -> None:
        """``(a:0,1,b:0,2)`` is valid Newick with four leaves, but is hardly ever meant so."""
        if len(self.decimal_commas) > 1 and not self.has_plain_length:
            raise self._error(
                self.decimal_commas[0],
                "the branch lengths seem to have decimal commas, which would read as extra "
                "leaves. Write them with '.', or put a space after commas that part leaves.",
            )

    def _error(self, offset: int, cause: str) -> TreeisoError:
        return malformed(self.text, offset, self.source, cause)
