"""Permutation groups, their stabilizer chains and characters. JAX loads when it is needed."""

from pl_treeiso.groups.characters import Character
from pl_treeiso.groups.group import PermutationGroup
from pl_treeiso.groups.names import parse_group
from pl_treeiso.groups.notation import cycle_text
from pl_treeiso.groups.permutations import cycles, is_odd

__all__ = ["Character", "PermutationGroup", "cycle_text", "cycles", "is_odd", "parse_group"]
