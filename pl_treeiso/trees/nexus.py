"""The trees of a NEXUS file.

DendroPy's reader recurses once per level, and insists that taxa and character blocks are valid
although shapes do not depend on them. Its tokenizer reads one character at a time, which is slow
on a file of sampled trees. So the statements are walked here, with the Newick reader's tokens.
"""

import re
from collections.abc import Iterator

from pl_treeiso.trees.newick import read_tree
from pl_treeiso.trees.problems import malformed, unreadable
from pl_treeiso.trees.tokens import END, QUOTED, WORD, Token, tokenize, unquote
from pl_treeiso.trees.tree import Tree


def parse_nexus(text: str, source: str) -> list[Tree]:
    """The trees of all TREES blocks, with their names.

    >>> [tree] = parse_nexus("#NEXUS begin trees; tree 'my tree' = [&R] (a,b); end;", "the text")
    >>> tree.name, tree.num_nodes
    ('my tree', 3)
    """
    trees = []
    in_trees_block = False
    tokens = tokenize(text, 0, source)
    while (token := next(tokens))[0] != END:
        command = token[1].lower()
        if command in ("#nexus", ";"):
            continue
        if command in ("tree", "utree") and in_trees_block:
            name = _read_name(token, tokens, text, source)
            parents, end = read_tree(tokens, text, source)
            trees.append(Tree(parents, name=name))
            if end == len(text):
                break
            continue
        if command == "begin":
            token = next(tokens)
            in_trees_block = token[1].lower() == "trees"
        elif command in ("end", "endblock"):
            in_trees_block = False
        if not _skip_statement(token, tokens, text, source, in_trees_block):
            break
    if not trees:
        raise unreadable(
            source, "it is NEXUS, but has no tree. Add 'begin trees; tree t = (a,b); end;'."
        )
    return trees


def _read_name(command: Token, tokens: Iterator[Token], text: str, source: str) -> str | None:
    pieces = []
    while (token := next(tokens))[0] in (WORD, QUOTED):
        pieces.append(unquote(token[1]) if token[0] == QUOTED else token[1])
    if token[0] != "=":
        cause = "this TREE statement has no '='. Write it as 'tree name = (a,b);'."
        raise malformed(text, command[2], source, cause)
    # A star marks the default tree.
    return re.sub(r"^\* ?", "", " ".join(pieces)) or None


def _skip_statement(
    token: Token, tokens: Iterator[Token], text: str, source: str, in_trees_block: bool
) -> bool:
    """Consume a statement that is not a tree. Return whether the text goes on after it."""
    previous = token
    while token[0] not in (";", END):
        # Skipping this would lose a tree without a word.
        if in_trees_block and token[0] == "(" and previous[0] in ("=", token[0]):
            cause = (
                "this tree is not in a TREE statement. Put 'tree name =' before it, "
                "and end the statement above with ';'."
            )
            raise malformed(text, token[2], source, cause)
        previous, token = token, next(tokens)
    return token[0] != END
