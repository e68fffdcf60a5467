"""NeXML: trees and networks as lists of nodes and edges, which refer to a list of taxa."""

from xml.etree.ElementTree import Element

from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.formats.elements import LINE, parse_xml, required
from pl_treeiso.formats.newick_labels import inner_name
from pl_treeiso.trees.graphs import Edges
from pl_treeiso.trees.problems import quote, unreadable
from pl_treeiso.trees.record import Fault, TreeRecord


def parse_nexml(text: str, source: str) -> list[TreeRecord | Fault]:
    """One entry for each tree and each network.

    >>> text = '<nexml><otus><otu id="t" label="Pan"/></otus><trees><tree><node id="n" otu="t"/>'
    >>> parse_nexml(text + "</tree></trees></nexml>", "the text")[0].names
    ('Pan',)
    """
    document = parse_xml(text, source, "nexml")
    blocks = {
        otus.get("id"): {otu.get("id"): otu.get("label") for otu in otus.findall("otu")}
        for otus in document.findall("otus")
    }
    all_taxa = {key: label for block in blocks.values() for key, label in block.items()}
    entries: list[TreeRecord | Fault] = []
    for trees in document.findall("trees"):
        taxa = blocks.get(trees.get("otus"), all_taxa)
        for element in (each for each in trees if each.tag in ("tree", "network")):
            line, name = int(element.attrib[LINE]), element.get("label") or element.get("id")
            try:
                entries.append(_tree(element, taxa, f"{source}, line {line}")._replace(name=name))
            except TreeisoError as error:
                if element.tag == "tree" or isinstance(error, LimitError):
                    raise
                entries.append(Fault(line, "it is a network, not a tree.", name))
    return entries


def _tree(element: Element, taxa: dict[str | None, str | None], place: str) -> TreeRecord:
    nodes = {required(node, "id", place): node for node in element.findall("node")}
    edges, inner = Edges(place, nodes), set()
    for edge in element.findall("edge"):
        tail, head = required(edge, "source", place), required(edge, "target", place)
        edges.add(tail, head)
        inner.add(tail)
        if len(edges.numbers) > len(nodes):
            missing = quote(head if tail in nodes else tail)
            raise unreadable(place, f"an edge names the node {missing}, which is not declared.")
    names = []
    for key, node in nodes.items():
        label, taxon = node.get("label", ""), node.get("otu")
        if taxon is not None:
            names.append(taxa.get(taxon) or taxon)
        else:
            # Converters from Newick leave supports among the labels.
            names.append(inner_name(label) if key in inner else label)
    roots = [key for key, node in nodes.items() if node.get("root") in ("true", "1")]
    return edges.tree(roots[0] if len(roots) == 1 else None, directed=True, names=names)
