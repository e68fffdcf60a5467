"""Characters as the command reads and prints them."""

import re
from typing import TYPE_CHECKING, Any

import click

from pl_treeiso.cli.terminal import LINE, counted, number, print_line, print_table, shorten
from pl_treeiso.errors import TreeisoError

if TYPE_CHECKING:
    from pl_treeiso.groups import Character, PermutationGroup
    from pl_treeiso.groups.characters import CharacterLike

MAX_PRINTED_CLASSES = 40
"""The most classes whose table is printed. A larger one shows the values on the generators."""

MAX_PRINTED_VALUES = 20_000
"""The most such values. Past that, only names and dimensions are listed."""

_MOMENTA = re.compile(r"k=[-+]?[0-9]{1,100}(,[-+]?[0-9]{1,100})*")
_PARTITION = re.compile(r"\[[0-9]{1,100}(,[0-9]{1,100})*\]")


def read_character(group: "PermutationGroup", given: dict[str, Any]) -> "CharacterLike":
    """The character that ``--sign`` or ``--character`` names."""
    from pl_treeiso.groups import Character

    if given.get("character") is None:
        return "sign" if given["sign"] else None
    if given["sign"]:
        raise click.UsageError("Give either --sign or --character.")
    name = "".join(given["character"].lower().split())
    if name in ("sign", "trivial"):
        return "sign" if name == "sign" else None
    numbers = [int(each) for each in re.findall("-?[0-9]{1,100}", name)]
    if _MOMENTA.fullmatch(name) and len(numbers) == len(group.generators):
        return Character.momentum(group, numbers)
    if _PARTITION.fullmatch(name) and sum(numbers) == group.degree:
        return Character.partition(numbers)
    example = ",".join(["1", *"0" * (len(group.generators) - 1)])
    raise TreeisoError(
        f"Cannot read {shorten(given['character'], 40)!r} as a character of this group, which has "
        f"{counted(len(group.generators), 'generator')}. Give sign, or a momentum for each "
        f"generator, as in k={shorten(example, 40)}. `treeiso group --characters` lists the names."
    )


def character_table(group: "PermutationGroup") -> dict[str, Any]:
    """The characters and their values, as [real, imaginary], on the classes or the generators."""
    from pl_treeiso.groups.character_table import MAX_TABLE_ORDER
    from pl_treeiso.groups.characters import conjugacy_classes

    characters = group.characters()
    classes, elements = None, [list(each) for each in group.generators]
    if 1 < len(characters) <= MAX_PRINTED_CLASSES and group.order <= MAX_TABLE_ORDER:
        table = conjugacy_classes(group)
        elements = table.representatives.tolist()
        sizes = zip(elements, table.sizes.tolist(), strict=True)
        classes = [{"representative": element, "size": size} for element, size in sizes]
    elif len(characters) * len(elements) > MAX_PRINTED_VALUES:
        elements = []
    return {"classes": classes, "characters": [_described(each, elements) for each in characters]}


def print_character_table(group: "PermutationGroup", table: dict[str, Any]) -> None:
    from pl_treeiso.groups import cycle_text

    if classes := table["classes"]:
        heads = [f"c{place}" for place in range(len(classes))]
        legend = [("class", "size", "representative")]
        cells = [(number(each["size"]), each["representative"]) for each in classes]
    else:
        shown = group.generators[: len(table["characters"][0]["values"])]
        heads = [f"g{place}" for place in range(len(shown))]
        legend = [("generator", "", "")]
        cells = [("", generator) for generator in shown]
    for head, (size, element) in zip(heads, cells, strict=True):
        legend.append((head, size, shorten(cycle_text(element, group.first_point), LINE - 20)))
    if heads:
        print_line()
        print_table(legend, "<><")

    rows = [["character", "dimension", *heads]]
    for each in table["characters"]:
        rows.append([each["name"], number(each["dimension"]), *map(_text, each["values"])])
    widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
    start = 1
    while start < len(widths):
        stop = start + 1
        while stop < len(widths) and widths[0] + sum(widths[start : stop + 1]) <= LINE:
            stop += 1
        print_line()
        print_table([[row[0], *row[start:stop]] for row in rows], "<" + ">" * (stop - start))
        start = stop


def _described(character: "Character", elements: list[list[int]]) -> dict[str, Any]:
    values = map(character.value, elements)
    return {
        "name": str(character),
        "dimension": character.dimension,
        "values": [[value.real, value.imag] for value in values],
    }


def _text(value: list[float]) -> str:
    """
    >>> [_text(each) for each in ([-1, 0], [0, -1], [-0.5, 0.8660254])]
    ['-1', '-i', '-0.5+0.866i']
    """
    real, imag = (round(part, 3) or 0 for part in value)
    if not imag:
        return str(real).removesuffix(".0")
    unit = f"{imag:+g}i" if abs(imag) != 1 else "+i" if imag > 0 else "-i"
    return f"{real:g}{unit}" if real else unit.removeprefix("+")
