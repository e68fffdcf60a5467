"""A user's state, followed by the test that projects it onto a symmetry sector."""

from collections.abc import Callable
from typing import Any, TypeAlias

import pennylane as qp
from pennylane.operation import Operator

from pl_treeiso.algorithms.projector import Sector
from pl_treeiso.circuits.circuit import Allocator
from pl_treeiso.devices.config import Settings
from pl_treeiso.errors import TreeisoError, checked_int
from pl_treeiso.execution.preparations import Preparation, states_of, takes_arguments
from pl_treeiso.templates.group_limits import checked_group
from pl_treeiso.templates.symmetry_test import SymmetryTest, checked_sector
from pl_treeiso.trees import TreeLike

Prepare: TypeAlias = TreeLike | Operator | Callable[..., object]


class SectorCircuit:
    """The circuit on wires 0, 1, ...: the data, the test's controls, and then work wires.

    Attributes:
        fixed: the state's preparation, unless it is a function.
    """

    def __init__(
        self,
        group: Any,
        prepare: Any,
        width: int | None,
        character: Any,
        spin_flip: Any,
        fermionic: Any,
        num_work_wires: int,
        settings: Settings,
    ) -> None:
        degree, self._function = checked_group(group).degree, prepare
        self._own_work = checked_int("num_work_wires", num_work_wires, least=0)
        self.fixed, width = _fixed_preparation(prepare, degree, width, settings)
        self.sector: Sector = checked_sector(group, character, width, spin_flip, fermionic)

        wires = Allocator()
        registers = wires.registers([width] * degree)
        self.data, self.controls = range(wires.end), wires.register(self.sector.controls)
        needs = self.fixed.work if self.fixed else 0, self._own_work, self.sector.work_needed
        self._work, self.num_wires = wires.register(max(needs)), wires.end
        options = {"spin_flip": spin_flip, "fermionic": fermionic}
        with qp.QueuingManager.stop_recording():
            self._test = SymmetryTest(
                group, registers, self.controls, self._work, self.sector.character, **options
            )

    def state(self, *args: Any, **kwargs: Any) -> Preparation:
        """The preparation, for these arguments of the state's function."""
        if (args or kwargs) and (self.fixed or not takes_arguments(self._function)):
            raise TreeisoError(
                "The state has no parameters, so call this without arguments. A function "
                "takes its parameters before its wires, as in f(parameters, wires)."
            )
        return self.fixed or Preparation.of_function(
            self._function, len(self.data), self._own_work, *args, **kwargs
        )

    def operations(self, state: Preparation) -> list[Operator]:
        """The gates that prepare that state and test it."""
        return [*state.on(self.data, self._work), self._test]


def _fixed_preparation(
    prepare: Any, count: int, width: int | None, settings: Settings
) -> tuple[Preparation | None, int]:
    """The preparation, unless it is a function, and the width of each of the registers."""
    width = None if width is None else checked_int("width", width)
    if isinstance(prepare, Operator) or callable(prepare):
        is_operator = isinstance(prepare, Operator)
        if width is None and not (is_operator and len(prepare.wires) == count):
            raise TreeisoError(
                f"Say how many wires each of the {count} registers has: width=1 for qubits."
            )
        width = width or 1
        return Preparation.of_operator(prepare, count * width) if is_operator else None, width
    [state] = states_of([prepare], settings)
    if not state.width or count * (width or state.width // count) != state.width:
        raise TreeisoError(
            f"The state has {state.width} wires, which do not make {count} registers"
            f"{f' of {width}' * bool(width)}. Use a group whose degree times width is that number."
        )
    return state, state.width // count
