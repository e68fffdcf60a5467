"""The chain is built the same way whatever JAX is doing, and leaves JAX as it was."""

import subprocess
import sys

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from pl_treeiso import PermutationGroup, TreeisoError
from pl_treeiso.groups import compilation
from tests.groups.examples import M11

FIRST_USE = f"""
import sys
from pl_treeiso import PermutationGroup
group = PermutationGroup({M11!r})
print("jax" in sys.modules)
import jax
before = dict(jax.config.values)
print(jax.jit(jax.grad(lambda x: x * group.order))(1.0), len(group.factor("()")))
print(jax.config.values == before, "sympy" in sys.modules)
jax.config.update("jax_enable_x64", not jax.config.jax_enable_x64)
print(PermutationGroup(PermutationGroup.symmetric(16).generators).order)
"""


@pytest.mark.slow
def test_first_use_inside_a_trace_in_a_new_process():
    output = subprocess.check_output([sys.executable, "-c", FIRST_USE], text=True)
    assert output.split() == ["False", "7920.0", "11", "True", "False", "20922789888000"]


@pytest.mark.parametrize("transform", [jax.jit, jax.grad, lambda f: jax.jit(jax.grad(f))])
def test_a_chain_built_inside_a_trace_is_concrete(transform):
    group = PermutationGroup(M11)
    assert transform(lambda x: x * group.order * ("(1,2)" not in group))(1.0) == 7920
    assert list(group.transversals[3]) == [3, 4, 5, 6, 7, 8, 9, 10]


@pytest.mark.slow
def test_compiling_under_strict_settings(monkeypatch):
    monkeypatch.setattr(compilation, "_compiled", compilation._compiled.__wrapped__)
    with (
        jax.disable_jit(),
        jax.numpy_dtype_promotion("strict"),
        jax.numpy_rank_promotion("raise"),
        jax.transfer_guard("disallow"),
        jax.checking_leaks(),
    ):
        assert PermutationGroup(M11).order == 7920


def test_a_traced_permutation_is_refused():
    with pytest.raises(TreeisoError, match=r"must be concrete.*give it as a list"):
        jax.jit(lambda images: PermutationGroup([images]).order)(jnp.array([1, 0]))


def test_the_whole_program_is_one_kernel():
    text = compilation._compiled(16, 32, 122, np.dtype(np.uint8)).as_text()
    entry = text[text.index("\nENTRY") :].split("\n}")[0]
    assert 'xla_cpu_small_call="true"' in entry
    assert " while(" not in entry
