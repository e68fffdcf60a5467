"""Refusing second derivatives, where PennyLane would give zero for them in silence."""

from typing import Any, NoReturn

import jax
import jax.numpy as jnp
import pennylane as qp
from autograd.tracer import isbox

from pl_treeiso.errors import TreeisoError


def first_order_only(angle: Any) -> Any:
    """The same parameter, which raises an error when it is differentiated twice."""
    if isinstance(angle, jax.core.Tracer):
        smooth = jnp.issubdtype(angle.dtype, jnp.inexact) and not qp.compiler.active()
        return _differentiable_once(angle) if smooth else angle
    if isbox(angle) and isbox(angle._value):
        _refuse()
    return angle


def _refuse(*_: Any) -> NoReturn:
    raise TreeisoError(
        "This device and diff_method give first derivatives only. For higher ones, use "
        'device="default.qubit" and diff_method="backprop", without shots.'
    )


_differentiable_once, _not_differentiable = (jax.custom_jvp(lambda x: x) for _ in range(2))
_differentiable_once.defjvp(lambda values, tangents: (_not_differentiable(*values), *tangents))
_not_differentiable.defjvp(_refuse)
