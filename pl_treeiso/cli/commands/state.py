"""``treeiso state``."""

from typing import Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.inputs import one_tree_each
from pl_treeiso.cli.reports import report_plan, report_state
from pl_treeiso.cli.terms import listed, most_terms, tree_word


@click.command(short_help="List the terms of a tree's state.")
@click.argument("argument", metavar="TREE")
@options.reading
@options.device
@options.sampling
@options.encoding
@options.fold
@options.as_json
@options.limit
@options.dry_run
def state(argument: str, as_json: bool, limit: int | None, dry_run: bool, **given: Any) -> None:
    """Run the circuit that prepares a tree's state, and list its terms.

    TREE is as in compare. Unless a device is named, it is treeiso.sparse.
    """
    settings = options.settings_from(given)
    [tree] = one_tree_each([argument], given)

    from pl_treeiso.workflows.listing import StateRun
    from pl_treeiso.workflows.plans import plan_circuits
    from pl_treeiso.workflows.preparations import Preparation

    target = options.target_of(settings).preferring_sparse().seeded()
    run = StateRun(Preparation.of_tree(tree, settings.encoding), target)
    if dry_run:
        report_plan(plan_circuits([run], target), target, as_json)
        return
    most, encoding = most_terms(limit, as_json, run.qubits_built), settings.encoding
    terms = listed(
        run.run(most), "word", lambda bits: tree_word(bits, encoding, tree.num_nodes), most
    )
    facts = {"nodes": tree.num_nodes, "encoding": encoding, "seed": target.settings.seed}
    report_state(facts | terms, as_json)
