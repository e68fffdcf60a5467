"""The one circuit that ``export`` and ``draw`` show: a comparison, a state or a symmetrization."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.characters import read_character
from pl_treeiso.cli.descriptions import size_text
from pl_treeiso.cli.inputs import comparison_rules, item_for_state, one_item_each, read_group
from pl_treeiso.cli.reports import character_text
from pl_treeiso.cli.terminal import counted, number, print_stderr
from pl_treeiso.devices.config import Settings
from pl_treeiso.errors import TreeisoError
from pl_treeiso.graphs.counts import difference, form_counts
from pl_treeiso.graphs.graph import Graph
from pl_treeiso.graphs.labelled import LabelledGraph
from pl_treeiso.graphs.rules import Item, prepare_together
from pl_treeiso.trees.labels import check_rooted

if TYPE_CHECKING:
    from pl_treeiso.devices.target import Target
    from pl_treeiso.execution.fidelity_circuits import MeasuredCircuit
    from pl_treeiso.execution.requests import Request
    from pl_treeiso.execution.state_run import StateRun
    from pl_treeiso.groups import PermutationGroup
    from pl_treeiso.workflows.symmetrization import BasisSymmetrization


class ChosenCircuit(NamedTuple):
    """A circuit, the wires to measure, and how to read the bits ``c`` that those give."""

    target: "Target"
    title: str
    circuit: "MeasuredCircuit | StateRun"
    measured: list[int]
    instructions: str


def check_trees_or_group(trees: Sequence[str], given: dict[str, Any], wanted: str) -> None:
    if bool(trees) == bool(given["group"]):
        raise click.UsageError(f"Give either {wanted} or --group.")
    if trees:
        options.reject_if_given(options.FOR_GROUPS, "applies to --group only")
    else:
        options.reject_if_given(options.FOR_TREES, "applies to trees, not to --group")


def symmetrization(
    group: "PermutationGroup", target: "Target", given: dict[str, Any]
) -> "BasisSymmetrization":
    from pl_treeiso.workflows.symmetrization import BasisSymmetrization

    states, character = given["states"], read_character(group, given)
    return BasisSymmetrization(
        group, target, states, character, given["width"], given["work_wires"]
    )


def choose_circuit(
    arguments: Sequence[str], settings: Settings, given: dict[str, Any]
) -> ChosenCircuit:
    check_trees_or_group(arguments, given, "one or two trees")
    if len(arguments) > 2:
        raise click.UsageError(f"Give one tree or two, not {len(arguments)}.")
    if arguments:
        options.tree_settings(given)
    if len(arguments) == 1:
        options.reject_if_given(options.FOR_PAIRS, "applies to a comparison of two trees")
    if len(arguments) == 2:
        chosen = _comparison(one_item_each(arguments, given, settings), settings, given)
    elif arguments:
        chosen = _state(item_for_state(arguments[0], given, settings), settings)
    else:
        chosen = _symmetrization(settings, given)
    if not chosen.circuit.qubits:
        folded = chosen.circuit.qubits_built
        raise TreeisoError(
            "Folding resolved every wire, so no circuit is left. Use --no-fold."
            if folded
            else "A tree this small takes no qubits, so there is no circuit. Use --encoding paper."
        )
    return chosen


def _symmetrization(settings: Settings, given: dict[str, Any]) -> ChosenCircuit:
    group = read_group(given["group"], given)
    request = symmetrization(group, options.target_of(settings), given)
    facts, run = request.facts, request.circuit()
    kind = "Antisymmetrization" if facts["sign"] else "Symmetrization"
    title = f"{kind} over a group of order {number(facts['order'])}, {facts['method']} method"
    title += character_text(facts)
    registers = f"{counted(facts['degree'], 'register')} of {counted(facts['width'], 'bit')}"
    instructions = _bit_instructions(run, f"{registers}, high bits first")
    return ChosenCircuit(run.target, title, run, run.measured, instructions)


def _check_counts(items: list[Item], settings: Settings, given: dict[str, Any]) -> None:
    """Refuse a pair that counting decides, before PennyLane loads."""
    rules = comparison_rules(items, given, settings)
    if rules.rooted or any(isinstance(item, Graph) for item in items):
        options.reject_if_given(["centre"], "applies to trees, with --unrooted only")
    first, second = prepare_together(list(map(rules.reduced, items)), rules.rooted)
    if form_counts(first.forms[0]) not in map(form_counts, second.forms):
        cause = difference(first.item, second.item)
        raise TreeisoError(
            f"{cause.replace('no circuit was run', 'there is no circuit')} They are not "
            "isomorphic. Give two of one size, with the same labels."
        )


def _request(items: list[Item], rooted: bool, settings: Settings) -> "Request":
    from pl_treeiso.execution.requests import Request

    request = Request.of(items, rooted, settings)
    for doubt in request.rules.doubts:
        print_stderr(f"Note: {doubt}")
    return request


def _comparison(items: list[Item], settings: Settings, given: dict[str, Any]) -> ChosenCircuit:
    rooted, centre = not given["unrooted"], given["centre"]
    _check_counts(items, settings, given)

    from pl_treeiso.execution.experiment import Experiment

    plain = replace(settings, noisy=False, optimize=False)
    (first, second), rules, target = _request(items, rooted, plain)
    [trials] = Experiment([(first, second)], rules.rooted, target).trials
    tests = {trial.rooting + 1: trial.circuit for trial in trials}
    if len(tests) > 1 and centre is None:
        raise TreeisoError(
            "The second tree has two centres, and the trees are isomorphic if the test at either "
            "one passes. Choose each in turn, with --centre 1 and --centre 2."
        )
    if centre is not None and centre not in tests:
        which = "has one centre" if len(second.forms) == 1 else "needs a test at one centre only"
        raise TreeisoError(f"The second tree {which}. Leave --centre out.")
    circuit = tests[centre or min(tests)]

    bit = {wire: f"c[{place}]" for place, wire in enumerate(circuit.readout.wires)}
    terms = ", ".join("&".join(map(bit.__getitem__, term)) or "1" for term in circuit.readout.terms)
    if circuit.readout.rule == "none":
        instructions = "The fidelity is the probability that all bits of c are 0."
    else:
        instructions = f"The fidelity is 2p - 1, for the probability p of an even sum of: {terms}"
    graphs = any(isinstance(each.item, Graph) for each in (first, second))
    title = f"{settings.test.capitalize()} test of two {'graphs' if graphs else 'trees'} of "
    title += _description(first.item, target.settings)
    return ChosenCircuit(target, title, circuit, circuit.readout.wires, instructions)


def _state(item: Item, settings: Settings) -> ChosenCircuit:
    from pl_treeiso.execution.preparations import Preparation
    from pl_treeiso.execution.state_run import StateRun

    [(item, [form, *_])], rules, target = _request([item], True, settings)
    if isinstance(form, LabelledGraph):
        form = form._replace(stereo=rules.stereo)
    elif not rules.rooted:
        check_rooted(replace(form.tree, rooted=False))
    run = StateRun(Preparation.of(form, settings), target)
    title = f"State of a {'graph' if isinstance(item, Graph) else 'tree'} of "
    title += _description(item, target.settings)
    instructions = _bit_instructions(run, "a string of the state")
    return ChosenCircuit(run.target, title, run, run.measured, instructions)


def _description(item: Item, settings: Settings) -> str:
    names = {"leaves": ", with the names of leaves", "all": ", with all names"}
    named = names.get(str(settings.labels), "")
    if isinstance(item, Graph):
        return f"{size_text(item)}{named}"
    return f"{counted(item.num_nodes, 'node')}, {settings.encoding} encoding{named}"


def _bit_instructions(run: "StateRun", meaning: str) -> str:
    pattern = "".join("?" if bit is None else str(bit) for bit in run.known)
    filling = f" in place of each ? of {pattern}" * bool(pattern.strip("?"))
    return f"The bits c[0], c[1], ...{filling} give {meaning}."
