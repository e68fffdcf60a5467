"""Values that are being traced or differentiated, and checks that hold for them too."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import pennylane as qp

from pl_treeiso.errors import TreeisoError

DOUBLE, TRACED, SINGLE = 1e-6, 1e-4, 1e-3
"""By how much a state may miss being sound. A traced double may have been a single before."""

_PLAIN = frozenset({int, float, complex, np.float64, np.complex128, np.ndarray})
_compiling = ContextVar("compiling", default=False)


def is_variable(value: Any) -> bool:
    """Whether a parameter is being traced or differentiated, and so must be passed on as it is."""
    if value.__class__ in _PLAIN:
        return False
    return bool(qp.math.is_abstract(value) or qp.math.requires_grad(value))


def frozen(value: Any) -> Any:
    """The same numbers outside the gradient: in NumPy, unless they are not known yet."""
    if isinstance(value, jax.Array):
        value = jax.lax.stop_gradient(value)
    return value if qp.math.is_abstract(value) else np.asarray(qp.math.unwrap([value])[0])


def tolerance(*values: Any) -> float:
    """The error to allow in what is computed from these values."""
    kinds = [str(getattr(value, "dtype", "")) for value in values]
    if any(kind.endswith(("float16", "float32", "complex64")) for kind in kinds):
        return SINGLE
    return TRACED if any(map(qp.math.is_abstract, values)) else DOUBLE


@contextmanager
def as_plain_python() -> Iterator[None]:
    """Keep compilers from turning constants, loops and ``qp.adjoint`` into programs."""
    with ExitStack() as stack:
        if _is_compiled():
            stack.callback(_compiling.reset, _compiling.set(True))
        else:
            stack.enter_context(jax.ensure_compile_time_eval())
        if qp.capture.enabled():  # A pause ends by enabling capture, whatever it was before.
            stack.enter_context(qp.capture.pause())
        if qp.compiler.active_compiler() == "catalyst":
            from catalyst.tracing.contexts import EvaluationContext, EvaluationMode

            stack.enter_context(EvaluationContext(EvaluationMode.INTERPRETATION))
        yield


def _is_compiled() -> bool:
    return _compiling.get() or qp.capture.enabled() or qp.compiler.active()


def can_check_later(value: Any) -> bool:
    """Whether JAX is tracing a value for a program that can call back. Catalyst's cannot."""
    return isinstance(value, jax.Array) and qp.math.is_abstract(value) and not _is_compiled()


def unless(fault: Any, explain: Callable[..., str], *details: Any, then: Any) -> Any:
    """Give ``then``, or raise ``explain(*details)`` if there is a fault.

    A traced fault is raised when the compiled function runs. ``then`` comes back tied to that
    check, so that JAX cannot drop it, and a sound run never leaves the compiled code.
    """
    if not qp.math.is_abstract(fault):
        if fault:
            raise TreeisoError(explain(*details))
        return then
    if not can_check_later(fault):
        return then

    def refuse(faults: Any, *batches: Any) -> np.ndarray:
        # Under vmap, this sees the whole batch, sound or not.
        for place in np.argwhere(faults)[:1]:
            raise TreeisoError(explain(*(np.asarray(each)[tuple(place)] for each in batches)))
        return np.zeros(np.shape(faults), bool)

    def call_back() -> jax.Array:
        shape = jax.ShapeDtypeStruct((), bool)
        return jax.pure_callback(refuse, shape, fault, *details, vmap_method="broadcast_all")

    return then + jax.lax.cond(fault, call_back, lambda: jnp.array(False))
