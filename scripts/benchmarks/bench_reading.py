"""Reading: speed beside RDKit and Biopython, memory while streaming, and refusals at the limit.

Run: python scripts/benchmarks/bench_reading.py [speed] [stream] [limit]
"""

import gzip
import random
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterable
from pathlib import Path

from pl_treeiso.graphs.records import file_records

# A start, a piece that is repeated to fill the size limit, and an end: one record past the limit.
OVERSIZED = {
    "wide.nwk": ("(", "a,", "a);"),
    "emoji.nwk": ("(\N{DNA DOUBLE HELIX},", "a,", "a);"),
    "deep.nwk": ("", "(", "a"),
    "brackets.txt": ("(", "()", ")"),
    "tree.nex": ("#NEXUS\nbegin trees; tree t = (", "a,", "a); end;"),
    "taxa.nex": ("#NEXUS\nbegin taxa; taxlabels ", "ab ", "; end;"),
    "revbayes.trees": ("Iteration\tpsi\n0\t(a,b);\n1\t(", "a,", "a);"),
    "objects.json": ('{"children": [', "{},", "{}]}"),
    "emoji.json": ('{"children": ["\N{DNA DOUBLE HELIX}",', "{},", "{}]}"),
    "strings.json": ('{"children": [', '"ab",', '"a"]}'),
    "deep.json": ("", '{"children": [', ""),
    "links.json": ('{"nodes": [{"id": 0}], "links": [', '{"source": 0, "target": 0},', "{}]}"),
    "clades.xml": ("<phyloxml><phylogeny><clade>", "<clade/>", "</clade></phylogeny></phyloxml>"),
    "named.xml": ("<phyloxml><phylogeny><clade>", "<clade><name>ab</name></clade>\n", ""),
    "nodes.nexml": ("<nexml><trees><tree>", '<node id="ab"/>', "</tree></trees></nexml>"),
    "nodes.graphml": ("<graphml><graph>", '<node id="ab"/>', "</graph></graphml>"),
    "nodes.gml": ("graph [", " node [ id 1 ]", " ]"),
    "rows.edgelist": ("", "a b\n", ""),
    "line.edgelist": ("", "ab cd ", ""),
    "loops.s6": (":A", "?", ""),
    "chain.smi": ("", "C", ""),
    "atoms.sdf": ("\n\n\n  0  0  0  0  0  0  0  0  0  0999 V3000\n", "M  V30 1 C 0 0 0 0\n", ""),
}
# The peak comes from the kernel's status, since that of getrusage includes the parent's.
READ_ALL = """
import re, sys, time
from pl_treeiso.errors import TreeisoError
from pl_treeiso.graphs.records import file_records
try:
    outcome = f"{sum(1 for _ in file_records(sys.argv[1])):,} records"
except TreeisoError as error:
    outcome = type(error).__name__
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 2**10
print(f"{outcome}, {time.process_time():.1f} s, {peak:,.0f} MiB")
"""


def read_in_a_process(path: Path) -> None:
    run = subprocess.run([sys.executable, "-c", READ_ALL, path], capture_output=True, text=True)
    print(f"{path.name:20} {(run.stdout or run.stderr).strip()}", flush=True)


def sampled_trees(count: int) -> Iterable[str]:
    """Trees of eight taxa with branch lengths."""
    generator = random.Random(0)
    for _ in range(count):
        parts = [f"taxon{number}" for number in range(8)]
        while len(parts) > 1:
            pair = (parts.pop(generator.randrange(len(parts))) for _ in range(2))
            parts.append("(" + ",".join(f"{part}:{generator.random():.4f}" for part in pair) + ")")
        yield parts[0] + ";\n"


def seconds(items: Callable[[], Iterable[object]]) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        deque(items(), maxlen=0)
        times.append(time.process_time() - start)
    return min(times)


def speed(folder: Path) -> None:
    from Bio import Phylo
    from rdkit import Chem, RDConfig, RDLogger

    def canonical(path: Path) -> Iterable[str]:
        molecules = (Chem.MolFromSmiles(line.split()[0]) for line in path.read_text().splitlines())
        return (Chem.MolToSmiles(molecule) for molecule in molecules if molecule)

    RDLogger.DisableLog("rdApp.*")
    lines = Path(RDConfig.RDDataDir, "NCI", "first_5K.smi").read_text().splitlines(keepends=True)
    ring_free = {line for line in lines if not {"1", "."}.intersection(line.split()[0])}
    cases = {
        "ring-free.smi": (sorted(ring_free) * 5, canonical),
        "rings.smi": ([line for line in lines if line not in ring_free], canonical),
        "sample.nwk": (list(sampled_trees(10_000)), lambda path: Phylo.parse(path, "newick")),
    }
    for name, (records, peer) in cases.items():
        path = folder / name
        path.write_text("".join(records))
        ours, theirs = (seconds(lambda: read(path)) for read in (file_records, peer))  # noqa: B023
        each = 1e6 * ours / len(records)
        print(f"{name:20} {each:.0f} µs a record, {ours / theirs:.2f} of the peer's time")


def stream(folder: Path) -> None:
    block = "".join(sampled_trees(10_000))
    for count in (10, 100):
        (path := folder / f"{count}0000.nwk").write_text(block * count)
        read_in_a_process(path)


def limit(folder: Path) -> None:
    for name, (start, piece, end) in OVERSIZED.items():
        with gzip.open(path := folder / f"{name}.gz", "wt", 1, "utf-8") as file:
            file.writelines([start, *[piece * (2**20 // len(piece))] * 255, end])
        read_in_a_process(path)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        for part in (speed, stream, limit):
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                part(Path(temporary))
