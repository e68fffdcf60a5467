"""Running a subroutine on numbers, and the definitions that it must meet. Points count from 1."""

import json
from itertools import product

import pytest

import pl_treeiso as pt
from tests.data import DATA

Group = pt.PermutationGroup

GROUPS = {
    "trivial": Group([], 3),
    "one point": Group([], 1),
    "S3": Group.symmetric(3),
    "A4": Group.alternating(4),
    "D4": Group.dihedral(4),
    "fixed points": Group("(2,4)", 5),
    "two orbits": Group("(1,2,3)(4,5), (1,2)"),
    "F20": Group("(1,2,3,4,5), (2,3,5,4)"),
    "S5": Group.symmetric(5),
}
each_group = pytest.mark.parametrize("group", GROUPS.values(), ids=GROUPS)


def listed_groups():
    records = json.loads((DATA / "groups.json").read_text())
    return {each["name"]: Group(each["generators"], each["degree"]) for each in records}


def run(operator, layout, before=(), **values):
    """The numbers in the registers afterwards. The result must be one term, with amplitude 1."""
    terms = pt.amplitudes([*layout.write(**values), *before, operator], layout.wires)
    [(bits, amplitude)] = terms.items()
    assert abs(amplitude - 1) < 1e-12
    return layout.read(bits)


def towers(k):
    """Every tower form G_k..G_2, with the row form of g_k···g_2."""
    for tower in product(*(range(1, i + 1) for i in range(k, 1, -1))):
        row = list(range(1, k + 1))
        for i, j in enumerate(reversed(tower), 2):
            row = [{i: j, j: i}.get(image, image) for image in row]
        yield list(tower), row


def inverse(row):
    return [row.index(image) + 1 for image in range(1, len(row) + 1)]
