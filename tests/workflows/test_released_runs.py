"""Paid runs that a release left open still end, and send no job twice.

The release of each format wrote its records, and ``waiting-jobs.json`` is what its providers held.
"""

import json
import shutil
from pathlib import Path

import pytest

import pl_treeiso as pt

SAVED = Path(__file__).parents[1] / "results" / "saved"
CLASSES = [[0, 2], [1], [3]]


def summary(result):
    if isinstance(result, pt.Comparison):
        return result.isomorphic
    if isinstance(result, pt.Benchmark):
        return result.qubits
    return sorted(term["count"] for term in result["result"]["terms"])


@pytest.mark.parametrize(
    ("provider", "kind", "jobs", "expected"),
    [
        ("ibm", "comparison", 1, True),
        ("aws", "comparison", 5, True),
        ("ionq", "comparison", 1, True),
        ("ibm", "classification", 2, CLASSES),
        ("aws", "classification", 4, CLASSES),
        ("ionq", "classification", 2, CLASSES),
        ("ionq", "search", 1, [0]),
        ("ionq", "state", 1, [15, 15]),
        ("ionq", "symmetrization", 1, [6, 10, 14]),
        ("ibm", "benchmark", 1, 5),
    ],
    indirect=["provider"],
)
def test_an_open_run_ends_with_the_jobs_of_an_unbroken_one(
    provider, kind, jobs, expected, request, tmp_path
):
    name = f"waiting-{kind}-on-{request.node.callspec.params['provider']}.json"
    [saved] = SAVED.glob(f"*/{name}")
    held = json.loads((saved.parent / "waiting-jobs.json").read_text())[name]
    provider.jobs.extend(held)
    path = shutil.copy(saved, tmp_path)
    result = pt.resume(path)
    assert (result if isinstance(result, list) else summary(result)) == expected
    assert pt.load_result(path) == result
    record = json.loads(Path(path).read_text())["run"]
    assert [job["id"] for job in record["jobs"]] == [f"job-{n + 1}" for n in range(jobs)]
    assert len(provider.jobs) == jobs
