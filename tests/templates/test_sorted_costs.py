"""What the circuits for sorted lists cost, and that the cost model may count them as it does."""

import runpy
from collections import Counter

import pennylane as qp
import pytest

import pl_treeiso as pt
from pl_treeiso.circuits.circuit import And, Call, Unand, place
from pl_treeiso.circuits.gates import to_operators
from tests.data import PROJECT
from tests.templates.test_first_quantize import convert
from tests.templates.test_symmetrize_sorted import build, superpose
from tests.workflows.test_resources import built

Group = pt.PermutationGroup
BENCH = runpy.run_path(str(PROJECT / "scripts" / "benchmarks" / "bench_symmetrize_sorted.py"))
CASES = {
    "chain": (lambda: build(Group.dihedral(5), 3, "sign", spare=1), [(0, 2, 7, 3, 5)]),
    "insertion": (
        lambda: build(Group.symmetric(4), 3, "sign", "insertion", spare=2),
        [(0, 2, 5, 6)],
    ),
    "network": (lambda: build(Group.symmetric(5), 3, "sign", "network"), [(0, 2, 3, 5, 6)]),
    "repeats": (lambda: build(Group.symmetric(4), 3, repeats=True, spare=2), [(1, 4, 4, 6)]),
    "orbitals": (lambda: convert(6, 3)[0], [(5, 1), (1, 6)]),
}


@pytest.mark.parametrize(("n", "baseline"), [(8, 3527), (16, 13329), (32, 45286), (64, 142582)])
def test_fewer_t_gates_than_random_seeds_take(n, baseline):
    assert BENCH["baseline"](n) == baseline
    assert pt.resources(BENCH["antisymmetrize"](n, "network")).t_count < 0.65 * baseline


def test_the_depth_of_the_network_grows_as_its_layers_do():
    small, large = (BENCH["cnot_depth"](BENCH["antisymmetrize"](n, "network")) for n in (4, 16))
    assert large / small < 1.25 * 10 / 3


@pytest.mark.parametrize("n", [2, 3, 4, 7, 16])
def test_auto_is_the_cheapest_that_fits(n):
    group, registers = Group.symmetric(n), [range(5 * i, 5 * i + 5) for i in range(n)]
    needs = {
        m: pt.SymmetrizeSorted.wire_counts(group, 5, m)[1]
        for m in ("chain", "insertion", "network")
    }

    def t_count(method, work):
        work_wires = range(5 * n, 5 * n + work)
        return pt.resources(pt.SymmetrizeSorted(group, registers, work_wires, None, method)).t_count

    assert pt.SymmetrizeSorted.wire_counts(group, 5)[1] == min(needs.values())
    for work in (*needs.values(), 99):
        fitting = [t_count(method, work) for method, need in needs.items() if need <= work]
        assert t_count("auto", work) <= min(fitting)


@pytest.mark.parametrize("name", CASES)
def test_counts_are_those_of_the_built_circuit(name):
    operator = CASES[name][0]()
    assert pt.resources(operator).gate_counts == Counter(built(operator))


def test_a_comparison_takes_a_toffoli_a_bit_and_its_erasure_one_less():
    operator = build(Group.symmetric(2), 12, spare=11)
    swaps = 12
    assert pt.resources(operator).toffoli_count == swaps + 11
    assert pt.resources(qp.adjoint(operator)).toffoli_count == swaps + 12
    assert pt.resources(build(Group.symmetric(2), 12)).toffoli_count == swaps + 22


def marked_gates(call):
    """Every gate below a call, with its class."""
    for step in call.block.inverse_steps if call.backwards else call.block.steps:
        placed = place(step, call.wires, call.when, ())
        yield from marked_gates(placed) if isinstance(step, Call) else [(type(step), placed)]


@pytest.mark.parametrize("name", CASES)
def test_a_gate_that_counts_as_an_erasure_is_one(name):
    """A measurement can stand in for it only if it leaves its wire zero. Likewise for an AND."""
    make, lists = CASES[name]
    operator, (gates, _) = make(), superpose(lists, 3)
    labels, erasures = operator.wires.labels, 0
    for kind, gate in marked_gates(operator.as_call(range(len(labels)))):
        plain = list(to_operators(gate, labels))
        if kind in (And, Unand):
            # This would mark any branch in which the wire is 1.
            witness = qp.CNOT([labels[gate.targets[0]], f"witness {len(gates)}"])
            plain = [witness, *plain] if kind is And else [*plain, witness]
            erasures += kind is Unand
        gates += plain
    assert erasures > 5
    assert (
        pt.amplitudes(gates, labels).keys()
        == pt.amplitudes([*superpose(lists, 3)[0], operator], labels).keys()
    )
