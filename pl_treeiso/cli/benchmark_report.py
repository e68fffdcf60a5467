"""A benchmark on the terminal: its progress, and its table."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from pl_treeiso.cli.exits import EXIT_CODES
from pl_treeiso.cli.progress import progress_line
from pl_treeiso.cli.terminal import print_fields, print_json, print_line, print_stderr, print_table

if TYPE_CHECKING:
    from pl_treeiso.providers.base import Progress, Traits
    from pl_treeiso.results.benchmark import Benchmark, BenchmarkRow

_LOGGED_STEPS = 4


def report_benchmark(result: "Benchmark", as_json: bool) -> int:
    """Print a benchmark, and give its exit code."""
    facts = result.as_dict()
    if as_json:
        print_json(facts)
    else:
        _print_rows(result, facts["routing_visible"])
        shots = f"{result.shots:,} per circuit" if result.shots else "none (exact)"
        print_fields(
            {
                "family": result.family,
                "device": facts["device"],
                "machine": None if result.machine == facts["device"] else result.machine,
                "test": facts["test"] + ", not optimized" * (not facts["optimize"]),
                "shots": shots if result.finished else None,
                "seed": None if facts["seed"] is None else str(facts["seed"]),
                "jobs": ", ".join(facts["job_ids"]) or None,
                "gates": _gates_text(result, facts["routing_visible"]),
            }
        )
    return 0 if result.finished else EXIT_CODES[None]


def _gates_text(result: "Benchmark", visible: bool) -> str:
    if not visible:
        return "The provider routes out of sight, so gates and depth are those before routing."
    routed = any(row.layout for row in result.rows)
    return "two-qubit gates of each pair's circuit" + ", after routing" * routed


def _print_rows(result: "Benchmark", routed: bool) -> None:
    def cells(row: "BenchmarkRow") -> list[str]:
        gates = row.routed_two_qubit_gates if routed else row.two_qubit_gates
        return [
            str(row.qubits),
            "isomorphic" if row.expected else "different",
            *("" if value is None else f"{value:,}" for value in (gates, row.depth)),
            _reading(row.fidelity, row.interval),
            _reading(row.reference, row.reference_interval),
            _reading(row.floor, row.floor_interval),
            "right" if row.right else "WRONG" if row.wrong else "inconclusive",
        ]

    head = ["qubits", "pair", "gates", "depth", "fidelity", "reference", "floor", "verdict"]
    print_line(result.headline + "\n")
    print_table([head, *map(cells, result.rows)], "><>><<<<")
    print_line()


def _reading(value: float | None, interval: tuple[float, float] | None) -> str:
    if value is None:
        return ""
    if interval is None or interval[0] == interval[1]:
        return f"{value:.3f}"
    return f"{value:.3f} ({interval[0]:.2f}-{interval[1]:.2f})"


@contextmanager
def simulation_progress(traits: "Traits") -> Iterator["Progress | None"]:
    """Count a noisy simulation's circuits on standard error: in place, or in a few lines."""
    with progress_line() as line:

        def show(done: int, total: int) -> None:
            text = f"Simulated {done} of {total} circuits."
            if line is not None:
                line.write(text)
            elif done * _LOGGED_STEPS // total > (done - 1) * _LOGGED_STEPS // total:
                print_stderr(text)

        yield show if traits.local and not traits.ideal else None
