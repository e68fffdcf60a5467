"""The circuits that decide some pairs of trees, and their run as one batch."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import pennylane as qp
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.folding import Folder
from pl_treeiso.devices.target import Target
from pl_treeiso.devices.traits import SPARSE
from pl_treeiso.errors import ProviderError
from pl_treeiso.execution.fidelity_circuits import MeasuredCircuit, fidelity_circuit
from pl_treeiso.execution.preparations import Preparation
from pl_treeiso.providers.base import Backend
from pl_treeiso.results.records import CircuitCost, CircuitResult, ComparisonRecord, Role
from pl_treeiso.trees.labels import LabelledTree, PreparedTree, difference


class Trial(NamedTuple):
    role: Role
    rooting: int
    circuit: MeasuredCircuit


class Experiment:
    """Pairs of trees with their circuits. A circuit that several pairs need is there once.

    Attributes:
        trials: for each pair, its circuits. There are none if the labels or sizes differ.
        circuits: those that a device must run.
        failure: after a run, what kept the device from finishing, if anything did.
    """

    def __init__(
        self,
        pairs: Sequence[tuple[PreparedTree, PreparedTree]],
        rooted: bool,
        target: Target,
        prepare: Callable[..., Preparation] | None = None,
    ) -> None:
        self.pairs, self.rooted, self.settings = pairs, rooted, target.settings
        self.noisy, self.shots = target.noisy, target.shots
        self._prepare = prepare or cache(Preparation.of_tree)
        self._built: dict[Any, MeasuredCircuit] = {}
        self.trials = [list(self._trials(a, b)) for a, b in pairs]
        needed = (trial.circuit for trials in self.trials for trial in trials)
        self.circuits = [circuit for circuit in dict.fromkeys(needed) if circuit.qubits]
        self.qubits = max((circuit.qubits for circuit in self.circuits), default=0)
        self.target = target.for_width(self.qubits)
        self.device = self.target.name
        self.failure: ProviderError | None = None
        self._backend: Backend | None = None
        self._results: Sequence[Any] = []

    def _trials(self, a: PreparedTree, b: PreparedTree) -> Iterator[Trial]:
        if a.tree.num_nodes != b.tree.num_nodes:
            return
        # An isomorphism takes a centre to a centre, so one centre of the first tree is enough.
        first = a.rootings[0]
        for rooting, other in enumerate(b.rootings):
            # Trees with the same labels have the same alphabet, which each takes by default.
            if sorted(first.labels) == sorted(other.labels):
                paper = self.settings.encoding == "paper"
                branching = (
                    max(first.tree.max_branching, other.tree.max_branching) if paper else None
                )
                for role, circuit in self._with_controls(first, other, branching):
                    yield Trial(role, rooting, circuit)

    def _state(self, tree: LabelledTree, branching: int | None) -> Preparation:
        return self._prepare(tree, self.settings.encoding, branching, self.settings.method)

    def _with_controls(
        self, a: LabelledTree, b: LabelledTree, branching: int | None
    ) -> Iterator[tuple[Role, MeasuredCircuit]]:
        pair = self._circuit(a, b, branching)
        yield "pair", pair
        if not self.noisy or not pair.qubits:
            return
        references = {tree: self._circuit(tree, tree, branching) for tree in (a, b)}
        yield from (("reference", circuit) for circuit in references.values())
        # Noise that drives every wire to 0 makes any pair pass, the references included. Two
        # near misses show that: the pair itself, and a tree against itself, with one wire flipped.
        wider = max(references, key=lambda tree: references[tree].qubits)
        wire = self._quantum_wire(wider, branching)
        yield "floor", self._circuit(a, b, branching, wire)
        yield "floor", self._circuit(wider, wider, branching, wire, late=True)

    def _circuit(
        self,
        a: LabelledTree,
        b: LabelledTree,
        branching: int | None,
        spoiled: int | None = None,
        late: bool = False,
    ) -> MeasuredCircuit:
        key = a, b, branching, spoiled, late
        if key not in self._built:
            first, second = self._state(a, branching), self._state(b, branching)
            circuit = fidelity_circuit(first, second, self.settings.test, spoiled, late)
            # States of no wires are equal, and noise could only hide that.
            fold = self.settings.fold or (self.noisy and not first.width)
            self._built[key] = circuit.folded() if fold else circuit
        return self._built[key]

    def _quantum_wire(self, tree: LabelledTree, branching: int | None) -> int:
        """A wire of the tree's state that folding leaves on the device, if it leaves any."""
        state = self._state(tree, branching)
        folder = Folder(range(state.block.num_wires), state.alone())
        return next((wire for wire in range(state.width) if folder.bit(wire) is None), 0)

    @property
    def effort(self) -> CircuitCost:
        return CircuitCost(
            len(self.circuits), sum(each.gates for each in self.circuits), self.qubits
        )

    def tape(self, circuit: MeasuredCircuit) -> QuantumScript:
        with qp.QueuingManager.stop_recording():
            if self.shots:
                measurement = qp.counts(wires=circuit.readout.wires)
            elif self.device == SPARSE:
                measurement = qp.expval(circuit.score())
            else:
                measurement = qp.probs(wires=circuit.readout.wires)
        return QuantumScript(circuit.operations, [measurement], shots=self.shots)

    def run(self) -> list[ComparisonRecord]:
        """A record for each pair. If the provider fails, they hold whatever did finish."""
        if self.circuits:
            self._backend = self.target.open(self.qubits)
            try:
                self._results = self._backend.run(list(map(self.tape, self.circuits)))
            except ProviderError as error:
                self.failure, self._results = error, error.results
        return self.records()

    def records(self) -> list[ComparisonRecord]:
        """The records as they stand. Those of a remote device fill in while it runs."""
        facts: dict[str, Any] = {"device": self.device, "noisy": self.noisy}
        outcomes, sources = dict(zip(self.circuits, self._results, strict=False)), {}
        if self._backend is not None:
            for circuit, (entry, place) in zip(self.circuits, self._backend.sources, strict=False):
                if entry is not None:
                    sources[circuit] = entry.id, place
                    outcomes[circuit] = entry.counts and entry.counts[place]
                    facts.update(machine=entry.site.machine, instance=entry.site.instance)
                    facts.update(keeps_barriers=self._backend.keeps_barriers)
                    facts.update(votes=bool(entry.site.sharpen))
            ids = tuple(dict.fromkeys(job for job, _ in sources.values() if job))
            facts["job_ids"] = ids or (self.failure.job_ids if self.failure else ())
        settings = self.settings.as_dict()
        return [
            ComparisonRecord(
                (a.tree.brackets(), b.tree.brackets()),
                self.rooted,
                settings,
                readings=tuple(
                    self._reading(each, outcomes.get(each.circuit), *sources.get(each.circuit, ()))
                    for each in trials
                ),
                names=(a.tree.names, b.tree.names) if any(a.tree.names + b.tree.names) else None,
                bonds=(a.tree.bonds, b.tree.bonds) if a.tree.bonds or b.tree.bonds else None,
                untested=None if trials else difference(a, b),
                **(facts if trials else {}),
            )
            for (a, b), trials in zip(self.pairs, self.trials, strict=True)
        ]

    def _reading(
        self, trial: Trial, outcome: Any, job: str | None = None, place: int | None = None
    ) -> CircuitResult:
        role, rooting, circuit = trial
        readout = circuit.readout
        reading = CircuitResult(
            role,
            rooting,
            circuit.qubits_built,
            circuit.qubits,
            circuit.gates,
            readout,
            job=job,
            place=place,
        )
        if not circuit.qubits:
            return replace(reading, chance=float(readout.passes("")))
        if outcome is None or self.shots:
            return replace(reading, counts=outcome)
        score = outcome if self.device == SPARSE else circuit.mean_score(outcome)
        return replace(reading, chance=readout.chance(float(score)))
