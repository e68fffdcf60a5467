"""A tree, a molecule or a graph in one line of text."""

import re
from collections import Counter
from contextlib import suppress
from typing import Any, NamedTuple

from pl_treeiso.cli.terminal import counted
from pl_treeiso.errors import TreeisoError
from pl_treeiso.formats.molecules import chem
from pl_treeiso.graphs.graph import Graph
from pl_treeiso.graphs.molecules import to_rdkit
from pl_treeiso.trees import Tree

MOST_ATOMS = 500
"""RDKit takes long to draw a larger molecule, and can run out of stack to spell it."""


class Structure(NamedTuple):
    notation: str
    text: str


def size_text(item: Tree | Graph) -> str:
    if item.is_molecule:
        return counted(len(item.names), "atom")
    if isinstance(item, Tree):
        return counted(item.num_nodes, "node")
    return f"{counted(len(item.names), 'node')} and {counted(len(item.edges), 'edge')}"


def rdkit_molecule(item: Tree | Graph) -> Any:
    """The RDKit molecule of an item, or None if it has none that can be shown.

    Suppressing atoms can leave bonds that RDKit rejects, and a saved result can hold molecules
    where RDKit is not installed.
    """
    if item.is_molecule and len(item.names) <= MOST_ATOMS:
        with suppress(TreeisoError):
            molecule = to_rdkit(item)
            if isinstance(item, Tree):  # One whose marks counted would be a graph.
                chem().RemoveStereochemistry(molecule)
            return molecule
    return None


def structure(item: Tree | Graph) -> Structure:
    """SMILES for a molecule, Newick for a tree or a phylogenetic network, and else the edges.

    >>> edges = ((0, 1), (0, 2), (1, 2), (2, 3))
    >>> structure(Graph(("", "", "", "a"), edges, ("",) * 4, directed=True))
    Structure(notation='Newick', text='(((a)#H1),#H1);')
    >>> structure(Graph(("",) * 5, edges, ("",) * 4)).text
    '0-1 0-2 1-2 2-3 4'
    """
    if (molecule := rdkit_molecule(item)) is not None:
        return Structure("SMILES", chem().MolToSmiles(molecule))
    if isinstance(item, Tree):
        return Structure("Newick", item.to_newick())
    if _is_network(item):
        return Structure("Newick", _extended_newick(item))
    return Structure("edges", _edge_list(item))


def _is_network(graph: Graph) -> bool:
    """Whether it is directed and without cycles or edge labels, and has one source for a root."""
    parents, children = Counter(head for _, head in graph.edges), _children(graph)
    reached = [vertex for vertex in range(len(graph.names)) if not parents[vertex]]
    has_root = len(reached) == 1 and graph.root in (None, *reached)
    if not (graph.directed and has_root) or any(graph.edge_labels):
        return False
    for vertex in reached:
        for child in children[vertex]:
            parents[child] -= 1
            if not parents[child]:
                reached.append(child)
    return len(reached) == len(graph.names)


def _children(graph: Graph) -> list[list[int]]:
    children: list[list[int]] = [[] for _ in graph.names]
    for tail, head in graph.edges:
        children[tail].append(head)
    return children


def _extended_newick(graph: Graph) -> str:
    parents, children = Counter(head for _, head in graph.edges), _children(graph)
    hybrids: dict[int, str] = {}
    root = next(vertex for vertex in range(len(graph.names)) if not parents[vertex])
    parts, stack = [], list[int | str]([";", root])
    while stack:
        top = stack.pop()
        if isinstance(top, str) or top in hybrids:
            parts.append(top if isinstance(top, str) else hybrids[top])
            continue
        if parents[top] > 1:
            hybrids[top] = f"#H{len(hybrids) + 1}"
        stack.append(_quoted(graph.names[top]) + hybrids.get(top, ""))
        if children[top]:
            listed = [part for child in children[top] for part in (",", child)]
            stack += [")", *reversed(listed[1:]), "("]
    return "".join(parts)


def _edge_list(graph: Graph) -> str:
    """Vertices go by their names if those tell them apart, and else by their numbers."""
    names = list(map(_quoted, graph.names))
    if not all(names) or len(set(names)) < len(names):
        names = [f"{vertex}:{name}" if name else str(vertex) for vertex, name in enumerate(names)]
    sign, joined = ">" if graph.directed else "-", {end for edge in graph.edges for end in edge}
    edges = (
        f"{names[tail]}{sign}{names[head]}" + f"[{label}]" * bool(label)
        for (tail, head), label in zip(graph.edges, graph.edge_labels, strict=True)
    )
    alone = (name for vertex, name in enumerate(names) if vertex not in joined)
    return " ".join(
        [*edges, *alone, *([] if graph.root is None else [f"(root {names[graph.root]})"])]
    )


def _quoted(name: str) -> str:
    return name if re.fullmatch(r"[\w.]*", name) else "'{}'".format(name.replace("'", "''"))
