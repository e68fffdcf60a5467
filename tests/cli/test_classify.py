import multiprocessing
import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import nullcontext, suppress
from pathlib import Path

import psutil
import pytest

from pl_treeiso.cli import collection_run, workers
from pl_treeiso.cli.progress import ProgressLine
from tests.cli.support import (
    COMMAND,
    OTHER,
    SAME,
    SPARSE,
    A,
    as_json,
    in_process_of_its_own,
    printed,
    refusal,
    run,
)

TREES = [A, OTHER, SAME, "(()(()(()())))", "((((((()))))))", "(())"] * 12
CLASSES = [
    [index for index, tree in enumerate(TREES) if tree in alike]
    for alike in ([A, SAME], *([tree] for tree in (TREES[1], *TREES[3:6])))
]


@pytest.fixture(autouse=True)
def _files():
    Path("trees.txt").write_text("\n".join(TREES))
    # Trees of one size and of different shapes take a test for every pair.
    forks = [f"{'(' * n}(){'(' * (100 - n)}{')' * 100}" for n in range(1, 100)]
    Path("slow.txt").write_text("\n".join(forks))


def indices(*options):
    result = as_json("classify", "trees.txt", *SPARSE, *options)
    return [each["indices"] for each in result["classes"]]


def test_classes():
    assert indices() == CLASSES


def test_members_are_named_as_arguments_that_pick_them():
    Path("a\x1b.nwk").write_text("(a,b); ((a));")
    arguments = "classify", "a\x1b.nwk", "a\x1b.nwk#2", "-", "(x,y);"
    classes = as_json(*arguments, stdin="(()())")["classes"]
    assert [each["members"] for each in classes] == [
        ["a\x1b.nwk#1", "-#1", "(x,y);"],
        ["a\x1b.nwk#2", "a\x1b.nwk#2"],
    ]
    result = run(*arguments, "--unrooted", stdin="(()())")
    assert result.stdout.startswith("5 trees in 1 class\n")
    assert "a\\x1b.nwk#1" in result.stdout
    assert result.stderr == ""


@pytest.mark.slow
def test_a_saved_classification_prints_the_same():
    text = printed("classify", "trees.txt", *SPARSE, "--shots", 40, "--seed", 2, "--output", "r")
    assert "40 per circuit, seed 2" in text
    assert printed("verdict", "r") == text
    if os.path.exists("/dev/stdin"):
        piped = in_process_of_its_own("verdict", "/dev/stdin", input=Path("r").read_text())
        assert piped.stdout == text


def test_an_undecided_pair_exits_with_3():
    assert printed("classify", A, SAME, *SPARSE, "--shots", 1, "--output", "r", code=3) == ""
    assert printed("verdict", "r", code=3) == ""


def test_a_dry_run_counts_the_first_round(no_device):
    plan = as_json("classify", A, SAME, OTHER, A, "()", "--shots", 10, "--dry-run")
    assert [plan[key] for key in ("pairs", "most_pairs", "circuits", "total_shots")] == [
        3,
        6,
        3,
        30,
    ]


def midway(monkeypatch, action):
    actions = [action, *[lambda: None] * 4]

    class Line(ProgressLine):
        def __call__(self, *_):
            return actions and actions.pop()()

        def write(self, _):
            pass

    monkeypatch.setattr(collection_run, "progress_line", lambda: nullcontext(Line()))


@pytest.mark.slow
def test_jobs_give_the_same_classes_though_a_worker_is_killed(monkeypatch):
    def kill():
        worker = multiprocessing.active_children()[0]
        worker.kill()
        multiprocessing.connection.wait([worker.sentinel])

    expected = printed("classify", "trees.txt", *SPARSE)
    midway(monkeypatch, kill)
    result = run("classify", "trees.txt", *SPARSE, "--jobs", 2)
    assert (result.exit_code, result.stdout) == (0, expected)
    assert result.stderr.startswith("Warning: A worker died")
    assert multiprocessing.active_children() == []


