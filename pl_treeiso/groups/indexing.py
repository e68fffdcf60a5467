"""Indexing for the compiled program, without the checks and wrapping that JAX would add."""

import jax.numpy as jnp
from jax import Array, lax


def indices(n: int) -> Array:
    """0..n-1, in 32 bits whatever JAX's mode."""
    return lax.iota(jnp.int32, n)


def first(flags: Array) -> Array:
    """The index of the first true flag, or their number if there is none."""
    return jnp.where(flags, indices(len(flags)), len(flags)).min()


def at(array: Array, index: Array, axis: int = 0) -> Array:
    """One slice. An index past the end gives the last."""
    return lax.dynamic_index_in_dim(array, index, axis, False, allow_negative_indices=False)


def put(array: Array, index: Array, value: Array) -> Array:
    """The array with one slice replaced."""
    return lax.dynamic_update_index_in_dim(array, value, index, 0, allow_negative_indices=False)


def take(array: Array, places: Array) -> Array:
    """The items at places that are known to exist."""
    return array.at[places].get(mode="promise_in_bounds", wrap_negative_indices=False)


def entry(table: Array, row: Array, column: Array) -> Array:
    """One item of a table."""
    return lax.dynamic_slice(table, (row, column), (1, 1), allow_negative_indices=False)[0, 0]


def compose(table: Array, row: Array, before: Array) -> Array:
    """`before`, and then the permutation in a row of the table."""
    return take(at(table, row), before)


def invert(element: Array) -> Array:
    """The inverse of a permutation, by a loop in place of a scatter."""

    def step(point: Array, inverse: Array) -> Array:
        return put(inverse, at(element, point).astype(jnp.int32), point.astype(element.dtype))

    return lax.fori_loop(jnp.int32(0), jnp.int32(len(element)), step, jnp.zeros_like(element))
