"""``treeiso state``."""

from typing import Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.inputs import one_tree_each
from pl_treeiso.cli.reports import report_plan, report_state
from pl_treeiso.cli.terms import listed, most_terms, tree_word
from pl_treeiso.trees.labels import alphabet_of


@click.command(short_help="List the terms of a tree's state.")
@click.argument("argument", metavar="TREE")
@options.matching
@options.reading
@options.device
@options.sampling
@options.encoding
@options.tree_method
@options.fold
@options.as_json
@options.limit
@options.dry_run
def state(argument: str, as_json: bool, limit: int | None, dry_run: bool, **given: Any) -> None:
    """Run the circuit that prepares a tree's state, and list its terms.

    TREE is as in compare. Unless a device is named, it is treeiso.sparse.
    """
    settings = options.tree_settings(given)
    [tree] = one_tree_each([argument], given)

    from pl_treeiso.workflows.listing import StateRun
    from pl_treeiso.workflows.plans import plan_circuits
    from pl_treeiso.workflows.preparations import Preparation
    from pl_treeiso.workflows.requests import Request

    [(tree, [labelled])], matching, target = Request.of([tree], True, settings)
    target, alphabet = target.preferring_sparse(), alphabet_of([labelled])
    run = StateRun(Preparation.of_tree(labelled, settings.encoding, None, settings.method), target)
    if dry_run:
        report_plan(plan_circuits([run], target), target, as_json)
        return
    most, encoding = most_terms(limit, as_json, run.qubits_built), settings.encoding
    terms = listed(
        run.run(most),
        "word",
        lambda bits: tree_word(bits, encoding, tree.num_nodes, alphabet),
        most,
    )
    facts: dict[str, Any] = {
        "nodes": tree.num_nodes,
        "encoding": encoding,
        "seed": target.settings.seed,
    }
    facts |= {"labels": matching.labels, "alphabet": alphabet, "notes": matching.notes}
    report_state(facts | terms, as_json)
