"""A state as the constructions see it: a circuit that they can apply, undo and test for."""

from dataclasses import dataclass

from pl_treeiso.circuits.circuit import Block, Condition, Register, Step
from pl_treeiso.circuits.logic import equals, is_zero, xor


@dataclass(frozen=True)
class StateCircuit:
    """A circuit that prepares a state from zero, and its ``value`` if that is a basis state."""

    circuit: Block
    value: int | None = None

    @classmethod
    def basis(cls, value: int, width: int) -> "StateCircuit":
        return cls(Block.of(f"|{value}⟩", width, [xor(range(width), value)]), value)

    def test(self, register: Register) -> tuple[list[Step], Condition]:
        """Steps, and a condition that holds after them where the register held this state."""
        if self.value is not None:
            return [], equals(register, self.value)
        return [self.circuit.undo(register)], is_zero(*register)
