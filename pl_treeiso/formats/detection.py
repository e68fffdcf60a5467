"""The formats, and how to tell them apart."""

import re
from pathlib import PurePath
from typing import Literal, get_args

from pl_treeiso.formats.brackets import is_brackets
from pl_treeiso.formats.graph6 import HEADER, is_graph6
from pl_treeiso.formats.newick import first_tree_offset
from pl_treeiso.formats.sdf import COUNTS_LINE
from pl_treeiso.formats.smiles import SMILES_HINT, looks_like_smiles
from pl_treeiso.formats.tables import starts_with_tuples
from pl_treeiso.trees.problems import unreadable

Format = Literal[
    "newick",
    "brackets",
    "nexus",
    "graphml",
    "gml",
    "graph6",
    "sparse6",
    "edgelist",
    "csv",
    "phyloxml",
    "nexml",
    "json",
    "smiles",
    "sdf",
]
FORMATS: tuple[Format, ...] = get_args(Format)

_EXTENSIONS = {
    "newick": (".nwk", ".newick", ".nw", ".tre", ".tree", ".trees", ".treefile", ".dnd", ".nhx"),
    "nexus": (".nex", ".nexus", ".nxs"),
    "graphml": (".graphml",),
    "gml": (".gml",),
    "graph6": (".g6", ".graph6"),
    "sparse6": (".s6", ".sparse6"),
    "edgelist": (".edgelist", ".edges", ".el", ".tsv"),
    "csv": (".csv",),
    "phyloxml": (".phyloxml",),
    "nexml": (".nexml",),
    "json": (".json", ".jsonl"),
    "smiles": (".smi", ".smiles", ".cxsmiles", ".ism", ".can"),
    "sdf": (".sdf", ".sd", ".mol"),
}

_XML_PROLOG = r"(?:\s++|<!--(?s:.*?)-->|<[?!][^>]*+>)*+"
_SIGNATURES = {
    "nexus": r"\s*+(?:\[[^\]]*+\]\s*+)*+(?:#nexus\b|begin\s+\w+\s*;\s*+(?:\[|\w+[\s=]))",
    "phyloxml": _XML_PROLOG + r"<(?:\w+:)?phyloxml\b",
    "nexml": _XML_PROLOG + r"<(?:\w+:)?nexml\b",
    "graphml": r"\s*+<(?:[?!]|graphml|gexf|html)",
    "gml": r"""(?:\s++|\#[^\n]*+|(?:creator|version|comment)\s++(?:"[^"]*+"|\S++))*+graph\s*+\[""",
}
_JSON = re.compile(r"""\s*+(?:\{\s*+["}]|\[\s*+[\[{]\s*+["\d])""")
_FOREIGN = {
    "Graphviz DOT": r"\s*+(?:strict\s+)?(?:di)?graph\b[^\n{]{0,100}+\s*+\{(?!['}])",
    "Pajek": r"\s*+\*(?:vertices|network)\b",
}


def format_of_name(name: str) -> str | None:
    """The format that a file's extension suggests, in any letter case and before a ``.gz``."""
    extension = PurePath(name.lower().removesuffix(".gz")).suffix
    return next((format for format, known in _EXTENSIONS.items() if extension in known), None)


def detect(text: str, source: str, suggested: str | None) -> str:
    """The format of a text. Its content decides, and the extension settles what is left open.

    >>> [detect(text, "the text", None) for text in ("(a,b);", "(())", "a b", "Bg")]
    ['newick', 'brackets', 'edgelist', 'graph6']
    """
    for format, signature in _SIGNATURES.items():
        if re.match(signature, text, re.IGNORECASE):
            return format
    if COUNTS_LINE.search(text, 0, 2000):
        return "sdf"
    if _JSON.match(text):
        return "json"
    if is_brackets(text):
        return "brackets"
    # SMILES can look like graph6, Newick or an edge, but never starts with '('.
    if suggested in ("smiles", "sdf") and not re.match(r"\s*+\(", text):
        return suggested
    first_line = text.lstrip().partition("\n")[0].strip()
    is_table = suggested in ("edgelist", "csv")
    if HEADER.match(text) or (is_graph6(first_line) and not is_table and _one_word_lines(text)):
        return "graph6"
    for name, signature in _FOREIGN.items():
        if re.match(signature, text, re.IGNORECASE):
            cause = f"it looks like {name}. Export it as one of: {', '.join(FORMATS)}."
            raise unreadable(source, cause)

    body = text[first_tree_offset(text) :].rstrip()
    if body.startswith(("(", "[")) and "(" in body and (body.endswith(";") or not is_table):
        if starts_with_tuples(body):
            return "edgelist"
        if ";" not in body and looks_like_smiles(body.split(maxsplit=1)[0]):
            raise unreadable(source, f"it could be Newick without a ';'. {SMILES_HINT}")
        return "newick"
    if is_table or suggested in ("graph6", "sparse6", "gml", "graphml", "phyloxml", "nexml"):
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
