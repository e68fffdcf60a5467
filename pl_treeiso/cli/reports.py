"""Results as the command prints them. Each report takes the object that ``--json`` prints."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from pl_treeiso.cli.terminal import (
    LINE,
    counted,
    number,
    print_fields,
    print_json,
    print_line,
    print_stderr,
    print_table,
    printable,
    truncated_list,
)
from pl_treeiso.cli.terms import print_terms

if TYPE_CHECKING:
    from pl_treeiso.devices.target import Target
    from pl_treeiso.results.collection import CollectionResult
    from pl_treeiso.results.records import Stage
    from pl_treeiso.results.verdicts import Comparison
    from pl_treeiso.workflows.dry_run import Plan

HEADLINES = {True: "Isomorphic", False: "Not isomorphic", None: "Inconclusive"}

_EXACT = "none (exact)"
_MEMBERS = 76


def report_comparison(result: "Comparison", as_json: bool) -> None:
    facts = result.as_dict()
    if as_json:
        print_json(facts)
        return
    print_line(HEADLINES[result.isomorphic] + ("" if facts["rooted"] else " as unrooted trees"))
    shown: dict[str, str | None] = {"fidelity": fidelity_text(result), "reason": result.reason}
    if result.reference is not None and result.floor is not None:
        shown["reference"] = f"{result.reference:.4f} for a tree against itself"
        shown["floor"] = f"{result.floor:.4f} for orthogonal states"
    if result.error_bound:
        shown["error bound"] = f"{result.error_bound:.3g} on the chance of a wrong verdict"
    if result.device is not None:
        shown["staged"] = _staged(result.record.stages)
        shown["test"] = f"{facts['test']}, {facts['encoding']} encoding"
        shown |= _cost(facts)
        if result.circuits > 1:
            shown["gates"] = f"{shown['gates']} in {result.circuits:,} circuits"
    print_fields(shown)
    print_line("\n".join(map(printable, result.notes)))


def _staged(stages: Sequence["Stage"]) -> str | None:
    if not stages:
        return None
    subtrees, circuits = sum(s.subtrees for s in stages), sum(s.effort.circuits for s in stages)
    return (
        f"{counted(circuits, 'circuit')} first classified {counted(subtrees, 'subtree')}, "
        f"in {counted(len(stages), 'stage')}"
    )


def fidelity_text(result: "Comparison") -> str:
    if result.interval is None:
        return f"{result.fidelity:.4f}"
    low, high = result.interval
    level = 100 * result.record.settings["confidence"]
    return f"{result.fidelity:.4f} ({level:g}% interval: {low:.4f} to {high:.4f})"


def report_classes(result: "CollectionResult", as_json: bool) -> None:
    trees, classes, names = result.trees, result.classes, _names(result)
    if as_json:
        entries = [
            {
                "count": len(members),
                "nodes": trees[members[0]].num_nodes,
                "tree": trees[members[0]].brackets(),
                "newick": trees[members[0]].to_newick(),
                "members": [names[index] for index in members],
                "titles": result.titles and [result.titles[index] for index in members],
                "indices": indices,
            }
            for members, indices in zip(classes, result.answer, strict=True)
        ]
        counts = {"num_trees": len(trees), "num_classes": len(classes), "classes": entries}
        print_json(counts | _run_summary(result))
        return
    print_line(
        f"{counted(len(trees), 'tree')} in {counted(len(classes), 'class')}{_skipped(result)}"
    )
    rows = [("class", "trees", "nodes", "members")]
    for place, members in enumerate(classes, 1):
        first, *rest = _lines([printable(names[index]) for index in members])
        rows.append((str(place), number(len(members)), number(trees[members[0]].num_nodes), first))
        rows += [("", "", "", line) for line in rest]
    print_table(rows, ">>><")
    print_line("\n".join(_remarks(result)))


def report_matches(result: "CollectionResult", as_json: bool) -> bool:
    """Print what a search found, and say if it found any. Only matches go to standard output."""
    names, titles = _names(result), result.titles or [None] * len(result.trees)
    found, total = result.classes[0][1:], len(result.trees) - 1
    if as_json:
        matches = [
            {"name": names[i], "title": titles[i], "index": result.indices[i]} for i in found
        ]
        counts = {"num_trees": total, "num_matches": len(found), "matches": matches}
        print_json(counts | _run_summary(result))
        return bool(found)
    for index in found:
        print_line("  ".join(printable(text) for text in (names[index], titles[index]) if text))
    circuits = counted(result.effort.circuits, "circuit")
    summary = f"Found {len(found):,} of {counted(total, 'tree')} with {circuits}{_skipped(result)}."
    print_stderr("\n".join([summary, *_remarks(result)]))
    return bool(found)


def _names(result: "CollectionResult") -> list[str]:
    return [tree.name or f"#{i + 1}" for tree, i in zip(result.trees, result.indices, strict=True)]


def _skipped(result: "CollectionResult") -> str:
    return f", and {counted(len(result.skipped), 'record')} skipped" * bool(result.skipped)


def _run_summary(result: "CollectionResult") -> dict[str, Any]:
    main = ("device", "shots", "seed", "encoding", "test", "fold", "labels", "suppress")
    return {key: result.settings[key] for key in main} | {
        "rooted": result.rooted,
        "circuits": result.effort.circuits,
        "staged": bool(result.stages),
        "stages": len(result.stages),
        "num_skipped": len(result.skipped),
        "skipped": result.skipped,
        "notes": result.notes,
    }


def _remarks(result: "CollectionResult") -> list[str]:
    shots = [f"Shots: {_shots(result.settings)}."] if result.settings["shots"] else []
    staged = [f"Staged: {_staged(result.stages)}."] if result.stages else []
    return list(map(printable, [*shots, *staged, *result.notes]))


def _lines(names: list[str]) -> list[str]:
    lines = names[:1]
    for name in names[1:]:
        if len(lines[-1]) + len(name) + 3 <= _MEMBERS:
            lines[-1] += f", {name}"
        else:
            lines[-1:] = [f"{lines[-1]},", name]
    return lines


def report_state(result: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(result)
        return
    print_terms(result, "word", [printable(term["word"]) for term in result["terms"]])
    tree = f"{counted(result['nodes'], 'node')}, {result['encoding']} encoding"
    alphabet = result["alphabet"]
    letters = truncated_list(list(map(repr, alphabet)), LINE - 12) if any(alphabet) else None
    print_fields({"terms": _terms(result), "tree": tree, "alphabet": letters} | _cost(result))
    print_line("\n".join(result["notes"]))


def report_symmetrization(result: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(result)
        return
    digits = max((len(str(max(term["registers"]))) for term in result["terms"]), default=1)
    kets = [[f"|{value:{digits}}⟩" for value in term["registers"]] for term in result["terms"]]
    print_terms(result, "registers", kets)
    facts = {
        "terms": _terms(result),
        "group": f"order {number(result['order'])} on {counted(result['degree'], 'point')}",
        "method": result["method"] + ", with signs" * result["sign"],
        "registers": f"{result['degree']:,} of {counted(result['width'], 'qubit')}, "
        f"and {counted(result['work_wires'], 'work qubit')}",
    }
    print_fields(facts | _cost(result))


def report_plan(plan: "Plan", target: "Target", as_json: bool, **pairs: int) -> None:
    """Print a dry run, and then fail as the run would if its circuits do not fit the device."""
    total = plan.shots and plan.shots * plan.circuits
    if as_json:
        print_json({"dry_run": True, **asdict(plan), "total_shots": total, **pairs})
    else:
        print_line("Dry run: nothing was submitted.")
        cnots = plan.two_qubit_gates
        rounds = "{pairs:,} in the first round (counted below), at most {most_pairs:,} in all"
        print_fields(
            {
                "pairs": rounds.format(**pairs) if pairs else None,
                "device": plan.device,
                "circuits": number(plan.circuits),
                "qubits": _qubits(asdict(plan)),
                "gates": number(plan.gates),
                "two-qubit gates": "too many to count"
                if cnots is None
                else f"{cnots:,} before routing",
                "shots": f"{plan.shots:,} per circuit, {total:,} in all" if plan.shots else _EXACT,
            }
        )
    if plan.circuits:
        target.check_fits(plan.qubits)


def _cost(facts: Mapping[str, Any]) -> dict[str, str | None]:
    idle = ", which had nothing left to run" * (not facts["qubits"])
    return {
        "device": facts["device"] + idle,
        "machine": facts.get("machine"),
        "instance": facts.get("instance"),
        "qubits": _qubits(facts),
        "gates": number(facts["gates"]),
        "shots": _shots(facts) if facts["qubits"] else None,
        "jobs": ", ".join(facts["job_ids"]) or None,
    }


def _qubits(facts: Mapping[str, Any]) -> str:
    built, run = facts["qubits_built"], facts["qubits"]
    return number(run) if built == run else f"{built:,} as built, {run:,} as run"


def _shots(facts: Mapping[str, Any]) -> str:
    if not facts["shots"]:
        return _EXACT
    seed = "" if facts["seed"] is None else f", seed {facts['seed']}"
    return f"{facts['shots']:,} per circuit{seed}"


def _terms(result: Mapping[str, Any]) -> str:
    return number(result["num_terms"]) + " seen" * (result["values"] == "counts")
