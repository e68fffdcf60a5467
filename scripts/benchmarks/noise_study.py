"""Count right, inconclusive and wrong verdicts, from no noise to overwhelming noise.

    python scripts/benchmarks/noise_study.py          # 10,000 verdicts under four kinds of noise
    python scripts/benchmarks/noise_study.py --fake   # the three tests on a noisy fake IBM machine

Aer gives each noisy circuit's exact chance of passing, once. Every verdict then draws its own shots
from those chances, and is judged as any run is. Both need the extra `qiskit`. The exit code is 1
if any verdict is wrong.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from pennylane.tape import QuantumScript
from qiskit import qasm2
from qiskit_aer import AerSimulator, noise

import pl_treeiso as pt
from pl_treeiso.circuits.qasm import to_qasm
from pl_treeiso.devices.config import Settings
from pl_treeiso.execution.experiment import Experiment
from pl_treeiso.execution.fidelity_circuits import MeasuredCircuit
from pl_treeiso.execution.requests import Request
from pl_treeiso.results.verdicts import judge
from pl_treeiso.workflows.benchmark_families import pairs_of

PAIRS = {
    "7 nodes, isomorphic": ("(((()))(()()))", "((()())((())))", True),
    "7 nodes, different": ("(((()))(()()))", "((()())(()()))", False),
    "8 nodes, isomorphic": ("(((()))(()())())", "(()(()())((())))", True),
    "8 nodes, different": ("(((()))(()())())", "((()())(()())())", False),
}
TESTS = ("swap", "overlap", "destructive")
STRENGTHS = (0, 0.003, 0.01, 0.03, 0.1, 0.3, 0.9)
KINDS = ("depolarizing", "damping", "readout", "coherent")
SHOTS = 1000

# Each has an isomorphic pair and a different one: the family, its size, the test, and `optimize`.
CASES = [
    ("nodes", 7, "overlap", False),
    ("nodes", 8, "overlap", False),
    ("nodes", 7, "overlap", True),
    ("trees", 5, "overlap", True),
    ("trees", 7, "overlap", True),
    ("graphs", 5, "overlap", True),
    ("nodes", 7, "destructive", False),
    ("graphs", 4, "destructive", True),
    ("nodes", 7, "swap", True),
    ("trees", 4, "swap", True),
]
NOISES = [("readout", 0), *product(KINDS, STRENGTHS[1:])]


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


def verdict_of(result: pt.Comparison, truth: bool) -> str:
    return {None: "inconclusive", truth: "right", not truth: "wrong"}[result.isomorphic]


def outcome(pair: str, test: str, kind: str, strength: float, seed: int) -> str:
    """One verdict the long way, with every shot simulated."""
    a, b, truth = PAIRS[pair]
    config = {"device": "qiskit.aer", "options": {"noise_model": noise_model(kind, strength)}}
    result = pt.compare(a, b, config=config, test=test, fold=True, shots=SHOTS, seed=seed)
    return verdict_of(result, truth)


def experiments(family: Any, size: int, test: str, optimize: bool) -> Iterator[tuple[Any, bool]]:
    if family == "nodes":
        named = (pair for name, pair in PAIRS.items() if name.startswith(f"{size} "))
        pairs = [(pt.Tree.parse(a), pt.Tree.parse(b), truth) for a, b, truth in named]
    else:
        pairs = list(pairs_of(family, size, 0))
    labels: Any = "none" if family == "nodes" else "all"
    settings = Settings(
        shots=SHOTS, test=test, fold=True, optimize=optimize, noisy=True, labels=labels
    )
    for a, b, truth in pairs:
        request = Request.of([a, b], True, settings)
        yield Experiment([request.prepared], True, request.target), truth


def chances(circuit: MeasuredCircuit) -> Iterator[tuple[float, str, str]]:
    """For each noise: the chance of passing, an outcome that passes, and one that fails."""
    wires = circuit.readout.wires
    program = qasm2.loads(to_qasm(QuantumScript(circuit.operations)))
    program.save_probabilities(wires[::-1])
    outcomes = [f"{bits:0{len(wires)}b}" for bits in range(2 ** len(wires))]
    passes = np.array(list(map(circuit.readout.passes, outcomes)))
    for kind, strength in NOISES:
        method = "density_matrix" if kind in ("depolarizing", "damping") else "statevector"
        model = noise_model(kind, 0 if kind == "readout" else strength)
        result = AerSimulator(method=method, noise_model=model).run(program, shots=1).result()
        shares = result.data()["probabilities"].reshape([2] * len(wires))
        for _ in wires if kind == "readout" else ():
            shares = np.tensordot(shares, [[1, 0], [strength, 1 - strength]], (0, 0))
        chance = float(np.clip(shares.ravel() @ passes, 0, 1))
        yield chance, outcomes[passes.argmax()], outcomes[passes.argmin()]


def study(seeds: range) -> Iterator[tuple[str, float, str]]:
    for number, case in enumerate(CASES):
        for experiment, truth in experiments(*case):
            [record], [trials] = experiment.records(), experiment.trials
            exact = {circuit: list(chances(circuit)) for circuit in experiment.circuits}
            for (index, (kind, strength)), seed in product(enumerate(NOISES), seeds):
                rng, counts = np.random.default_rng([seed, number, truth, index]), {}
                for circuit, noisy in exact.items():
                    chance, passing, failing = noisy[index]
                    passed = int(rng.binomial(SHOTS, chance))
                    counts[circuit] = {passing: passed, failing: SHOTS - passed}
                readings = (
                    replace(reading, counts=counts.get(trial.circuit))
                    for reading, trial in zip(record.readings, trials, strict=True)
                )
                verdict = verdict_of(judge(replace(record, readings=tuple(readings))), truth)
                if verdict == "wrong":
                    print("wrong:", *case, truth, kind, strength, "seed", seed, file=sys.stderr)
                yield case[2], strength, verdict


def on_aer(seeds: range) -> bool:
    counts = Counter(study(seeds))

    def share(strength: float, tests: tuple[str, ...]) -> str:
        own = [v for test, s, v in counts.elements() if s == strength and test in tests]
        return f"{own.count('inconclusive') / len(own):.0%}"

    print(f"| strength | {' | '.join(TESTS)} | all |\n|---:|{'---:|' * (len(TESTS) + 1)}")
    for strength in STRENGTHS:
        cells = (share(strength, tests) for tests in (*zip(TESTS), TESTS))
        print(f"| {strength} | {' | '.join(cells)} |")
    print("\nCells give the share of inconclusive verdicts.")
    totals = Counter(verdict for *_, verdict in counts.elements())
    for verdict in ("right", "inconclusive", "wrong"):
        print(f"{verdict}: {totals[verdict]:,} of {totals.total():,}")
    return not totals["wrong"]


def on_fake_machine(first_seed: int) -> bool:
    print("| pair | test | qubits | fidelity | reference | floor | verdict |")
    print("|---|---|---:|---:|---:|---:|---|")
    no_error = True
    for seed, (name, test) in enumerate(product(PAIRS, TESTS), first_seed):
        a, b, truth = PAIRS[name]
        r = pt.compare(a, b, config="ibm-fake", test=test, seed=seed)
        verdict = verdict_of(r, truth)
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
    parser.add_argument("--seeds", type=int, default=20, help="for each pair and noise")
    arguments = parser.parse_args()
    seeds = range(arguments.seed, arguments.seed + arguments.seeds)
    sys.exit(0 if (on_fake_machine(arguments.seed) if arguments.fake else on_aer(seeds)) else 1)
