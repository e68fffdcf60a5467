"""The trees of a NEXUS file.

DendroPy's reader recurses once per level, and insists that taxa and character blocks are valid
although trees do not depend on them. Its tokenizer reads one character at a time, which is slow
on a file of sampled trees. So the statements are walked here, with the Newick reader's tokens.
"""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import groupby, islice

from pl_treeiso.formats.messages import loose_name, quote, unreadable
from pl_treeiso.formats.newick import Phylogeny, read_tree
from pl_treeiso.formats.record import MAX_NODES, check_size
from pl_treeiso.formats.source import Chunk, Source
from pl_treeiso.formats.tokens import END, QUOTED, WORD, Token, read_statements, tokenize, unquote
from pl_treeiso.user_warnings import warn

SIGNATURE = r"\s*+(?:\[[^\]]*+\]\s*+)*+(?:#nexus\b|begin\s+\w+\s*;\s*+(?:\[|\w+[\s=]))"
_ABOUT_TAXA = ("title", "link", "taxlabels", "translate", "dimensions")


def read(source: Source) -> Iterator[Phylogeny]:
    """The trees of all TREES blocks, with their names and their taxa.

    >>> text = "#NEXUS begin trees; translate 1 a, 2 b; tree 'my tree' = [&R] (2,1); end;"
    >>> [tree] = read(Source.of_text(text))
    >>> tree.name, tree.names
    ('my tree', ('', 'b', 'a'))
    """
    reader = _StatementReader(source)
    yield from read_statements(source, reader.read)
    if not reader.has_trees:
        cause = "it is NEXUS, but has no tree. Add 'begin trees; tree t = (a,b); end;'."
        raise unreadable(source.name, cause)


