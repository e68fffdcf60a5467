"""phyloXML: nested clades."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from pl_treeiso.formats.elements import LINE, PROLOG, length_of, read_elements
from pl_treeiso.formats.nested import preorder
from pl_treeiso.formats.record import BadRecord, TreeRecord
from pl_treeiso.formats.source import Source

SIGNATURE = PROLOG + r"<(?:\w+:)?phyloxml\b"
_NAMES = (
    "name",
    "taxonomy/scientific_name",
    "taxonomy/code",
    "taxonomy/common_name",
    "taxonomy/id",
    "sequence/name",
    "sequence/symbol",
    "sequence/accession",
)
_PARTS = {"clade", "clade_relation", "branch_length", *"/".join(_NAMES).split("/")}
_WHITE_SPACE = re.compile(r"[ \t\n\r]+")


def read(source: Source) -> Iterator[TreeRecord | BadRecord]:
    """One record for each phylogeny, rooted as it is written.

    >>> text = "<phyloxml><phylogeny><clade><clade><name>a</name></clade></clade></phylogeny>"
    >>> next(read(Source.of_text(text + "</phyloxml>"))).names
    ('', 'a')
    """
    parts = _PARTS if source.options.lengths else _PARTS - {"branch_length"}
    for phylogeny in read_elements(source, "phyloxml", ["phylogeny"], parts):
        yield _tree(phylogeny, source)


def _tree(phylogeny: Element, source: Source) -> TreeRecord | BadRecord:
    name = _text(phylogeny, "name") or None
    line, tops = int(phylogeny.attrib[LINE]), phylogeny.findall("clade")
    if len(tops) != 1:
        cause = f"this phylogeny has {len(tops)} clades at its top, not one."
        return BadRecord("malformed phylogeny", cause, name, line)
    if phylogeny.find("clade_relation[@type='network_connection']") is not None:
        cause = (
            "it is a network, with a connection between two clades whose direction phyloXML does "
            "not give. Export it as extended Newick or NeXML."
        )
        return BadRecord("phyloXML network", cause, name, line)
    parents, clades = preorder(tops[0], lambda clade: clade.findall("clade"), source.name)
    lengths = None
    if source.options.lengths:
        lengths = [length_of(c.get("branch_length") or c.findtext("branch_length")) for c in clades]
    unrooted = phylogeny.get("rooted", "").strip() in ("false", "0")
    return TreeRecord(parents, tuple(map(_name, clades)), name, line, lengths, None, unrooted)


def _name(clade: Element) -> str:
    paths = _NAMES if any(part.tag in ("taxonomy", "sequence") for part in clade) else _NAMES[:1]
    return next(filter(None, (_text(clade, path) for path in paths)), "")


def _text(element: Element, path: str) -> str:
    """The schema makes names tokens, in which any run of white space is one space."""
    return _WHITE_SPACE.sub(" ", element.findtext(path, "")).strip()
