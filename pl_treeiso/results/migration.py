"""Saved results of earlier format versions, in today's."""

from typing import Any

from pl_treeiso.graphs.counts import grouped, sizes_differ
from pl_treeiso.graphs.notes import SHAPE_ONLY

Saved = dict[str, Any]


def migrated(saved: Saved) -> Saved:
    """A result with the keys of the latest version. Its ``version`` stays that of the file."""
    if saved["version"] < 2:
        saved = _to_version_2(saved)
    return _to_version_3(saved) if saved["version"] < 3 else saved


def _to_version_2(saved: Saved) -> Saved:
    """Version 1 compared bare shapes, in one stage, and tested all trees of one size."""
    if saved["kind"] == "symmetrization":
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
        "candidates": grouped(range(len(trees)), map(len, trees)),
        "stages": [],
        "effort": {"circuits": len(ran), "gates": sum(each["gates"] for each in ran)},
        "tests": tests,
    }


def _with_labels(record: Saved) -> Saved:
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


def _shape_only(settings: Saved) -> Saved:
    return settings | {"labels": "none", "suppress": False}


def _to_version_3(saved: Saved) -> Saved:
    """Version 2 held trees only, and did not say what decided."""
    match saved["kind"]:
        case "comparison":
            return _with_graphs(saved)
        case "classification" | "search":
            return _collection_with_graphs(saved)
        case "state":
            return saved | {"request": saved["request"] | {"graph": None}}
    return saved


def _with_graphs(record: Saved) -> Saved:
    return record | {
        "settings": _without_stereo(record["settings"]),
        "independent_shots": not record["votes"],
        "graphs": [None, None],
        "single_term": False,
    }


def _without_stereo(settings: Saved) -> Saved:
    return settings | {"stereo": False, "directed": None}


def _collection_with_graphs(saved: Saved) -> Saved:
    count, skipped = len(saved["trees"]), saved["skipped"]
    ran = _ran_on_a_device(saved)
    inputs = [place for place in range(count) if saved["indices"][place] >= 0]
    return saved | {
        "settings": _without_stereo(saved["settings"]),
        "titles": saved["titles"] or [None] * count,
        "graphs": [None] * count,
        "weights": None,
        "total": len(inputs),
        "noun": "molecule" if count and all(saved["bonds"]) else "tree",
        "skipped_by_kind": {"no tree": len(skipped)} if skipped else {},
        "by_folding": sum(ran.get(place) is False for place in inputs),
        "by_device": sum(ran.get(place) is True for place in inputs),
        "single_term": 0,
        "tests": list(map(_with_graphs, saved["tests"])),
    }


def _ran_on_a_device(saved: Saved) -> dict[int, bool]:
    """For each tree that took circuits, whether a device ran one of them."""
    ran: dict[int, bool] = {}
    for test in saved["tests"]:
        for place in test["pair"] if test["readings"] else ():
            ran[place] = ran.get(place) or any(each["qubits"] for each in test["readings"])
    if saved["kind"] == "classification" and not saved["settings"]["shots"]:
        # Trees with the same names that no test compared were told apart by their readings.
        names = map(tuple, map(sorted, saved["node_names"]))
        keys = zip(map(len, saved["trees"]), names, strict=True)
        for group in grouped(range(len(saved["trees"])), keys):
            for place in group if len(group) > 3 else ():
                ran.setdefault(place, bool(saved["effort"]["circuits"]))
    return ran
