"""The picture of a circuit, in PennyLane's notation."""

import pennylane as qp
from matplotlib import rc_context
from pennylane.tape import QuantumScript

from pl_treeiso.cli.pictures import canvas
from pl_treeiso.cli.pictures.canvas import INK, MUTED

# PennyLane gives each wire and each layer one inch, so the other lengths and the fonts are large.
_HEAD, _LEAST_WIDTH = 1.9, 17.0


def plot_circuit(path: str, tape: QuantumScript, qubits: int, title: str, size: str) -> None:
    look = {"patch.facecolor": "#dce9f7", "patch.edgecolor": INK, "patch.force_edgecolor": True}
    with canvas.picture(path, 1, 1, dpi=50) as figure, rc_context(look | {"lines.color": INK}):
        _, axes = qp.drawer.tape_mpl(
            tape,
            wire_order=range(qubits),
            show_all_wires=True,
            decimals=2,
            style="rcParams",
            fig=figure,
            fontsize=22,
            active_wire_notches=True,
        )
        wide, high = figure.get_size_inches()
        width, height = max(wide, _LEAST_WIDTH), high + _HEAD
        figure.set_size_inches(width, height)
        axes.set_position((0, 0, wide / width, high / height))
        figure.text(0.5 / width, 1 - 0.9 / height, title, size=28, weight="bold")
        figure.text(0.5 / width, 1 - 1.55 / height, size, size=24, color=MUTED)
