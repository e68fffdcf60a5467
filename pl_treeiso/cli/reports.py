"""Results as the command prints them. Each report takes the object that ``--json`` prints."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from pl_treeiso.cli.terminal import (
    counted,
    number,
    printable,
    say,
    say_facts,
    say_json,
    say_table,
)
from pl_treeiso.cli.terms import say_terms
from pl_treeiso.trees import Tree

if TYPE_CHECKING:
    from pl_treeiso.devices.target import Target
    from pl_treeiso.results.verdicts import Comparison
    from pl_treeiso.workflows.plans import Plan

SHAPE_ONLY = "Only shape counts: names and branch lengths were ignored."
HEADLINES = {True: "Isomorphic", False: "Not isomorphic", None: "Inconclusive"}

_EXACT = "none (exact)"
_MEMBERS = 76


def report_comparison(result: "Comparison", as_json: bool) -> None:
    facts = result.as_dict()
    if as_json:
        say_json(facts)
        return
    say(HEADLINES[result.isomorphic] + ("" if facts["rooted"] else " as unrooted trees"))
    shown: dict[str, str | None] = {"fidelity": fidelity_text(result), "reason": result.reason}
    if result.reference is not None and result.floor is not None:
        shown["reference"] = f"{result.reference:.4f} for a tree against itself"
        shown["floor"] = f"{result.floor:.4f} for orthogonal states"
    if result.error_bound:
        shown["error bound"] = f"{result.error_bound:.3g} on the chance of a wrong verdict"
    if result.device is not None:
        shown["test"] = f"{facts['test']}, {facts['encoding']} encoding"
        shown |= _cost(facts)
        if result.circuits > 1:
            shown["gates"] = f"{shown['gates']} in {result.circuits} circuits"
    say_facts(shown)
    say(SHAPE_ONLY)


def fidelity_text(result: "Comparison") -> str:
    if result.interval is None:
        return f"{result.fidelity:.4f}"
    low, high = result.interval
    level = 100 * result.record.settings["confidence"]
    return f"{result.fidelity:.4f} ({level:g}% interval: {low:.4f} to {high:.4f})"


def report_classes(
    trees: Sequence[Tree], classes: list[list[int]], settings: Mapping[str, Any], as_json: bool
) -> None:
    if as_json:
        entries = [
            {
                "count": len(members),
                "nodes": trees[members[0]].num_nodes,
                "tree": trees[members[0]].brackets(),
                "members": [trees[index].name for index in members],
                "indices": members,
            }
            for members in classes
        ]
        main = {
            key: settings[key] for key in ("device", "shots", "seed", "encoding", "test", "fold")
        }
        say_json({"num_trees": len(trees), "num_classes": len(classes), "classes": entries} | main)
        return
    say(f"{counted(len(trees), 'tree')} in {counted(len(classes), 'class')}")
    rows = [("class", "trees", "nodes", "members")]
    for place, members in enumerate(classes, 1):
        first, *rest = _lines([printable(trees[index].name or "") for index in members])
        rows.append((str(place), number(len(members)), number(trees[members[0]].num_nodes), first))
        rows += [("", "", "", line) for line in rest]
    say_table(rows, ">>><")
    if settings["shots"]:
        say(f"Shots: {_shots(settings)}.")
    say(SHAPE_ONLY)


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
        say_json(result)
        return
    say_terms(result, "word", [term["word"] for term in result["terms"]])
    tree = f"{counted(result['nodes'], 'node')}, {result['encoding']} encoding"
    say_facts({"terms": _terms(result), "tree": tree} | _cost(result))
    say(SHAPE_ONLY)


def report_symmetrization(result: dict[str, Any], as_json: bool) -> None:
    if as_json:
        say_json(result)
        return
    digits = max((len(str(max(term["registers"]))) for term in result["terms"]), default=1)
    kets = [[f"|{value:{digits}}⟩" for value in term["registers"]] for term in result["terms"]]
    say_terms(result, "registers", kets)
    facts = {
        "terms": _terms(result),
        "group": f"order {number(result['order'])} on {counted(result['degree'], 'point')}",
        "method": result["method"] + ", with signs" * result["sign"],
        "registers": f"{result['degree']:,} of {counted(result['width'], 'qubit')}, "
        f"and {counted(result['work_wires'], 'work qubit')}",
    }
    say_facts(facts | _cost(result))


def report_plan(plan: "Plan", target: "Target", as_json: bool, **pairs: int) -> None:
    """Print a dry run, and then fail as the run would if its circuits do not fit the device."""
    total = plan.shots and plan.shots * plan.circuits
    if as_json:
        say_json({"dry_run": True, **asdict(plan), "total_shots": total, **pairs})
    else:
        say("Dry run: nothing was submitted.")
        cnots = plan.two_qubit_gates
        rounds = "{pairs:,} in the first round (counted below), at most {most_pairs:,} in all"
        say_facts(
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
