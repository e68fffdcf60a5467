"""Saved results: versioned JSON that holds the raw counts, so that a verdict can be redone."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from importlib.metadata import PackageNotFoundError, version
from platform import python_version
from typing import Any

from pl_treeiso.files import PathLike, write_atomically
from pl_treeiso.results.records import Record
from pl_treeiso.version import __version__

FORMAT = "pl_treeiso result"
FORMAT_VERSION = 2

_PACKAGES = (
    "pennylane",
    "pennylane-lightning",
    "jax",
    "numpy",
    "pennylane-qiskit",
    "qiskit",
    "qiskit-aer",
    "qiskit-ibm-runtime",
    "amazon-braket-pennylane-plugin",
    "pennylane-ionq",
)


def save(path: PathLike, kind: str, content: Mapping[str, Any]) -> None:
    versions = {"pl_treeiso": __version__, "python": python_version()}
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            versions[package] = version(package)
    head = {"format": FORMAT, "version": FORMAT_VERSION, "kind": kind, "versions": versions}
    write_atomically(path, json.dumps(head | dict(content), indent=1) + "\n")


def save_comparison(path: PathLike, record: Record) -> None:
    save(path, "comparison", asdict(record))
