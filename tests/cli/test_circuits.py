"""``export`` and ``draw``."""

import re
from pathlib import Path

import pytest

from tests.cli.support import OTHER, SAME, A, as_json, config, printed, refusal, with_choices


def probabilities(text):
    """Of the measured bits, c[0] first, as Qiskit simulates the file."""
    circuit = pytest.importorskip("qiskit.qasm2").loads(text)
    from qiskit.quantum_info import Statevector

    measured = [
        circuit.find_bit(each.qubits[0]).index for each in circuit if each.name == "measure"
    ]
    state = Statevector(circuit.remove_final_measurements(inplace=False))
    return {bits[::-1]: p for bits, p in state.probabilities_dict(measured).items() if p > 1e-9}


@pytest.mark.parametrize("dialect", ["3", "braket"])
def test_braket_reads_openqasm_3(dialect):
    text = printed("export", A, SAME, "--fold", "--test", "destructive", "--qasm", dialect)
    assert text.startswith("OPENQASM 3.0;")
    assert "// The fidelity is 2p - 1" in text
    assert pytest.importorskip("braket.circuits").Circuit.from_ir(text).qubit_count == 9


def stated_fidelity(text):
    """The fidelity by the rule in the file's comment."""
    rule = text.splitlines()[3]
    if "all bits of c are 0" in rule:
        return sum(p for bits, p in probabilities(text).items() if "1" not in bits)
    terms = [
        list(map(int, re.findall(r"c\[(\d+)\]", term))) for term in rule.split(": ")[1].split(",")
    ]
    return sum(
        p * (-1) ** sum(all(bits[bit] == "1" for bit in term) for term in terms)
        for bits, p in probabilities(text).items()
    )


@pytest.mark.parametrize("test", ["swap", "overlap", "destructive"])
@pytest.mark.parametrize(("second", "fidelity"), [(SAME, 1), (OTHER, 0)])
def test_an_exported_test_gives_the_fidelity(test, second, fidelity):
    text = printed("export", A, second, "--test", test, "--fold")
    assert stated_fidelity(text) == pytest.approx(fidelity, abs=1e-9)


def test_unrooted_trees_with_two_centres_take_two_files():
    pair = "((a,b),c);", "((a),b,c);", "--unrooted", "--test", "overlap"
    assert "--centre 1 and --centre 2" in refusal("export", *pair)
    fidelities = [stated_fidelity(printed("export", *pair, "--centre", n)) for n in (1, 2)]
    assert sorted(fidelities) == pytest.approx([0, 1])


def test_an_exported_state():
    assert probabilities(printed("export", A)) == pytest.approx(
        {"1010011100": 0.5, "1100011010": 0.5}
    )
    folded = printed("export", A, "--fold")
    assert "1??0011??0" in folded
    assert probabilities(folded) == pytest.approx({"0110": 0.5, "1001": 0.5})


def test_an_exported_symmetrization():
    assert printed("export", "--group", "C3", "--output", "c3.qasm") == ""
    expected = dict.fromkeys(["000110", "011000", "100001"], 1 / 3)
    assert probabilities(Path("c3.qasm").read_text()) == pytest.approx(expected)


def test_a_dry_run_counts_the_cnots_of_the_export(no_device):
    cnots = printed("export", A, SAME).count("\ncx ")
    assert as_json("compare", A, SAME, "--dry-run")["two_qubit_gates"] == cnots
    assert f"{cnots} before routing" in printed("export", A, SAME, "--dry-run")
    assert as_json("state", A, "--dry-run")["two_qubit_gates"] == printed("export", A).count(
        "\ncx "
    )
    assert "barrier" in printed("export", A, SAME, *config("ibm"))


@pytest.mark.parametrize("command", ["export", "draw"])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "either one or two trees or --group"),
        ([A, A, A], "one tree or two"),
        ([A, "()"], "7 and 1 nodes"),
        ([A, "--test", "swap"], "--test applies to a comparison"),
        ([A, A, "--centre", 1], "with --unrooted only"),
        ([OTHER, OTHER, "--unrooted", "--centre", 2], "has one centre"),
        (["--group", "S2", "--encoding", "paper"], "--encoding applies to trees"),
        (["(a,b);", "(a,b);", "--fold"], "Use --no-fold"),
        (["()"], "takes no qubits"),
    ],
)
def test_refusals(command, arguments, message):
    assert message in refusal(command, *arguments)


def test_drawing_levels():
    blocks, gates = printed("draw", A, SAME), printed("draw", A, SAME, "--level", "gate")
    assert "TreeState" in blocks
    assert "SwapTest" in blocks
    assert "TreeState" not in gates
    assert gates.count("╭SWAP") + gates.count("├SWAP") + gates.count("╰SWAP") == 2 * 14
    assert "TreeState†" in printed("draw", A)
    assert "SymmetrizeChildren" not in printed("draw", "(()())", "--encoding", "paper")


def test_large_drawings_are_cut_or_refused():
    text = printed("draw", "--group", "S7", "--method", "paper", "--level", "gate")
    assert "cut off after 1,000 gates" in text
    assert max(map(len, text.splitlines()[1:])) <= 100
    assert "1,599 qubits" in refusal("draw", with_choices(100))
