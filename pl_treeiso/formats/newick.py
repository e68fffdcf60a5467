"""Newick, read strictly and without recursion. Branch lengths are checked and dropped."""

import re
from collections.abc import Iterator, Sequence

from pl_treeiso.errors import TreeisoError
from pl_treeiso.formats.brackets import is_brackets, parse_brackets
from pl_treeiso.formats.newick_labels import Labels, write_label
from pl_treeiso.formats.tokens import END, Token, tokenize, unquote
from pl_treeiso.trees.problems import MAX_NODES, check_size, malformed, quote, unreadable
from pl_treeiso.trees.record import TreeRecord

# Between trees: '#' or '//' remarks, empty statements, and the 'end;' of a NEXUS block.
_FILLER = re.compile(r"(?:\s++|;|(?:#|//)[^\n]*+|end(?:block)?\s*+(?:;|\Z))*+", re.IGNORECASE)
# PAML and PHYLIP put the number of trees, or of taxa and trees, on top.
_COUNT_LINE = re.compile(r"\d++(?:[ \t]++\d++)?[ \t]*+\n\s*+(?=[(\[])")
# ape writes a tree's name right before it.
_TREE_NAME = re.compile(r"""('[^'\n]*+'|[^\s(),:;=\[\]'"]++)[ \t]*+(?:=[ \t]*+)?(?=\([^;]*+;)""")
# Hudson's ms and its successors print their command and seeds, and then '//' above each sample.
_MS_HEADER = re.compile(r"\s*+[^\s(\[#](?>[^\n(]*? -T\b)[^\n]*+\n[^\n(]*+\n\s*+(?=//)")
_MS_DATA = re.compile(r"(?m)^(?:(?:segsites|positions|time|prob|SFS):[^\n(]*+|[01]++[ \t]*+)$")
_QUOTED_OR_RETURN = re.compile(r"((?<![^(,)])'(?:[^']++|'')*+')|\r\n?")


def parse_one(text: str) -> TreeRecord:
    """The one tree of a Newick or bare-bracket text."""
    if not isinstance(text, str):
        raise TreeisoError(
            f"Tree.parse takes text, not {type(text).__name__}. "
            "Use read_trees for a file, and Tree.from_networkx for a graph."
        )
    source = "the text"
    if "\r" in text:
        text = _QUOTED_OR_RETURN.sub(lambda found: found[1] or "\n", text)
    text = text.lstrip("\ufeff")
    trees = parse_brackets(text, source) if is_brackets(text) else parse_newick(text, source)
    if not trees:
        raise unreadable(source, "it holds no tree. A tree looks like '((a,b),c);' or '(()())'.")
    if len(trees) > 1:
        raise unreadable(
            source, f"it holds {len(trees):,} trees. Use pl_treeiso.trees.parse_trees for several."
        )
    return trees[0]


def first_tree_offset(text: str) -> int:
    """Where the first tree starts, after remarks, a count line or the header of ms."""
    header = _MS_HEADER.match(text)
    offset = _after_filler(text, header.end() if header else 0)
    count_line = _COUNT_LINE.match(text, offset)
    return count_line.end() if count_line else offset


def parse_newick(text: str, source: str) -> list[TreeRecord]:
    r"""All the trees of a Newick text.

    >>> trees = parse_newick("3 2\n(a,b,c);\nsecond((a,b)95,c);\nend;", "the text")
    >>> [(tree.name, tree.names) for tree in trees]
    [(None, ('', 'a', 'b', 'c')), ('second', ('', '', 'a', 'b', 'c'))]
    """
    if _MS_HEADER.match(text):
        text = _MS_DATA.sub("", text)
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
            name = None
            if named := _TREE_NAME.match(text, offset):
                name, offset = unquote(named[1]) if text[offset] == "'" else named[1], named.end()
            tree, start = read_tree(tokenize(text, offset, source), text, source)
            trees.append(tree._replace(name=name) if name else tree)
        offset = _after_filler(text, start)
    return trees


def _after_filler(text: str, offset: int) -> int:
    filler = _FILLER.match(text, offset)
    return filler.end() if filler else offset


def read_tree(tokens: Iterator[Token], text: str, source: str) -> tuple[TreeRecord, int]:
    """Consume one tree and its ';'. Return it, and the offset at which it ends."""
    parents = [-1]
    node = 0
    opened: list[int] = []
    labels = Labels(text, source)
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
        kind, value, offset = labels.read(token, tokens, node, leaf=True)
        while kind == ")" and opened:
            opened.pop()
            node = parents[node]
            kind, value, offset = labels.read(next(tokens), tokens, node, leaf=False)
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
    return TreeRecord(tuple(parents), names=labels.finish(len(parents))), offset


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


def write_newick(parents: Sequence[int], names: Sequence[str]) -> str:
    """The Newick text of a tree whose nodes are in preorder.

    >>> write_newick((-1, 0, 0), ("7", "a b", "8"))
    "('a b',8)'7'[name];"
    """
    if len(parents) == 1:
        # Quoted, so that neither '' nor 'end' is taken for the space between trees.
        return write_label(names[0], leaf=True, quoted=True) + ";"
    pieces = []
    for node, following in enumerate([*parents[1:], -1]):
        if following == node:
            pieces.append("(")
            continue
        pieces.append(write_label(names[node], leaf=True))
        while (node := parents[node]) != following:
            pieces.append(")" + write_label(names[node], leaf=False))
        pieces.append(";" if following < 0 else ",")
    return "".join(pieces)
