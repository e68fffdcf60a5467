"""Measure how fast `classify` and `search` take whole collections, and print Markdown tables.

    python scripts/benchmarks/bench_collections.py molecules [--drugs FILE]
    python scripts/benchmarks/bench_collections.py trees [--taxa T] [--sizes N ...] [--ways WAY ...]

"molecules" classifies SMILES text beside RDKit's canonical SMILES. Every molecule is there twice,
the second time in a random spelling, so that circuits must decide. The ring-free ones are those of
RDKit's NCI file. FILE has a column "smiles". Without it, the NCI's molecules with rings serve.

"trees" classifies and searches a file of random phylogenies, each with a shuffled copy. With
the default of 10 taxa nearly all of them are written differently, so each needs its own circuit.
The largest size runs once, and the others give a median of three.

Each run is in a new process, with empty caches. Its time leaves out the imports, and its peak
memory, which is that of the calling process, includes them.
"""

import argparse
import csv
import multiprocessing
import random
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import product
from operator import itemgetter
from pathlib import Path
from string import ascii_lowercase
from typing import Any

from bench_scaling import alone, peak_mib

import pl_treeiso as pt

WAYS = ("process", "jobs", "dask", "search")


def timed(work: Callable[[], Any]) -> tuple[Any, float, float]:
    """The result, and the seconds of this process's CPU and of the clock."""
    cpu, wall = time.process_time(), time.perf_counter()
    return work(), time.process_time() - cpu, time.perf_counter() - wall


def canonical_classes(texts: list[str]) -> list[list[int]]:
    from rdkit import Chem

    classes: dict[str, list[int]] = {}
    for index, text in enumerate(texts):
        molecule = Chem.MolFromSmiles(text)
        Chem.RemoveStereochemistry(molecule)
        classes.setdefault(Chem.MolToSmiles(molecule), []).append(index)
    return list(classes.values())


def classify_molecules(texts: list[str]) -> dict[str, float]:
    warnings.simplefilter("ignore")
    pt.classify(["C1CC1", "C1CC1", "CC", "CC"], format="smiles")
    expected, before, _ = timed(lambda: canonical_classes(texts))
    classes, ours, _ = timed(lambda: pt.classify(texts, format="smiles"))
    _, after, _ = timed(lambda: canonical_classes(texts))
    if classes != expected or classes.decided.device != len(texts):
        raise SystemExit("The classes are not RDKit's, or circuits did not decide them.")
    return {"ours": ours, "rdkit": (before + after) / 2, "circuits": classes.circuits}


def molecules(drugs: Path | None) -> None:
    from rdkit import Chem, RDConfig, rdBase

    with open(Path(RDConfig.RDDataDir, "NCI", "first_5K.smi")) as lines, rdBase.BlockLogs():
        nci = {text: mol for line in lines if (mol := Chem.MolFromSmiles(text := line.split()[0]))}
    rings = {text: mol for text, mol in nci.items() if mol.GetRingInfo().NumRings()}
    sets = {"ring-free": {t: mol for t, mol in nci.items() if t not in rings and "." not in t}}
    if drugs is None:
        sets["with rings"] = rings
    else:
        with open(drugs, newline="") as table:
            texts = [row["smiles"] for row in csv.DictReader(table)]
        sets["drugs"] = {text: mol for text in texts if (mol := Chem.MolFromSmiles(text))}

    print("| molecules | records | circuits | a second | RDKit, a second | against RDKit |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, found in sets.items():
        respelled = [Chem.MolToRandomSmilesVect(mol, 1, randomSeed=1)[0] for mol in found.values()]
        row = alone(partial(classify_molecules, texts := [*found, *respelled]))
        print(
            f"| {name} | {len(texts):,} | {row['circuits']:,} | {len(texts) / row['ours']:,.0f} "
            f"| {len(texts) / row['rdkit']:,.0f} | 1/{row['ours'] / row['rdkit']:.1f} |",
            flush=True,
        )


def write_phylogenies(path: Path, count: int, taxa: int) -> None:
    rng = random.Random(0)
    with open(path, "w") as file:
        for _ in range(count // 2):
            parts = [(name, name) for name in ascii_lowercase[:taxa]]
            while len(parts) > 1:
                (a, x), (b, y) = (parts.pop(rng.randrange(len(parts))) for _ in "ab")
                parts.append((f"({a},{b})", f"({x},{y})" if rng.random() < 0.5 else f"({y},{x})"))
            file.write("{};\n{};\n".format(*parts[0]))


@contextmanager
def workers(way: str, jobs: int) -> Iterator[Executor | None]:
    if way == "jobs":
        with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
            yield pool
    elif way == "dask":
        from distributed import Client

        local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
        with Client(n_workers=jobs, **local) as client:
            yield client.get_executor(pure=False)
    else:
        yield None


def run_on_trees(path: Path, way: str, jobs: int) -> dict[str, float]:
    with open(path) as file:
        first = [file.readline() for _ in range(4000)]
    with workers(way, jobs) as executor:
        # The workers load the package before the clock starts.
        pt.classify([text.upper() for text in first], executor=executor, labels="leaves")
        run = partial(pt.search, first[0]) if way == "search" else pt.classify
        found, cpu, wall = timed(lambda: run(path, executor=executor, labels="leaves"))
    classes = [found] if way == "search" else found
    if not all(members[::2] == [i - 1 for i in members[1::2]] for members in classes):
        raise SystemExit("A tree and its copy were parted.")
    return {"cpu": cpu, "wall": wall, "peak": peak_mib(), "circuits": found.circuits}


def trees(taxa: int, sizes: list[int], ways: list[str], jobs: int) -> None:
    print("| way | trees | circuits | time | CPU of the caller | peak |\n|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        paths = {size: Path(folder, f"{size}.nwk") for size in sizes}
        for size, path in paths.items():
            write_phylogenies(path, size, taxa)
        for way, size in product(ways, sizes):
            run = partial(run_on_trees, paths[size], way, jobs)
            runs = [alone(run) for _ in range(1 if size == max(sizes) else 3)]
            row = sorted(runs, key=itemgetter("wall"))[len(runs) // 2]
            print(
                f"| {way} | {size:,} | {row['circuits']:,} | {row['wall']:.1f} s "
                f"| {row['cpu']:.1f} s | {row['peak']:,.0f} MiB |",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["molecules", "trees"])
    parser.add_argument("--drugs", type=Path)
    parser.add_argument("--taxa", type=int, default=10)
    parser.add_argument("--sizes", type=int, nargs="+", default=[10**5, 10**6])
    parser.add_argument("--ways", choices=WAYS, nargs="+", default=WAYS)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    if arguments.table == "molecules":
        molecules(arguments.drugs)
    else:
        trees(arguments.taxa, arguments.sizes, arguments.ways, arguments.jobs)
