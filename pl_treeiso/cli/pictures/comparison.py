"""The picture of a comparison: two trees or graphs, the terms of their states, and the fidelity."""

import re
import textwrap
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from pl_treeiso.cli.descriptions import size_text
from pl_treeiso.cli.pictures import canvas
from pl_treeiso.cli.pictures.canvas import FAINT, INK, MONOSPACE, MUTED, PANEL, Box
from pl_treeiso.cli.pictures.items import draw_item
from pl_treeiso.cli.pictures.trees import depths, draw_tree
from pl_treeiso.cli.reports import HEADLINES, fidelity_text
from pl_treeiso.cli.terminal import counted
from pl_treeiso.cli.terms import abridge, amplitude_text, graph_word_parts
from pl_treeiso.devices.config import Settings
from pl_treeiso.devices.target import Target
from pl_treeiso.devices.traits import SPARSE
from pl_treeiso.errors import LimitError
from pl_treeiso.execution.preparations import Preparation
from pl_treeiso.execution.state_run import StateRun
from pl_treeiso.graphs.labelled import Alphabet, LabelledGraph
from pl_treeiso.graphs.rules import Item, prepare_together
from pl_treeiso.results.decoding import graph_word, tree_word
from pl_treeiso.results.records import ComparisonRecord
from pl_treeiso.results.verdicts import Comparison, judge
from pl_treeiso.trees import Tree
from pl_treeiso.trees.labels import LabelledTree, alphabet_of

MOST_TERMS = 6
MOST_GATES = 1_000_000

_WIDTH, _MARGIN, _HEAD, _PANEL, _GAP = 10.0, 0.3, 1.35, 2.55, 0.15
_COLOURS = {True: canvas.GREEN, False: canvas.RED, None: canvas.AMBER}
_MEMORY = {"max_memory": 2**27}
_WORD = 52
_SKETCHED_NODES = 16


class _State(NamedTuple):
    """Some terms of a state, and how many it has: None if it is too large to simulate."""

    amplitudes: dict[str, float]
    total: int | None


def plot_comparison(path: str, result: Comparison, names: tuple[str, str]) -> None:
    items, encoding = _as_tested(result), result.record.settings["encoding"]
    states = _states(items, result)
    parts = graph_word_parts if result.is_graph else list
    words = [[parts(_ket(word)) for word in state.amplitudes] for state in states]
    if len({len(word) for each in words for word in each}) == 1:
        together = abridge(words[0] + words[1], _WORD)
        spelled = [together[: len(words[0])], together[len(words[0]) :]]
    else:
        spelled = [abridge(each, _WORD) for each in words]

    form = "Words list labels and edges" if result.is_graph else f"{encoding} encoding"
    note = f"{form.capitalize()}. Terms are simulated exactly. {result.notes[0]}"
    footer = textwrap.wrap(note, 140)
    height = _HEAD + 2 * (_PANEL + _GAP) + 0.15 * (1 + len(footer))
    with canvas.picture(path, _WIDTH, height) as figure:
        axes = canvas.sheet(figure)
        _headline(axes, result)
        _gauge(axes, result)
        for row, (item, state) in enumerate(zip(items, states, strict=True)):
            top = _HEAD + row * (_PANEL + _GAP)
            axes.add_patch(
                Rectangle((_MARGIN, top), _WIDTH - 2 * _MARGIN, _PANEL, color=PANEL, zorder=0)
            )
            colour = canvas.BLUE if row == 0 or result.isomorphic else INK
            _input(axes, top, item, "AB"[row], names[row], result.record)
            bare = encoding == "compact" and not (result.record.names or result.is_graph)
            sketched = bare and len(item.names) <= _SKETCHED_NODES
            _terms(axes, top, state, spelled[row], colour, sketched)
        axes.text(_MARGIN, height - 0.2, "\n".join(footer), size=8.5, color=MUTED)


def _as_tested(result: Comparison) -> list[Item]:
    """The two items. Trees without roots hang from the centres that gave the verdict."""
    record = result.record
    a, b = record.item(0), record.item(1)
    if record.rooted or not (isinstance(a, Tree) and isinstance(b, Tree)):
        return [a, b]
    second = tuple(reading for reading in record.readings if reading.rooting == 1)
    other = judge(replace(record, readings=second)) if second else None
    decisive = other is not None and (other.isomorphic, other.fidelity) == (
        result.isomorphic,
        result.fidelity,
    )
    return [a.at_centres()[0], b.at_centres()[decisive]]


def _states(items: list[Item], result: Comparison) -> list[_State]:
    """The terms come from the sparse device, so a picture costs no shots."""
    if result.staged:
        return [_State({}, None)] * 2
    encoding = result.record.settings["encoding"]
    rooted = result.record.rooted or not result.is_graph
    forms = [each.forms[0] for each in prepare_together(items, rooted)]
    if graphs := [form for form in forms if isinstance(form, LabelledGraph)]:
        labels = Alphabet.of(graphs)
        return [
            _state(
                partial(Preparation.of_graph, graph, "compact", labels),
                partial(graph_word, alphabet=labels, stereo=graph.stereo),
            )
            for graph in graphs
        ]
    trees = [form for form in forms if isinstance(form, LabelledTree)]
    alphabet, branching = alphabet_of(trees), max(each.tree.max_branching for each in trees)
    return [
        _state(
            partial(Preparation.of_tree, tree, encoding, branching, "auto", alphabet),
            partial(tree_word, encoding=encoding, num_nodes=len(tree.labels), alphabet=alphabet),
        )
        for tree in trees
    ]


