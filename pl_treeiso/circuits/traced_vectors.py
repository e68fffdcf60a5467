"""The vectors that a few small blocks prepare, as a JAX program that compiles quickly.

The gates are rows of a table that one loop runs through, so the program does not grow with them.
"""

from collections.abc import Iterator, Sequence
from math import pi
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from pl_treeiso.circuits.circuit import Block, Gate, flatten
from pl_treeiso.circuits.gates import operands
from pl_treeiso.circuits.logic import flip, is_one
from pl_treeiso.circuits.matrices import matrix_of

# Each gate is exp(-iθ(offset + slope·σ)) for a σ that squares to 1. A fixed gate has θ = π.
_GENERATORS = {
    **{name: (name, 0.5, -0.5) for name in ("PauliX", "PauliY", "PauliZ", "Hadamard")},
    **{f"R{axis}": (f"Pauli{axis}", 0.0, 0.5) for axis in "XYZ"},
    "PhaseShift": ("PauliZ", -0.5, 0.5),
    "GlobalPhase": ("PauliZ", 1.0, 0.0),
}
_IDLE = Gate("GlobalPhase", (0,), parameter=0.0)


def traced_vectors(blocks: Sequence[Block], angles: Sequence[Any]) -> jax.Array:
    """One row for each block, all of one width, outside the gradient."""
    width = blocks[0].num_wires
    # Slots read the angles' places here, counted from 1 so that they keep their sign.
    places = range(1, len(angles) + 1)
    circuits = [list(_single_gates(block, places)) for block in blocks]
    depth = max(1, *map(len, circuits))
    gates = [gate for each in circuits for gate in each + [_IDLE] * (depth - len(each))]

    slots = np.array([gate.parameter if type(gate.parameter) is int else 0 for gate in gates])
    fixed = np.array([pi if gate.parameter is None else gate.parameter for gate in gates])
    given = jax.lax.stop_gradient(jnp.stack([0.0, *angles]))
    turns = jnp.where(slots, np.sign(slots) * given[abs(slots)], fixed)[:, None, None]
    names, offsets, slopes = zip(*(_GENERATORS[gate.name] for gate in gates), strict=True)
    sigmas = np.array([matrix_of(name, None) for name in names], complex)
    along, around = (turns * np.array(each)[:, None, None] for each in (offsets, slopes))
    matrices = jnp.exp(-1j * along) * (jnp.cos(around) * np.eye(2) - 1j * jnp.sin(around) * sigmas)

    top = 1 << width - 1
    targets = np.array([top >> gate.targets[0] for gate in gates])
    masks = np.array([sum(top >> wire for wire, _ in gate.when) for gate in gates])
    wanted = np.array([sum(bit * top >> wire for wire, bit in gate.when) for gate in gates])
    table = [
        jnp.reshape(column, (len(blocks), depth, 1, *column.shape[1:])).swapaxes(0, 1)
        for column in (matrices, targets, masks, wanted)
    ]
    # The vectors lie end to end, because Catalyst's patches to JAX break an inner vmap.
    strings = np.arange(len(blocks) << width).reshape(len(blocks), -1)

    def apply(vectors: jax.Array, row: Sequence[jax.Array]) -> tuple[jax.Array, None]:
        matrix, target, mask, bits = row
        (a, b), (c, d) = jnp.moveaxis(matrix, (-2, -1), (0, 1))
        other = vectors.ravel()[target ^ strings]
        turned = jnp.where(target & strings, d * vectors + c * other, a * vectors + b * other)
        return jnp.where(mask & strings == bits, turned, vectors), None

    zero = jnp.asarray(strings % (1 << width) == 0, matrices.dtype)
    return jax.lax.scan(apply, zero, table)[0]


def _single_gates(block: Block, places: Sequence[int]) -> Iterator[Gate]:
    for gate in flatten([block.apply(range(block.num_wires))._replace(parameters=places)]):
        for wires in operands(gate) if gate.name != "Barrier" else ():
            if gate.name == "SWAP":
                for control, target in (wires, wires[::-1], wires):
                    yield flip(target, when=gate.when + is_one(control))
            else:
                yield gate._replace(targets=wires or (0,))
