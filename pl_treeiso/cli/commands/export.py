"""``treeiso export``."""

from typing import TYPE_CHECKING, Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.chosen_circuit import choose_circuit
from pl_treeiso.cli.reports import report_plan
from pl_treeiso.cli.terminal import print_line
from pl_treeiso.files import write_atomically
from pl_treeiso.results.overwrite_guard import check_replaceable

if TYPE_CHECKING:
    from pl_treeiso.circuits.qasm import Dialect


@click.command(short_help="Write a circuit as OpenQASM.")
@options.circuit_choice
@click.option(
    "--qasm",
    type=click.Choice(["2", "3", "braket"]),
    default="2",
    help="OpenQASM 2 (the default), OpenQASM 3, or the subset of 3 that machines on AWS take.",
)
@click.option("--output", metavar="FILE", callback=options.writable, help="Write to this file.")
@options.dry_run
def export(
    trees: tuple[str, ...], qasm: "Dialect", output: str | None, dry_run: bool, **given: Any
) -> None:
    """Write a circuit as OpenQASM, in one-qubit gates and CNOTs.

    It is the test of two trees or graphs A and B, the state of one, or a --group's symmetrization.
    A comment in the file says how to read the measured bits.
    """
    settings = options.settings_from(given)
    options.check_outputs([*trees, given["config"]], output)
    if output is not None:
        check_replaceable(output)
    chosen = choose_circuit(trees, settings, given)

    import pennylane as qp

    from pl_treeiso.circuits.qasm import to_qasm
    from pl_treeiso.workflows.dry_run import plan_circuits

    if dry_run:
        report_plan(plan_circuits([chosen.circuit], chosen.target), chosen.target, as_json=False)
        return
    measurements = [qp.probs(wires=chosen.measured)]
    tape = qp.tape.QuantumScript(chosen.circuit.operations, measurements)
    text = to_qasm(tape, qasm, [f"{chosen.title}.", chosen.instructions])
    if output is None:
        print_line(text.removesuffix("\n"))
    else:
        write_atomically(output, text)
