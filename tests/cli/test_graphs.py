"""Graphs with cycles, ring molecules and networks, in every command."""

import json
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pl_treeiso as pt
from pl_treeiso.cli.descriptions import structure
from pl_treeiso.graphs.arguments import as_graph
from pl_treeiso.graphs.graph import Graph
from tests.cli.support import SPARSE, as_json, printed, refusal, run
from tests.cli.test_circuits import stated_fidelity
from tests.data import PROJECT

HEXAGON, TRIANGLES = "a b\nb c\nc d\nd e\ne f\nf a", "a b\nb c\nc a\nd e\ne f\nf d"
CYCLE, SHORTCUT = "a b\nb c\nc a", "a b\nb c\na c"
L_ALANINE, D_ALANINE = "C[C@H](N)C(=O)O", "C[C@@H](N)C(=O)O"
NETWORK = "((a,(b)#H1),(#H1,c));"
ASPIRIN = "OC(=O)c1ccccc1OC(C)=O"


def test_aspirin_is_found():
    drugs = PROJECT / "examples" / "drugs.smi"
    assert printed("search", ASPIRIN, drugs) == f"{drugs}#3  aspirin\n"
    assert printed("search", "OC(=O)c1ccc(cc1)OC(C)=O", drugs, code=1) == ""


def test_the_example_drugs_have_their_formulas():
    from rdkit import Chem
    from rdkit.Chem.rdMolDescriptors import CalcMolFormula

    lines = (PROJECT / "examples" / "drugs.smi").read_text().splitlines()
    assert " ".join(CalcMolFormula(Chem.MolFromSmiles(line.split()[0])) for line in lines) == (
        "C8H9NO2 C13H18O2 C9H8O4 C7H6O3 C14H14O3 C14H11Cl2NO2 C8H10N4O2 C7H8N4O2 C7H8N4O2 "
        "C10H15NO C10H15NO C9H11NO4 C14H22N2O C9H11NO2 C12H18O C16H13ClN2O C15H12N2O C8H16O2 "
        "C4H11N5 C4H12ClN5 C16H21NO2 C10H17N C26H29NO C8H9NO2 C8H10N4O2"
    )


@pytest.mark.parametrize(
    ("arguments", "same"),
    [
        ([HEXAGON, TRIANGLES, "--undirected"], False),
        ([CYCLE, SHORTCUT, "--undirected"], True),
        ([CYCLE, SHORTCUT, "--directed"], False),
        ([L_ALANINE, D_ALANINE], True),
        ([L_ALANINE, D_ALANINE, "--stereo"], False),
        (["Cc1ccccc1C", "CC1=C(C)C=CC=C1"], True),
        ([NETWORK, "((c,(b)#H7),(#H7,a));", "--labels", "leaves"], True),
        ([NETWORK, "((b,(a)#H1),(#H1,c));", "--labels", "leaves"], False),
    ],
)
def test_verdicts_and_their_saved_results(arguments, same):
    code = 0 if same else 1
    text = printed("compare", *arguments, *SPARSE, "--output", "r.json", code=code)
    assert text.startswith("Isomorphic\n" if same else "Not isomorphic\n")
    assert printed("verdict", "r.json", code=code) == text
    assert as_json("classify", *arguments)["num_classes"] == 2 - same
    assert as_json("search", *arguments, code=code)["num_matches"] == same


def test_what_was_left_unsaid_is_named():
    assert "--undirected" in refusal("compare", CYCLE, SHORTCUT)
    for command in ("compare", "classify", "search"):
        assert "--stereo" in run(command, L_ALANINE, D_ALANINE).output
    Path("stereo.toml").write_text("stereo = true")
    both = "compare", L_ALANINE, D_ALANINE, "--config", "stereo.toml"
    assert (run(*both).exit_code, run(*both, "--no-stereo").exit_code) == (1, 0)


def test_classes_of_graphs_are_shown_by_what_counted():
    graphs = [
        nx.cycle_graph(4),
        nx.complete_bipartite_graph(2, 2),
        nx.complete_graph(3),
        nx.path_graph(3),
    ]
    Path("g.g6").write_bytes(b"".join(nx.to_graph6_bytes(g, header=False) for g in graphs))
    text = printed("classify", "g.g6", "--output", "r.json")
    assert text.startswith("4 graphs in 3 classes\n")
    assert "0-1 0-2 1-2" in text
    assert "Newick" not in text
    assert as_json("verdict", "r.json") == as_json("classify", "g.g6")
    assert NETWORK in printed("classify", NETWORK.replace("H1", "H9"), "--labels", "leaves")
    for flags, marks in (([], 0), (["--stereo"], 1)):
        [found] = as_json("classify", L_ALANINE, *flags)["classes"]
        assert ("@" in found["smiles"]) == marks


def test_what_is_left_of_a_molecule_is_shown_though_rdkit_rejects_it():
    assert "edges" in printed("classify", "Cc1ccccc1", "--suppress", "--plot", "p.png")
    assert as_json("classify", "C" * 600)["classes"][0]["smiles"] is None


def test_isomorphic_graphs_list_the_same_terms():
    first, second = (as_json("state", text) for text in ("Cc1ccccc1O", "OC1=CC=CC=C1C"))
    assert first["terms"] == second["terms"]
    assert sum(term["amplitude"][0] ** 2 for term in first["terms"]) == pytest.approx(1)
    assert "6 nodes and 6 edges" in printed("state", HEXAGON, "--undirected")


def test_resources_and_drawing():
    counts = as_json("resources", ASPIRIN)
    assert counts == json.loads(
        json.dumps({"graph": pt.resources(ASPIRIN).as_dict(), "refused": {}})
    )
    assert "paper" in as_json("resources", L_ALANINE)
    assert "paper" not in as_json("resources", L_ALANINE, "--stereo")
    text = printed("draw", CYCLE, SHORTCUT, "--directed")
    assert text.startswith("Swap test of two graphs of 3 nodes and 3 edges")
    assert "State of a graph" in printed("draw", CYCLE, "--directed")
    assert "no circuit" in refusal("export", CYCLE, HEXAGON, "--directed")


@pytest.mark.parametrize(("flag", "fidelity"), [("--undirected", 1), ("--directed", 0)])
def test_an_exported_test_gives_the_fidelity(flag, fidelity):
    paw, other = f"{CYCLE}\nc d", f"{SHORTCUT}\na d"
    text = printed("export", paw, other, flag, "--test", "overlap")
    assert stated_fidelity(text) == pytest.approx(fidelity, abs=1e-9)


@st.composite
def networks(draw):
    """Each vertex but the root has one or two parents among the earlier ones."""
    size = draw(st.integers(2, 9))
    parents = [draw(st.sets(st.integers(0, v - 1), min_size=1, max_size=2)) for v in range(1, size)]
    edges = tuple((tail, head) for head, tails in enumerate(parents, 1) for tail in sorted(tails))
    names = tuple(f"{draw(st.sampled_from(['n', 'a b', 'x,(']))}{v}" for v in range(size))
    return Graph(names, edges, ("",) * len(edges), directed=True, root=0)


@given(networks())
def test_a_printed_network_reads_back(network):
    def named_edges(graph):
        return sorted((graph.names[tail], graph.names[head]) for tail, head in graph.edges)

    assert named_edges(as_graph(structure(network).text)) == named_edges(network)
