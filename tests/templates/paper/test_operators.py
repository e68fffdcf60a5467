"""What all of the paper's operators have in common, and bad arguments."""

import pickle

import numpy as np
import pennylane as qp
import pytest
from pennylane.ops.functions import assert_valid

import pl_treeiso as pt
from pl_treeiso.templates import paper
from tests import oracles
from tests.builders import execute

S3, C2 = pt.PermutationGroup.symmetric(3), pt.PermutationGroup.cyclic(2)
TILTED = [lambda wires: qp.RY(0.3, wires[0]), lambda wires: qp.RY(0.3 + np.pi, wires[0])]
LENGTHS = {"lengths": [1, 1]}

# The class, its arguments other than wires, and its wire counts.
CASES = {
    "uniform": (paper.UniformTower, (), {}, paper.UniformTower.wire_counts(3)),
    **{
        name: (kind, (), {}, kind.wire_counts(size))
        for name, kind, size in [
            ("equal lengths", paper.ConditionalPermutation, [1, 1, 1]),
            ("unequal lengths", paper.ConditionalPermutation, [1, 2]),
            ("3", paper.Algorithm3, 3),
            ("4", paper.Algorithm4, 2),
        ]
    },
    **{
        name: (kind, (subject,), options, kind.wire_counts(subject, **options))
        for name, kind, subject, options in [
            ("1, trees", paper.Algorithm1, ["()", "()"], {}),
            ("1, functions", paper.Algorithm1, TILTED, LENGTHS),
            ("2", paper.Algorithm2, TILTED, LENGTHS),
            ("5", paper.Algorithm5, S3, {}),
            ("sifting", paper.ClearTransversals, C2, {}),
            ("6", paper.Algorithm6, oracles.orthonormal(2, 1, 0), {}),
        ]
    },
}
each_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def make(case, **changes):
    kind, arguments, options, counts = case
    return kind(*arguments, **(paper.Layout(counts) | changes), **options)


@each_case
def test_assert_valid(case):
    operator = make(case)
    assert_valid(operator, skip_capture=True, skip_differentiation=True)
    assert qp.equal(operator, make(case))
    assert operator.hash == pickle.loads(pickle.dumps(operator)).hash


@each_case
def test_lightning_agrees_with_the_sparse_device_on_any_input(case):
    operator = make(case)
    wires = sorted(operator.wires)
    circuit = [*(qp.RY(0.3 + wire, wire) for wire in wires), operator]
    found, expected = (
        execute(qp.device(name, wires=wires), circuit, qp.state())
        for name in ("lightning.qubit", "treeiso.sparse")
    )
    np.testing.assert_allclose(found, expected, atol=1e-10)


@each_case
def test_it_is_recorded_once_and_spare_work_wires_stay_idle(case):
    work = [*paper.Layout(case[-1]).get("work_wires", ()), "spare"]
    with qp.queuing.AnnotatedQueue() as queue:
        operator = make(case, work_wires=work)
    assert queue.queue == [operator]
    assert "spare" in operator.wires
    assert operator.block == make(case).block


@each_case
def test_every_wire_argument_is_checked(case):
    layout = paper.Layout(case[-1])
    with pytest.raises(pt.TreeisoError, match="must not overlap"):
        make(case, work_wires=[0, *layout.get("work_wires", ())])
    for name, wires in layout.items():
        if name == "work_wires":
            wrong = [wires[1:]] if wires else []
        else:
            wrong = [5, [[], *wires[1:]], [*wires, ["extra"]]]
        for value in wrong:
            with pytest.raises(pt.TreeisoError, match=r"wires|register"):
                make(case, **{name: value})


LAYOUT = paper.Layout({"row": [2, 2], "work": 1})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: paper.UniformTower.wire_counts(0), "k must be a whole number, at least 1"),
        (lambda: paper.RowToTower.wire_counts(2.0), "k must be a whole number"),
        (lambda: paper.InvertRow([], []), "one entry per register"),
        (lambda: paper.ConditionalPermutation.wire_counts([1, 0]), "length of a register"),
        (lambda: paper.TransversalsToRow.wire_counts([[1, 0]]), "must be a PermutationGroup"),
        (lambda: paper.CountIsomorphic.wire_counts("(()())"), "children must be a list"),
        (lambda: paper.CountIsomorphic.wire_counts([5]), "Expected a tree"),
        (lambda: paper.CountIsomorphic.wire_counts(TILTED), "Give lengths"),
        (lambda: paper.CountIsomorphic.wire_counts(TILTED, lengths=[1]), "Give one each"),
        (lambda: paper.CountIsomorphic.wire_counts(["()"], lengths=[3]), "has 4 wires"),
        (lambda: paper.UncomputeRow.wire_counts(["()"] * 3, branching=2), "at least 3"),
        (lambda: paper.UncomputeRow.wire_counts(["()"], own_work=-1), "own_work"),
        (lambda: paper.UncomputeStateRow.wire_counts(TILTED), "Give width"),
        (lambda: paper.UncomputeStateRow([1, 1], [[0, 1], [2, 3]], [[4], [5]]), "are equal"),
        (lambda: paper.UncomputeStateRow([1, qp.H], [[0, 1], [2, 3]], [[4], [5]]), "orthogonal"),
        (lambda: paper.Layout(3), "dictionary from wire_counts"),
        (lambda: LAYOUT.write(rows=[1, 2]), "Did you mean 'row'"),
        (lambda: LAYOUT.write(row=[1]), "needs 2 numbers"),
        (lambda: LAYOUT.write(row=[1, 4]), "Use 0 to 3"),
        (lambda: LAYOUT.write(work=-1), "at least 0"),
        (lambda: LAYOUT.read("0101"), "5 bits"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(pt.TreeisoError, match=message):
        call()


def test_the_public_names():
    assert [getattr(pt.paper, f"Algorithm{number}").__name__ for number in range(1, 7)] == [
        "CountIsomorphic",
        "UncomputeRow",
        "RowToTower",
        "InvertRow",
        "TransversalsToRow",
        "UncomputeStateRow",
    ]
    assert all(getattr(paper, name).__doc__ for name in dir(paper))
    assert not hasattr(paper, "Algorithm7")
