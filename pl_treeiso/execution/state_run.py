"""Running a state's circuit on the chosen device, and listing the strings that it holds."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.folding import Folder
from pl_treeiso.devices.fold_transform import spell
from pl_treeiso.devices.target import Target
from pl_treeiso.execution.fidelity_circuits import count_gates, renumber
from pl_treeiso.execution.preparations import Preparation
from pl_treeiso.providers.base import Backend
from pl_treeiso.providers.journal import Machine
from pl_treeiso.results.verdicts import DecidedBy
from pl_treeiso.sparse import SparseDevice, direct
from pl_treeiso.templates.recording import read_operators

_ABSENT = 1e-9


@dataclass(frozen=True)
class StateTerms:
    """A state as a device gave it.

    Attributes:
        kind: whether ``values`` holds "amplitudes", "probabilities" or "counts".
        values: by string of the data wires, in order, and perhaps only some of them.
        total: how many strings there are.
    """

    device: str
    qubits_built: int
    qubits: int
    gates: int
    shots: int | None
    kind: str = "amplitudes"
    values: dict[str, Any] = field(default_factory=dict)
    total: int = 0
    job_ids: tuple[str, ...] = ()
    machine: Machine | None = None


class StateRun:
    """The circuit of one state, folded if the settings say so."""

    def __init__(self, state: Preparation, target: Target) -> None:
        self.shots = target.shots
        wires = range(state.width + state.work)
        self.qubits = self.qubits_built = len(wires)
        self.measured = list(wires[: state.width])
        self.known: list[int | None] = [None] * state.width
        self._phase = 1 + 0j
        self.operations = state.alone()
        if target.settings.fold:
            folder = Folder(wires, self.operations)
            self.known = [folder.bit(wire) for wire in self.measured]
            unknown = [wire for wire in self.measured if self.known[wire] is None]
            self.operations, self.measured, self.qubits = renumber(folder, unknown)
            self._phase = np.exp(-1j * folder.final_phase())
        if not self.measured:
            self.operations, self.qubits, self.shots = [], 0, None
        self.target = target.for_width(self.qubits)
        self.device = str(self.target.name)

    @property
    def gates(self) -> int:
        return count_gates(self.operations)

    @property
    def decided_by(self) -> DecidedBy:
        return "device" if self.qubits else "folding" if self.qubits_built else "counting"

    def fingerprint(self) -> float:
        """log ⟨exp(Σ θ_w n_w)⟩ over the state's wires, for fixed numbers θ, on an exact device."""
        weights = list(zip(direct.fingerprint_weights(len(self.known)), self.known, strict=False))
        known = sum(weight for weight, bit in weights if bit)
        unknown = [weight for weight, bit in weights if bit is None]
        if not unknown:
            return known
        if isinstance(device := self._backend.device, SparseDevice):
            block = read_operators(self.operations, self._measured_first(), "The state", None)
            return known + direct.fingerprint(direct.prepare(block, device.max_memory), unknown)
        [shares] = self._backend.run([self._tape()])
        mean = np.asarray(shares, float)
        for weight in unknown:
            mean = np.array([1, np.exp(weight)]) @ mean.reshape(2, -1)
        return known + float(np.log(mean[0]))

    def _measured_first(self) -> list[int]:
        return [*self.measured, *sorted(set(range(self.qubits)) - set(self.measured))]

    @cached_property
    def _backend(self) -> Backend:
        return self.target.open(self.qubits)

    def _tape(self) -> QuantumScript:
        measure = qp.counts if self.shots else qp.probs
        with qp.QueuingManager.stop_recording():
            return QuantumScript(self.operations, [measure(wires=self.measured)], shots=self.shots)

    def run(self, most: int | None = None) -> StateTerms:
        """List the state. Of its amplitudes or probabilities, ``most`` are enough."""
        listing = StateTerms(self.device, self.qubits_built, self.qubits, self.gates, self.shots)
        listing = self._measure(listing, most)
        scale = self._phase if listing.kind == "amplitudes" else 1
        values = {spell(self.known, bits): value * scale for bits, value in listing.values.items()}
        return replace(listing, values=values)

    def _measure(self, listing: StateTerms, most: int | None) -> StateTerms:
        if not self.measured:
            return replace(listing, values={"": 1 + 0j}, total=1)
        backend = self._backend
        if self.shots:
            [counts] = backend.run([self._tape()])
            machine = next((entry.site for entry, _ in backend.sources if entry), None)
            listing = replace(listing, job_ids=backend.job_ids, machine=machine)
            return replace(listing, kind="counts", values=counts, total=len(counts))
        if isinstance(backend.device, SparseDevice):
            total, terms = backend.device.terms(self.operations, self.measured, most)
            return replace(listing, values=terms, total=total)
        if backend.traits.native:
            order = self._measured_first()
            with qp.QueuingManager.stop_recording():
                everything = [qp.Identity(range(self.qubits)), *self.operations]
                [vector] = backend.run([QuantumScript(everything, [qp.state()])])
            cube = vector.reshape(2**self.qubits, -1)[:, 0].reshape([2] * self.qubits)
            array = cube.transpose(order).reshape(2 ** len(self.measured), -1)[:, 0]
        else:
            listing, [array] = replace(listing, kind="probabilities"), backend.run([self._tape()])
        present = np.flatnonzero(abs(array) > _ABSENT)
        values = {format(n, f"0{len(self.measured)}b"): array[n].item() for n in present[:most]}
        return replace(listing, values=values, total=len(present))
