"""Telling the format of a text, and reading it in that format."""

import re
from collections.abc import Iterator

from pl_treeiso.errors import unknown_name
from pl_treeiso.formats.brackets import is_brackets
from pl_treeiso.formats.compound_columns import is_compound_table
from pl_treeiso.formats.graph6 import HEADER, is_graph6
from pl_treeiso.formats.messages import TREE_EXAMPLE, unreadable
from pl_treeiso.formats.newick import first_tree_offset
from pl_treeiso.formats.record import FileRecord, TreeRecord, check_size
from pl_treeiso.formats.registry import (
    FORMATS,
    GRAPH6_FORMATS,
    MOLECULE_FORMATS,
    READERS,
    format_of_name,
)
from pl_treeiso.formats.smiles import SMILES_HINT, looks_like_smiles
from pl_treeiso.formats.source import Source
from pl_treeiso.formats.tables import starts_with_tuples

_SIGNATURES = {
    name: re.compile(reader.signature, re.IGNORECASE)
    for name, reader in READERS.items()
    if reader.signature
}
_FOREIGN = {
    "Graphviz DOT": r"\s*+(?:strict\s+)?(?:di)?graph\b[^\n{]{0,100}+\s*+\{(?!['}])",
    "Pajek": r"\s*+\*(?:vertices|network)\b",
    "Matrix Market": r"\s*+%%?MatrixMarket\b",
    # Numbered nodes with their names, a line with only '#', and then the edges.
    "Trivial Graph Format": r"(?:\d++ ++[^\W\d][^\n]*+\n)++#[ \t]*+\n\d++ ++\d",
}


def read_source(source: Source) -> Iterator[FileRecord]:
    """The records of a source, lazily: at least one, or an error."""
    is_empty = True
    format = format_of(source)
    for record in READERS[format].read(source):
        is_empty = False
        if isinstance(record, TreeRecord):
            check_size(len(record.parents), source.name)
        yield record
    if is_empty and format in MOLECULE_FORMATS:
        raise unreadable(source.name, "it holds no molecule. Add a row for each.")
    if is_empty:
        raise unreadable(source.name, f"it holds no tree. {TREE_EXAMPLE}")


def check_format(format: str | None) -> None:
    if format is not None and format not in READERS:
        raise unknown_name("format", format, FORMATS)


def format_of(source: Source) -> str:
    """The format that the options name, or else the one that the source seems to have."""
    text, chosen = source.sample, source.options.format
    check_format(chosen)
    if not text or text.isspace():
        raise unreadable(source.name, f"it is empty. {TREE_EXAMPLE}")
    # One format is given for all arguments, which may hold molecules in several formats.
    if chosen in (*MOLECULE_FORMATS, "csv"):
        if _SIGNATURES["sdf"].match(text):
            return "sdf"
        if chosen == "sdf" and format_of_name(source.filename) in ("smiles", "inchi", "csv"):
            chosen = None
    if chosen == "csv" and is_compound_table(text, source.options.column):
        return "smiles"
    chosen = chosen or _detect(source, format_of_name(source.filename))
    return "brackets" if chosen == "newick" and is_brackets(text) else chosen


def _detect(source: Source, suggested: str | None) -> str:
    """The content decides, and the extension settles what is left open.

    >>> [format_of(Source.of_text(text)) for text in ("(a,b);", "(())", "a b", "Bg", "id,smiles")]
    ['newick', 'brackets', 'edgelist', 'graph6', 'smiles']
    """
    text = source.sample
    if text[0] == "(" and text[-1] == ";" and "\n" not in text:
        return "newick"
    for format, signature in _SIGNATURES.items():
        if signature.match(text):
            return format
    # SMILES can look like graph6, Newick or an edge, but never starts with '('.
    if suggested in ("smiles", "inchi", "sdf") and not re.match(r"\s*+\(", text):
        return suggested
    first_line = text.lstrip().partition("\n")[0].strip()
    is_table = suggested in ("edgelist", "csv")
    if HEADER.match(text) or (is_graph6(first_line) and not is_table and _one_word_lines(text)):
        is_list = suggested not in GRAPH6_FORMATS and is_compound_table(text, None)
        return (
            "smiles" if is_list and not all(map(is_graph6, text[:9999].split()[:50])) else "graph6"
        )
    for name, pattern in _FOREIGN.items():
        if re.match(pattern, text, re.IGNORECASE):
            cause = f"it looks like {name}. Export it as one of: {', '.join(FORMATS)}."
            raise unreadable(source.name, cause)
    if suggested in (None, "csv") and is_compound_table(text, source.options.column):
        return "smiles"

    body = text[first_tree_offset(text) :].rstrip()
    if body.startswith(("(", "[")) and "(" in body and (body.endswith(";") or not is_table):
        if starts_with_tuples(body):
            return "edgelist"
        if ";" not in body and looks_like_smiles(body.split(maxsplit=1)[0]):
            raise unreadable(source.name, f"it could be Newick without a ';'. {SMILES_HINT}")
        return "newick"
    if is_table or suggested in (*GRAPH6_FORMATS, "gml", "graphml", "phyloxml", "nexml"):
        return suggested or "edgelist"
    if re.search(r"(?im)^\s?#nexus\b|\bbegin\s+trees\s*;", text):
        return "nexus"
    one_node = re.fullmatch(r"'(?:[^']|'')*+';|(?:(?!->|--)[^;,\n])*+;", body)
    ends_a_tree = re.search(r"\)[^();\n]*+;\s*+(?:end;)?\Z", body[-2000:], re.IGNORECASE)
    if one_node or ends_a_tree or body.startswith(")") or (suggested and "(" in body):
        return "newick"
    if suggested == "json" and body.startswith(("{", "[")):
        return "json"
    return "newick" if re.fullmatch(r"\[[^\]]*+\]", body) else "edgelist"


def _one_word_lines(text: str) -> bool:
    """Tells graph6 from a one-word title above a table or a tree."""
    return not re.search(r"[,;(]|\S[ \t]+\S", text[:10_000])
