"""The guard that every test runs under, and every process of a test that has a remote device."""

import socket


def keep_to_loopback(monkeypatch):
    """Fail instead of looking up another host, so that a gap in a fake cannot buy real shots."""
    look_up = socket.getaddrinfo

    def guarded(host, *arguments, **keywords):
        if host != "127.0.0.1":
            raise RuntimeError(f"A test tried to reach {host}.")
        return look_up(host, *arguments, **keywords)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
