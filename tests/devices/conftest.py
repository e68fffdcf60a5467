"""Keeps the device tests away from real providers."""

import socket

import pytest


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
