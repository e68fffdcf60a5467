import json
import multiprocessing
import os
import signal
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from itertools import islice, permutations

import pennylane as qp
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pl_treeiso as pt
from pl_treeiso.devices.config import Settings
from pl_treeiso.execution import batches
from pl_treeiso.execution.inputs import Input
from pl_treeiso.sparse import SparseDevice, direct
from pl_treeiso.workflows.many.classification import classify_inputs
from tests import oracles
from tests.data import DATA, needs

SHAPES = oracles.rooted_trees(5) + oracles.rooted_trees(8)[:12]
TREES = [oracles.shuffled(tree, seed) for seed, tree in enumerate(SHAPES * 3)]
CLASSES = [list(range(first, len(TREES), len(SHAPES))) for first in range(len(SHAPES))]


@given(st.lists(st.tuples(st.integers(1, 6), st.integers(0, 999)), max_size=9), st.booleans())
def test_classes_agree_with_networkx(sizes_and_seeds, rooted):
    trees = [oracles.random_tree(size, seed) for size, seed in sizes_and_seeds]
    alike = {
        tuple(j for j, b in enumerate(trees) if oracles.isomorphic(a, b, rooted)) for a in trees
    }
    assert pt.classify(trees, rooted, device="treeiso.sparse") == sorted(map(list, alike))


@needs("trees")
@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("dendropy_n10-rooted-treeshapes.newick", 98),
        ("dendropy_multitreeblocks.nex", 1),
        ("biopython_trees.tre", 2),
        ("biopython_horses.tree", 1),
    ],
)
def test_real_collections(name, count):
    assert len(pt.classify(pt.read_trees(DATA / "trees" / name))) == count


@pytest.mark.parametrize("settings", [{}, {"device": SparseDevice()}, {"fold": True}])
def test_a_tree_that_is_written_again_takes_no_further_circuit(settings):
    reports = []
    twice = pt.classify(TREES * 2, progress=lambda *now: reports.append(now), **settings)
    assert reports[-1] == (2 * len(TREES), 2 * len(TREES) - len(CLASSES))
    assert pt.classify(TREES * 5, **settings).circuits == twice.circuits <= 2 * len(set(TREES))


@pytest.mark.parametrize("room", [0, 2000])
def test_states_that_find_no_room_run_again(room, monkeypatch):
    monkeypatch.setattr(batches, "MAX_KEPT_BYTES", room)
    assert pt.classify(TREES) == CLASSES


def test_an_executor_gets_further_batches_as_the_first_ones_end(monkeypatch, recwarn):
    monkeypatch.setattr(batches, "BATCH_SIZE", 1)
    monkeypatch.setattr(batches, "DIRECT_FACTOR", 1)
    monkeypatch.setattr(batches, "_BATCHES_AHEAD", 3)
    with ThreadPoolExecutor(2) as pool:
        assert pt.classify(TREES, executor=pool) == CLASSES
    assert not [each for each in recwarn if "worker" in str(each.message)]


def test_circuits_reach_a_device_in_batches():
    with qp.Tracker(device := SparseDevice()) as tracker:
        classes = pt.classify(TREES, device=device, shots=20)
    assert (classes, tracker.totals["simulations"]) == (CLASSES, classes.circuits)
    assert tracker.totals["batches"] < classes.circuits / 8


@pytest.mark.parametrize("test", ["swap", "overlap", "destructive"])
@pytest.mark.parametrize("rooted", [True, False])
def test_direct_runs_count_the_circuits_that_a_device_gets(rooted, test):
    inputs = [Input(tree, index) for index, tree in enumerate(TREES)]
    quick, device = (
        classify_inputs(inputs, rooted, Settings(device, test=test))
        for device in (None, SparseDevice())
    )
    assert (quick.classes, quick.decided) == (device.classes, device.decided)
    assert quick.cost == device.cost


@pytest.mark.slow
def test_an_executor_changes_nothing_not_even_the_counts(tmp_path):
    settings = {"device": "treeiso.sparse", "shots": 50, "seed": 3}
    assert pt.classify(TREES, output=tmp_path / "serial.json", **settings) == CLASSES
    with ThreadPoolExecutor(3) as pool:
        pt.classify(TREES, executor=pool, output=tmp_path / "threads.json", **settings)
    assert (tmp_path / "serial.json").read_text() == (tmp_path / "threads.json").read_text()
    assert pt.load_result(tmp_path / "serial.json") == CLASSES


