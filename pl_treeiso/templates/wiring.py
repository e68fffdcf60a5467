"""Checks on the wires that users give to an operator."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from pennylane.exceptions import WireError
from pennylane.wires import Wires

from pl_treeiso.errors import TreeisoError
from pl_treeiso.sequences import unlike_a_list


class Wiring:
    """Numbers an operator's wire labels, argument by argument, and checks count and overlap."""

    def __init__(self, operator: str) -> None:
        self._operator = operator
        self._owners: dict[Hashable, str] = {}

    @property
    def labels(self) -> list[Hashable]:
        return list(self._owners)

    def register(self, name: str, wires: Any, width: int | None = None) -> range:
        start = len(self._owners)
        for label in self._read(name, wires):
            if label in self._owners:
                raise TreeisoError(
                    f"Wire {label!r} is in both {self._owners[label]} and {name} of "
                    f"{self._operator}. They must not overlap: give each its own wires."
                )
            self._owners[label] = name
        register = range(start, len(self._owners))
        if width is not None and len(register) != width:
            raise TreeisoError(
                f"{self._operator} needs {_wires(width)} in {name}, but got {len(register)}."
            )
        return register

    def registers(
        self, name: str, registers: Any, widths: Sequence[int | None] | None = None
    ) -> tuple[range, ...]:
        kind = unlike_a_list(registers)
        if kind or isinstance(registers, str) or not isinstance(registers, Iterable):
            raise TreeisoError(
                f"{name} of {self._operator} must be a list of lists of wires, not "
                f"{kind or type(registers).__name__}."
            )
        registers = list(registers)
        if widths is not None and len(registers) != len(widths):
            raise TreeisoError(
                f"{self._operator} needs {len(widths)} lists of wires in {name}, "
                f"but got {len(registers)}."
            )
        return tuple(
            self.register(f"{name}[{index}]", wires, None if widths is None else widths[index])
            for index, wires in enumerate(registers)
        )

    def equal_registers(
        self, name: str, registers: Any, count: int | None = None
    ) -> tuple[range, ...]:
        numbered = self.registers(name, registers, None if count is None else [None] * count)
        widths = sorted({len(register) for register in numbered})
        if len(widths) != 1 or not widths[0]:
            raise TreeisoError(
                f"{name} of {self._operator} must all have the same, positive number of wires, "
                f"but their lengths are {widths}."
            )
        return numbered

    def work(self, wires: Any, needed: int) -> range:
        return self.check_work(self.register("work_wires", wires), needed)

    def check_work(self, work: range, needed: int) -> range:
        if len(work) < needed:
            raise TreeisoError(
                f"{self._operator} needs {_wires(needed, 'work ')} here, but got {len(work)}. "
                f"Give at least {needed} in work_wires, all in state |0>."
            )
        return work

    def _read(self, name: str, wires: Any) -> Sequence[Hashable]:
        # These wires all start at zero, so any order serves.
        if name in ("work_wires", "control_wires") and isinstance(wires, set | frozenset):
            wires = list(wires)
        if kind := unlike_a_list(wires):
            raise TreeisoError(
                f"{name} of {self._operator} must be a list of distinct, hashable wire labels, "
                f"not {kind}."
            )
        try:
            return Wires(() if wires is None else wires).labels
        except WireError as error:
            raise TreeisoError(
                f"{name} of {self._operator} must be distinct, hashable wire labels."
            ) from error


def _wires(count: int, kind: str = "") -> str:
    return f"{count} {kind}wire{'' if count == 1 else 's'}"
