"""Bare brackets: every pair is a node."""

import re

from pl_treeiso.trees.problems import MAX_NODES, check_size, malformed, quote
from pl_treeiso.trees.record import TreeRecord

_FOREIGN = re.compile(r"[^()\s]")


def is_brackets(text: str, start: int = 0) -> bool:
    """Whether the text holds round brackets and white space alone, from `start` on."""
    return not _FOREIGN.search(text, start)


def parse_brackets(text: str, source: str) -> list[TreeRecord]:
    r"""The trees of a bare-bracket text. Each starts on a line of its own.

    >>> [tree.parents for tree in parse_brackets("(()())\n((()))", "the text")]
    [(-1, 0, 0), (-1, 0, 1)]
    """
    if foreign := _FOREIGN.search(text):
        cause = f"bare brackets cannot hold {quote(foreign[0])}. Remove it, or read this as Newick."
        raise malformed(text, foreign.start(), source, cause)
    trees: list[TreeRecord] = []
    parents: list[int] = []
    opened: list[int] = []
    node, tree_on_line = -1, False
    for offset, character in enumerate(text):
        if character == "(":
            if tree_on_line:
                cause = (
                    "a second root starts here, which makes a forest. "
                    "Put one pair of brackets around it all, or each tree on its own line."
                )
                raise malformed(text, offset, source, cause)
            parents.append(node)
            opened.append(offset)
            node = len(parents) - 1
            if node == MAX_NODES:
                check_size(len(parents), source)
        elif character == ")":
            if not opened:
                raise malformed(text, offset, source, "this ')' closes nothing. Remove it.")
            opened.pop()
            node = parents[node]
            if not opened:
                trees.append(TreeRecord(tuple(parents)))
                parents, tree_on_line = [], True
        elif character == "\n":
            tree_on_line = False
    if opened:
        raise malformed(text, opened[-1], source, "this '(' is never closed. Add its ')'.")
    return trees
