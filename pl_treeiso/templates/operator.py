"""The PennyLane face of a block, which every operator of the package shares."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from copy import copy
from typing import Any, ClassVar, Self

import pennylane as qp
from pennylane.estimator.resource_mapping import _map_to_resource_op
from pennylane.operation import Operation, Operator
from pennylane.ops.functions import bind_new_parameters
from pennylane.wires import Wires

from pl_treeiso.circuits.circuit import (
    MAX_DECOMPOSED_GATES,
    Block,
    Call,
    Condition,
    Register,
    expand,
)
from pl_treeiso.circuits.estimation import BlockResources
from pl_treeiso.circuits.gates import controlled, to_operators
from pl_treeiso.circuits.tracing import as_plain_python


class Subcircuit(Operation):
    """A block, or its inverse, on labelled wires.

    Subclasses only check their arguments and choose the block. Copies are made from the block,
    so nothing is recorded, checked or built twice.
    """

    grad_method = None  # Shift rules hold for the gates inside, not for the whole.
    resource_keys: ClassVar[set[str]] = {"block", "backwards", "num_params"}

    def __init__(
        self, *data: Any, wires: Iterable[Hashable], block: Block, backwards: bool = False
    ) -> None:
        self.hyperparameters.update(block=block, backwards=backwards)
        super().__init__(*data, wires=Wires(list(wires)))

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        _register(cls)

    @classmethod
    def assemble(cls, *data: Any, **parts: Any) -> Self:
        """An operator of this class from ``wires``, ``block`` and ``backwards``, unchecked."""
        operator = cls.__new__(cls)
        Subcircuit.__init__(operator, *data, **parts)
        return operator

    def _init_from(self, call: Call, labels: Sequence[Hashable], data: Sequence[Any] = ()) -> None:
        """Become ``call``. Labels that it does not use stay on as idle wires."""
        wires = dict.fromkeys([*(labels[wire] for wire in call.wires), *labels])
        Subcircuit.__init__(self, *data, wires=wires, block=call.block, backwards=call.backwards)

    @property
    def block(self) -> Block:
        return self.hyperparameters["block"]

    @property
    def backwards(self) -> bool:
        return self.hyperparameters["backwards"]

    @property
    def ndim_params(self) -> tuple[int, ...]:
        return (0,) * len(self.data)

    @property
    def resource_params(self) -> dict[str, Any]:
        return {**self.hyperparameters, "num_params": len(self.data)}

    @property
    def hash(self) -> int:
        return hash((super().hash, self.block))

    def as_call(self, wires: Register, when: Condition = ()) -> Call:
        return Call(self.block, (wires,), when, self.backwards, self.data)

    def label(
        self, decimals: int | None = None, base_label: str | None = None, cache: Any = None
    ) -> str:
        return base_label or self.block.name + "†" * self.backwards

    def adjoint(self) -> Self:
        return self.assemble(
            *self.data, wires=self.wires, block=self.block, backwards=not self.backwards
        )

    def pow(self, z: float) -> list[Operator]:
        """Whole powers, where a negative one repeats the adjoint."""
        if qp.math.is_abstract(z) or z != int(z):
            raise qp.exceptions.PowUndefinedError
        parts = {"wires": self.wires, "block": self.block, "backwards": self.backwards != (z < 0)}
        return [self.assemble(*self.data, **parts) for _ in range(abs(int(z)))]

    def _controlled(self, wire: Hashable) -> "Subcircuit":
        """What PennyLane decomposes a single control into. By itself it would make ``qp.CH``."""
        self.block.check_size(MAX_DECOMPOSED_GATES, "outside the sparse device")
        block = self.block.controlled()
        wires = [*self.wires[: self.block.num_wires], wire]
        return Subcircuit(*self.data, wires=wires, block=block, backwards=self.backwards)

    @staticmethod
    def compute_decomposition(
        *data: Any, wires: Wires, block: Block, backwards: bool
    ) -> list[Operator]:
        block.check_size(MAX_DECOMPOSED_GATES, "outside the sparse device")
        labels = list(wires)
        operators: list[Operator] = []
        for step in expand(Call(block, (range(len(labels)),), (), backwards, data)):
            if not isinstance(step, Call):
                operators.extend(to_operators(step, labels))
            elif step.block.num_gates:
                inner = Subcircuit(
                    *(data if data and step.block.has_slots else ()),
                    wires=[labels[wire] for wire in step.wires],
                    block=step.block,
                    backwards=step.backwards,
                )
                operators.append(controlled(inner, step.when, labels))
        return operators

    def _flatten(self) -> tuple[tuple[Any, ...], Hashable]:
        return self.data, (self.wires.labels, self.block, self.backwards)

    @classmethod
    def _unflatten(cls, data: Iterable[Any], metadata: Any) -> Self:
        wires, block, backwards = metadata
        make = cls._primitive.bind if qp.capture.enabled() else cls.assemble
        return make(*data, wires=wires, block=block, backwards=backwards)

    @classmethod
    def _primitive_bind_call(cls, *args: Any, **kwargs: Any) -> Self:
        with as_plain_python(), qp.QueuingManager.stop_recording():
            operator = cls(*args, **kwargs)
        return cls._unflatten(*operator._flatten())


def _resources(block: Block, backwards: bool, num_params: int) -> dict[Any, int]:
    with qp.QueuingManager.stop_recording():
        operators = Subcircuit.compute_decomposition(
            *[0.0] * num_params, wires=range(block.num_wires), block=block, backwards=backwards
        )
    return Counter(qp.resource_rep(type(each), **each.resource_params) for each in operators)


@qp.register_resources(_resources)
def _rule(*data: Any, wires: Wires, block: Block, backwards: bool, **_: Any) -> None:
    Subcircuit.compute_decomposition(*data, wires=wires, block=block, backwards=backwards)


def _register(cls: type[Subcircuit]) -> None:
    """Introduce a class to the graph-based decomposition system and to program capture."""
    qp.add_decomps(cls, _rule)
    if cls._primitive is not None:
        cls._primitive.def_impl(cls.assemble)


_register(Subcircuit)


@_map_to_resource_op.register
def _for_the_estimator(operator: Subcircuit) -> BlockResources:
    """Its decomposition would lose which Toffolis a measurement can replace."""
    operator.block.check_size(MAX_DECOMPOSED_GATES, "outside the sparse device")
    return BlockResources(operator.block, operator.backwards, operator.wires)


@bind_new_parameters.register
def _with_parameters(operator: Subcircuit, parameters: Sequence[Any]) -> Subcircuit:
    operator = copy(operator)
    operator.data = tuple(parameters)
    operator._batch_size = qp.operation._UNSET_BATCH_SIZE
    return operator
