"""Benchmarks as fidelities against two-qubit gates, with a colour for each run."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from pl_treeiso.cli.pictures.canvas import (
    AMBER,
    BLUE,
    FAINT,
    GREEN,
    INK,
    MUTED,
    RED,
    drawable,
    picture,
)
from pl_treeiso.cli.terminal import shorten
from pl_treeiso.results.benchmark import Benchmark, BenchmarkRow

_COLOURS = (BLUE, AMBER, GREEN, "#7b4fa3", "#0e8a9c", INK)
_MARKERS = {True: "o", False: "s"}
_BAND = 0.13


def plot_benchmarks(path: str, runs: Sequence[Benchmark]) -> None:
    """Draw each pair with its error bar, over the band between its floor and its reference."""
    with picture(path, 8.4, 5.2 + 0.22 * len(runs)) as figure:
        figure.set_layout_engine("constrained")
        axes = figure.add_subplot()
        names = [_draw_run(axes, run, place, len(runs)) for place, run in enumerate(runs)]
        routed = {row.routed_two_qubit_gates is not None for run in runs for row in run.rows}
        axes.set_xlabel("two-qubit gates " + ("after" if True in routed else "before") + " routing")
        axes.set_ylabel("fidelity")
        axes.set_ylim(-0.04, 1.08)
        axes.margins(x=0.08)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color=FAINT, linewidth=0.5)
        axes.set_axisbelow(True)
        title = runs[0].headline if len(runs) == 1 else "Pairs with known answers"
        axes.set_title(title, loc="left", fontsize=11, wrap=True)
        key = [
            _sign("isomorphic pair", "o"),
            _sign("different pair", "s"),
            _sign("inconclusive", "o", markerfacecolor="white"),
            Patch(color=MUTED, alpha=2 * _BAND, linewidth=0, label="floor to reference"),
        ]
        if any(row.wrong for run in runs for row in run.rows):
            key.append(_sign("wrong", "x", color=RED))
        figure.legend(handles=names, loc="outside lower left", frameon=False, fontsize=9)
        figure.legend(handles=key, loc="outside lower right", frameon=False, fontsize=9, ncols=2)


def _draw_run(axes: Axes, run: Benchmark, place: int, runs: int) -> Line2D:
    """Draw one run, and give its entry for the legend."""
    colour = _COLOURS[place % len(_COLOURS)]
    rows = [row for row in run.rows if row.fidelity is not None]
    for expected in (True, False):
        own = [row for row in rows if row.expected is expected]
        values = [row.fidelity or 0.0 for row in own]
        axes.plot(list(map(_gates, own)), values, color=colour, linewidth=1)
    judged = [row for row in rows if row.expected and row.reference is not None]
    floors, references = ([getattr(row, key) for row in judged] for key in ("floor", "reference"))
    gates = list(map(_gates, judged))
    if runs == 1:
        axes.fill_between(gates, floors, references, color=colour, alpha=_BAND, linewidth=0)
    axes.vlines(gates, floors, references, color=colour, alpha=2 * _BAND, linewidth=3)
    for row in rows:
        value = row.fidelity or 0.0
        low, high = row.interval or (value, value)
        axes.errorbar(
            _gates(row),
            value,
            [[value - low], [high - value]],
            marker=_MARKERS[row.expected],
            markersize=5,
            color=colour,
            markerfacecolor="white" if row.isomorphic is None else colour,
            capsize=4,
        )
        if row.wrong:
            axes.plot(_gates(row), value, "x", color=RED, markersize=12, markeredgewidth=2)
        if row.expected:
            # Runs take turns above and below their points, since they often share a place.
            label = f"{row.qubits} qubits" if row is rows[0] and not place else str(row.qubits)
            height, offset = (low, (-7, -10)) if place % 2 else (high, (0, 5))
            look: dict[str, Any] = {"ha": "center", "fontsize": 8, "color": colour}
            axes.annotate(label, (_gates(row), height), offset, textcoords="offset points", **look)
    reach = f"{run.qubits} qubits" if run.qubits else "no size" if run.finished else "unfinished"
    hidden = any(row.routed_two_qubit_gates is None for row in run.rows)
    name = drawable(shorten(run.machine.rpartition("/")[2], 24))
    label = f"{name}, {run.family}: {reach}" + " (gates before routing)" * hidden
    return Line2D([], [], color=colour, linewidth=3, label=label)


def _gates(row: BenchmarkRow) -> int:
    return row.routed_two_qubit_gates or row.two_qubit_gates or 0


def _sign(label: str, marker: str, color: str = MUTED, **look: Any) -> Line2D:
    return Line2D([], [], linestyle="", marker=marker, color=color, label=label, **look)
