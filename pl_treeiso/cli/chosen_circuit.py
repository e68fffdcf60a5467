"""The one circuit that ``export`` and ``draw`` show: a comparison, a state or a symmetrization."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.inputs import one_tree_each, read_group
from pl_treeiso.cli.terminal import counted, number
from pl_treeiso.devices.config import Settings
from pl_treeiso.errors import TreeisoError
from pl_treeiso.trees import Tree
from pl_treeiso.trees.labels import ComparisonRules, difference

if TYPE_CHECKING:
    from pl_treeiso.devices.target import Target
    from pl_treeiso.execution.fidelity_circuits import MeasuredCircuit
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

    shape = (given[key] for key in ("states", "sign", "width", "work_wires"))
    return BasisSymmetrization(group, target, *shape)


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
    trees = one_tree_each(arguments, given)
    if not given["unrooted"] and all(tree.rooted for tree in trees):
        options.reject_if_given(["centre"], "applies with --unrooted only")
    match trees:
        case [a, b]:
            chosen = _comparison(a, b, settings, not given["unrooted"], given["centre"])
        case [tree]:
            chosen = _state(tree, settings)
        case _:
            group = read_group(given["group"], given)
            request = symmetrization(group, options.target_of(settings), given)
            facts, run = request.facts, request.circuit()
            kind = "Antisymmetrization" if facts["sign"] else "Symmetrization"
            title = (
                f"{kind} over a group of order {number(facts['order'])}, {facts['method']} method"
            )
            registers = (
                f"{counted(facts['degree'], 'register')} of {counted(facts['width'], 'bit')}"
            )
            chosen = ChosenCircuit(
                run.target,
                title,
                run,
                run.measured,
                _bit_instructions(run, f"{registers}, high bits first"),
            )
    if not chosen.circuit.qubits:
        folded = chosen.circuit.qubits_built
        raise TreeisoError(
            "Folding resolved every wire, so no circuit is left. Use --no-fold."
            if folded
            else "A tree this small takes no qubits, so there is no circuit. Use --encoding paper."
        )
    return chosen


def _comparison(
    a: Tree, b: Tree, settings: Settings, rooted: bool, centre: int | None
) -> ChosenCircuit:
    rules = ComparisonRules.of([a, b], rooted, settings.labels, settings.suppress)
    first, second = rules.specimen(a), rules.specimen(b)
    if tuple(sorted(first.rootings[0].labels)) not in second.label_counts:
        cause = difference(first, second).replace("no circuit was run", "there is no circuit")
        raise TreeisoError(
            f"{cause} They are not isomorphic. Give trees of one size, with the same labels."
        )

    from pl_treeiso.execution.experiment import Experiment

    target = options.target_of(replace(settings, noisy=False, labels=rules.labels))
    [trials] = Experiment([(first, second)], rules.rooted, target).trials
    tests = {trial.rooting + 1: trial.circuit for trial in trials}
    if len(tests) > 1 and centre is None:
        raise TreeisoError(
            "The second tree has two centres, and the trees are isomorphic if the test at either "
            "one passes. Choose each in turn, with --centre 1 and --centre 2."
        )
    if centre is not None and centre not in tests:
        which = "has one centre" if len(second.rootings) == 1 else "needs a test at one centre only"
        raise TreeisoError(f"The second tree {which}. Leave --centre out.")
    circuit = tests[centre or min(tests)]

    bit = {wire: f"c[{place}]" for place, wire in enumerate(circuit.readout.wires)}
    terms = ", ".join("&".join(map(bit.__getitem__, term)) or "1" for term in circuit.readout.terms)
    if circuit.readout.rule == "none":
        instructions = "The fidelity is the probability that all bits of c are 0."
    else:
        instructions = f"The fidelity is 2p - 1, for the probability p of an even sum of: {terms}"
    size = counted(first.tree.num_nodes, "node")
    title = (
        f"{settings.test.capitalize()} test of two trees of {size}, {_encoding(target.settings)}"
    )
    return ChosenCircuit(target, title, circuit, circuit.readout.wires, instructions)


def _state(tree: Tree, settings: Settings) -> ChosenCircuit:
    from pl_treeiso.execution.preparations import Preparation
    from pl_treeiso.execution.requests import Request
    from pl_treeiso.execution.state_run import StateRun

    [(tree, [labelled])], _, target = Request.of([tree], True, settings)
    run = StateRun(Preparation.of_tree(labelled, settings.encoding, None, settings.method), target)
    title = f"State of a tree of {counted(tree.num_nodes, 'node')}, {_encoding(target.settings)}"
    return ChosenCircuit(
        run.target, title, run, run.measured, _bit_instructions(run, "a string of the state")
    )


def _encoding(settings: Settings) -> str:
    names = {"leaves": ", with the names of leaves", "all": ", with all names"}
    return f"{settings.encoding} encoding{names.get(str(settings.labels), '')}"


def _bit_instructions(run: "StateRun", meaning: str) -> str:
    pattern = "".join("?" if bit is None else str(bit) for bit in run.known)
    filling = f" in place of each ? of {pattern}" * bool(pattern.strip("?"))
    return f"The bits c[0], c[1], ...{filling} give {meaning}."
