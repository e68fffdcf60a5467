"""The projector onto the states that a group leaves alone, as one average for each level."""

from collections.abc import Sequence

from pl_treeiso.algorithms.levels import choice_width, levels
from pl_treeiso.circuits.circuit import Register, Steps, subroutine, within
from pl_treeiso.circuits.logic import uniform
from pl_treeiso.groups import PermutationGroup


def control_count(group: PermutationGroup) -> int:
    return sum(map(choice_width, group.orbit_sizes))


def useful_work(group: PermutationGroup) -> int:
    return max(choice_width(max(group.orbit_sizes)) - 1, 0)


@subroutine("SymmetryTest")
def project(
    registers: Sequence[Register],
    controls: Register,
    work: Register,
    *,
    group: PermutationGroup,
    signed: bool,
) -> Steps:
    """Apply (1/|G|) Σ χ(π) π to the registers, in the branch where the controls return to zero."""
    for level in levels(group):
        bits = choice_width(len(level.orbit))
        choice, controls = controls[:bits], controls[bits:]
        yield from within(
            uniform(choice, len(level.orbit)), *level.apply(choice, registers, work, signed)
        )
