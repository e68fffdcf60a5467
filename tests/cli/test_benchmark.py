from pathlib import Path

import pytest
from matplotlib.image import imread

from tests.cli.support import as_json, printed, refusal, run


def test_the_table_opens_with_the_headline_and_a_saved_run_prints_the_same():
    text = printed("benchmark", "--qubits", "4,5", "--shots", 400, "--output", "b.json")
    assert text.startswith("The largest size decided rightly is 5 qubits, with 99% confidence.")
    assert text.count(" right\n") == 4
    assert text == printed("verdict", "b.json") == printed("benchmark", "--saved", "b.json")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("provider", "config"), [("aws", "braket-aws"), ("ionq", "ionq")], indirect=["provider"]
)
def test_a_dry_run_gives_the_jobs_and_shots_of_the_run(provider, config):
    arguments = "benchmark", "--config", config, "--qubits", 8, "--shots", 50
    plan = as_json(*arguments, "--dry-run")
    assert provider.jobs == []
    result = run(*arguments)
    assert "out of sight" in result.stdout
    assert plan["jobs"] == len(provider.jobs)
    assert plan["total_shots"] == sum(
        len(job.get("outcomes", ())) or job["shots"] * len(job["input"]["circuits"])
        for job in provider.jobs
    )


@pytest.mark.slow
def test_a_noisy_simulation_shows_progress_and_runs_share_a_plot():
    pytest.importorskip("pennylane_qiskit")
    printed("benchmark", "--qubits", 4, "--family", "graphs", "--output", "ideal.json")
    arguments = "--qubits", 4, "--config", "ibm-fake", "--plot", "b.png", "--overlay", "ideal.json"
    result = run("benchmark", *arguments)
    assert result.exit_code == 0
    assert result.stderr.count("Simulated") == 4
    assert imread("b.png").std() > 0.05


def test_what_cannot_be_run_or_shown_is_refused():
    printed("compare", "(a,b);", "(c,d);", "--output", "c.json")
    assert "such as 5,9,13" in refusal("benchmark", "--qubits", "5;9")
    assert "at least 4" in refusal("benchmark", "--qubits", "0")
    assert "--overlay needs --plot" in refusal("benchmark", "--overlay", "c.json")
    assert "holds no benchmark" in refusal("benchmark", "--overlay", "c.json", "--plot", "b.png")
    assert "--shots cannot go with" in refusal("benchmark", "--saved", "c.json", "--shots", 5)
    assert not Path("b.png").exists()
