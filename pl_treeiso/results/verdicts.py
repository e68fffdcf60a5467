"""From measured counts to a verdict. Nothing here needs a device, or PennyLane."""

from dataclasses import dataclass, field, fields
from math import ceil, log2
from typing import Any, Literal, NamedTuple

from pl_treeiso.errors import InconclusiveError
from pl_treeiso.files import PathLike
from pl_treeiso.graphs.counts import unmatched
from pl_treeiso.results.readout import fidelity_at
from pl_treeiso.results.records import CircuitCost, CircuitResult, ComparisonRecord
from pl_treeiso.results.saving import save

MIN_CONTRAST = 0.1
"""The fidelity by which equal states must read above orthogonal ones, for any noisy verdict."""

DIFFERENT_BELOW, SAME_ABOVE = 0.25, 0.5
"""Where the verdicts begin, as shares of the way from the floor up to the reference.

The pair's circuit is not quite its references', so a band between the two is left undecided. It
lies low, because noise mostly pulls a fidelity down.
"""

DecidedBy = Literal["counting", "folding", "device"]

_PROCESSED = "The provider's counts are not independent shots, so no error can be bounded."
_SINGLE_TERM = "Each state has a single term: sorting by {} already fixed its word."


@dataclass(frozen=True)
class Comparison:
    """The outcome of :func:`~pl_treeiso.compare`. As a truth value, it is its verdict.

    Attributes:
        isomorphic: True, False, or None where the data cannot tell.
        fidelity: as measured. Of two tests on unrooted trees, the larger.
        reason: how the verdict was reached, or what would help to reach one.
        device: the device's name, or None if no circuit was built.
        qubits: the width of the widest circuit as it ran, after any folding.
        qubits_built: that width before folding.
        gates: the gates of all circuits that ran.
        circuits: how many ran.
        shots: per circuit, or None if no circuit was sampled.
        interval: the confidence interval of a sampled fidelity.
        error_bound: the most probability that sampling gave a wrong verdict.
        reference: on a noisy device, the lower fidelity of a tree with itself.
        floor: on a noisy device, the higher fidelity of two orthogonal states.
        stages: how many rounds of subtrees were classified first, because a state was too large.
            ``qubits``, ``gates`` and ``circuits`` include those, which are exact.
        notes: what counted, and the settings that may have been wanted.
        decided_by: ``"counting"`` if the numbers of vertices, edges or labels gave the verdict,
            ``"folding"`` if that left nothing to run, and else ``"device"``.
        single_term: whether both states were known to have one term before any run. The test then
            only compares two strings of bits.
        record: the counts and settings that :meth:`save` writes.
    """

    isomorphic: bool | None
    fidelity: float
    reason: str
    device: str | None = None
    qubits: int = 0
    qubits_built: int = 0
    gates: int = 0
    circuits: int = 0
    shots: int | None = None
    interval: tuple[float, float] | None = None
    error_bound: float | None = 0.0
    reference: float | None = None
    floor: float | None = None
    stages: int = 0
    notes: tuple[str, ...] = field(default=(), repr=False)
    decided_by: DecidedBy = field(default="device", kw_only=True)
    single_term: bool = field(default=False, kw_only=True)
    record: ComparisonRecord = field(kw_only=True, repr=False)

    def __bool__(self) -> bool:
        if self.isomorphic is None:
            raise InconclusiveError(f"The comparison is inconclusive. {self.reason}")
        return self.isomorphic

    @property
    def staged(self) -> bool:
        """Whether the trees were decided in stages."""
        return self.stages > 0

    @property
    def is_graph(self) -> bool:
        """Whether the inputs took the circuit for graphs, and not the one for trees."""
        return any(self.record.graphs)

    @property
    def unmatched(self) -> tuple[list[str], list[str]]:
        """The names that only the first tree has, and those that only the second has.

        >>> pt.compare("(a,b,c);", "(a,b,d);", labels="leaves").unmatched
        (['c'], ['d'])
        """
        graphs, names = self.record.graphs, self.record.names or ((), ())
        return unmatched(*(g.names if g else own for g, own in zip(graphs, names, strict=True)))

    def as_dict(self) -> dict[str, Any]:
        """The attributes as JSON values, with the main settings in place of the record."""
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        record = values.pop("record")
        main = ("encoding", "test", "fold", "seed", "labels", "suppress", "stereo", "directed")
        return (
            values
            | {key: record.settings[key] for key in main}
            | {
                "interval": self.interval and list(self.interval),
                "notes": list(self.notes),
                "staged": self.staged,
                "unmatched": list(self.unmatched),
                "rooted": record.rooted,
                "nodes": [nodes for nodes, _ in record.sizes],
                "edges": [edges for _, edges in record.sizes],
                "graph": self.is_graph,
                "routing": [circuit.routing for circuit in record.readings if circuit.routing],
                "job_ids": list(record.job_ids),
                "machine": record.machine,
                "instance": record.instance,
            }
        )

    def save(self, path: PathLike) -> None:
        """Write the counts, settings and versions as JSON, for :func:`~pl_treeiso.load_result`."""
        save(path, "comparison", self.record.to_json())


