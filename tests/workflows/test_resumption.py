"""Records of remote runs, and ``pt.resume``. The crashes are in the tests of the command."""

import json
import shutil
import threading
from concurrent.futures import Executor, Future
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import pennylane as qp
import pytest

import pl_treeiso as pt
from pl_treeiso.execution import batches
from pl_treeiso.results import recorder as recording
from pl_treeiso.results.overwrite_guard import lock_record
from pl_treeiso.workflows.benchmark_families import pairs_of

A, SAME, OTHER = "(((()))(()()))", "((()())((())))", "((()())(()()))"
SMALL = ["((a,b),c);", "(a,b,c,d);", "(a,(b,c));", "((a,b,c));"]
RUN = {"fold": True, "test": "destructive", "shots": 400, "seed": 1}
ON_IONQ = pytest.mark.parametrize("provider", ["ionq"], indirect=True)
VERSION_1 = Path(__file__).parents[1] / "results" / "saved" / "version_1"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.json"


def compare(provider, path, b=SAME, **settings):
    return pt.compare(A, b, config=provider.config, output=path, **RUN | settings)


def broken(provider, path, **settings):
    provider.faults["status"] = [401]
    with pytest.raises(pt.ProviderError, match="treeiso resume") as caught:
        compare(provider, path, **settings)
    return caught.value


def edit(path, change):
    content = json.loads(path.read_text())
    change(content)
    path.write_text(json.dumps(content))


@pytest.mark.parametrize("provider", ["aws", "ionq"], indirect=True)
def test_each_reading_knows_its_job_and_its_place(provider, path):
    assert broken(provider, path).record == path
    unfinished = pt.load_result(path)
    assert unfinished.isomorphic is None
    result = pt.resume(path)
    assert result.isomorphic
    assert result == pt.load_result(path) == pt.resume(path)
    jobs = {job["id"]: job["counts"] for job in json.loads(path.read_text())["run"]["jobs"]}
    assert tuple(jobs) == result.record.job_ids == unfinished.record.job_ids
    readings = result.record.readings
    assert [jobs[each.job][each.place] for each in readings] == [each.counts for each in readings]
    assert len({(each.job, each.place) for each in readings}) == 5
    assert sorted(path.parent.iterdir()) == [path]


@ON_IONQ
def test_the_shots_of_an_ideal_simulator_are_those_of_an_unbroken_run(provider, path):
    provider.config = {"device": "ionq.simulator"}
    unbroken = compare(provider, None, b=OTHER)
    broken(provider, path, b=OTHER)
    assert pt.resume(path).record.readings[0].counts == unbroken.record.readings[0].counts


@ON_IONQ
def test_molecules_and_skipped_records_keep_their_indices(provider, path):
    provider.faults["status"] = [401]
    with pytest.raises(pt.ProviderError), pytest.warns(UserWarning, match="Skipped 1"):
        pt.search(
            "OCC=C",
            ["C(", "CC", "C=CCO"],
            config=provider.config,
            format="smiles",
            output=path,
            noisy=False,
            test="overlap",
            shots=9,
        )
    assert pt.resume(path) == [2]
    assert [each["number"] for each in json.loads(path.read_text())["skipped"]] == [1]


@pytest.mark.parametrize("provider", ["aws", "ionq"], indirect=True)
@pytest.mark.slow
def test_graphs_are_resumed_with_their_labels_directions_and_stereo(provider, path):
    settings = RUN | {"config": provider.config, "optimize": True, "noisy": False, "shots": 50}
    graphs = [each for pair in pairs_of("graphs", 4, 0) for each in pair[:2]]
    rings = [nx.DiGraph([(0, 1), (1, 2), (2, 0)]), nx.DiGraph([(0, 1), (1, 2), (0, 2)])]
    amines = ["C[C@H](N)C1CC1", "N[C@@H](C)C1CC1", "C[C@@H](N)C1CC1"]
    runs = [
        (partial(pt.classify, graphs, labels="all"), [[0, 1, 2], [3]]),
        (partial(pt.compare, *rings), False),
        (partial(pt.search, amines[0], amines[1:], format="smiles", stereo=True), [0]),
    ]
    for call, expected in runs:
        start = len(provider.jobs)
        call(**settings)
        needed, provider.faults["status"] = len(provider.jobs) - start, [401]
        with pytest.raises(pt.ProviderError, match="treeiso resume"):
            call(**settings, output=path)
        result = pt.resume(path)
        assert getattr(result, "isomorphic", result) == expected
        assert len(provider.jobs) == start + 2 * needed
        path.unlink()


@ON_IONQ
def test_without_waiting_there_is_an_answer_or_the_jobs(provider, path):
    broken(provider, path)
    with pytest.raises(pt.InconclusiveError, match="0 of 1 so far") as caught:
        pt.resume(path, wait=False)
    assert [job["id"] for job in caught.value.jobs] == ["job-1"]
    assert pt.resume(path, wait=False).isomorphic


