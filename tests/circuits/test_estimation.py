"""PennyLane's estimator and Qualtran count the package's operators."""

import pennylane as qp
import pytest
from pennylane import estimator

import pl_treeiso as pt
from tests import oracles
from tests.builders import symmetrize, tree_state
from tests.templates.test_first_quantize import convert

S = pt.PermutationGroup.symmetric
OPERATORS = {
    "FirstQuantize": lambda: convert(8, 4)[0],
    "with work wires": lambda: convert(12, 6, work=20)[0],
    "Margolus gates": lambda: symmetrize(S(4), range(4), 2, spare=1)[0],
    "vectors": lambda: symmetrize(S(3), oracles.orthonormal(3, 2, 0), 2, "sign")[0],
    "a tree": lambda: tree_state("(((()))(()())((())))")[0],
    "SymmetryTest": lambda: pt.SymmetryTest(S(4), [[i] for i in range(4)], range(4, 9), [9]),
}
WRAPS = {"plain": lambda op: op, "adjoint": qp.adjoint, "control": lambda op: qp.ctrl(op, "c")}


@pytest.mark.parametrize("wrap", WRAPS)
@pytest.mark.parametrize("name", OPERATORS)
def test_the_estimator_agrees_with_resources(name, wrap):
    operator = WRAPS[wrap](OPERATORS[name]())
    ours = pt.resources(operator)
    found = estimator.estimate(operator).gate_counts
    assert found["Toffoli"] == ours.toffoli_count
    assert found["T"] + 4 * found["Toffoli"] == ours.t_count


def test_the_estimator_on_a_function():
    found = estimator.estimate(lambda: convert(8, 4))()
    assert (found.gate_counts["Toffoli"], found.algo_wires) == (97, 20)


@pytest.mark.slow
@pytest.mark.parametrize("make", [lambda: convert(4, 2)[0], lambda: tree_state("((())(()))")[0]])
def test_a_bloq_has_the_gates_of_the_decomposition(make):
    pytest.importorskip("qualtran")
    operator = make()
    matrix = qp.to_bloq(operator, map_ops=False).tensor_contract()
    assert matrix == pytest.approx(qp.matrix(operator))
    assert qp.to_bloq(operator).call_graph()[1]