def _state(build: Callable[[], Preparation], spell: Callable[[str], str]) -> _State:
    try:
        state = build()
        state.block.check_size(MOST_GATES, "for a picture")
        listing = StateRun(state, Target.of(Settings(SPARSE, options=_MEMORY))).run(MOST_TERMS)
    except LimitError:
        return _State({}, None)
    terms = {spell(bits): amplitude.real for bits, amplitude in listing.values.items()}
    return _State(terms, listing.total)


def _ket(word: str) -> str:
    """Newick's quotes and its last sign would only crowd a picture."""
    return canvas.drawable(re.sub(r"'((?:[^']|'')*)'", r"\1", word).replace("''", "'").rstrip(";"))


def _headline(axes: Axes, result: Comparison) -> None:
    colour = _COLOURS[result.isomorphic]
    axes.text(_MARGIN, 0.58, HEADLINES[result.isomorphic], size=22, weight="bold", color=colour)
    run = result.reason
    if result.circuits:
        sizes = [counted(result.qubits, "qubit"), counted(result.gates, "gate")]
        sizes.append(counted(result.shots, "shot") if result.shots else "exact")
        test = result.record.settings["test"].capitalize()
        staged = f", staged in {counted(result.circuits, 'circuit')}" * result.staged
        run = f"{test} test on {result.device}{staged}\n{', '.join(sizes)}"
    else:
        run = textwrap.fill(canvas.drawable(run), 62, max_lines=3, placeholder=" ...")
    axes.text(
        _MARGIN,
        0.76,
        run,
        size=10 if result.circuits else 9,
        color=MUTED,
        va="top",
        linespacing=1.4,
    )


def _gauge(axes: Axes, result: Comparison) -> None:
    left, length, top, thick = 5.0, 4.7, 0.68, 0.2
    axes.text(left, 0.55, f"Fidelity {fidelity_text(result)}", size=12)
    axes.add_patch(Rectangle((left, top), length, thick, color=FAINT, linewidth=0))
    colour = _COLOURS[result.isomorphic]
    axes.add_patch(
        Rectangle((left, top), length * result.fidelity, thick, color=colour, linewidth=0)
    )
    if result.interval:
        ends = [left + length * end for end in result.interval]
        axes.plot(ends, [top + thick / 2] * 2, "|-", color=INK, linewidth=1.2)
    marks = [(0.0, "0: orthogonal"), (1.0, "1: equal")]
    if result.floor is not None and result.reference is not None:
        marks = [
            (result.floor, f"floor {result.floor:.2f}"),
            (result.reference, f"reference {result.reference:.2f}"),
        ]
    apart = marks[1][0] - marks[0][0] > 0.45
    for row, (value, text) in enumerate(marks):
        x, drop = left + length * value, 0.17 * row * (not apart)
        axes.plot([x, x], [top, top + thick + 0.06 + drop], color=MUTED, linewidth=0.8)
        side = "left" if value < 0.5 else "right"
        axes.text(x, top + thick + 0.09 + drop, text, size=8.5, color=MUTED, ha=side, va="top")


def _input(
    axes: Axes, top: float, item: Item, letter: str, name: str, record: ComparisonRecord
) -> None:
    size = size_text(item)
    if isinstance(item, Tree) and not item.is_molecule:
        size += f", depth {max(depths(item)):,}" + ", rooted at a centre" * (not record.rooted)
    canvas.write_name(axes, 0.5, top + 0.3, f"{letter}   ", name, 4.2, size=11, weight="bold")
    axes.text(0.5, top + 0.52, size, size=9, color=MUTED)
    draw_item(axes, item, Box(0.55, top + 0.75, 4.1, _PANEL - 0.95), INK, record.settings["stereo"])


def _terms(
    axes: Axes, top: float, state: _State, words: list[str], colour: str, sketched: bool
) -> None:
    left = 5.0
    if state.total is None:
        axes.text(left, top + 0.3, "The state is too large to list.", size=11, color=MUTED)
        return
    shown = f", of which {len(words)} are shown" * (state.total > len(words))
    axes.text(left, top + 0.3, f"State: {counted(state.total, 'term')}{shown}", size=11)
    step = min((_PANEL - 0.6) / len(words), 0.9)
    size = 13 if len(words[0]) <= 20 else 10 if len(words[0]) <= 32 else 8.5
    for row, (word, (whole, amplitude)) in enumerate(
        zip(words, state.amplitudes.items(), strict=True)
    ):
        y = top + 0.5 + (_PANEL - 0.6 - step * len(words)) / 2 + step * (row + 0.5)
        text = f"{amplitude_text(amplitude)} |{word}⟩"
        axes.text(left, y, text, size=size, family=MONOSPACE, color=colour, va="center")
        if sketched:
            draw_tree(
                axes, Tree.parse(whole), Box(8.75, y - 0.36 * step, 0.75, 0.72 * step), colour
            )