@ON_IONQ
def test_a_record_that_another_holds_can_only_be_looked_at_or_cancelled(provider, path):
    broken(provider, path)
    provider.statuses["job-1"], before = "queued", path.read_text()
    with lock_record(path):
        with pytest.raises(pt.TreeisoError, match="Another process is working"):
            pt.resume(path)
        with pytest.raises(pt.InconclusiveError):
            pt.resume(path, wait=False)
        assert [job["state"] for job in pt.resume(path, cancel=True)] == ["failed"]
    assert path.read_text() == before


@ON_IONQ
def test_a_running_run_holds_its_record(provider, path):
    refusals = []

    def intrude(_):
        with pytest.raises(pt.TreeisoError, match="Another process") as caught:
            pt.resume(path)
        refusals.append(caught)

    provider.step = intrude
    assert compare(provider, path)
    assert (len(refusals), len(provider.jobs)) == (5, 1)


@pytest.mark.parametrize("provider", ["aws"], indirect=True)
def test_a_device_object_is_needed_only_to_send_more(provider, path):
    device = qp.device(provider.config["device"], wires=12, **provider.config["options"])
    provider.config, provider.faults["submit"] = {"device": device}, [None, 402]
    broken(provider, path)
    with pytest.raises(pt.ProviderError, match=r"pt.resume\(path, device=...\).*1 of 5"):
        pt.resume(path)
    with pytest.raises(pt.TreeisoError, match="Give a device object of that kind"):
        pt.resume(path, device=qp.device("default.qubit"))
    other = qp.device("braket.aws.qubit", wires=12, device_arn=f"{device._device.arn}0")
    with pytest.raises(pt.TreeisoError, match="Use the same machine"):
        pt.resume(path, device=other)
    provider.faults["result"] = [401]
    with pytest.raises(pt.ProviderError, match="4 of 5"):
        pt.resume(path, device=device)
    assert pt.resume(path).isomorphic
    assert len(provider.jobs) == 5


@ON_IONQ
def test_counts_can_be_fetched_even_if_the_circuits_have_changed(provider, path):
    broken(provider, path)
    edit(path, lambda saved: saved["run"]["jobs"][0].update(fingerprint="other"))
    with pytest.raises(pt.TreeisoError, match="not those that would be built now"):
        pt.resume(path)
    provider.poll("job-1")
    assert pt.resume(path, wait=False).isomorphic
    assert len(provider.jobs) == 1


@ON_IONQ
@pytest.mark.parametrize(
    "change",
    [
        lambda saved: saved["run"].pop("jobs"),
        lambda saved: saved["run"].update(shots="many"),
        lambda saved: saved["run"]["jobs"][0].update(id=7),
        lambda saved: saved["run"]["jobs"][0].update(time="noon"),
        lambda saved: saved["run"]["jobs"][0].update(counts=[{"0": 1}]),
        lambda saved: saved.update(trees=["(", ")"]),
        lambda saved: saved.pop("settings"),
        lambda saved: saved.pop("versions"),
    ],
)
def test_a_damaged_record_is_refused_and_left_alone(provider, path, change):
    broken(provider, path, noisy=False)
    edit(path, change)
    before = path.read_text()
    with pytest.raises(pt.TreeisoError, match="Cannot read"):
        pt.resume(path)
    assert (path.read_text(), len(provider.jobs)) == (before, 1)


@pytest.mark.slow
@ON_IONQ
@pytest.mark.parametrize("paid", [False, True])
@pytest.mark.parametrize("trouble", ["refused", "failed"])
def test_a_rerun_without_a_shot_leaves_the_earlier_output(provider, path, paid, trouble):
    compare(provider, path) if paid else pt.compare(A, "(a,b);", output=path)
    before = path.read_text()
    if trouble == "refused":
        provider.faults["submit"] = [402]
    else:
        provider.statuses[f"job-{1 + paid}"] = "failed"
    with pytest.raises(pt.ProviderError) as caught:
        compare(provider, path)
    assert path.read_text() == before
    assert pt.resume(caught.value.record, resubmit=True).isomorphic


@ON_IONQ
def test_paid_results_give_way_only_to_paid_results_and_are_kept(provider, path):
    first = compare(provider, path)
    first.save(path)
    with pytest.raises(pt.TreeisoError, match="results that were paid for"):
        pt.compare(A, SAME, output=path)
    with pytest.raises(pt.TreeisoError, match="results that were paid for"):
        pt.compare(A, "(a,b);").save(path)
    second = compare(provider, path, b=OTHER)
    first.save(path)
    kept = [path.with_name(name) for name in ("run.1.json", "run.2.json", "run.json")]
    assert list(map(pt.load_result, kept)) == [first, second, first]


