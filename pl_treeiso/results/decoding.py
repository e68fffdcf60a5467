"""What the strings of a state spell: trees, graphs, words in the paper's signs, or registers."""

from collections.abc import Sequence

from pl_treeiso.algorithms.graph.decoding import decode_word
from pl_treeiso.graphs.labelled import Alphabet
from pl_treeiso.trees import Tree
from pl_treeiso.trees.labels import rank_bits

#: For each kind of value that a listing has, the key of a term's.
COLUMNS = {"amplitudes": "amplitude", "probabilities": "probability", "counts": "count"}

_QUDITS = {"00": "0", "01": "1", "10": "α", "11": "β"}
_BRACKETS = str.maketrans("10", "()")


def word_tree(bits: str, alphabet: Sequence[str], num_nodes: int) -> Tree:
    """The tree that a string of the compact encoding spells.

    >>> word_tree("00010110", ["", "a", "b"], 3).to_newick()
    '(a,b);'
    """
    width = rank_bits(alphabet)
    word = f"1{bits[:width]}1{bits[width:]}00" if num_nodes > 1 else f"1{bits}0"
    parents: list[int] = []
    names: list[str] = []
    node, at = -1, 0
    while at < len(word):
        if word[at] == "1":
            parents.append(node)
            names.append(alphabet[int("0" + word[at + 1 : at + 1 + width], 2)])
            node, at = len(parents) - 1, at + 1 + width
        else:
            node, at = parents[node], at + 1
    return Tree(tuple(parents), names=tuple(names))


def tree_word(bits: str, encoding: str, num_nodes: int, alphabet: Sequence[str] = ("",)) -> str:
    """A string of a tree's state: as brackets, as Newick if it has names, or in the paper's signs.

    >>> tree_word("01", "compact", 3), tree_word("10101111", "paper", 2)
    ('(()())', 'ααββ')
    """
    if encoding == "paper":
        return "".join(_QUDITS[bits[at : at + 2]] for at in range(0, len(bits), 2))
    if not any(alphabet):
        return f"11{bits}00".translate(_BRACKETS) if num_nodes > 1 else "()"
    try:
        return word_tree(bits, alphabet, num_nodes).to_newick()
    except (IndexError, ValueError):
        return bits  # Noise gives strings that spell no tree.


def graph_word(bits: str, alphabet: Alphabet, stereo: bool = False) -> str:
    """A string of a graph's state, as its labels and its edges in the numbering of that word.

    A stereo centre is followed by @ or @@, by the parity of its neighbours. A marked double bond
    is followed by whether the neighbours that are named lie on the same side.

    >>> graph_word("00111101111", Alphabet(("",), ("",)))
    '0-1 0-2 1-2'
    """
    try:
        graph = decode_word(bits, alphabet, stereo)
    except ValueError:
        return bits  # Noise gives strings that spell no graph.
    labels = list(graph.labels)
    for vertex, around in graph.centres:
        labels[vertex] += "@" if list(around) == sorted(around) else "@@"
    marks = {
        frozenset(ends): f"({'cis' if cis else 'trans'} {x},{y})"
        for ends, (x, y), cis in graph.double_bonds
    }
    edges = []
    for (a, b), label in zip(graph.edges, graph.edge_labels, strict=True):
        link = label if label in tuple("-=#:$") else f"-[{label}]-" if label else "-"
        edges.append(f"{a}{link}{'>' * graph.directed}{b}{marks.get(frozenset((a, b)), '')}")
    alone = sorted(set(range(len(labels))).difference(*graph.edges))
    shape = " ".join([*edges, *map(str, alone), *["(root 0)"] * (graph.root is not None)])
    return f"{','.join(labels)} | {shape}" if any(labels) else shape


def register_values(bits: str, width: int) -> list[int]:
    return [int(bits[at : at + width], 2) for at in range(0, len(bits), width)]
