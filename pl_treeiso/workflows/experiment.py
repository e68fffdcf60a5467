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
from pl_treeiso.results.records import Reading, Record, Role
from pl_treeiso.templates.tree_state import as_rooted_tree
from pl_treeiso.trees import Tree
from pl_treeiso.workflows.circuits import Circuit, fidelity_circuit
from pl_treeiso.workflows.preparations import Preparation


class Trial(NamedTuple):
    role: Role
    rooting: int
    circuit: Circuit


class Experiment:
    """Pairs of trees with their circuits. A circuit that several pairs need is there once.

    Attributes:
        trials: for each pair, its circuits. There are none if the node counts differ.
        circuits: those that a device must run.
        failure: after a run, what kept the device from finishing, if anything did.
    """

    def __init__(
        self,
        pairs: Sequence[tuple[Tree, Tree]],
        rooted: bool,
        target: Target,
        prepare: Callable[[Tree, str, int], Preparation] | None = None,
    ) -> None:
        self.pairs, self.rooted, self.settings = pairs, rooted, target.settings
        self.noisy, self.shots = target.noisy, target.shots
        self._prepare = prepare or cache(Preparation.of_tree)
        self._built: dict[Any, Circuit] = {}
        self.trials = [list(self._trials(a, b)) for a, b in pairs]
        needed = (trial.circuit for trials in self.trials for trial in trials)
        self.circuits = [circuit for circuit in dict.fromkeys(needed) if circuit.qubits]
        self.qubits = max((circuit.qubits for circuit in self.circuits), default=0)
        self.target = target.for_width(self.qubits)
        self.device = self.target.name
        self.failure: ProviderError | None = None

    def _trials(self, a: Tree, b: Tree) -> Iterator[Trial]:
        if self.rooted:
            a, b = as_rooted_tree(a), as_rooted_tree(b)
        if a.num_nodes != b.num_nodes:
            return
        # An isomorphism takes a centre to a centre, so one centre of the first tree is enough.
        a = a if self.rooted else a.at_centres()[0]
        for rooting, other in enumerate([b] if self.rooted else b.at_centres()):
            paper = self.settings.encoding == "paper"
            branching = max(a.max_branching, other.max_branching) if paper else 0
            for role, circuit in self._with_controls(a, other, branching):
                yield Trial(role, rooting, circuit)

    def _with_controls(self, a: Tree, b: Tree, branching: int) -> Iterator[tuple[Role, Circuit]]:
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
        self, a: Tree, b: Tree, branching: int, spoiled: int | None = None, late: bool = False
    ) -> Circuit:
        key = a, b, branching, spoiled, late
        if key not in self._built:
            first, second = (
                self._prepare(each, self.settings.encoding, branching) for each in (a, b)
            )
            circuit = fidelity_circuit(first, second, self.settings.test, spoiled, late)
            # States of no wires are equal, and noise could only hide that.
            fold = self.settings.fold or (self.noisy and not first.width)
            self._built[key] = circuit.folded() if fold else circuit
        return self._built[key]

    def _quantum_wire(self, tree: Tree, branching: int) -> int:
        """A wire of the tree's state that folding leaves on the device, if it leaves any."""
        state = self._prepare(tree, self.settings.encoding, branching)
        folder = Folder(range(state.block.num_wires), state.alone())
        return next((wire for wire in range(state.width) if folder.bit(wire) is None), 0)

    def tape(self, circuit: Circuit) -> QuantumScript:
        with qp.QueuingManager.stop_recording():
            if self.shots:
                measurement = qp.counts(wires=circuit.readout.wires)
            elif self.device == SPARSE:
                measurement = qp.expval(circuit.score())
            else:
                measurement = qp.probs(wires=circuit.readout.wires)
        return QuantumScript(circuit.operations, [measurement], shots=self.shots)

    def run(self) -> list[Record]:
        """A record for each pair. If the provider fails, they hold whatever did finish."""
        results: Sequence[Any] = []
        facts: dict[str, Any] = {"device": self.device, "noisy": self.noisy}
        if self.circuits:
            backend = self.target.open(self.qubits)
            try:
                results = backend.run([self.tape(circuit) for circuit in self.circuits])
                job_ids = backend.job_ids
            except ProviderError as error:
                self.failure, results, job_ids = error, error.results, error.job_ids
            facts.update(job_ids=job_ids, keeps_barriers=backend.keeps_barriers)
        outcomes = dict(zip(self.circuits, results, strict=False))
        settings = self.settings.as_dict()
        return [
            Record(
                (a.brackets(), b.brackets()),
                self.rooted,
                settings,
                readings=tuple(
                    self._reading(trial, outcomes.get(trial.circuit)) for trial in trials
                ),
                **(facts if trials else {}),
            )
            for (a, b), trials in zip(self.pairs, self.trials, strict=True)
        ]

    def _reading(self, trial: Trial, outcome: Any) -> Reading:
        role, rooting, circuit = trial
        readout = circuit.readout
        reading = Reading(
            role, rooting, circuit.qubits_built, circuit.qubits, circuit.gates, readout
        )
        if not circuit.qubits:
            return replace(reading, chance=float(readout.passes("")))
        if outcome is None or self.shots:
            return replace(reading, counts=outcome)
        score = outcome if self.device == SPARSE else circuit.mean_score(outcome)
        return replace(reading, chance=readout.chance(float(score)))
