"""NeXML: trees and networks as lists of nodes and edges, which refer to a list of taxa."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from pl_treeiso.formats.elements import (
    LINE,
    PROLOG,
    length_of,
    read_elements,
    required,
)
from pl_treeiso.formats.messages import at_line, quote, unreadable
from pl_treeiso.formats.newick_labels import inner_name
from pl_treeiso.formats.record import GraphRecord
from pl_treeiso.formats.source import Source

SIGNATURE = PROLOG + r"<(?:\w+:)?nexml\b"

Taxa = dict[str | None, str | None]


def read(source: Source) -> Iterator[GraphRecord]:
    """One directed graph for each tree and each network.

    >>> text = '<nexml><otus><otu id="t" label="Pan"/></otus><trees><tree><node id="n" otu="t"/>'
    >>> next(read(Source.of_text(text + "</tree></trees></nexml>"))).names
    ('Pan',)
    """
    blocks: dict[str | None, Taxa] = {}
    all_taxa: Taxa = {}
    records, parts = ["otus", "tree", "network"], ["otu", "node", "edge"]
    for element in read_elements(source, "nexml", records, parts, first="otus"):
        if element.tag == "otus":
            taxa = {otu.get("id"): otu.get("label") for otu in element.findall("otu")}
            blocks[element.get("id")] = taxa
            all_taxa |= taxa
        else:
            yield _graph(element, blocks.get(element.get("../otus"), all_taxa), source)


def _graph(element: Element, taxa: Taxa, source: Source) -> GraphRecord:
    line = int(element.attrib[LINE])
    place = at_line(source.name, line)
    nodes = {required(node, "id", place): node for node in element.findall("node")}
    numbers = {key: number for number, key in enumerate(nodes)}

    def vertex(edge: Element, end: str) -> int:
        if (key := required(edge, end, place)) not in numbers:
            raise unreadable(place, f"an edge names the node {quote(key)}, which is not declared.")
        return numbers[key]

    written = element.findall("edge")
    edges = [(vertex(edge, "source"), vertex(edge, "target")) for edge in written]
    inner = {tail for tail, _ in edges}
    names = []
    for number, node in enumerate(nodes.values()):
        label, taxon = node.get("label", ""), node.get("otu")
        if taxon is not None:
            names.append(taxa.get(taxon) or taxon)
        else:
            # Converters from Newick leave supports among the labels.
            names.append(inner_name(label) if number in inner else label)
    marked = [numbers[key] for key, node in nodes.items() if node.get("root") in ("true", "1")]
    # A network is rooted where it starts, as it is in extended Newick.
    starts = set(range(len(nodes))).difference(head for _, head in edges)
    roots = next((found for found in (marked, list(starts)) if len(found) == 1), [None])
    return GraphRecord(
        tuple(names),
        edges,
        directed=True,
        root=roots[0],
        kind="phylogeny",
        name=element.get("label") or element.get("id"),
        line=line,
        lengths=[length_of(e.get("length")) for e in written] if source.options.lengths else None,
        marked_unrooted=not marked,
        ids=list(nodes),
    )
