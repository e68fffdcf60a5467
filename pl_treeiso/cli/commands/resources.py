"""``treeiso resources``."""

from typing import Any

import click

from pl_treeiso.choices import CHOICES
from pl_treeiso.cli import options
from pl_treeiso.cli.characters import read_character
from pl_treeiso.cli.chosen_circuit import check_trees_or_group
from pl_treeiso.cli.inputs import item_for_state, read_group
from pl_treeiso.cli.terminal import number, print_fields, print_json, print_line, print_table
from pl_treeiso.errors import TreeisoError
from pl_treeiso.graphs.graph import Graph
from pl_treeiso.graphs.rules import ComparisonRules
from pl_treeiso.trees import Tree

_ROWS = {
    "qubits": "qubits",
    "data_qubits": "  data",
    "work_qubits": "  work",
    "gates": "gates",
    "toffoli_count": "Toffolis",
    "rotations": "rotations",
    "t_count": "T gates",
    "ancilla_qubits": "ancillas",
}


def _columns(item: Tree | Graph, given: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The keywords of each column: one for a graph's state, and three for a tree's."""
    rules = {key: given[key] for key in ("labels", "suppress", "stereo", "directed")}
    rules = {key: value for key, value in rules.items() if value is not None}
    if isinstance(ComparisonRules.of([item], **rules).reduced(item), Graph):
        return {"graph": rules}
    columns = {name: {"encoding": name, **rules} for name in CHOICES["encoding"]}
    return columns | {"printed": columns["paper"] | {"method": "paper"}}


@click.command(short_help="Count qubits and gates without building a circuit.")
@click.argument("tree", required=False, metavar="[INPUT]")
@options.matching
@options.reading
@options.group
@options.points
@options.registers
@options.as_json
def resources(tree: str | None, as_json: bool, **given: Any) -> None:
    """Count qubits and gates: for a graph, for a tree in each encoding, or for a --group.

    INPUT is as in compare. The column "printed" is the paper's state by the paper's own circuit.
    The counts follow from recurrences, so the circuits may be far too large to build.
    """
    check_trees_or_group([] if tree is None else [tree], given, "a tree")
    subject: Any
    columns: dict[str, dict[str, Any]]
    if tree is not None:
        subject = item_for_state(tree, given, options.settings_from(given))
        columns = _columns(subject, given)
    else:
        subject = read_group(given["group"], given)
        shared = {"states": given["states"], "width": given["width"]}
        shared["character"] = read_character(subject, given)
        states = given["states"] or ()
        left_out = ("auto",) if len(set(states)) < len(states) else ("auto", "frames")
        columns = {m: {"method": m, **shared} for m in CHOICES["method"] if m not in left_out}
        columns["chain"]["work_wires"] = given["work_wires"]

    from pl_treeiso.workflows.resources import resources as count

    counts, refused = {}, {}
    for name, choices in columns.items():
        try:
            counts[name] = count(subject, **choices).as_dict()
        except TreeisoError as error:
            refused[name] = str(error)
    if not counts:
        raise TreeisoError(next(iter(refused.values())))
    if as_json:
        print_json({name: counts.get(name) for name in columns} | {"refused": refused})
        return
    rows = [
        (label, *(number(each[key]) for each in counts.values())) for key, label in _ROWS.items()
    ]
    print_table([("", *counts), *rows], "<" + ">" * len(counts))
    precision = next(iter(counts.values()))["precision"]
    print_line(f"T gates cover Toffolis and rotations (to {precision:g}), and need the ancillas.")
    if refused:
        print_fields({f"no {name}:": reason for name, reason in refused.items()})
