"""Settings shared by the tests and by the examples in docstrings and docs."""

import signal
import socket

import jax
import numpy as np
import pennylane as qp
import pytest
from hypothesis import settings

import pl_treeiso as pt

jax.config.update("jax_enable_x64", True)

# A shell starts a background job with Ctrl-C ignored, and the tests of Ctrl-C need it to arrive.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _example_names(doctest_namespace):
    doctest_namespace.update(np=np, pt=pt, qp=qp)


@pytest.fixture(autouse=True)
def _loopback_only(monkeypatch):
    """Fail instead of looking up another host, so that a gap in a fake cannot buy real shots."""
    look_up = socket.getaddrinfo

    def guarded(host, *arguments, **keywords):
        if host != "127.0.0.1":
            raise RuntimeError(f"A test tried to reach {host}.")
        return look_up(host, *arguments, **keywords)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)
    monkeypatch.setenv("no_proxy", "*")