def interrupted_on_a_terminal(*options, when):
    """Send Ctrl-C to a long run's process group. Gives its terminal's text and its survivors."""
    pty = pytest.importorskip("pty")
    screen, terminal = pty.openpty()
    command = [*COMMAND, "classify", "slow.txt", "--shots", "20", *options]
    process = subprocess.Popen(command, stderr=terminal, start_new_session=True)
    os.close(terminal)
    text = b""
    try:
        if when == "running":
            while b"pairs tested" not in text:
                text += os.read(screen, 4096)
        else:
            # The first child is the tracker of multiprocessing's semaphores.
            while len(psutil.Process(process.pid).children()) < 3:
                with suppress(subprocess.TimeoutExpired):
                    assert process.wait(0.05) is None
        children = psutil.Process(process.pid).children()
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(60) == 130
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                text += chunk
    finally:
        process.kill()
        os.close(screen)
    return text.decode(), [child for child in children if _is_alive(child)]


def _is_alive(process):
    with suppress(psutil.NoSuchProcess, psutil.TimeoutExpired):
        if process.status() != psutil.STATUS_ZOMBIE:
            process.wait(2)
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def beside_the_bar(text):
    lines = re.sub(r"\x1b\[\?25[hl]", "", text).splitlines()
    return [line for line in lines if line.strip() and not line.startswith("Working: ")]


@pytest.mark.parametrize("when", ["starting", "running"])
@pytest.mark.slow
def test_ctrl_c_stops_the_jobs(when):
    text, survivors = interrupted_on_a_terminal("--jobs", "2", when=when)
    assert "0/99" in text
    assert (beside_the_bar(text), survivors) == (["Interrupted."], [])


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path_factory.mktemp("dask"),
        memory_limit=0,
    ) as running:
        yield running


@pytest.mark.slow
def test_dask_gives_the_same_classes(cluster):
    assert indices("--dask", cluster.scheduler_address) == CLASSES


@pytest.mark.slow
def test_ctrl_c_leaves_no_task_on_the_cluster(cluster):
    text, survivors = interrupted_on_a_terminal("--dask", cluster.scheduler_address, when="running")
    assert (beside_the_bar(text), survivors) == (["Interrupted."], [])
    assert not any(task.who_wants for task in list(cluster.scheduler.tasks.values()))


@pytest.mark.slow
def test_dask_survives_a_killed_worker(cluster, monkeypatch):
    victim = psutil.Process(cluster.workers[0].pid)
    midway(monkeypatch, victim.kill)
    assert indices("--dask", cluster.scheduler_address) == CLASSES
    assert not _is_alive(victim)


@pytest.mark.slow
def test_a_scheduler_without_workers(cluster, monkeypatch):
    monkeypatch.setattr(workers, "WORKER_SECONDS", 0.2)
    cluster.scale(0)
    cluster.sync(cluster._correct_state)
    assert "has no workers" in refusal("classify", A, "--dask", cluster.scheduler_address)


@pytest.mark.slow
def test_dask_meets_the_deadline_when_no_worker_is_left(cluster, monkeypatch):
    cluster.scale(0)
    cluster.sync(cluster._correct_state)
    monkeypatch.setattr(workers, "_check_workers", lambda *_: None)
    Path("short.toml").write_text("timeout = 0.2")
    options = "--dask", cluster.scheduler_address, "--config", "short.toml"
    assert "No worker was there to run a batch for 0.2 s" in refusal("classify", A, A, *options)


@pytest.mark.slow
def test_an_unreachable_scheduler(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.3)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        assert "Cannot reach a Dask scheduler" in refusal("classify", A, "--dask", address)
    for nonsense in ("", "pigeon://127.0.0.1:1", "127.0.0.1:port"):
        assert "Dask scheduler" in refusal("classify", A, "--dask", nonsense)


def test_dask_is_an_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert 'pip install ".[dask]"' in refusal("classify", A, "--dask", "tcp://127.0.0.1:1")
    assert "no effect with --dask" in refusal("classify", A, "--dask", "x", "--jobs", 2)
