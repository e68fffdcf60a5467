"""Saved results: versioned JSON that holds the raw counts, so that a verdict can be redone."""

import json
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from platform import python_version
from typing import Any

from pl_treeiso.files import PathLike, write_atomically
from pl_treeiso.results.overwrite_guard import FORMAT, SavedContents, check_replaceable, keep_a_copy
from pl_treeiso.results.runs import Run
from pl_treeiso.version import __version__

FORMAT_VERSION = 3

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
    """Write a result. Paid results that the file holds are never lost by that."""
    new, old = SavedContents.of(content), SavedContents.at(path)
    whole = new.paid and not new.live
    same_run = whole and kind == "comparison" and new.job_ids == old.job_ids
    if not same_run and check_replaceable(path, paid=whole):
        keep_a_copy(path)
    write_atomically(path, as_text(kind, content))


def as_text(kind: str, content: Mapping[str, Any]) -> str:
    """A result as JSON, without its run."""
    head = {"format": FORMAT, "version": FORMAT_VERSION, "kind": kind, "versions": _versions()}
    rest = {key: content[key] for key in content if key not in ("run", "version")}
    return json.dumps(head | rest, indent=1) + "\n"


def with_run(text: str, run: Run) -> str:
    return text.removesuffix("\n}\n") + f',\n "run": {run.as_json()}\n}}\n'


@cache
def _versions() -> dict[str, str]:
    versions = {"pl_treeiso": __version__, "python": python_version()}
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            versions[package] = version(package)
    return versions
