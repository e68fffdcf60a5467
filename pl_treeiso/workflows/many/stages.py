"""Deciding in stages, for items whose states would outgrow the sparse device.

c siblings that tie in size and label can give c! terms. Where they give too many, exact circuits
first sort those parts into classes, and a leaf labelled with its class takes the place of each.
Which parts those are follows from sizes and own labels alone, so isomorphic items shrink alike.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from pl_treeiso.devices.config import Settings
from pl_treeiso.devices.target import Target
from pl_treeiso.devices.traits import SPARSE
from pl_treeiso.errors import LimitError
from pl_treeiso.execution.batches import BatchRunner
from pl_treeiso.execution.direct import memory_limit
from pl_treeiso.execution.preparations import cached_preparation
from pl_treeiso.graphs.rules import Form, Prepared
from pl_treeiso.results.collection import CollectionResult
from pl_treeiso.results.records import Stage
from pl_treeiso.sparse import direct
from pl_treeiso.trees.labels import LabelledTree
from pl_treeiso.workflows.many import graph_stages, tree_stages
from pl_treeiso.workflows.many.sorting import Sorter, by_counts

TRIAL_SIBLINGS, TRIAL_GATES, TRIAL_BYTES = 32, 500_000, 2**18
"""An item that could give too many terms is still taken whole, if its circuit runs within these."""

_EXACT = "The circuits of the stages ran exactly on treeiso.sparse, without shots or noise."


def in_stages(prepared: Sequence[Prepared], target: Target) -> tuple[list[Prepared], list[Stage]]:
    """Forms that are isomorphic exactly where the given ones are, and the stages that took."""
    forms: list[Any] = [form for each in prepared for form in each.forms]
    stages: list[Stage] = []
    sparse = target.name in (None, SPARSE) and target.settings.encoding == "compact"
    if not sparse or all(_runs_whole(form, target) for form in dict.fromkeys(forms)):
        return list(prepared), stages
    exact = Target.of(Settings(SPARSE, options={"max_memory": memory_limit(target)}))

    def classify(parts: Sequence[Form]) -> list[int]:
        result = CollectionResult("classification", True, {})
        # A part stands for no input, and its test leaves no record, so any item will do.
        own = {i: Prepared(prepared[0].item, (part,)) for i, part in enumerate(parts)}
        classes = Sorter(BatchRunner(result, exact)).sort(own, by_counts(own, list(own)))
        stages.append(Stage(len(parts), len(classes), result.cost))
        first = {i: members[0] for members in classes for i in members}
        return [first[i] for i in own]

    stage = tree_stages.stage if isinstance(forms[0], LabelledTree) else graph_stages.stage
    smaller: Iterator[Any] = iter(stage(forms, classify))
    return [Prepared(item, tuple(islice(smaller, len(own)))) for item, own in prepared], stages


def with_stage_note(
    notes: Sequence[str], stages: Sequence[Stage], target: Target
) -> tuple[str, ...]:
    """Stages are exact whatever the settings ask for, and the result says so."""
    return (*notes, *[_EXACT] * (bool(stages) and not target.exact and _EXACT not in notes))


def _runs_whole(form: Form, target: Target) -> bool:
    """Sizes only bound the terms. Siblings that are all isomorphic give a single one."""
    if isinstance(form, LabelledTree):
        siblings = tree_stages.most_crowded(form)
        if not 0 < siblings <= TRIAL_SIBLINGS:
            return not siblings
    elif not graph_stages.needs_stages(form):
        return True
    try:
        block = cached_preparation(form, target.settings).block
        block.check_size(TRIAL_GATES, "for one stage")
        direct.prepare(block, min(TRIAL_BYTES, memory_limit(target)))
    except LimitError:
        return False
    return True
