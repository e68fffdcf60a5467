"""Count right, inconclusive and wrong verdicts, from no noise to overwhelming noise.

    python scripts/benchmarks/noise_study.py          # every pair, test and noise model, on Aer
    python scripts/benchmarks/noise_study.py --fake   # the three tests on a noisy fake IBM machine

Both need the extra `qiskit`. The exit code is 1 if any verdict is wrong.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from qiskit_aer import noise

import pl_treeiso as pt

PAIRS = {
    "7 nodes, isomorphic": ("(((()))(()()))", "((()())((())))", True),
    "7 nodes, different": ("(((()))(()()))", "((()())(()()))", False),
    "8 nodes, isomorphic": ("(((()))(()())())", "(()(()())((())))", True),
    "8 nodes, different": ("(((()))(()())())", "((()())(()())())", False),
}
TESTS = ("swap", "overlap", "destructive")
STRENGTHS = (0, 0.003, 0.01, 0.03, 0.1, 0.3, 0.9)
KINDS = ("depolarizing", "damping", "readout", "coherent")


def noise_model(kind: str, strength: float) -> Any:
    """Errors of the given strength on each CNOT, or on each reading of a 1."""
    model = noise.NoiseModel(["cx", "rz", "sx", "x"])
    if not strength:
        return model
    if kind == "readout":
        model.add_all_qubit_readout_error([[1, 0], [strength, 1 - strength]])
    elif kind == "depolarizing":
        model.add_all_qubit_quantum_error(noise.depolarizing_error(strength, 2), "cx")
    else:
        s, c = strength**0.5, (1 - strength) ** 0.5
        single = noise.amplitude_damping_error(strength)
        if kind == "coherent":
            single = noise.coherent_unitary_error([[c, -1j * s], [-1j * s, c]])
        model.add_all_qubit_quantum_error(single.tensor(single), "cx")
    return model


def outcome(pair: str, test: str, kind: str, strength: float, seed: int, shots: int = 1000) -> str:
    a, b, truth = PAIRS[pair]
    config = {"device": "qiskit.aer", "options": {"noise_model": noise_model(kind, strength)}}
    result = pt.compare(a, b, config=config, test=test, fold=True, shots=shots, seed=seed)
    return {None: "inconclusive", truth: "right", not truth: "wrong"}[result.isomorphic]


def study(first_seed: int) -> Iterator[tuple[str, float, str]]:
    for seed, case in enumerate(product(PAIRS, TESTS, KINDS, STRENGTHS), first_seed):
        result = outcome(*case, seed)
        if result == "wrong":
            print("wrong:", *case, "seed", seed, file=sys.stderr)
        yield case[1], case[3], result


def on_aer(first_seed: int) -> bool:
    counts = Counter(study(first_seed))
    print(f"| strength | {' | '.join(TESTS)} |\n|---:|{'---:|' * len(TESTS)}")
    for strength in STRENGTHS:
        cells = (counts[test, strength, "inconclusive"] for test in TESTS)
        print(f"| {strength} | {' | '.join(map(str, cells))} |")
    print(f"\nCells count the inconclusive ones of {len(PAIRS) * len(KINDS)} runs.")
    totals = Counter(result for *_, result in counts.elements())
    for result in ("right", "inconclusive", "wrong"):
        count, runs = totals[result], totals.total()
        print(f"{result}: {count} of {runs} ({count / runs:.0%})")
    return not totals["wrong"]


def on_fake_machine(first_seed: int) -> bool:
    config = Path(__file__).resolve().parents[2] / "configs" / "ibm-fake.toml"
    print("| pair | test | qubits | fidelity | reference | floor | verdict |")
    print("|---|---|---:|---:|---:|---:|---|")
    no_error = True
    for seed, (name, test) in enumerate(product(PAIRS, TESTS), first_seed):
        a, b, truth = PAIRS[name]
        try:
            r = pt.compare(a, b, config=config, test=test, seed=seed)
        except pt.LimitError:
            print(f"| {name} | {test} | | | | | does not fit |")
            continue
        verdict = {None: "inconclusive", truth: "right", not truth: "wrong"}[r.isomorphic]
        figures = (f"{value:.3f}" for value in (r.fidelity, r.reference, r.floor))
        print(f"| {name} | {test} | {r.qubits} | {' | '.join(figures)} | {verdict} |", flush=True)
        no_error &= verdict != "wrong"
    return no_error


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--fake", action="store_true", help="run on FakeGuadalupeV2")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    arguments = parser.parse_args()
    sys.exit(0 if (on_fake_machine if arguments.fake else on_aer)(arguments.seed) else 1)
