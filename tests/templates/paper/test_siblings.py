"""Algorithms 1 and 2."""

from itertools import permutations, product

import numpy as np
import pennylane as qp
import pytest

import pl_treeiso as pt
from pl_treeiso.templates import paper
from tests import oracles
from tests.templates.paper.support import run

# Length and value. The first two share a length, and the first and third share a value.
BOXES = [(2, 0b01), (2, 0b10), (1, 0b1)]
TREES = ["(()())", "()", "((()))", "(()())"]


def black_box(length, value):
    return lambda wires: [qp.X(wires[-1 - bit]) for bit in range(length) if value >> bit & 1]


def labels_of(items):
    return [items[:i].count(item) for i, item in enumerate(items)]


def slot(bits, label, digits, kinds):
    """A state's bits, its label in qudits, padding and the tag, as one number."""
    qudits = "".join(f"0{label >> place & 1}" for place in reversed(range(digits)))
    tag = "".join(str(int(kind == len(bits))) for kind in kinds) if len(kinds) > 1 else ""
    return int((bits + qudits).ljust(kinds[-1] + 2 * digits, "0") + tag, 2)


@pytest.mark.slow
@pytest.mark.parametrize("k", range(1, 6))
def test_algorithm_1_on_every_list_of_three_states(k):
    for boxes in product(BOXES, repeat=k):
        children, (lengths, values) = [black_box(*box) for box in boxes], zip(*boxes, strict=True)
        layout = paper.Layout(paper.CountIsomorphic.wire_counts(children, lengths=lengths))
        operator = paper.CountIsomorphic(children, **layout, lengths=lengths)
        expected = {"tree_wires": list(values), "label_wires": labels_of(boxes), "work_wires": 0}
        assert run(operator, layout, tree_wires=values) == expected


def test_algorithm_1_leaves_the_states_of_trees_as_they_were():
    layout = paper.Layout(paper.CountIsomorphic.wire_counts(TREES))
    prepare = [
        pt.TreeState(tree, wires, layout["work_wires"], "paper", branching=4)
        for tree, wires in zip(TREES, layout["tree_wires"], strict=True)
    ]
    oracles.assert_same_terms(
        pt.amplitudes([*prepare, paper.CountIsomorphic(TREES, **layout)], layout.wires),
        pt.amplitudes([*prepare, *layout.write(label_wires=[0, 0, 0, 1])], layout.wires),
    )


def test_one_function_may_serve_two_lengths():
    def last_wire(wires):
        qp.X(wires[-1])

    children, lengths = [last_wire] * 4, [1, 2, 1, 2]
    layout = paper.Layout(paper.CountIsomorphic.wire_counts(children, lengths=lengths))
    operator = paper.CountIsomorphic(children, **layout, lengths=lengths)
    assert run(operator, layout, tree_wires=[1] * 4)["label_wires"] == [0, 0, 1, 1]


def test_the_angles_of_black_boxes_are_parameters():
    def turned(angle):
        return lambda wires: qp.RY(angle, wires[0])

    angles = [0.4, 0.4 + np.pi, 0.4]
    children, labels = [turned(angle) for angle in angles], [[3, 4], [5, 6], [7, 8]]
    operator = paper.CountIsomorphic(children, [[0], [1], [2]], labels, lengths=[1, 1, 1])
    assert list(operator.data) == angles
    prepare = [qp.RY(angle, wire) for wire, angle in enumerate(angles)]
    oracles.assert_same_terms(
        pt.amplitudes([*prepare, operator], range(9)), pt.amplitudes([*prepare, qp.X(8)], range(9))
    )


@pytest.mark.parametrize("picks", ["0", "00", "02", "010", "2012", "0000", "01202", "01011"])
def test_algorithm_2_on_every_order(picks):
    boxes = [BOXES[int(pick)] for pick in picks]
    children, lengths = [black_box(*box) for box in boxes], [length for length, _ in boxes]
    layout = paper.Layout(paper.UncomputeRow.wire_counts(children, lengths=lengths))
    operator = paper.UncomputeRow(children, **layout, lengths=lengths)
    labels, digits = labels_of(boxes), len(layout["label_wires"][0])
    slots = [
        slot(f"{value:0{length}b}", label, digits, sorted(set(lengths)))
        for (length, value), label in zip(boxes, labels, strict=True)
    ]
    for row in permutations(range(1, len(boxes) + 1)):
        kept = {"slot_wires": [slots[i - 1] for i in row], "label_wires": labels}
        expected = kept | {"row_wires": [0] * len(row), "work_wires": 0}
        assert run(operator, layout, row_wires=row, **kept) == expected


@pytest.mark.parametrize("row", [(1, 2, 3, 4), (4, 3, 1, 2), (2, 4, 3, 1)])
def test_algorithm_2_on_the_states_of_trees(row):
    layout = paper.Layout(paper.UncomputeRow.wire_counts(TREES))
    labels, lengths = labels_of(TREES), [20, 4, 20, 20]
    slots = [slot("0" * lengths[i - 1], labels[i - 1], 2, [4, 20]) for i in row]
    prepare = layout.write(slot_wires=slots, label_wires=labels) + [
        pt.TreeState(
            TREES[i - 1], wires[: lengths[i - 1]], layout["work_wires"], "paper", branching=4
        )
        for i, wires in zip(row, layout["slot_wires"], strict=True)
    ]
    circuit = [*prepare, *layout.write(row_wires=row), paper.UncomputeRow(TREES, **layout)]
    oracles.assert_same_terms(
        pt.amplitudes(circuit, layout.wires), pt.amplitudes(prepare, layout.wires)
    )