class Verdict(NamedTuple):
    """What a classification or a search needs of a comparison."""

    isomorphic: bool | None
    decided_by: DecidedBy
    single_term: bool
    reason: str = ""

    @classmethod
    def of(cls, record: ComparisonRecord) -> "Verdict":
        result = judge(record)
        return cls(result.isomorphic, result.decided_by, result.single_term, result.reason)


class Estimate(NamedTuple):
    """A fidelity and its confidence interval."""

    value: float
    low: float
    high: float


class _Finding(NamedTuple):
    """The verdict of one test."""

    isomorphic: bool | None
    fidelity: float
    reason: str
    error_bound: float | None = 0.0
    reference: float | None = None
    floor: float | None = None


def judge(record: ComparisonRecord) -> Comparison:
    """The verdict that a record's readings support."""
    circuits, test = record.readings, record.settings["test"]
    early = sum((stage.cost for stage in record.stages), CircuitCost())
    shared: dict[str, Any] = {"stages": len(record.stages), "notes": record.notes, "record": record}
    shared |= {"decided_by": _decided_by(record), "single_term": record.single_term}
    if not circuits:
        cost = early.qubits, early.qubits, early.gates, early.circuits
        return Comparison(False, 0.0, str(record.untested), record.device, *cost, **shared)

    pairs = [circuit for circuit in circuits if circuit.role == "pair"]
    findings = [_find(pair, record) for pair in pairs]
    # One matching rooting is enough, and a doubtful one outweighs a mismatch.
    rank = {True: 2, None: 1, False: 0}
    best = max(
        range(len(pairs)), key=lambda i: (rank[findings[i].isomorphic], findings[i].fidelity)
    )
    finding, pair = findings[best], pairs[best]
    ran = [circuit for circuit in circuits if circuit.qubits and circuit.finished]
    sampled = estimate(pair, test, 1 - record.settings["confidence"]) if pair.counts else None
    if sampled and not record.independent_shots:
        reason = f"{finding.reason} {_PROCESSED}"
        sampled, finding = None, finding._replace(reason=reason, error_bound=None)
    if record.single_term and finding.isomorphic is not None:
        keys = "size, label and degree" if any(record.graphs) else "size and label"
        finding = finding._replace(reason=f"{finding.reason} {_SINGLE_TERM.format(keys)}")
    return Comparison(
        finding.isomorphic,
        finding.fidelity,
        finding.reason,
        record.device,
        qubits=max(early.qubits, *(circuit.qubits for circuit in circuits)),
        qubits_built=max(early.qubits, *(circuit.qubits_built for circuit in circuits)),
        gates=early.gates + sum(circuit.gates for circuit in ran),
        circuits=early.circuits + len(ran),
        shots=next((sum(circuit.counts.values()) for circuit in ran if circuit.counts), None),
        interval=sampled and (sampled.low, sampled.high),
        error_bound=finding.error_bound,
        reference=finding.reference,
        floor=finding.floor,
        **shared,
    )


def _decided_by(record: ComparisonRecord) -> DecidedBy:
    pairs = [circuit for circuit in record.readings if circuit.role == "pair"]
    if any(pair.qubits for pair in pairs) or any(stage.cost.circuits for stage in record.stages):
        return "device"
    return "folding" if any(pair.qubits_built > 1 for pair in pairs) else "counting"


def _find(pair: CircuitResult, record: ComparisonRecord) -> _Finding:
    test = record.settings["test"]
    own = [circuit for circuit in record.readings if circuit.rooting == pair.rooting]
    fidelity = estimate(pair, test).value if pair.finished else 0.0
    if not all(circuit.finished for circuit in own):
        reason = "The device did not finish every circuit."
        if record.job_ids or record.machine:
            reason += " Fetch the rest with treeiso resume, or pt.resume."
        return _Finding(None, fidelity, reason, None)
    if not pair.qubits:
        cause = "Folding" if pair.qubits_built > 1 else "A tree this small"
        return _Finding(fidelity > 0.5, fidelity, f"{cause} left nothing for the device to decide.")
    if record.noisy:
        return _against_references(pair, own, record)
    if pair.counts is None:
        equal = fidelity > 0.5
        return _Finding(equal, fidelity, f"The states are {'equal' if equal else 'orthogonal'}.")
    return _without_noise(pair.counts, pair, record)


