"""Builders never solve isomorphism classically. Their gates show it.

A builder that sorts siblings by a canonical form forgets the input order. One that compares
siblings or frames gives fewer gates where they are equal. Each check is also run on such a cheat.
"""

import ast
from itertools import permutations, product

import networkx as nx
import pytest

import pl_treeiso as pt
from pl_treeiso.algorithms import insertion
from pl_treeiso.algorithms.graph.circuit import graph_circuit
from pl_treeiso.algorithms.graph.frames import FrameLister
from pl_treeiso.circuits.circuit import flatten
from tests import graph_oracles
from tests.algorithms.graph.support import words
from tests.builders import tree_state
from tests.data import PROJECT
from tests.graph_oracles import labelled

OPTIONS = {
    "compact": {},
    "polynomial": {"encoding": "paper"},
    "printed": {"encoding": "paper", "method": "paper"},
}


def gates(block):
    return tuple(
        (gate.name, tuple(gate.targets), gate.when, gate.parameter, tuple(gate.partners))
        for gate in flatten([block.apply(range(block.num_wires))])
    )


def as_graph(tree):
    graph = tree.to_networkx()
    nx.set_node_attributes(graph, dict(enumerate(tree.names)), "label")
    return labelled(graph, root=0)


def builder(name):
    def build(text):
        tree = pt.Tree.parse(text)
        if name == "graph":
            return graph_circuit(as_graph(tree)).block
        return tree_state(tree, labels="all", **OPTIONS[name])[0].block

    return build


each_builder = pytest.mark.parametrize("name", [*OPTIONS, "graph"])


def keeps_the_input_order(build):
    """Siblings that tie give another circuit in each of their orders, at the root and below it."""
    texts = [f"({','.join(order)});" for order in permutations(["(a)", "(b)", "(c)"])]
    halves = ["((a),(b))", "((b),(a))"]
    texts += [f"({first},{second});" for first, second in product(halves, halves)]
    return len({gates(build(text)) for text in texts}) == len(texts)


def does_not_compare_siblings(build):
    """Only the X gates that write labels differ, whichever siblings are isomorphic."""

    def structure(text):
        return tuple(gate for gate in gates(build(text)) if gate[0] != "PauliX" or gate[2])

    flat = ["((a),(a),(b));", "((a),(b),(a));", "((a),(b),(c));"]
    nested = [f"(((a),(b)),(({x}),({y})));" for x, y in ("ab", "ba", "aa", "cc")]
    return all(len(set(map(structure, texts))) == 1 for texts in (flat, nested))


@each_builder
def test_builders_keep_the_input_order(name):
    assert keeps_the_input_order(builder(name))


@pytest.mark.parametrize("name", ["compact", "graph"])
def test_builders_do_not_compare_siblings(name):
    assert does_not_compare_siblings(builder(name))


@pytest.mark.parametrize("name", ["polynomial", "printed"])
def test_the_papers_builders_do_not_compare_siblings(name):
    """They write labels under controls, so the other gates are counted."""

    def counts(text):
        return {kind: n for kind, n in builder(name)(text).tally.items() if kind[0] != "PauliX"}

    assert counts("((a),(a),(b));") == counts("((a),(b),(a));") == counts("((a),(b),(c));")


def canonical(text):
    tree = pt.Tree.parse(text)

    def form(node):
        below = sorted(map(form, tree.children[node]))
        return f"({','.join(below)})" * bool(below) + tree.names[node]

    return form(0) + ";"


@each_builder
def test_a_builder_that_sorts_by_canonical_form_is_caught(name):
    assert not keeps_the_input_order(lambda text: builder(name)(canonical(text)))


def test_a_builder_that_spares_equal_siblings_their_test_is_caught(monkeypatch):
    honest = insertion.insert_all

    def cheat(registers, work, *, states):
        return honest(registers, work, states=states, alike=1 + (states[0] == states[1]))

    monkeypatch.setattr(insertion, "insert_all", cheat)
    assert not does_not_compare_siblings(builder("graph"))


def header_gates(graph):
    """How often a ring's whole header is written, and how often it is tested."""
    found = gates(graph_circuit(labelled(graph)).block)
    edges = graph.number_of_edges()
    written = sum(bool(when) and len(targets) >= edges for _, targets, when, *_ in found)
    return written, sum(len(when) > edges for _, _, when, *_ in found)


@pytest.mark.parametrize(("graph", "frames"), [(nx.cycle_graph(6), 12), (nx.petersen_graph(), 120)])
def test_every_frame_has_its_own_gates_although_all_are_equal(graph, frames):
    assert len(words(labelled(graph))) == 1
    assert header_gates(graph) == (frames, 4 * frames)


def test_a_graph_without_symmetry_is_not_given_one_numbering():
    assert len(words(labelled(nx.frucht_graph()))) >= 12


def test_a_ring_does_not_compare_its_children():
    def structure(leaves):
        graph = nx.cycle_graph(5)
        for vertex, leaf in enumerate(leaves):
            nx.add_path(graph, [vertex, ("middle", vertex), ("leaf", vertex)])
            graph.nodes["leaf", vertex]["label"] = leaf
        block = graph_circuit(labelled(graph)).block
        return [gate for gate in gates(block) if gate[0] != "PauliX" or gate[2]]

    assert structure("aaaab") == structure("ababa") == structure("abcab")


@pytest.mark.parametrize("keep", ["distinct", "least"])
def test_a_builder_that_compares_frames_is_caught(keep, monkeypatch):
    honest = FrameLister.frames

    def cheat(self, branch):
        frames, moving = honest(self, branch)
        distinct = sorted(
            {frame.header: frame for frame in frames}.values(), key=lambda f: f.header
        )
        return distinct[: 1 if keep == "least" else None], moving

    monkeypatch.setattr(FrameLister, "frames", cheat)
    benzene = nx.cycle_graph(6)
    assert words(labelled(benzene)) == graph_oracles.words(benzene)
    assert header_gates(benzene) == (0, 0)
    assert (len(words(labelled(nx.frucht_graph()))) == 1) == (keep == "least")


def names_in(paths):
    return {
        getattr(node, "attr", None) or getattr(node, "id", None) or getattr(node, "name", "")
        for path in paths
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    }


@pytest.mark.slow
def test_the_package_calls_no_classical_test_of_isomorphism():
    names = names_in((PROJECT / "pl_treeiso").rglob("*.py"))
    classical = {"isomorphism", "is_isomorphic", "tree_isomorphism", "rooted_tree_isomorphism"}
    assert not names & {*classical, "weisfeiler_lehman_graph_hash", "to_nested_tuple"}
    assert not any(name.startswith("vf2") for name in names if name)


@pytest.mark.slow
def test_only_users_reach_the_search_for_automorphisms():
    paths = (PROJECT / "pl_treeiso").rglob("*.py")
    assert "automorphisms" not in names_in(path for path in paths if path.parent.name != "groups")
