"""Time Schreier–Sims beside SymPy and GAP, and print a Markdown table.

    python scripts/benchmarks/bench_groups.py [--repeats N] [GROUP ...]

Every time runs from image lists to the order, on a new group object. So S_n takes the general path
too, not that of a named group.

- Warm: the median of several runs, once the program for that degree is compiled.
- Cold: the first run in a new process, with JAX's import and compilation and no disk cache.
- SymPy: `PermutationGroup(...).order()`. Runs stop once they have taken two seconds in all.
- GAP: `StabChain` and `Size` with GAP's own choice of base, where `gap` is on the PATH.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import product

from sympy import combinatorics

from pl_treeiso.groups import PermutationGroup, cycle_text

Generators = list[list[int]]
Vector = tuple[int, ...]
BUDGET_SECONDS = 2
COLUMNS = ["group", "degree", "order", "warm ms", "cold s"]
COLUMNS += ["SymPy ms", "SymPy / warm", "GAP ms", "GAP / warm"]

COLD_RUN = """
import json, sys, time
from pl_treeiso.groups import PermutationGroup
generators = json.load(sys.stdin)
start = time.perf_counter()
PermutationGroup(generators).order
print(time.perf_counter() - start)
"""

GAP_RUN = """
for run in [1 .. {repeats}] do
    group := Group({generators});
    start := NanosecondsSinceEpoch();
    StabChain(group);
    size := Size(group);
    Print(NanosecondsSinceEpoch() - start, " ", size = {order}, "\\n");
od;
"""


def symmetric(n: int) -> Generators:
    """A transposition and an n-cycle."""
    return [[1, 0, *range(2, n)], [*range(1, n), 0]]


def wreath(size: int, blocks: int) -> Generators:
    """S_size wr S_blocks: permute within the first block, and permute the blocks."""
    within = [[*g, *range(size, size * blocks)] for g in symmetric(size)]
    between = [[b * size + k for b in g for k in range(size)] for g in symmetric(blocks)]
    return within + between


def projective_line(p: int) -> Generators:
    """PSL(2, p) by x + 1 and -1/x. The point p stands for infinity."""
    return [[*range(1, p), 0, p], [p, *(-pow(x, -1, p) % p for x in range(1, p)), 0]]


def mathieu_24() -> Generators:
    """PSL(2, 23), and the map that takes squares x to x³/9 and the others to 9x³."""
    squares = {x * x % 23 for x in range(23)}
    cubing = [x**3 * pow(9, -1 if x in squares else 1, 23) % 23 for x in range(23)]
    return [*projective_line(23), [*cubing, 23]]


def rubik() -> Generators:
    """The six face turns, on the 48 stickers that move."""
    cubies = [c for c in product((-1, 0, 1), repeat=3) if sum(map(abs, c)) >= 2]
    # A sticker sits at twice its cubie's position, plus one step out through its face.
    stickers = [
        tuple(x * (3 if axis == face else 2) for axis, x in enumerate(cubie))
        for face in range(3)
        for cubie in cubies
        if cubie[face]
    ]

    def turn(sticker: Vector, axis: int, side: int) -> Vector:
        if sticker[axis] * side <= 0:
            return sticker
        turned = list(sticker)
        turned[axis - 1], turned[axis - 2] = sticker[axis - 2], -sticker[axis - 1]
        return tuple(turned)

    faces = product(range(3), (-1, 1))
    return [[stickers.index(turn(s, axis, side)) for s in stickers] for axis, side in faces]


GROUPS: dict[str, Callable[[], Generators]] = {
    "M24": mathieu_24,
    "Rubik": rubik,
    "S_20": partial(symmetric, 20),
    "S_50": partial(symmetric, 50),
    "S_5wrS_10": partial(wreath, 5, 10),
    "PSL(2,251)": partial(projective_line, 251),
}


def our_order(generators: Generators) -> int:
    return PermutationGroup(generators).order


def sympy_order(generators: Generators) -> int:
    permutations = [combinatorics.Permutation(g) for g in generators]
    return int(combinatorics.PermutationGroup(permutations).order())


def median_time(run: Callable[[], int], order: int, repeats: int) -> float:
    """The median seconds for `run` to find the order."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < BUDGET_SECONDS:
        start = time.perf_counter()
        found = run()
        times.append(time.perf_counter() - start)
        if found != order:
            sys.exit(f"The orders differ: {found} and {order}.")
    return statistics.median(times)


def cold_time(generators: Generators) -> float:
    environment = {**os.environ, "JAX_ENABLE_COMPILATION_CACHE": "false"}
    command = [sys.executable, "-c", COLD_RUN]
    given = json.dumps(generators)
    return float(subprocess.check_output(command, input=given, text=True, env=environment))


def gap_time(generators: Generators, order: int, repeats: int) -> float:
    text = ",\n".join(cycle_text(g, first_point=1) for g in generators)
    program = GAP_RUN.format(repeats=repeats, generators=text, order=order)
    words = subprocess.check_output(
        ["gap", "-q", "--quitonbreak"], input=program, text=True
    ).split()
    if set(words[1::2]) != {"true"}:
        sys.exit(f"GAP does not confirm the order {order}.")
    return statistics.median(map(int, words[::2])) / 1e9


def table_row(name: str, repeats: int) -> list[str]:
    generators = GROUPS[name]()
    order = our_order(generators)
    warm = median_time(partial(our_order, generators), order, repeats)
    gap = gap_time(generators, order, repeats) if shutil.which("gap") else None
    sympy = median_time(partial(sympy_order, generators), order, repeats)
    return [
        name,
        str(len(generators[0])),
        f"{order:.3g}",
        f"{warm * 1e3:,.2f}",
        f"{cold_time(generators):.1f}",
        f"{sympy * 1e3:,.1f}",
        f"{sympy / warm:,.1f}",
        *([f"{gap * 1e3:,.2f}", f"{gap / warm:,.1f}"] if gap else ["n/a", "n/a"]),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(GROUPS)}")
    parser.add_argument("--repeats", type=int, default=15, help="runs for each median")
    arguments = parser.parse_args()
    if arguments.repeats < 1 or not set(arguments.groups) <= set(GROUPS):
        parser.error(f"Give at least one repeat, and groups from: {', '.join(GROUPS)}.")
    print(f"| {' | '.join(COLUMNS)} |")
    print("|---|" + "---:|" * (len(COLUMNS) - 1))
    for name in arguments.groups or GROUPS:
        print(f"| {' | '.join(table_row(name, arguments.repeats))} |", flush=True)


if __name__ == "__main__":
    main()
