"""The trees of a NEXUS file.

DendroPy's reader recurses once per level, and insists that taxa and character blocks are valid
although trees do not depend on them. Its tokenizer reads one character at a time, which is slow
on a file of sampled trees. So the statements are walked here, with the Newick reader's tokens.
"""

import re
from collections.abc import Iterator
from itertools import groupby

from pl_treeiso.formats.newick import read_tree
from pl_treeiso.formats.tokens import END, QUOTED, WORD, Token, tokenize, unquote
from pl_treeiso.trees.problems import malformed, unreadable
from pl_treeiso.trees.record import TreeRecord

_ABOUT_TAXA = ("title", "link", "taxlabels", "translate", "dimensions")


def parse_nexus(text: str, source: str) -> list[TreeRecord]:
    """The trees of all TREES blocks, with their names and their taxa.

    >>> text = "#NEXUS begin trees; translate 1 a, 2 b; tree 'my tree' = [&R] (2,1); end;"
    >>> [tree] = parse_nexus(text, "the text")
    >>> tree.name, tree.names
    ('my tree', ('', 'b', 'a'))
    """
    trees = []
    block, taxa = "", _Taxa()
    tokens = tokenize(text, 0, source)
    while (token := next(tokens))[0] != END:
        command = token[1].lower()
        if command in ("#nexus", ";"):
            continue
        if command in ("tree", "utree") and block == "trees":
            name = _read_name(token, tokens, text, source)
            tree, _ = read_tree(tokens, text, source)
            trees.append(tree._replace(name=name, names=taxa.translate(tree.names)))
            continue
        if command == "begin":
            token = next(tokens)
            block = token[1].lower()
            taxa.begin()
        elif command in ("end", "endblock"):
            block = ""
        statement = _statement(token, tokens, text, source, block == "trees")
        if command in _ABOUT_TAXA:
            taxa.note(command, list(statement)[1:])
        elif command == "matrix" and block in ("data", "characters"):
            taxa.note_rows(_first_on_each_line(statement, text))
        else:
            for _ in statement:
                pass
    if not trees:
        raise unreadable(
            source, "it is NEXUS, but has no tree. Add 'begin trees; tree t = (a,b); end;'."
        )
    return trees


class _Taxa:
    """What the names in a tree stand for: an entry of TRANSLATE, or a taxon by its number."""

    def __init__(self) -> None:
        self._by_title: dict[str, dict[str, str]] = {}
        self._latest: dict[str, str] = {}
        self.begin()

    def begin(self) -> None:
        """Start a block. Its trees refer to the latest taxa, unless it links to others."""
        self._title, self._count = "", ""
        self._numbered = self._latest
        self._translated: dict[str, str] = {}

    def note(self, command: str, tokens: list[Token]) -> None:
        """Take in a statement about taxa."""
        words = [_word(token) for token in tokens if token[0] in (WORD, QUOTED)]
        keys = (word.lower() for word in words)
        settings = dict(zip(keys, words[1:], strict=False))
        if command == "title":
            self._title = _title(" ".join(words))
        elif command == "link":
            self._numbered = self._by_title.get(_title(settings.get("taxa", "")), self._numbered)
        elif command == "dimensions":
            self._count = settings.get("ntax", "")
        elif command == "taxlabels":
            self._declare(words)
        elif len(words) % 2 == 0 and len(words) == len(tokens):
            self._translated |= zip(words[::2], words[1::2], strict=True)
        else:
            for is_comma, entry in groupby(tokens, key=lambda token: token[0] == ","):
                key, *name = entry
                if name and not is_comma:
                    self._translated[_word(key)] = _joined(name)

    def note_rows(self, names: Iterator[str]) -> None:
        """A matrix names the taxa of a file without a TAXA block, if it has one on each line."""
        rows = list(dict.fromkeys(names))
        if not self._latest and str(len(rows)) == self._count:
            self._declare(rows)

    def translate(self, names: tuple[str, ...]) -> tuple[str, ...]:
        """The taxa that the names of a tree stand for."""
        numbered, translated = self._numbered, self._translated
        if not numbered:
            return tuple(map(translated.get, names, names))
        return tuple(
            name
            and (translated.get(name) or numbered.get(name) or numbered.get(name.lower(), name))
            for name in names
        )

    def _declare(self, names: list[str]) -> None:
        # A taxon that is called 2 wins over the second taxon. NEXUS ignores letter case.
        numbered = {str(number): name for number, name in enumerate(names, 1)}
        numbered |= {name.lower(): name for name in names}
        numbered |= {name: name for name in names}
        self._numbered = self._latest = self._by_title[self._title] = numbered


def _title(words: str) -> str:
    return words.casefold().replace("_", " ")


def _word(token: Token) -> str:
    return unquote(token[1]) if token[0] == QUOTED else token[1]


def _joined(tokens: list[Token]) -> str:
    """A name of several tokens, with a space wherever they do not touch."""
    name, end = "", None
    for token in tokens:
        name += " " * (end not in (None, token[2])) + _word(token)
        end = token[2] + len(token[1])
    return name


def _first_on_each_line(statement: Iterator[Token], text: str) -> Iterator[str]:
    previous = None
    next(statement)
    for token in statement:
        if previous is None or text.find("\n", previous, token[2]) >= 0:
            yield _word(token)
        previous = token[2]


def _read_name(command: Token, tokens: Iterator[Token], text: str, source: str) -> str | None:
    pieces = []
    while (token := next(tokens))[0] in (WORD, QUOTED):
        pieces.append(_word(token))
    if token[0] != "=":
        cause = "this TREE statement has no '='. Write it as 'tree name = (a,b);'."
        raise malformed(text, command[2], source, cause)
    # A star marks the default tree.
    return re.sub(r"^\* ?", "", " ".join(pieces)) or None


def _statement(
    token: Token, tokens: Iterator[Token], text: str, source: str, in_trees_block: bool
) -> Iterator[Token]:
    """The tokens of a statement that is not a tree, from `token` up to its ';'."""
    previous = token
    while token[0] not in (";", END):
        # Skipping this would lose a tree without a word.
        if in_trees_block and token[0] == "(" and previous[0] in ("=", token[0]):
            cause = (
                "this tree is not in a TREE statement. Put 'tree name =' before it, "
                "and end the statement above with ';'."
            )
            raise malformed(text, token[2], source, cause)
        yield token
        previous, token = token, next(tokens)
