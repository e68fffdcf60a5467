"""Consecutive wires for an operator's arguments, and the numbers that they hold."""

from collections.abc import Mapping
from typing import Any

import pennylane as qp
from pennylane.operation import Operator

from pl_treeiso.circuits.circuit import Allocator
from pl_treeiso.circuits.logic import equals
from pl_treeiso.errors import TreeisoError, checked_int, unknown_name
from pl_treeiso.templates.paper.arguments import as_list


class Layout(dict[str, Any]):
    """A dictionary of wires 0, 1, 2, ... for what an operator's ``wire_counts`` asks for.

    Attributes:
        wires: all of them, in order.

    >>> layout = pt.paper.Layout({"row_wires": [2, 2], "work_wires": 1})
    >>> layout
    {'row_wires': (range(0, 2), range(2, 4)), 'work_wires': range(4, 5)}
    >>> layout.write(row_wires=[2, 1])
    [X(0), X(3)]
    >>> layout.read("10010")
    {'row_wires': [2, 1], 'work_wires': 0}
    """

    def __init__(self, counts: Mapping[str, Any]) -> None:
        if not isinstance(counts, Mapping):
            raise TreeisoError(f"Layout takes the dictionary from wire_counts, not {counts!r}.")
        wires = Allocator()
        for name, count in counts.items():
            if isinstance(count, list | tuple):
                self[name] = wires.registers(checked_int(name, each, 0) for each in count)
            else:
                self[name] = wires.register(checked_int(name, count, 0))
        self.wires = range(wires.end)

    def write(self, **values: Any) -> list[Operator]:
        """The X gates that put numbers into registers that hold zero."""
        ones = []
        for name, given in values.items():
            if name not in self:
                raise unknown_name("register", name, self)
            single = isinstance(self[name], range)
            registers = [self[name]] if single else self[name]
            numbers = [given] if single else as_list(name, given, 0)
            if len(numbers) != len(registers):
                raise TreeisoError(f"{name} needs {len(registers)} numbers, not {len(numbers)}.")
            for register, number in zip(registers, numbers, strict=True):
                if checked_int(name, number, 0) >> len(register):
                    raise TreeisoError(
                        f"{number} does not fit a register of {name}. "
                        f"Use 0 to {(1 << len(register)) - 1}."
                    )
                ones += [wire for wire, bit in equals(register, int(number)) if bit]
        return [qp.X(wire) for wire in ones]

    def read(self, bits: str) -> dict[str, Any]:
        """The number in each register, from one bit for each of ``wires``."""
        if not isinstance(bits, str) or len(bits) != len(self.wires) or set(bits) - {"0", "1"}:
            raise TreeisoError(
                f"read needs a string of {len(self.wires)} bits. "
                "Take one from pt.amplitudes(circuit, layout.wires)."
            )

        def number(register: range) -> int:
            return int("0" + bits[register.start : register.stop], 2)

        return {
            name: number(wires) if isinstance(wires, range) else [number(each) for each in wires]
            for name, wires in self.items()
        }
