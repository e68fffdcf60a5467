"""Symmetrizing basis states on the chosen device, with a result that can be saved."""

from collections.abc import Mapping, Sequence
from math import prod
from typing import Any

import pennylane as qp

from pl_treeiso.algorithms.chain import USEFUL_WORK_WIRES
from pl_treeiso.devices.target import Target
from pl_treeiso.devices.traits import SPARSE
from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.execution.preparations import Preparation
from pl_treeiso.execution.state_run import StateRun
from pl_treeiso.groups import Character, PermutationGroup
from pl_treeiso.groups.characters import CharacterLike, sign_character
from pl_treeiso.memory import format_bytes, free_memory
from pl_treeiso.sparse.state import MAX_MEMORY, footprint
from pl_treeiso.templates.symmetrization import Symmetrization


class BasisSymmetrization:
    """One basis state for each point of a group, and the circuit that symmetrizes them.

    Args:
        states: by default 0..n-1.
        width: the wires of a register. By default the fewest that hold the states.
        work_wires: how many the circuit may use. By default the fewest, except that the chain
            method gets two where gates are compiled to CNOTs, of which it then takes far fewer.

    >>> from pl_treeiso.devices.config import Settings
    >>> target = Target.of(Settings())
    >>> pair = BasisSymmetrization(pt.PermutationGroup.symmetric(2), target, character="sign")
    >>> {bits: round(value.real, 4) for bits, value in pair.circuit().run().values.items()}
    {'01': 0.7071, '10': -0.7071}
    """

    def __init__(
        self,
        group: PermutationGroup,
        target: Target,
        states: Sequence[int] | None = None,
        character: CharacterLike = None,
        width: int | None = None,
        work_wires: int | None = None,
    ) -> None:
        self.group, self.target = group, target
        self._asked_for_sign = isinstance(character, str)
        self.states = list(range(group.degree) if states is None else states)
        with qp.QueuingManager.stop_recording():
            self._request = Symmetrization.unplaced(
                group, self.states, width, character, target.settings.method
            )
        needed = self._request.work_needed
        if work_wires is None:
            compiled = not target.traits.native and group.order > 1
            work_wires = max(needed, USEFUL_WORK_WIRES * compiled)
        if work_wires < needed:
            raise TreeisoError(
                f"Method {self._request.method!r} needs {needed} work wire{'s' * (needed > 1)} "
                f"here, not {work_wires}. Give at least that, or leave the number out."
            )
        self._work_wires = work_wires

    @classmethod
    def from_facts(cls, facts: Mapping[str, Any], target: Target) -> "BasisSymmetrization":
        """The request of a saved run. Only a character other than 1 and the sign has momenta."""
        group = PermutationGroup(facts["generators"], facts["degree"], first_point=0)
        character: CharacterLike = "sign" if facts["sign"] else None
        if facts.get("momenta"):
            character = Character.momentum(group, facts["momenta"])
        return cls(group, target, facts["states"], character, facts["width"], facts["work_wires"])

    @property
    def facts(self) -> dict[str, Any]:
        """What was asked for, as JSON values. Any character but 1 and the sign adds its momenta."""
        character = self._request.character
        is_sign = not character.is_trivial and character == sign_character(self.group)
        other = (
            {} if is_sign or character.is_trivial else {"momenta": list(character.momenta or ())}
        )
        return {
            "degree": self.group.degree,
            "order": self.group.order,
            "generators": [list(each) for each in self.group.generators],
            "states": self.states,
            "sign": is_sign or self._asked_for_sign,
            **other,
            "method": self._request.method,
            "width": self._request.width,
        }

    def circuit(self) -> StateRun:
        block = self._request.circuit(self._work_wires)
        width = self.group.degree * self._request.width
        return StateRun(Preparation(block, width, self._request.angles), self.target)

    def check_terms(self) -> None:
        """Refuse a state that a simulator here cannot hold, before its circuit is built."""
        if self.target.name in (None, SPARSE):
            room = self.target.settings.options.get("max_memory", MAX_MEMORY)
        elif self.target.traits.state_copies:
            room = free_memory()
        else:
            return
        # The sparse device keeps the factors of a direct product apart.
        parts = self._request.term_counts()
        size = max(footprint(terms, points * self._request.width) for terms, points in parts)
        # The device has its own words for a max_memory that is no number.
        if isinstance(room, int) and size > room:
            terms = prod(terms for terms, _ in parts)
            count = f"{terms:,}" if terms < 10**30 else f"about 2^{terms.bit_length() - 1}"
            raise LimitError(
                f"The state has {count} terms, which take at least {format_bytes(size)}, and the "
                f"simulator has {format_bytes(room)}. Use a smaller group. `treeiso resources` "
                "counts this circuit, and `treeiso export` writes it."
            )
