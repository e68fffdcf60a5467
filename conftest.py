"""Settings shared by the tests and by the examples in docstrings and docs."""

import jax
import numpy as np
import pennylane as qp
import pytest
from hypothesis import settings

import pl_treeiso as pt

jax.config.update("jax_enable_x64", True)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _example_names(doctest_namespace):
    doctest_namespace.update(np=np, pt=pt, qp=qp)
