import json

import networkx as nx
import pennylane as qp
import pytest

import pl_treeiso as pt
from pl_treeiso.devices.config import Settings
from pl_treeiso.execution.requests import Request
from pl_treeiso.workflows.benchmark_families import pairs_of
from pl_treeiso.workflows.dry_run import plan_pairs

FAMILIES = pytest.mark.parametrize("family", ["trees", "graphs"])


def labelled(item):
    if isinstance(item, pt.Tree):
        graph = nx.DiGraph((parent, node) for node, parent in enumerate(item.parents) if node)
    else:
        graph = nx.Graph(item.edges)
    nx.set_node_attributes(graph, dict(enumerate(item.names)), "label")
    return graph


def verdicts(result):
    return [(row.qubits, row.isomorphic) for row in result.rows]


@FAMILIES
def test_the_answers_are_networkxs_and_counting_gives_none_away(family):
    for size in range(4, 16):
        for seed in range(4):
            for first, second, expected in pairs_of(family, size, seed):
                a, b = labelled(first), labelled(second)
                assert nx.vf2pp_is_isomorphic(a, b, node_label="label") == expected
                assert sorted(first.names) == sorted(second.names)
                assert first != second or first.names != second.names
    assert len({pairs_of(family, 12, seed)[0].first.names for seed in range(9)}) > 3


@FAMILIES
def test_every_size_takes_its_qubits_and_is_decided_by_the_device(family):
    result = pt.benchmark(range(4, 10), family=family, seed=2)
    assert verdicts(result) == [(n, same) for n in range(4, 10) for same in (True, False)]
    assert [row.fidelity for row in result.rows] == [1, 0] * 6
    assert {(row.reference, row.floor) for row in result.rows} == {(1, 0)}
    assert all(each.qubits > 1 for record in result.records for each in record.readings[:2])
    assert result.headline == "The largest size decided rightly is 9 qubits, exactly."


@FAMILIES
def test_optimizing_halves_the_two_qubit_gates_of_one_pair(family):
    def gates(optimize):
        settings = Settings(labels="all", test="overlap", fold=True, optimize=optimize)
        return plan_pairs(Request.of(pairs_of(family, 8, 0)[0][:2], True, settings)).two_qubit_gates

    before, after = gates(False), gates(True)
    assert after == 14 <= before / 2


@pytest.mark.parametrize(("test", "widths"), [("swap", [9, 13]), ("destructive", [8, 12])])
def test_a_width_that_the_test_lacks_is_replaced_with_a_warning(test, widths):
    with pytest.warns(UserWarning, match=f"no circuit of . qubits. One of {widths[0]} runs"):
        result = pt.benchmark([5, *widths], test=test)
    assert verdicts(result) == [(n, same) for n in widths for same in (True, False)]


@pytest.mark.slow
def test_a_fake_machine_gives_routing_intervals_and_progress(tmp_path):
    pytest.importorskip("pennylane_qiskit")
    steps, path = [], tmp_path / "b.json"
    result = pt.benchmark(5, "ibm-fake", seed=1, output=path, progress=lambda *s: steps.append(s))
    assert (result.qubits, result.confidence, result.machine) == (5, 0.99, "FakeGuadalupeV2")
    assert steps == [(done + 1, len(steps)) for done in range(len(steps))]
    assert pt.load_result(path) == result
    same, other = json.loads(json.dumps(result.as_dict()))["rows"]
    assert same["two_qubit_gates"] == 8 <= same["routed_two_qubit_gates"] <= 16
    assert len(set(same["layout"])) == 5
    assert other["interval"][1] < 0.2 < 0.6 < same["interval"][0] < same["fidelity"] < 0.95
    for key in ("reference", "floor"):
        assert same[f"{key}_interval"][0] <= same[key] < same[f"{key}_interval"][1]


@pytest.mark.parametrize("provider", ["ionq"], indirect=True)
def test_noise_that_hides_everything_gives_no_headline(provider):
    provider.noise = 1.0
    result = pt.benchmark(8, "ionq")
    assert verdicts(result) == [(8, None)] * 2
    assert (result.qubits, result.headline) == (None, "No size was decided rightly.")
    assert result.as_dict()["routing_visible"] is False
    assert [(row.routed_two_qubit_gates, row.two_qubit_gates) for row in result.rows] == [
        (None, 10)
    ] * 2


def test_a_wrong_verdict_is_named_and_is_no_headline():
    result = pt.benchmark([4, 5])
    swapped = type(result).of("trees", [*result.records[:2], *result.records[:1:-1]])
    assert swapped.headline.endswith("is 4 qubits, exactly. 2 of the 4 verdicts are wrong.")


@pytest.mark.parametrize(
    ("provider", "family"),
    [("ibm", "graphs"), ("aws", "trees"), ("ionq", "graphs")],
    indirect=["provider"],
)
def test_a_paid_benchmark_is_resumed_without_a_second_job(provider, family, tmp_path):
    path, provider.faults["status"] = tmp_path / "b.json", [401]
    qubits, test = (4, "overlap") if "qiskit" in provider.config["device"] else (8, "destructive")
    with pytest.raises(pt.ProviderError, match="treeiso resume"):
        pt.benchmark(qubits, provider.config, family=family, output=path, shots=300, test=test)
    jobs, waiting = len(provider.jobs), pt.load_result(path)
    assert (waiting.finished, waiting.qubits) == (False, None)
    with pytest.raises(pt.TreeisoError, match="has not ended"):
        pt.benchmark(4, output=path)
    result = pt.resume(path)
    assert (result.qubits, len(provider.jobs)) == (qubits, jobs)
    assert result == pt.load_result(path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"qubits": "5,9"}, "a list of numbers"),
        ({"qubits": {5: 9}}, "a list of numbers"),
        ({"qubits": []}, "at least one"),
        ({"qubits": [3]}, "at least 4"),
        ({"qubits": [5.5]}, "whole number"),
        ({"qubits": range(4, 10**12)}, "at most 200"),
        ({"qubits": 5, "device": qp.device("default.qubit", wires=4)}, "Ask for fewer qubits"),
        ({"family": "tree"}, "Did you mean 'trees'"),
        ({"fold": False}, "always runs with fold=True"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(pt.TreeisoError, match=message):
        pt.benchmark(**arguments)