@pytest.mark.slow
def test_a_killed_worker_changes_nothing():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        workers = [pool.submit(os.getpid).result()]

        def kill(placed, tested):
            if workers:
                os.kill(workers.pop(), signal.SIGTERM)

        with pytest.warns(UserWarning, match="A worker died"):
            assert pt.classify(TREES, executor=pool, progress=kill) == CLASSES


class Eager(Executor):
    """Runs each batch as it is submitted, and loses the first."""

    def __init__(self):
        self.submitted = 0

    def submit(self, function, batch):
        future, self.submitted = Future(), self.submitted + 1
        if self.submitted == 1:
            future.set_exception(BrokenExecutor())
        else:
            future.set_result(function(batch))
        return future


def test_batches_that_finished_are_neither_lost_nor_paid_for_twice(monkeypatch, tmp_path):
    def interrupt(placed, tested):
        raise KeyboardInterrupt

    runs, run, pool = [], batches._test, Eager()
    monkeypatch.setattr(batches, "_test", lambda batch: runs.append(batch) or run(batch))
    with pytest.warns(UserWarning, match="A worker died"), pytest.raises(KeyboardInterrupt):
        pt.classify(
            TREES, executor=pool, progress=interrupt, output=tmp_path / "part.json", shots=20
        )
    assert len(runs) == pool.submitted > 1
    assert len(json.loads((tmp_path / "part.json").read_text())["tests"]) == len(TREES) - 2


def test_an_interrupted_run_keeps_its_counts(tmp_path):
    def interrupt(placed, tested):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pt.classify(TREES, shots=20, progress=interrupt, output=tmp_path / "part.json")
    assert '"counts"' in (tmp_path / "part.json").read_text()
    with pytest.raises(pt.InconclusiveError, match="ended before every tree was placed"):
        pt.load_result(tmp_path / "part.json")


def test_refusals():
    with pytest.raises(pt.InconclusiveError, match=r"trees 1 and 2.*at least 7 shots"):
        pt.classify(["(a,b);", "(a,b);"], shots=2)
    with pytest.raises(pt.TreeisoError, match="list of trees"):
        pt.classify("trees.nwk")
    with pytest.raises(pt.TreeisoError, match="progress must be a function"):
        pt.classify(TREES, progress=True)
    with pytest.raises(pt.TreeisoError, match="get_executor"):
        pt.classify(TREES, executor=4)


@pytest.mark.slow
@pytest.mark.parametrize("rooted", [True, False])
def test_an_exact_simulator_takes_at_most_three_circuits_a_tree(rooted, tmp_path):
    shapes = oracles.rooted_trees(8)
    trees = [*shapes, *map(oracles.shuffled, shapes)]
    classes = pt.classify(trees, rooted, output=tmp_path / "r.json")
    assert len(classes) == (115 if rooted else 23)
    assert all(oracles.isomorphic(trees[c[0]], trees[i], rooted) for c in classes for i in c)
    saved = json.loads((tmp_path / "r.json").read_text())
    assert len(shapes) < saved["effort"]["circuits"] <= (1.5 if rooted else 3) * len(trees)
    assert {test["device"] for test in saved["tests"]} == {"treeiso.sparse"}
    assert pt.load_result(tmp_path / "r.json") == classes


@pytest.mark.parametrize(
    "settings",
    [
        {"device": "lightning.qubit", "test": "overlap"},
        {"device": "lightning.qubit", "options": {"c_dtype": "complex64"}, "fold": True},
        {"device": "default.qubit", "fold": True},
        {"encoding": "paper"},
    ],
)
def test_fingerprints_on_other_exact_devices(settings):
    trees = [
        "(((()))(()()))",
        "((()())(()()))",
        "((()())((())))",
        "(((()))((())))",
        "(()" + "()" * 5 + ")",
    ]
    assert pt.classify(trees, **settings) == [[0, 2], [1], [3], [4]]


def test_trees_whose_fingerprints_agree_are_still_tested(monkeypatch):
    monkeypatch.setattr(direct, "fingerprint", lambda state: 0.0)
    assert pt.classify(TREES) == CLASSES


def test_fingerprints_see_which_names_go_together():
    """Each wire alone reads the same in all of these states."""
    orders = islice(permutations("uvwxyz"), 20)
    trees = ["({});".format(",".join(map("({},{})".format, "abcdef", order))) for order in orders]
    classes = pt.classify(trees, labels="leaves")
    assert len(classes) == classes.circuits == 20
