"""Section 4: tower form, conditional permutations, and Algorithms 3 and 4."""

from math import factorial, sqrt

import pennylane as qp
import pytest

import pl_treeiso as pt
from pl_treeiso.templates import paper
from tests.templates.paper.support import inverse, run, towers

each_k = pytest.mark.parametrize("k", range(1, 6))


@pytest.mark.parametrize("k", range(1, 8))
def test_the_uniform_superposition_of_towers(k):
    layout = paper.Layout(paper.UniformTower.wire_counts(k))
    terms = pt.amplitudes(paper.UniformTower(**layout), layout.wires)
    assert sorted(layout.read(bits)["tower_wires"] for bits in terms) == [t for t, _ in towers(k)]
    assert list(terms.values()) == pytest.approx([1 / sqrt(factorial(k))] * factorial(k), abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(
    "lengths",
    [[2], [3, 3], [2] * 3, [2] * 4, [1] * 5, [1, 3], [3, 1, 2], [2, 1, 2, 3], [1, 2, 1, 3, 1]],
    ids=str,
)
def test_conditional_permutation_on_every_input(lengths):
    """All inputs run at once, each entangled with a copy that tells what it was."""
    counts = paper.ConditionalPermutation.wire_counts(lengths)
    arguments, layout = paper.Layout(counts), paper.Layout(counts | {"inputs": lengths})
    circuit = [paper.UniformTower(layout["tower_wires"])]
    for register, copy in zip(layout["registers"], layout["inputs"], strict=True):
        circuit += [*map(qp.H, copy), *map(qp.CNOT, map(list, zip(copy, register, strict=True)))]
    terms = pt.amplitudes([*circuit, paper.ConditionalPermutation(**arguments)], layout.wires)

    rows = {tuple(tower): row for tower, row in towers(len(lengths))}
    assert len(terms) == len(rows) << sum(lengths)
    for bits, amplitude in terms.items():
        found = layout.read(bits)
        words = [bits[copy.start : copy.stop] for copy in layout["inputs"]]
        moved = "".join(words[i - 1] for i in inverse(rows[tuple(found["tower_wires"])]))
        assert bits[layout["registers"][0].start :].startswith(moved)
        assert found["work_wires"] == 0
        assert abs(amplitude - 1 / sqrt(len(terms))) < 1e-12


@each_k
def test_algorithm_3_on_every_permutation(k):
    layout = paper.Layout(paper.RowToTower.wire_counts(k))
    operator = paper.RowToTower(**layout)
    for tower, row in towers(k):
        expected = {"row_wires": [0] * k, "tower_wires": tower, "work_wires": 0}
        assert run(operator, layout, row_wires=row) == expected
        assert run(operator.adjoint(), layout, tower_wires=tower)["row_wires"] == row


@each_k
def test_algorithm_4_on_every_permutation(k):
    layout = paper.Layout(paper.InvertRow.wire_counts(k))
    forth = paper.InvertRow(**layout)
    back = paper.InvertRow(layout["inverse_wires"], layout["row_wires"])
    for _, row in towers(k):
        expected = {"row_wires": row, "inverse_wires": inverse(row)}
        assert run(forth, layout, row_wires=row) == expected
        assert run(back, layout, [forth], row_wires=row) == expected | {"row_wires": [0] * k}
