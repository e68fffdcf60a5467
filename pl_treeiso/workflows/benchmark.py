"""How large a comparison a device still decides, on pairs whose answers are known."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any, Unpack, get_args

from pennylane.tape import QuantumScript

from pl_treeiso.circuits.basic_gates import basic_gates, to_basic_gates
from pl_treeiso.devices.config import Config, Settings, SettingsByName, given_settings
from pl_treeiso.devices.target import Target
from pl_treeiso.errors import LimitError, TreeisoError, checked_int, unknown_name
from pl_treeiso.execution.experiment import Experiment
from pl_treeiso.execution.fidelity_circuits import MeasuredCircuit, built_width
from pl_treeiso.files import PathLike, check_writable
from pl_treeiso.graphs.rules import Item, prepare_together
from pl_treeiso.providers.base import Progress
from pl_treeiso.providers.journal import Routing
from pl_treeiso.providers.sampling import BasicCircuit
from pl_treeiso.results.benchmark import Benchmark, benchmark_json
from pl_treeiso.results.recorder import Output, Recorder
from pl_treeiso.results.records import ComparisonRecord
from pl_treeiso.user_warnings import warn
from pl_treeiso.workflows.benchmark_families import MIN_SIZE, Family, pairs_of

DEFAULT_QUBITS = {"overlap": (5, 9, 13), "destructive": (8, 12, 16), "swap": (9, 13, 17)}
MAX_QUBITS = 200

_DEFAULTS: dict[str, Any] = {"test": "overlap", "optimize": True, "noisy": True}
# The families are made for these.
_FIXED: dict[str, Any] = {
    "fold": True,
    "encoding": "compact",
    "labels": "all",
    "suppress": False,
    "stereo": False,
}

Pairs = Sequence[Sequence[Item]]


def benchmark(
    qubits: Iterable[int] | int | None = None,
    config: Config = None,
    *,
    family: Family = "trees",
    output: PathLike | None = None,
    progress: Progress | None = None,
    **settings: Unpack[SettingsByName],
) -> Benchmark:
    """Run an isomorphic pair and a different one of each size, with their controls, as one batch.

    Args:
        qubits: the widths of the circuits, from 4 to 200. Where the test has no circuit of a width,
            the next narrower one runs, or else the narrowest, with a warning. By default 5, 9 and
            13 for the overlap test.
        config: a TOML file, a shipped config's name, or a mapping of settings.
        family: ``"trees"``, or ``"graphs"`` with a ring.
        output: a file for the counts and settings. On a remote device it is the record that
            :func:`~pl_treeiso.resume` takes.
        progress: is called with the numbers of finished circuits and of all, on a plugin's device.
        settings: the keys of a config, which they override. ``test`` is "overlap" and ``optimize``
            is true unless they are given, and ``seed`` also chooses the members of the family.

    >>> result = pt.benchmark([4, 7], shots=500, seed=1)
    >>> result.headline
    'The largest size decided rightly is 7 qubits, with 99% confidence.'
    >>> [(row.qubits, row.expected, row.isomorphic) for row in result.rows]
    [(4, True, True), (4, False, False), (7, True, True), (7, False, False)]
    """
    pairs, target = choose_pairs(qubits, family, config, settings)
    if output is not None:
        check_writable(output)
    return run_benchmark(family, pairs, target, output, progress)


def choose_pairs(
    qubits: Iterable[int] | int | None, family: Family, config: Config, keywords: Mapping[str, Any]
) -> tuple[Pairs, Target]:
    """The two pairs of each size, by increasing size, and the device."""
    if family not in get_args(Family):
        raise unknown_name("family", family, get_args(Family))
    for key, value in _FIXED.items():
        if keywords.get(key) not in (None, value):
            raise TreeisoError(f"A benchmark always runs with {key}={value!r}. Leave it out.")
    settings = Settings(**_DEFAULTS | given_settings(config, **keywords) | _FIXED)
    widths = _checked_widths(DEFAULT_QUBITS[settings.test] if qubits is None else qubits)
    target, chosen = Target.of(settings), {}

    def member(size: int) -> tuple[Pairs, int]:
        pairs = [pair[:2] for pair in pairs_of(family, size, settings.seed or 0)]
        return pairs, _experiment(pairs[:1], replace(target, noisy=False)).qubits

    for wanted in widths:
        sizes = range(wanted, MIN_SIZE, -1)
        members = (member(size) for size in sizes if built_width(settings.test, size, 0) <= wanted)
        pairs, width = next((each for each in members if each[1] <= wanted), None) or member(
            MIN_SIZE
        )
        if width > (most := target.traits.max_qubits or width):
            raise LimitError(
                f"A circuit needs {width} qubits, and {target.name} has {most}. "
                "Ask for fewer qubits, or use a larger device."
            )
        if width != wanted:
            warn(
                f"With the {settings.test} test, this family has no circuit of {wanted} qubits. "
                f"One of {width} runs in its place."
            )
        chosen[width] = pairs
    return [pair for width in sorted(chosen) for pair in chosen[width]], target.seeded()


def run_benchmark(
    family: str, pairs: Pairs, target: Target, output: Output, progress: Progress | None = None
) -> Benchmark:
    recorder = Recorder.of(target, output)
    experiment = _experiment(pairs, replace(recorder.target, progress=progress))
    sizes = [_size(trials[0].circuit, experiment.target) for trials in experiment.trials]

    def records() -> list[ComparisonRecord]:
        """The records, with the size of each pair's circuit also where no compiler gives it."""
        return [
            replace(record, readings=(replace(pair, routing=pair.routing or size), *controls))
            for record, size in zip(experiment.records(), sizes, strict=True)
            for pair, *controls in [record.readings]
        ]

    with recorder.keeping("benchmark", lambda: benchmark_json(family, records())):
        experiment.run()
        if experiment.failure:
            raise experiment.failure
    return Benchmark.of(family, records())


def plan_benchmark(pairs: Pairs, target: Target) -> tuple[list[MeasuredCircuit], int]:
    """The circuits that a run would send, and in how many jobs."""
    circuits = _experiment(pairs, target).circuits
    gates = [sum(1 for _ in basic_gates(QuantumScript(each.operations))) for each in circuits]
    return circuits, len(target.traits.job_limits.split(gates, target.shots or 1))


def _experiment(pairs: Pairs, target: Target) -> Experiment:
    return Experiment([prepare_together(pair, True) for pair in pairs], True, target)


def _size(circuit: MeasuredCircuit, target: Target) -> Routing:
    [tape], _ = to_basic_gates(QuantumScript(circuit.operations))
    size = BasicCircuit(tape.operations, (), circuit.qubits).unrouted()
    # A simulator joins any two qubits.
    return size | {
        "routed_two_qubit_gates": size["two_qubit_gates"] if target.traits.local else None
    }


def _checked_widths(qubits: Any) -> list[int]:
    if isinstance(qubits, Integral):
        qubits = [qubits]
    if isinstance(qubits, str | bytes | Mapping) or not isinstance(qubits, Iterable):
        raise TreeisoError(f"qubits is a list of numbers such as [5, 9, 13], not {qubits!r:.60}.")
    widths = set()
    for each in qubits:
        if (width := checked_int("Each number of qubits", each, least=MIN_SIZE)) > MAX_QUBITS:
            raise LimitError(f"A benchmark takes at most {MAX_QUBITS} qubits, not {width:,}.")
        widths.add(width)
    if not widths:
        raise TreeisoError("Give at least one number of qubits, such as 5.")
    return sorted(widths)
