"""Bare brackets: every pair is a node."""

import re
from collections.abc import Iterator

from pl_treeiso.formats.messages import quote
from pl_treeiso.formats.record import MAX_NODES, TreeRecord, check_size
from pl_treeiso.formats.source import Chunk, Source

SIGNATURE = r"[()\s]*+\Z"
_FOREIGN = re.compile(r"[^()\s]")


def is_brackets(text: str, start: int = 0) -> bool:
    """Whether the text holds round brackets and white space alone, from `start` on."""
    return not _FOREIGN.search(text, start)


def read(source: Source) -> Iterator[TreeRecord]:
    r"""The trees of a bare-bracket text. Each starts on a line of its own.

    >>> [tree.parents for tree in read(Source.of_text("(()())\n((()))"))]
    [(-1, 0, 0), (-1, 0, 1)]
    """
    parents: list[int] = []
    opened: list[tuple[Chunk, int]] = []
    node = -1
    for number, text in enumerate(source.lines(), 1):
        line = Chunk(text, source.name, number)
        if foreign := _FOREIGN.search(text):
            cause = f"bare brackets cannot hold {quote(foreign[0])}. "
            raise line.error(foreign.start(), cause + "Remove it, or read this as Newick.")
        finished = None
        for offset, character in enumerate(text):
            if character == "(":
                if finished:
                    raise line.error(
                        offset,
                        "a second root starts here, which makes a forest. "
                        "Put one pair of brackets around it all, or each tree on its own line.",
                    )
                parents.append(node)
                opened.append((line, offset))
                node = len(parents) - 1
                if node == MAX_NODES:
                    check_size(len(parents), source.name)
            elif character == ")":
                if not opened:
                    raise line.error(offset, "this ')' closes nothing. Remove it.")
                first, _ = opened.pop()
                node = parents[node]
                if not opened:
                    finished, parents = TreeRecord(tuple(parents), line=first.line), []
        if finished:
            yield finished
    if opened:
        line, offset = opened[-1]
        raise line.error(offset, "this '(' is never closed. Add its ')'.")
