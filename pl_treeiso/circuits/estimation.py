"""A block for ``qp.estimator``, with its gates counted by their purpose as in the cost model."""

from typing import Any, ClassVar

from pennylane import estimator

from pl_treeiso.circuits.circuit import (
    EIGHTH_TURN,
    MARGOLUS_TURN,
    PLAIN_NAMES,
    UNAND,
    Block,
    Call,
    tally,
)


class BlockResources(estimator.ResourceOperator):
    """A block or its inverse, under some controls. Its gates are counted by recurrence."""

    resource_keys: ClassVar[set[str]] = {"block", "backwards", "controls", "width"}

    def __init__(self, block: Block, backwards: bool, wires: Any) -> None:
        self.num_wires = len(wires)
        self._parts = {"block": block, "backwards": backwards, "controls": 0, "width": len(wires)}
        super().__init__(wires=wires)

    @property
    def resource_params(self) -> dict[str, Any]:
        return self._parts

    @classmethod
    def resource_rep(cls, **parts: Any) -> estimator.CompressedResourceOp:
        return estimator.CompressedResourceOp(cls, parts["width"], parts, name=parts["block"].name)

    @classmethod
    def resource_decomp(
        cls, block: Block, backwards: bool, controls: int, width: int = 0
    ) -> list[Any]:
        call = Call(block, (), ((0, 1),) * controls, backwards)
        counts = [(estimator.X, 0, 2 * _zero_controls(block, {}))]
        for (name, own), count in tally([call]).items():
            counts += _plain_gates(name, own, count)
        return [
            estimator.GateCount(_resource_rep(kind, own), count)
            for kind, own, count in counts
            if count
        ]

    @classmethod
    def adjoint_resource_decomp(cls, target_resource_params: dict[str, Any]) -> list[Any]:
        parts = target_resource_params
        return cls.resource_decomp(parts["block"], not parts["backwards"], parts["controls"])

    @classmethod
    def controlled_resource_decomp(
        cls, num_ctrl_wires: int, num_zero_ctrl: int, target_resource_params: dict[str, Any]
    ) -> list[Any]:
        parts = target_resource_params
        flips = [estimator.GateCount(_resource_rep(estimator.X, 0), 2)] * num_zero_ctrl
        controls = parts["controls"] + num_ctrl_wires
        return flips + cls.resource_decomp(parts["block"], parts["backwards"], controls)


def _plain_gates(name: str, controls: int, count: int) -> list[tuple[Any, int, int]]:
    """The estimator's gates for one kind of a tally: each with its controls and its count."""
    if name == "Barrier":
        return []
    if name == UNAND and controls > 1:
        # The wire is measured in the X basis, and a Z on the controls repairs the outcome -1.
        return [(estimator.Hadamard, 0, count), (estimator.Z, controls - 1, count)]
    if name == MARGOLUS_TURN and not controls:
        return [(estimator.Toffoli, 0, count // 4)]
    name = PLAIN_NAMES.get(name, name)
    if name == EIGHTH_TURN and not controls:
        cliffords = estimator.Hadamard, estimator.S
        return [(estimator.T, 0, count), *((kind, 0, 2 * count) for kind in cliffords)]
    if name == "Hadamard" and controls:
        return [*_plain_gates(EIGHTH_TURN, 0, 2 * count), (estimator.X, controls, count)]
    name = "RY" if name == EIGHTH_TURN else name.removeprefix("Pauli")
    return [(getattr(estimator, name), controls, count)]


def _resource_rep(kind: Any, controls: int) -> estimator.CompressedResourceOp:
    plain = estimator.resource_rep(kind, {"elbow": None} if kind is estimator.Toffoli else None)
    return estimator.Controlled.resource_rep(plain, controls, 0) if controls else plain


def _zero_controls(block: Block, counted: dict[int, int]) -> int:
    """The controls on 0, each of which the estimator writes with two X gates."""
    if id(block) not in counted:
        counted[id(block)] = sum(
            sum(not bit for _, bit in step.when)
            + (_zero_controls(step.block, counted) if isinstance(step, Call) else 0)
            for step in block.steps
        )
    return counted[id(block)]
