"""Settings shared by the tests and by the examples in docstrings and docs."""

import gc
import signal
from itertools import count

import jax
import numpy as np
import pennylane as qp
import pytest
from hypothesis import settings

import pl_treeiso as pt
from pl_treeiso.garbage_collection import collect_rarely
from tests.loopback import keep_to_loopback
from tests.providers.clouds import MACHINES, MOCKS

jax.config.update("jax_enable_x64", True)

# A shell starts a background job with Ctrl-C ignored, and the tests of Ctrl-C need it to arrive.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

_numbers = count()


def pytest_collection_finish():
    """Spare the garbage collector its scans of all that was imported."""
    gc.freeze()
    collect_rarely()


@pytest.fixture(autouse=True)
def _quick_compilation(request):
    """Most compiled functions run once here. The group kernels are tested as users get them."""
    jax.config.update("jax_disable_most_optimizations", request.path.parent.name != "groups")


@pytest.fixture(autouse=True)
def _example_names(doctest_namespace):
    doctest_namespace.update(np=np, pt=pt, qp=qp)


@pytest.fixture(autouse=True)
def _loopback_only(monkeypatch):
    keep_to_loopback(monkeypatch)


@pytest.fixture(autouse=True)
def state_folder(monkeypatch, tmp_path_factory):
    """Where the records of this test go, if it gives no ``output``. It does not exist yet."""
    folder = tmp_path_factory.getbasetemp() / f"state-{next(_numbers)}"
    monkeypatch.setenv("XDG_STATE_HOME", str(folder))
    return folder / "pl_treeiso"


@pytest.fixture(params=MOCKS)
def provider(request, monkeypatch):
    """The stand-in for each provider, with the ``config`` of its machine."""
    monkeypatch.setattr("pl_treeiso.providers.dispatch.SETTLE_SECONDS", 0.02)
    with MOCKS[request.param]() as mock:
        mock.config = MACHINES[request.param]
        yield mock
