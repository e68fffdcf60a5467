"""phyloXML: nested clades."""

from xml.etree.ElementTree import Element

from pl_treeiso.formats.elements import LINE, parse_xml
from pl_treeiso.trees.record import Fault, TreeRecord, unfold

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


def parse_phyloxml(text: str, source: str) -> list[TreeRecord | Fault]:
    """One entry for each phylogeny, rooted as it is written.

    >>> text = "<phyloxml><phylogeny><clade><clade><name>a</name></clade></clade></phylogeny>"
    >>> parse_phyloxml(text + "</phyloxml>", "the text")[0].names
    ('', 'a')
    """
    document = parse_xml(text, source, "phyloxml")
    return [_tree(phylogeny, source) for phylogeny in document.findall("phylogeny")]


def _tree(phylogeny: Element, source: str) -> TreeRecord | Fault:
    name = phylogeny.findtext("name", "").strip() or None
    line, tops = int(phylogeny.attrib[LINE]), phylogeny.findall("clade")
    if len(tops) != 1:
        return Fault(line, f"this phylogeny has {len(tops)} clades at its top, not one.", name)
    if phylogeny.find("clade_relation[@type='network_connection']") is not None:
        return Fault(line, "it is a network, with a connection between two clades.", name)
    return unfold(tops[0], lambda clade: clade.findall("clade"), _name, source)._replace(name=name)


def _name(clade: Element) -> str:
    paths = _NAMES if any(part.tag in ("taxonomy", "sequence") for part in clade) else _NAMES[:1]
    return next(filter(None, (clade.findtext(path, "").strip() for path in paths)), "")
