"""``treeiso group``."""

from typing import Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.characters import character_table, print_character_table
from pl_treeiso.cli.inputs import read_group
from pl_treeiso.cli.terminal import (
    LINE,
    counted,
    print_fields,
    print_json,
    print_line,
    print_table,
    shorten,
    truncated_list,
)

MAX_LISTED_ENTRIES = 2**23
"""The most coset representatives times points that are listed. S_256 has just fewer."""


@click.command(short_help="Print a group's order, and its chain or characters.")
@click.argument("texts", nargs=-1, required=True, metavar="NAME|GENERATORS...")
@options.points
@click.option("--characters", is_flag=True, help="Print the irreducible characters, not the chain.")
@options.device
@options.as_json
def group(texts: tuple[str, ...], characters: bool, as_json: bool, **given: Any) -> None:
    """Print a permutation group's order and its stabilizer chain or its characters.

    A name is Sn, An, Cn, Dn, a product such as S3xC2, or a torus such as torus4x4. Generators are
    cycles as in GAP, "(1,2,3)(4,5)", or as in SymPy, "(0 1 2)(3 4)", or image lists such as
    "[1,2,0]".

    The chain needs no device. With --device or --config, the output adds the qubits that symmetrize
    would take there.
    """
    settings = options.settings_from(given)
    found = read_group(texts, given)
    sizes, first = found.orbit_sizes, found.first_point
    listable = (sum(sizes) - found.degree) * found.degree <= MAX_LISTED_ENTRIES
    table = character_table(found) if characters else {}
    levels = found.transversals if listable else None
    where: dict[str, Any] = {}
    if given["device"] or given["config"]:
        from pl_treeiso.workflows.symmetrization import BasisSymmetrization

        run = BasisSymmetrization(found, options.target_of(settings)).circuit()
        where = {"device": run.device, "qubits": run.qubits}
    if as_json:
        facts = {"order": found.order, "degree": found.degree, "first_point": first}
        chain = {"generators": found.generators, "orbit_sizes": sizes, "transversals": levels}
        print_json(facts | chain | table | where)
        return

    from pl_treeiso.groups import cycle_text

    def cycles(permutations: list[Any], room: int) -> str:
        return truncated_list(
            [shorten(cycle_text(each, first), room - 16) for each in permutations], room
        )

    print_fields(
        {
            "order": f"{found.order:,}",
            "points": f"{first} to {found.degree - 1 + first}",
            "generators": cycles(list(found.generators), LINE - 12) or "none",
            "symmetrize": f"{counted(where['qubits'], 'qubit')} on {where['device']}"
            if where
            else None,
        }
    )
    if characters:
        print_character_table(found, table)
        return
    rows = [("point", "orbit", "coset representatives" if levels else "")]
    for point, size in enumerate(sizes):
        if size > 1:
            representatives = cycles(list(levels[point].values()), LINE - 14) if levels else ""
            rows.append((str(point + first), str(size), representatives))
    if len(rows) > 1:
        print_line()
        print_table(rows, ">><")
