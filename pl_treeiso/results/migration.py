"""Saved results of earlier format versions, in today's."""

from typing import Any

from pl_treeiso.results.collection import grouped
from pl_treeiso.trees.labels import SHAPE_ONLY, sizes_differ


def migrated(saved: dict[str, Any]) -> dict[str, Any]:
    """Version 1 compared bare shapes, in one stage, and tested all trees of one size."""
    if saved["version"] > 1 or saved["kind"] == "symmetrization":
        return saved
    if saved["kind"] == "comparison":
        return _with_labels(saved)

    trees, tests = saved["trees"], list(map(_with_labels, saved["tests"]))
    ran = [each for test in tests for each in test["readings"] if each["qubits"]]
    return saved | {
        "settings": _shape_only(saved["settings"]),
        "indices": list(range(len(trees))),
        "titles": None,
        "node_names": [()] * len(trees),
        "bonds": [None] * len(trees),
        "rooted": all(test["rooted"] for test in tests),
        "notes": [SHAPE_ONLY],
        "skipped": [],
        "candidates": grouped(range(len(trees)), list(map(len, trees))),
        "stages": [],
        "effort": {"circuits": len(ran), "gates": sum(each["gates"] for each in ran)},
        "tests": tests,
    }


def _with_labels(record: dict[str, Any]) -> dict[str, Any]:
    a, b = (len(tree) // 2 for tree in record["trees"])
    return record | {
        "settings": _shape_only(record["settings"]),
        "names": None,
        "bonds": None,
        "untested": None if a == b else sizes_differ(a, b),
        "stages": [],
        "notes": [SHAPE_ONLY],
        "machine": None,
        "instance": None,
        "votes": bool(record["settings"].get("options", {}).get("sharpen")),
    }


def _shape_only(settings: dict[str, Any]) -> dict[str, Any]:
    return settings | {"labels": "none", "suppress": False}
