"""A benchmark's rows and its headline, from the counts of its comparisons."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from pl_treeiso.files import PathLike
from pl_treeiso.results.records import CircuitResult, ComparisonRecord
from pl_treeiso.results.saving import save
from pl_treeiso.results.verdicts import estimate, judge

Interval = tuple[float, float]


@dataclass(frozen=True)
class BenchmarkRow:
    """One pair with a known answer, and what the device made of it.

    Attributes:
        qubits: the width of the widest of its circuits.
        vertices: of each of its two trees or graphs.
        expected: whether the pair is isomorphic.
        isomorphic: the verdict, or None if it is inconclusive.
        two_qubit_gates: of the pair's circuit, before routing.
        routed_two_qubit_gates: after routing, or None where the provider routes out of sight.
        depth: after routing, or before it where that is out of sight.
        layout: the machine's qubit on which each wire starts, if that is known.
        fidelity, reference, floor: as in a :class:`~pl_treeiso.Comparison`. Each has an interval
            at the run's confidence, unless the provider's counts are not independent shots.
    """

    qubits: int
    vertices: int
    expected: bool
    isomorphic: bool | None
    two_qubit_gates: int | None
    routed_two_qubit_gates: int | None
    depth: int | None
    layout: list[int] | None
    fidelity: float | None
    interval: Interval | None
    reference: float | None
    reference_interval: Interval | None
    floor: float | None
    floor_interval: Interval | None
    reason: str

    @property
    def right(self) -> bool:
        return self.isomorphic is self.expected

    @property
    def wrong(self) -> bool:
        return self.isomorphic is (not self.expected)


@dataclass(frozen=True)
class Benchmark:
    """The outcome of :func:`~pl_treeiso.benchmark`.

    Attributes:
        rows: for each size, the isomorphic pair and then the different one.
        qubits: the largest size at which both were decided rightly, or None.
        confidence: the least probability that no verdict of any row is an accident of sampling.
            None where no error can be bounded.
        machine: the machine's name, or else the device's.
        shots: per circuit, or None for an exact run.
        records: the counts and settings that :meth:`save` writes.
    """

    family: str
    rows: tuple[BenchmarkRow, ...]
    qubits: int | None
    confidence: float | None
    machine: str
    shots: int | None
    records: tuple[ComparisonRecord, ...] = field(repr=False)

    @classmethod
    def of(cls, family: str, records: Sequence[ComparisonRecord]) -> "Benchmark":
        """Judge the records, of which the first of every two is of an isomorphic pair."""
        rows = [_row(record, index % 2 == 0, len(records)) for index, record in enumerate(records)]
        sizes = zip(rows[::2], rows[1::2], strict=True)
        qubits = max((a.qubits for a, b in sizes if a.right and b.right), default=None)
        first = records[0]
        counts = [each.counts for record in records for each in record.readings if each.counts]
        shots = sum(counts[0].values()) if counts else None
        confidence = first.settings["confidence"] if shots else 1.0
        if not all(record.independent_shots for record in records):
            confidence = None
        machine = first.machine or first.settings["options"].get("backend") or first.device
        return cls(str(family), tuple(rows), qubits, confidence, str(machine), shots, (*records,))

    @property
    def finished(self) -> bool:
        return all(each.finished for record in self.records for each in record.readings)

    @property
    def headline(self) -> str:
        """The result in a sentence or two."""
        if not self.finished:
            return "The run has not finished. Fetch the rest with treeiso resume, or pt.resume."
        if self.qubits is None:
            text = "No size was decided rightly."
        else:
            sure = "exactly" if not self.shots else "but no error can be bounded"
            if self.shots and self.confidence:
                sure = f"with {self.confidence * 100:g}% confidence"
            text = f"The largest size decided rightly is {self.qubits} qubits, {sure}."
        if wrong := sum(row.wrong for row in self.rows):
            text += (
                f" {wrong} of the {len(self.rows)} verdicts {'is' if wrong == 1 else 'are'} wrong."
            )
        return text

    def as_dict(self) -> dict[str, Any]:
        """The attributes as JSON values, with the main settings in place of the records."""
        first = self.records[0]
        visible = all(row.routed_two_qubit_gates is not None for row in self.rows)
        return {
            "headline": self.headline,
            "qubits": self.qubits,
            "confidence": self.confidence,
            "family": self.family,
            "device": first.device,
            "machine": self.machine,
            "shots": self.shots,
            **{key: first.settings[key] for key in ("test", "optimize", "seed")},
            "routing_visible": visible,
            "job_ids": list(dict.fromkeys(job for each in self.records for job in each.job_ids)),
            "rows": [
                {key: list(v) if isinstance(v, tuple) else v for key, v in asdict(row).items()}
                for row in self.rows
            ],
        }

    def save(self, path: PathLike) -> None:
        """Write the counts, settings and versions as JSON, for :func:`~pl_treeiso.load_result`."""
        save(path, "benchmark", benchmark_json(self.family, self.records))


def benchmark_json(family: str, records: Sequence[ComparisonRecord]) -> dict[str, Any]:
    tests = [record.to_json() for record in records]
    return {"family": family, "settings": records[0].settings, "tests": tests}


def _row(record: ComparisonRecord, expected: bool, rows: int) -> BenchmarkRow:
    # The rows share the risk, so that the confidence holds for whichever size is the headline.
    risk = 1 - record.settings["confidence"]
    verdict = judge(replace(record, settings=record.settings | {"confidence": 1 - risk / rows}))

    def reading(role: str, value: float | None) -> tuple[float | None, Interval | None]:
        """The estimate of the circuit in that role whose value the verdict used."""
        circuits = (each for each in record.readings if each.role == role and each.finished)
        for found in (estimate(each, record.settings["test"], risk) for each in circuits):
            if found.value == value:
                return value, (found.low, found.high) if record.independent_shots else None
        return None, None

    pair: CircuitResult = record.readings[0]
    routing: Mapping[str, Any] = pair.routing or {}
    return BenchmarkRow(
        verdict.qubits,
        record.sizes[0][0],
        expected,
        verdict.isomorphic,
        routing.get("two_qubit_gates"),
        routing.get("routed_two_qubit_gates"),
        routing.get("depth"),
        routing.get("layout"),
        *reading("pair", verdict.fidelity),
        *reading("reference", verdict.reference),
        *reading("floor", verdict.floor),
        verdict.reason,
    )
