"""The circuits that decide some pairs of trees or graphs, and their run as one batch."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pennylane as qp
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.folding import Folder
from pl_treeiso.circuits.optimization import optimize
from pl_treeiso.devices.config import Settings
from pl_treeiso.devices.target import Target
from pl_treeiso.devices.traits import SPARSE
from pl_treeiso.errors import ProviderError
from pl_treeiso.execution.fidelity_circuits import MeasuredCircuit, fidelity_circuit
from pl_treeiso.execution.preparations import Preparation
from pl_treeiso.graphs.counts import difference, form_counts
from pl_treeiso.graphs.rules import Form, Prepared
from pl_treeiso.providers.base import Backend
from pl_treeiso.results.records import CircuitCost, CircuitResult, ComparisonRecord, Role
from pl_treeiso.trees.labels import LabelledTree


class Trial(NamedTuple):
    """A circuit, and what it is for. ``single_term`` holds if both of its states have one."""

    role: Role
    rooting: int
    circuit: MeasuredCircuit
    single_term: bool = False


class Experiment:
    """Pairs of items with their circuits. A circuit that several pairs need is there once.

    Args:
        build: makes the circuit of a form, as `Preparation.of` does.

    Attributes:
        trials: for each pair, its circuits. There are none if the counts differ.
        circuits: those that a device must run.
        failure: after a run, what kept the device from finishing, if anything did.
    """

    def __init__(
        self,
        pairs: Sequence[Sequence[Prepared]],
        rooted: bool,
        target: Target,
        build: Callable[[Form, Settings, int | None], Preparation] = Preparation.of,
    ) -> None:
        self.pairs, self.rooted, self.settings = pairs, rooted, target.settings
        self.noisy, self.shots = target.noisy, target.shots
        self._build = build
        self._states: dict[tuple[Form, int | None], Preparation] = {}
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

    def _trials(self, a: Prepared, b: Prepared) -> Iterator[Trial]:
        # An isomorphism takes a centre to a centre, so one centre of the first tree is enough.
        first = a.forms[0]
        for rooting, other in enumerate(b.forms):
            # Forms with the same counts have the same alphabet, which each takes by default.
            if form_counts(first) == form_counts(other):
                branching = _branching(first, other) if self.settings.encoding == "paper" else None
                states = self._state(first, branching), self._state(other, branching)
                single = all(state.block.is_classical for state in states)
                for role, circuit in self._with_controls(first, other, branching):
                    yield Trial(role, rooting, circuit, single)

    def _state(self, form: Form, branching: int | None) -> Preparation:
        if (state := self._states.get((form, branching))) is None:
            state = self._build(form, self.settings, branching)
            if self.settings.optimize:
                state = state._replace(block=optimize(state.block))
            self._states[form, branching] = state
        return state

    def _with_controls(
        self, a: Form, b: Form, branching: int | None
    ) -> Iterator[tuple[Role, MeasuredCircuit]]:
        # A graph's words end in zeros, of which the test needs none that both states have.
        width = max(self._state(form, branching).used for form in (a, b))

        def circuit(
            x: Form, y: Form, flip: int | None = None, late: bool = False
        ) -> MeasuredCircuit:
            key = x, y, branching, width, flip, late
            if key not in self._built:
                first, second = (self._state(form, branching).narrowed(width) for form in (x, y))
                built = fidelity_circuit(first, second, self.settings.test, flip, late)
                # States of no wires are equal, and noise could only hide that.
                fold = self.settings.fold or (self.noisy and not width)
                self._built[key] = built.folded() if fold else built
            return self._built[key]

        yield "pair", (pair := circuit(a, b))
        if not self.noisy or not pair.qubits:
            return
        references = {form: circuit(form, form) for form in (a, b)}
        yield from (("reference", each) for each in references.values())
        # Noise that drives every wire to 0 makes any pair pass, the references included. Two
        # near misses show that: the pair itself, and an item against itself, with one wire flipped.
        wider = max(references, key=lambda form: references[form].qubits)
        wire = _quantum_wire(self._state(wider, branching).narrowed(width))
        yield "floor", circuit(a, b, wire)
        yield "floor", circuit(wider, wider, wire, late=True)

    @property
    def cost(self) -> CircuitCost:
        gates = sum(circuit.gates for circuit in self.circuits)
        return CircuitCost(len(self.circuits), gates, self.qubits)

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
        outcomes = dict(zip(self.circuits, self._results, strict=False))
        details: dict[MeasuredCircuit, dict[str, Any]] = {each: {} for each in self.circuits}
        if (backend := self._backend) is not None:
            for circuit, routing in zip(self.circuits, backend.routing, strict=False):
                details[circuit]["routing"] = routing
            for circuit, (entry, place) in zip(self.circuits, backend.sources, strict=False):
                if entry is not None:
                    details[circuit].update(job=entry.id, place=place)
                    outcomes[circuit] = entry.counts and entry.counts[place]
                    facts.update(machine=entry.site.machine, instance=entry.site.instance)
                    facts.update(keeps_barriers=backend.keeps_barriers)
                    facts.update(independent_shots=entry.site.independent_shots)
            ids = tuple(dict.fromkeys(filter(None, (d.get("job") for d in details.values()))))
            facts["job_ids"] = ids or (self.failure.job_ids if self.failure else ())

        records, settings = [], self.settings.as_dict()
        for (a, b), trials in zip(self.pairs, self.trials, strict=True):
            circuits = tuple(
                self._result(trial, outcomes.get(trial.circuit), details.get(trial.circuit, {}))
                for trial in trials
            )
            single = all(trial.single_term for trial in trials)
            own = facts | {"readings": circuits, "single_term": single}
            own = own if trials else {"untested": difference(a.item, b.item)}
            records.append(ComparisonRecord.of(a.item, b.item, self.rooted, settings, **own))
        return records

    def _result(self, trial: Trial, outcome: Any, details: dict[str, Any]) -> CircuitResult:
        circuit, readout = trial.circuit, trial.circuit.readout
        size = circuit.qubits_built, circuit.qubits, circuit.gates
        result = CircuitResult(trial.role, trial.rooting, *size, readout, **details)
        if not circuit.qubits:
            return replace(result, chance=float(readout.passes("")))
        if outcome is None or self.shots:
            return replace(result, counts=outcome)
        score = outcome if self.device == SPARSE else circuit.mean_score(outcome)
        return replace(result, chance=readout.chance(float(score)))


def _branching(*forms: Form) -> int:
    return max((f.tree.max_branching for f in forms if isinstance(f, LabelledTree)), default=0)


def _quantum_wire(state: Preparation) -> int:
    """A wire of a state that folding leaves on the device, if it leaves any."""
    folder = Folder(range(state.width + state.work), state.alone())
    return next((wire for wire in range(state.width) if folder.bit(wire) is None), 0)
