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
    printable,
    truncated_list,
)
from pl_treeiso.cli.terms import graph_word_parts, print_terms

if TYPE_CHECKING:
    from pl_treeiso.devices.target import Target
    from pl_treeiso.results.records import Stage
    from pl_treeiso.results.verdicts import Comparison
    from pl_treeiso.workflows.dry_run import Plan

HEADLINES = {True: "Isomorphic", False: "Not isomorphic", None: "Inconclusive"}

_EXACT = "none (exact)"
_DECIDED_BY = {"counting": "by counting", "folding": "by folding", "device": "by a device"}


def report_comparison(result: "Comparison", as_json: bool) -> None:
    facts = result.as_dict()
    if as_json:
        print_json(facts)
        return
    unrooted = not (facts["rooted"] or result.is_graph or result.record.item(0).is_molecule)
    print_line(HEADLINES[result.isomorphic] + " as unrooted trees" * unrooted)
    shown: dict[str, str | None] = {"fidelity": fidelity_text(result), "reason": result.reason}
    if result.isomorphic is not None:
        shown["decided"] = _DECIDED_BY[result.decided_by]
    noun = "graph" if result.is_graph else "tree"
    if result.reference is not None and result.floor is not None:
        shown["reference"] = f"{result.reference:.4f} for a {noun} against itself"
        shown["floor"] = f"{result.floor:.4f} for orthogonal states"
    if result.error_bound:
        shown["error bound"] = f"{result.error_bound:.3g} on the chance of a wrong verdict"
    if result.device is not None:
        shown["staged"] = stages_text(result.record.stages, result.is_graph)
        shown["test"] = f"{facts['test']}, {_encoding(facts)}"
        shown |= _cost(facts)
        if result.circuits > 1:
            shown["gates"] = f"{shown['gates']} in {result.circuits:,} circuits"
    print_fields(shown)
    print_line("\n".join(map(printable, result.notes)))


def stages_text(stages: Sequence["Stage"], of_graphs: bool) -> str | None:
    if not stages:
        return None
    subtrees, circuits = sum(s.subtrees for s in stages), sum(s.cost.circuits for s in stages)
    noun = "part" if of_graphs else "subtree"
    return (
        f"{counted(circuits, 'circuit')} first classified {counted(subtrees, noun)}, "
        f"in {counted(len(stages), 'stage')}"
    )


def fidelity_text(result: "Comparison") -> str:
    if result.interval is None:
        return f"{result.fidelity:.4f}"
    low, high = result.interval
    level = 100 * result.record.settings["confidence"]
    return f"{result.fidelity:.4f} ({level:g}% interval: {low:.4f} to {high:.4f})"


def report_state(result: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(result)
        return
    words = [printable(term["word"]) for term in result["terms"]]
    print_terms(
        result, "word", list(map(graph_word_parts, words)) if result.get("graph") else words
    )
    nodes = counted(result["nodes"], "node")
    facts: dict[str, str | None] = {"terms": _terms(result)}
    if result.get("graph"):
        facts["graph"] = f"{nodes} and {counted(result['edges'], 'edge')}"
    else:
        facts["tree"] = f"{nodes}, {_encoding(result)}"
    for name, key in (("alphabet", "alphabet"), ("on edges", "edge_alphabet")):
        if any(alphabet := result.get(key) or ()):
            facts[name] = truncated_list(list(map(repr, alphabet)), LINE - 12)
    print_fields(facts | _cost(result))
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
        "method": result["method"] + ", with signs" * result["sign"] + character_text(result),
        "registers": f"{result['degree']:,} of {counted(result['width'], 'qubit')}, "
        f"and {counted(result['work_wires'], 'work qubit')}",
    }
    print_fields(facts | _cost(result))


def character_text(facts: Mapping[str, Any]) -> str:
    momenta = facts.get("momenta")
    return f", with character k={','.join(map(str, momenta))}" if momenta else ""


def report_plan(plan: "Plan", target: "Target", as_json: bool, **counts: int) -> None:
    """Print a dry run, and then fail as the run would if its circuits do not fit the device."""
    total = plan.shots and plan.shots * plan.circuits
    if as_json:
        print_json({"dry_run": True, **asdict(plan), "total_shots": total, **counts})
    else:
        print_line("Dry run: nothing was submitted.")
        shots = f"{plan.shots:,} per circuit, {total:,} in all" if plan.shots else _EXACT
        cnots = plan.two_qubit_gates
        rounds = "{pairs:,} in the first round (counted below), at most {most_pairs:,} in all"
        print_fields(
            {
                "pairs": rounds.format(**counts) if "pairs" in counts else None,
                "device": plan.device,
                "jobs": number(counts["jobs"]) if "jobs" in counts else None,
                "circuits": number(plan.circuits),
                "qubits": _qubits(asdict(plan)),
                "gates": number(plan.gates),
                "two-qubit gates": "too many to count"
                if cnots is None
                else f"{cnots:,} before routing",
                "shots": shots
                if plan.circuits
                else "none: counting or folding leaves no circuit to run",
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
        "shots": shots_text(facts) if facts["qubits"] else None,
        "jobs": ", ".join(facts["job_ids"]) or None,
    }


def _encoding(facts: Mapping[str, Any]) -> str:
    return "on graph states" if facts.get("graph") else f"{facts['encoding']} encoding"


def _qubits(facts: Mapping[str, Any]) -> str:
    built, run = facts["qubits_built"], facts["qubits"]
    return number(run) if built == run else f"{built:,} as built, {run:,} as run"


def shots_text(facts: Mapping[str, Any]) -> str:
    if not facts["shots"]:
        return _EXACT
    seed = "" if facts["seed"] is None else f", seed {facts['seed']}"
    return f"{facts['shots']:,} per circuit{seed}"


def _terms(result: Mapping[str, Any]) -> str:
    return number(result["num_terms"]) + " seen" * (result["values"] == "counts")
