"""Newick and extended Newick, read strictly and without recursion."""

import math
import re
from array import array
from collections.abc import Iterator, Sequence
from functools import partial

from pl_treeiso.formats.brackets import is_brackets
from pl_treeiso.formats.messages import TREE_EXAMPLE, quote
from pl_treeiso.formats.newick_hybrids import find_hybrids, network
from pl_treeiso.formats.newick_labels import LabelReader, write_label
from pl_treeiso.formats.newick_plain import read_plain_tree
from pl_treeiso.formats.record import MAX_NODES, GraphRecord, TreeRecord, check_size
from pl_treeiso.formats.source import Chunk, Source
from pl_treeiso.formats.tokens import END, read_statements, tokenize, unquote

# Between trees: '#' or '//' remarks, empty statements, and the 'end;' of a NEXUS block.
_FILLER = re.compile(r"(?:\s++|;|(?:#|//)[^\n]*+|end(?:block)?\s*+(?:;|\Z))*+", re.IGNORECASE)
# PAML and PHYLIP put the number of trees, or of taxa and trees, on top.
_COUNT_LINE = re.compile(r"\d++(?:[ \t]++\d++)?[ \t]*+\n\s*+(?=[(\[])")
# ape writes a tree's name right before it.
_TREE_NAME = re.compile(r"""('[^'\n]*+'|[^\s(),:;=\[\]'"]++)[ \t]*+(?:=[ \t]*+)?(?=\([^;]*+;)""")
# Hudson's ms and its successors print their command and seeds, and then '//' above each sample.
_MS_HEADER = re.compile(r"\s*+[^\s(\[#](?>[^\n(]*? -T\b)[^\n]*+\n[^\n(]*+\n\s*+(?=//)")
_MS_DATA = re.compile(r"(?m)^(?:(?:segsites|positions|time|prob|SFS):[^\n(]*+|[01]++[ \t]*+)$")
_UNROOTED = re.compile(r"[\[\s,]&\s*+U\s*+[\],&]", re.IGNORECASE)
_WEIGHT = re.compile(
    r"\[&(?:[RU][\s,&]++)?\s*+W[\s=]++([^\]/&]*+)(?:/([^\]&]*+))?(?:&[RU])?\]", re.IGNORECASE
)

Phylogeny = TreeRecord | GraphRecord


def first_tree_offset(text: str) -> int:
    """Where the first tree starts, after remarks, a count line or the header of ms."""
    header = _MS_HEADER.match(text)
    offset = _after_filler(text, header.end() if header else 0)
    count_line = _COUNT_LINE.match(text, offset)
    return count_line.end() if count_line else offset


def read(source: Source) -> Iterator[Phylogeny]:
    r"""The trees and networks of a Newick text.

    >>> trees = read(Source.of_text("3 2\n(a,b,c);\nsecond((a,b)95,c);\nend;"))
    >>> [(tree.name, tree.names) for tree in trees]
    [(None, ('', 'a', 'b', 'c')), ('second', ('', '', 'a', 'b', 'c'))]
    """
    if _MS_HEADER.match(source.sample):
        source = Source(_MS_DATA.sub("", source.whole().text), source.name, source.options)
    return read_statements(source, partial(_statement, source.options.lengths))


def _statement(lengths: bool, chunk: Chunk, offset: int, line: int) -> tuple[Phylogeny | None, int]:
    text, name = chunk.text, None
    if text[offset] != "(" or text[offset + 1 : offset + 2] in "() \t\n":
        at_top = (offset, line) == (0, 1)
        start = first_tree_offset(text) if at_top else _after_filler(text, offset)
        if start > offset:
            return None, start
        kind, _, start = next(tokenize(chunk, offset))
        if kind in (";", END):
            return None, start
        if kind != "(" and (filler := _after_filler(text, start)) > start:
            return None, filler
        if is_brackets(text, start):
            raise chunk.error(
                start,
                "bare brackets cannot be mixed with other text, and count differently as "
                "Newick. Remove the other text, or end this tree with ';' if it is Newick.",
            )
        line += text.count("\n", offset, start)
        if kind != "(" and (named := _TREE_NAME.match(text, start)):
            name, offset = unquote(named[1]) if text[start] == "'" else named[1], named.end()
    record, end = read_tree(chunk, offset, name or None, line, lengths)
    return record, end + text.startswith("\n", end)


def _after_filler(text: str, offset: int) -> int:
    filler = _FILLER.match(text, offset)
    return filler.end() if filler else offset


def read_tree(
    chunk: Chunk, offset: int, name: str | None, line: int, lengths: bool
) -> tuple[Phylogeny, int]:
    """The tree at `offset` with the comments before it, and the offset after its ';'."""
    start = offset if chunk.text.startswith("(", offset) else next(tokenize(chunk, offset))[2]
    record, end = read_plain_tree(chunk.text, start, name, line, lengths) or _read_any_tree(
        chunk, start, name, line, lengths
    )
    if start > offset and "&" in (comments := chunk.text[offset:start]):
        unrooted = bool(_UNROOTED.search(comments))
        record = record._replace(weight=_weight(chunk, offset, start), marked_unrooted=unrooted)
    return record, end


def _weight(chunk: Chunk, start: int, end: int) -> float | None:
    if not (found := _WEIGHT.search(chunk.text, start, end)):
        return None
    try:
        weight = float(found[1]) / float(found[2] or 1)
    except (ValueError, ZeroDivisionError):
        weight = math.nan
    if not 0 <= weight < math.inf:
        cause = f"{quote(found[0])} is no weight. Write one as [&W 0.25] or [&W 1/4]."
        raise chunk.error(found.start(), cause)
    return weight


def _read_any_tree(
    chunk: Chunk, start: int, name: str | None, line: int, lengths: bool
) -> tuple[Phylogeny, int]:
    text, source, tokens = chunk.text, chunk.source, tokenize(chunk, start)
    parents = [-1]
    node = 0
    opened: list[int] = []
    labels = LabelReader(chunk)
    kind, value, offset = token = next(tokens)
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
        raise chunk.error(offset, _misplaced(value, bool(opened), text))
    if opened:
        raise chunk.error(opened[-1], "this '(' is never closed. Add its ')'.")
    if len(parents) == 1 and (kind == END or offset == start):
        found = quote(text[start : offset + 1].strip())
        raise chunk.error(start, f"{found} is not a tree. {TREE_EXAMPLE}")
    hybrids = find_hybrids(labels.tagged, chunk)
    names = labels.finish(len(parents), {each.node for hybrid in hybrids for each in hybrid})
    tree = TreeRecord(tuple(parents), names, name, line)
    if hybrids:
        return network(tree, hybrids, chunk), offset + 1
    if lengths and labels.lengths:
        values = (labels.lengths.get(node, math.nan) for node in range(len(parents)))
        tree = tree._replace(lengths=array("d", values))
    return tree, offset + 1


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