def test_a_local_run_that_fails_at_once_leaves_the_earlier_output(path):
    earlier = pt.classify(SMALL, output=path)
    with pytest.raises(pt.TreeisoError, match="Could not open"):
        pt.classify(SMALL, output=path, device="default.mixed", options={"readout_prob": 7})
    assert pt.load_result(path) == earlier


@ON_IONQ
def test_a_disk_that_fills_costs_neither_the_verdict_nor_the_job(provider, path, capsys):
    write = recording.write_atomically

    def full(*arguments):
        if provider.jobs:
            raise pt.TreeisoError("No space left.")
        write(*arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(recording, "write_atomically", full)
        result = compare(provider, path)
    assert "The result was not saved" in capsys.readouterr().err
    assert pt.resume(path) == result
    assert len(provider.jobs) == 1


@ON_IONQ
def test_nothing_is_sent_without_a_place_for_the_record(provider, path, monkeypatch):
    path.touch()
    monkeypatch.setenv("XDG_STATE_HOME", str(path / "below a file"))
    with pytest.raises(pt.TreeisoError, match="Give --output"):
        compare(provider, None)
    assert provider.jobs == []


@pytest.mark.parametrize("provider", ["ibm"], indirect=True)
def test_least_busy_chooses_anew_for_a_job_that_is_sent_again(provider, path):
    provider.statuses["job-1"] = "failed"
    with pytest.raises(pt.ProviderError, match="--resubmit"):
        compare(provider, path, test="overlap", noisy=False)
    provider.machine = "FakeManilaV2"
    assert pt.resume(path, resubmit=True).record.machine == "fake_manila"


@ON_IONQ
@pytest.mark.slow
def test_a_submission_that_outlasts_the_deadline_is_not_repeated(provider, path):
    release = threading.Event()
    provider.step = lambda call: call == "submit" and release.wait()
    with pytest.raises(pt.ProviderError, match=r"did not finish.*may exist.*treeiso resume"):
        compare(provider, path, noisy=False, timeout=1)
    threading.Timer(0.3, release.set).start()
    assert pt.resume(path, timeout=60).isomorphic
    assert len(provider.jobs) == 1


@ON_IONQ
def test_sharpened_results_have_no_interval_and_no_error_bound(provider, path):
    provider.config = {"device": "ionq.qpu", "options": {"sharpen": True}}
    with pytest.warns(UserWarning, match="votes, not shots"):
        result = compare(provider, path)
    assert (result.isomorphic, result.interval, result.error_bound) == (True, None, None)
    assert pt.load_result(path) == result


class Idle(Executor):
    """An executor without workers, or with a Dask client that has none."""

    def __init__(self, dask):
        if dask:
            self._client = SimpleNamespace(nthreads=dict)

    def submit(self, *_):
        return Future()


@ON_IONQ
def test_a_paid_device_gets_a_round_at_once_but_never_from_a_worker(provider, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_SIZE", 1)
    calls = []
    provider.step = calls.append
    classes = pt.classify(
        SMALL, config=provider.config, executor=Idle(False), noisy=False, shots=30
    )
    assert classes == [[0, 2], [1], [3]]
    assert calls[:7] == ["submit", "reply"] * 3 + ["status"]
    assert len(provider.jobs) == 4


@pytest.mark.slow
@pytest.mark.parametrize("dask", [False, True])
def test_an_executor_without_workers_meets_the_deadline(dask):
    with pytest.raises(pt.ProviderError, match=r"No worker was there to run a batch for 0.1 s"):
        pt.classify(SMALL, executor=Idle(dask), timeout=0.1)


@pytest.mark.parametrize("provider", ["aws", "ionq"], indirect=True)
def test_a_comparison_of_version_1_is_resumed_from_its_ids(provider, path):
    expected = compare(provider, None).record.readings
    shutil.copy(VERSION_1 / f"waiting-on-{provider.config['device'].split('.')[0]}.json", path)
    with pytest.raises(pt.TreeisoError, match="treeiso resume"):
        compare(provider, path)
    jobs = len(provider.jobs)
    assert pt.resume(path).record.readings == expected
    assert pt.load_result(path).isomorphic
    assert len(provider.jobs) == jobs


@ON_IONQ
def test_a_record_of_version_2_is_still_resumed(provider, path):
    expected = compare(provider, None).record.readings
    shutil.copy(VERSION_1.with_name("version_2") / "waiting-on-ionq.json", path)
    assert pt.resume(path).record.readings == expected
    assert len(provider.jobs) == 1


def test_other_files_of_version_1_say_why_they_cannot_be_resumed(path):
    shutil.copy(VERSION_1 / "waiting-on-ionq.json", path)
    edit(path, lambda saved: saved["readings"][0].update(gates=1))
    with pytest.raises(pt.TreeisoError, match=r"builds other circuits.*provider: job-1"):
        pt.resume(path)
    edit(path, lambda saved: saved.update(kind="symmetrization", result=None))
    with pytest.raises(pt.TreeisoError, match=r"symmetrization cannot be worked out.*job-1"):
        pt.resume(path)