def _without_noise(
    counts: dict[str, int], pair: CircuitResult, record: ComparisonRecord
) -> _Finding:
    """Equal states pass every shot. Orthogonal ones pass half, or none of the overlap test's."""
    test, allowed = record.settings["test"], 1 - record.settings["confidence"]
    shots, fidelity = sum(counts.values()), estimate(pair, test).value
    if failed := shots - _passed(counts, pair):
        reason = f"{failed:,} of {shots:,} shots failed the test, which equal states never do."
        return _Finding(False, fidelity, reason)
    tests = 1 + max(circuit.rooting for circuit in record.readings)
    # Floats end near 2^-1074, and a bound of exactly 0 would claim too much.
    bound = 0.0 if test == "overlap" else tests * 0.5 ** min(shots, 1000)
    if bound <= allowed:
        return _Finding(True, fidelity, f"All {shots:,} shots passed the test.", bound)
    reason = (
        f"Every shot passed, but with so few, orthogonal states do that with probability "
        f"{min(bound, 1):.3g}. Use at least {ceil(log2(tests / allowed))} shots."
    )
    return _Finding(None, fidelity, reason, None)


def _against_references(
    pair: CircuitResult, own: list[CircuitResult], record: ComparisonRecord
) -> _Finding:
    """Place the pair between what equal states and orthogonal states read on this device."""
    settings, allowed = record.settings, 1 - record.settings["confidence"]

    def estimates(role: str) -> list[Estimate]:
        risk = allowed / len(record.readings)
        return [estimate(each, settings["test"], risk) for each in own if each.role == role]

    [measured], references, floors = map(estimates, ("pair", "reference", "floor"))
    reference, floor = min(each.value for each in references), max(each.value for each in floors)
    top, bottom = min(each.low for each in references), max(each.high for each in floors)
    scale = f"Equal states read {reference:.3f} here, and orthogonal ones {floor:.3f}."

    def finding(verdict: bool | None, reason: str) -> _Finding:
        bound = None if verdict is None else round(allowed, 12) if pair.counts else 0.0
        return _Finding(
            verdict, measured.value, f"{scale} {reason}".strip(), bound, reference, floor
        )

    # A compiler that cancels the references makes the pair look worse than it is, but never better.
    unfair = settings["test"] == "overlap" and not record.keeps_barriers
    if top - bottom >= MIN_CONTRAST:
        if measured.low >= bottom + SAME_ABOVE * (top - bottom):
            return finding(True, "")
        if measured.high <= bottom + DIFFERENT_BELOW * (top - bottom):
            if not unfair:
                return finding(False, "")
            return finding(
                None,
                "This provider has no barrier, so its compiler may have emptied the reference "
                'circuits. Use test = "destructive".',
            )

    share = (measured.value - floor) / max(reference - floor, 1e-9)
    hopeful = reference - floor > MIN_CONTRAST and not DIFFERENT_BELOW < share < SAME_ABOVE
    few = pair.counts is not None and (hopeful or measured.high - measured.low > MIN_CONTRAST)
    remedies = [
        *["more shots"] * few,
        *['test = "overlap"'] * (settings["test"] != "overlap" and record.keeps_barriers),
        *["fold = true"] * (not settings["fold"]),
        *['encoding = "compact"'] * (settings["encoding"] != "compact"),
        "a less noisy device",
    ]
    trouble = "The pair fits neither." if top - bottom >= MIN_CONTRAST else "That is too close."
    return finding(None, f"{trouble} Try {', or '.join(remedies)}.")


def _passed(counts: dict[str, int], circuit: CircuitResult) -> int:
    return sum(count for outcome, count in counts.items() if circuit.readout.passes(outcome))


def estimate(circuit: CircuitResult, test: str, risk: float | None = None) -> Estimate:
    """A fidelity, and with ``risk`` its Clopper–Pearson interval."""
    if circuit.counts is None:
        exact = round(fidelity_at(circuit.chance or 0.0, test), 12)
        return Estimate(exact, exact, exact)
    shots, passed = sum(circuit.counts.values()), _passed(circuit.counts, circuit)
    low, high = 0.0, 1.0
    if risk is not None:
        from scipy.special import betaincinv

        low = float(betaincinv(passed, shots - passed + 1, risk / 2)) if passed else 0.0
        high = (
            float(betaincinv(passed + 1, shots - passed, 1 - risk / 2)) if passed < shots else 1.0
        )
    return Estimate(*(fidelity_at(chance, test) for chance in (passed / shots, low, high)))
