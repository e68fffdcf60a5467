"""Extended Newick, in which the nodes that share a tag such as ``#H1`` are one hybrid node."""

import re

from pl_treeiso.formats.messages import listing, quote
from pl_treeiso.formats.newick_labels import TaggedNode
from pl_treeiso.formats.record import GraphRecord, TreeRecord
from pl_treeiso.formats.source import Chunk
from pl_treeiso.user_warnings import warn

_STANDARD_TYPE = re.compile(r"(?:H|LGT|R)_?\d++", re.IGNORECASE)
_NUMBERED = re.compile(r"[A-Z]*+_?\d++")


def find_hybrids(tagged: dict[str, list[TaggedNode]], chunk: Chunk) -> list[list[TaggedNode]]:
    """The occurrences of each hybrid node."""
    hybrids = []
    for tag, nodes in tagged.items():
        if len(nodes) < 2:
            if nodes[0].is_leaf and not nodes[0].name and _STANDARD_TYPE.match(tag):
                warn(
                    f"In {chunk.source}, {quote('#' + tag)} was read as the name of a leaf, as no "
                    "other node has that tag. If it is a hybrid, give both places the same tag."
                )
            continue
        if not (_STANDARD_TYPE.fullmatch(tag) or _refer_to_one_node(tag, nodes)):
            continue
        names = sorted({node.name.rstrip() for node in nodes} - {""})
        if len(names) > 1:
            cause = f"has the names {listing(names)}. Give it one"
        elif sum(not node.is_leaf for node in nodes) > 1:
            cause = "has children in two places. List them in one"
        else:
            hybrids.append(nodes)
            continue
        raise chunk.error(nodes[1].offset, f"the network's hybrid node {quote('#' + tag)} {cause}.")
    return hybrids


def _refer_to_one_node(tag: str, nodes: list[TaggedNode]) -> bool:
    """Tells ``(b)#1, #1`` and ``(b)x#1, x#1`` from PAML's marks on branches, as in ``a#1, b#1``."""
    leaves = {node.name for node in nodes if node.is_leaf}
    if "" in leaves:
        return True
    if not _NUMBERED.fullmatch(tag) and all(node.is_leaf for node in nodes):
        return False
    return len({node.name for node in nodes}) == 1 and any(not n[-1].isspace() for n in leaves)


def network(tree: TreeRecord, hybrids: list[list[TaggedNode]], chunk: Chunk) -> GraphRecord:
    """The directed graph in which the occurrences of each hybrid are merged."""
    names = list(tree.names)
    merged: dict[int, int] = {}
    for nodes in hybrids:
        first, *others = sorted(each.node for each in nodes)
        names[first] = max(each.name.rstrip() for each in nodes)
        merged |= dict.fromkeys(others, first)
    kept = [node for node in range(len(names)) if node not in merged]
    vertices = {node: vertex for vertex, node in enumerate(kept)}
    vertices |= {node: vertices[first] for node, first in merged.items()}
    edges = [(vertices[tree.parents[node]], vertices[node]) for node in range(1, len(names))]
    offset = min(nodes[1].offset for nodes in hybrids)
    return GraphRecord(
        tuple(names[node] for node in kept),
        edges,
        directed=True,
        root=0,
        kind="phylogeny",
        name=tree.name,
        line=tree.line,
        column=offset - chunk.text.rfind("\n", 0, offset),
    )
