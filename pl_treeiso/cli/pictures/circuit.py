"""The picture of a circuit, in PennyLane's notation."""

import textwrap
from typing import Any

import pennylane as qp
from matplotlib import rc_context
from pennylane.tape import QuantumScript

from pl_treeiso.cli.pictures import canvas
from pl_treeiso.cli.pictures.canvas import INK, MUTED

# PennyLane gives each wire and each layer one inch, so the other lengths and the fonts are large.
_LINE, _LEAST_WIDTH, _SIGNS_PER_INCH = 0.55, 8.0, 3.5
_LOOK: dict[Any, Any] = {
    "patch.facecolor": "#dce9f7",
    "patch.edgecolor": INK,
    "patch.force_edgecolor": True,
    "lines.color": INK,
}


def plot_circuit(path: str, tape: QuantumScript, qubits: int, title: str, size: str) -> None:
    with canvas.picture(path, 1, 1, dpi=50) as figure, rc_context(_LOOK):
        _, axes = qp.drawer.tape_mpl(
            tape,
            wire_order=range(qubits),
            show_all_wires=True,
            decimals=2,
            style="rcParams",
            fig=figure,
            fontsize=22,
        )
        wide, high = figure.get_size_inches()
        width = max(wide, _LEAST_WIDTH)
        room = int(_SIGNS_PER_INCH * width)
        lines = [(line, "bold", INK) for line in textwrap.wrap(title, room)]
        lines += [(line, "normal", MUTED) for line in textwrap.wrap(size, room)]
        height = high + _LINE * (len(lines) + 0.6)
        figure.set_size_inches(width, height)
        axes.set_position((0, 0, wide / width, high / height))
        for row, (line, weight, colour) in enumerate(lines):
            y = 1 - _LINE * (row + 1.4) / height
            figure.text(0.4 / width, y, line, size=26, weight=weight, color=colour)