class _StatementReader:
    def __init__(self, source: Source) -> None:
        self.lengths = source.options.lengths
        self.block, self.taxa, self.has_trees = "", _Taxa(source.name), False

    def read(self, chunk: Chunk, offset: int, line: int) -> tuple[Phylogeny | None, int]:
        tokens = tokenize(chunk, offset)
        kind, word, start = token = next(tokens)
        command = word.lower()
        if kind == END or command in ("#nexus", ";"):
            return None, start + len(word)
        if command in ("tree", "utree") and self.block == "trees":
            line += chunk.text.count("\n", offset, start)
            name, offset = _read_name(token, tokens, chunk)
            tree, end = read_tree(chunk, offset, name, line, self.lengths)
            self.has_trees = True
            unrooted = tree.marked_unrooted or command == "utree"
            return tree._replace(names=self.taxa.resolve(tree.names), marked_unrooted=unrooted), end
        if command == "begin":
            token = next(tokens)
            self.block = token[1].lower()
            self.taxa.begin()
        elif command in ("end", "endblock"):
            self.block = ""
        statement = _statement(token, tokens, chunk, self.block == "trees")
        if command in _ABOUT_TAXA:
            # An entry of TRANSLATE is a key, a name and a comma.
            *words, token = islice(statement, 3 * MAX_NODES + 6)
            check_size(len(words) // 3, chunk.source, "taxa")
            self.taxa.note(command, words[1:])
        elif command == "matrix" and self.block in ("data", "characters"):
            *firsts, token = islice(_first_on_each_line(statement, chunk.text), MAX_NODES)
            self.taxa.note_rows(map(_word, firsts))
        *_, last = token, *deque(statement, maxlen=1)
        return None, last[2] + 1


class _Taxa:
    """What the names in a tree stand for: an entry of TRANSLATE, a taxon, or a taxon's number."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._by_title: dict[str, dict[str, str]] = {}
        self._latest: dict[str, str] = {}
        self._translated: dict[str, str] = {}
        self._inherited: dict[str, str] = {}
        # The first spelling of each taxon that no TAXA block declares.
        self._spellings: dict[str, str] = {}
        self.begin()

    def begin(self) -> None:
        """Start a block. Its trees refer to the latest taxa, unless it links to others."""
        self._title, self._count = "", ""
        self._declared = self._latest
        self._inherited, self._translated = self._translated or self._inherited, {}
        self._resolved = {"": ""}

    def note(self, command: str, tokens: list[Token]) -> None:
        """Take in a statement about taxa."""
        self._resolved = {"": ""}
        words = [_word(token) for token in tokens if token[0] in (WORD, QUOTED)]
        settings = dict(zip(map(str.lower, words[:20]), words[1:], strict=False))
        if command == "title":
            self._title = loose_name(" ".join(words))
        elif command == "link":
            title = loose_name(settings.get("taxa", ""))
            self._declared = self._by_title.get(title, self._declared)
        elif command == "dimensions":
            self._count = settings.get("ntax", "")
        elif command == "taxlabels":
            self._declare(words)
        elif len(words) % 2 == 0 and len(words) == len(tokens):
            self._translated |= _lookup(zip(words[::2], words[1::2], strict=True))
        else:
            groups = groupby(tokens, key=lambda token: token[0] == ",")
            entries = (list(entry) for is_comma, entry in groups if not is_comma)
            self._translated |= _lookup((_word(k), _joined(name)) for k, *name in entries if name)

    def note_rows(self, names: Iterator[str]) -> None:
        """A matrix names the taxa of a file without a TAXA block, if it has one on each line."""
        rows = list(dict.fromkeys(names))
        if not self._latest and str(len(rows)) == self._count:
            self._declare(rows)

    def resolve(self, names: tuple[str, ...]) -> tuple[str, ...]:
        """The taxa that the names of a tree stand for."""
        try:
            return tuple(map(self._resolved.__getitem__, names))
        except KeyError:
            pass
        table = self._translated or self._inherited_table(names)
        taxa = {}
        for name in filter(None, names):
            if (taxon := _find(table, name)) is None:
                taxa[name] = _find(self._declared, name) or name
            else:
                taxa[name] = (not taxon.isdigit() and _find(self._declared, taxon)) or taxon
        if not self._declared:
            spellings = self._spellings
            for taxon in (*table.values(), *taxa.values()):
                spellings.setdefault(loose_name(taxon), taxon)
            respelled = {name: spellings[loose_name(taxon)] for name, taxon in taxa.items()}
            # A tree that has both a and A means two taxa, whatever the standard says.
            if len(set(respelled.values())) < len(set(taxa.values())):
                spellings.clear()
                self._resolved = {"": ""}
            else:
                taxa = respelled
        self._resolved |= taxa
        return tuple(map(self._resolved.__getitem__, names))

    def _inherited_table(self, names: tuple[str, ...]) -> dict[str, str]:
        """A block without TRANSLATE or declared taxa uses the last such table, if that fits."""
        table = self._inherited
        if self._declared:
            return {key: taxon for key, taxon in table.items() if not _find(self._declared, key)}
        unknown = [name for name in names if name.isdigit() and name not in table]
        if unknown and not table.keys().isdisjoint(names):
            warn(
                f"The TRANSLATE table of an earlier block of {self._source} lacks "
                f"{quote(unknown[0])}, so it was not used. Give each block its own table."
            )
            self._inherited = {}
        return self._inherited

    def _declare(self, names: list[str]) -> None:
        # A taxon that is called 2 wins over the second taxon.
        numbered = {str(number): name for number, name in enumerate(names, 1)}
        numbered |= _lookup((name, name) for name in names)
        self._declared = self._latest = self._by_title[self._title] = numbered
        self._translated, self._inherited = {}, {}


def _lookup(entries: Iterable[tuple[str, str]]) -> dict[str, str]:
    """A table for `_find`, in which the exact spelling of a key wins."""
    exact = dict(entries)
    return {loose_name(key): value for key, value in exact.items()} | exact


def _find(table: dict[str, str], name: str) -> str | None:
    return table.get(name) or table.get(loose_name(name))


def _word(token: Token) -> str:
    return unquote(token[1]) if token[0] == QUOTED else token[1]


def _joined(tokens: list[Token]) -> str:
    """A name of several tokens, with a space wherever they do not touch."""
    name, end = "", None
    for token in tokens:
        name += " " * (end not in (None, token[2])) + _word(token)
        end = token[2] + len(token[1])
    return name


def _first_on_each_line(statement: Iterator[Token], text: str) -> Iterator[Token]:
    """The tokens that start the rows of a matrix, and then the one that ends it."""
    previous = None
    for token in islice(statement, 1, None):
        if previous is None or token[0] in (";", END) or text.find("\n", previous, token[2]) >= 0:
            yield token
        previous = token[2]


def _read_name(command: Token, tokens: Iterator[Token], chunk: Chunk) -> tuple[str | None, int]:
    """The name in a TREE statement, and the offset after its '='."""
    pieces = []
    while (token := next(tokens))[0] in (WORD, QUOTED):
        pieces.append(_word(token))
    if token[0] != "=":
        cause = "this TREE statement has no '='. Write it as 'tree name = (a,b);'."
        raise chunk.error(command[2], cause)
    # A star marks the default tree.
    return re.sub(r"^\* ?", "", " ".join(pieces)) or None, token[2] + 1


def _statement(
    token: Token, tokens: Iterator[Token], chunk: Chunk, in_trees_block: bool
) -> Iterator[Token]:
    """The tokens of a statement that is not a tree, from `token` to its ';' or the end."""
    previous = token
    while token[0] not in (";", END):
        # Skipping this would lose a tree without a word.
        if in_trees_block and token[0] == "(" and previous[0] in ("=", token[0]):
            raise chunk.error(
                token[2],
                "this tree is not in a TREE statement. Put 'tree name =' before it, "
                "and end the statement above with ';'.",
            )
        yield token
        previous, token = token, next(tokens)
    yield token
