"""``treeiso draw``."""

import shutil
from collections.abc import Iterator
from itertools import islice
from typing import Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.chosen_circuit import ChosenCircuit, choose_circuit
from pl_treeiso.cli.terminal import LINE, counted, print_line
from pl_treeiso.errors import LimitError

TEXT_LIMITS = 200, 1000
IMAGE_LIMITS = 64, 150
"""The most qubits that a drawing takes, and the most operators that it shows."""


@click.command(short_help="Draw a circuit, as text or as an image.")
@options.circuit_choice
@click.option(
    "--level",
    type=click.Choice(["block", "gate"], case_sensitive=False),
    default="block",
    help="Show named subroutines (the default), or every gate.",
)
@click.option(
    "--output",
    metavar="FILE",
    callback=options.image_path,
    help="Draw an image in place of text: .png, .svg, .pdf or .jpg.",
)
def draw(trees: tuple[str, ...], level: str, output: str | None, **given: Any) -> None:
    """Draw a circuit, as text or as an image.

    It is the test of two trees or graphs A and B, the state of one, or a --group's symmetrization.
    """
    chosen = choose_circuit(trees, options.settings_from(given), given)
    qubits = chosen.circuit.qubits
    most_qubits, most_operators = TEXT_LIMITS if output is None else IMAGE_LIMITS
    if qubits > most_qubits:
        raise LimitError(
            f"The circuit has {qubits:,} qubits, and a drawing takes {IMAGE_LIMITS[0]} as an image "
            f"or {TEXT_LIMITS[0]} as text. Use a smaller input or --fold, or count the circuit "
            "with `treeiso resources`."
        )

    import pennylane as qp

    from pl_treeiso.execution.fidelity_circuits import count_gates

    with qp.QueuingManager.stop_recording():
        parts = _gates(chosen) if level == "gate" else _blocks(chosen)
        operators = list(islice(parts, most_operators + 1))
    gates = count_gates(chosen.circuit.operations)
    size = f"{counted(qubits, 'qubit')}, {counted(gates, 'gate')}"
    measurements = [qp.probs(wires=chosen.measured)]
    if len(operators) > most_operators:
        operators, measurements = operators[:most_operators], []
        size += f", cut off after {counted(most_operators, level)}"
    tape = qp.tape.QuantumScript(operators, measurements)
    if output is not None:
        from pl_treeiso.cli.pictures.circuit import plot_circuit

        plot_circuit(output, tape, qubits, chosen.title, size)
        return
    columns = max(shutil.get_terminal_size((LINE, 0)).columns, 60)
    print_line(f"{chosen.title}: {size}")
    wires = {"wire_order": range(qubits), "show_all_wires": True}
    print_line(qp.drawer.tape_text(tape, decimals=2, max_length=columns, **wires))


def _gates(chosen: ChosenCircuit) -> Iterator[Any]:
    from pl_treeiso.circuits.circuit import flatten
    from pl_treeiso.circuits.gates import to_operators, to_steps

    wires = range(chosen.circuit.qubits)
    for operator in chosen.circuit.operations:
        for gate in flatten(to_steps(operator, dict(enumerate(wires)))):
            yield from to_operators(gate, wires)


def _blocks(chosen: ChosenCircuit) -> Iterator[Any]:
    """The top-level operators. A lone box says little, so it is opened down to its subroutines."""
    from pl_treeiso.templates.operator import Subcircuit

    operators = list(chosen.circuit.operations)
    while len(boxes := [i for i, op in enumerate(operators) if isinstance(op, Subcircuit)]) == 1:
        parts = operators[boxes[0]].decomposition()
        if len(operators) > 1 and not any(isinstance(part, Subcircuit) for part in parts):
            break
        operators[boxes[0] : boxes[0] + 1] = parts
    return iter(operators)
