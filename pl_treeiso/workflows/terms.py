"""The terms of a symmetrization or of a tree's state, as a result that is saved and resumed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from pl_treeiso.errors import ProviderError
from pl_treeiso.execution.preparations import Preparation
from pl_treeiso.execution.requests import Request
from pl_treeiso.execution.state_run import StateRun, StateTerms
from pl_treeiso.results.decoding import COLUMNS, register_values, tree_word
from pl_treeiso.results.recorder import Output, Recorder
from pl_treeiso.trees.labels import alphabet_of
from pl_treeiso.workflows.symmetrization import BasisSymmetrization


@dataclass
class TermsRun:
    """A state's circuit, and how to read it.

    Attributes:
        request: all that it takes, beside the settings, to make this again.
        facts: what the result says beside its terms.
        key, spell: the name and the value of a term's meaning.
        result: once the circuit has run, even if it could not be saved.
    """

    kind: str
    circuit: StateRun
    recorder: Recorder
    request: dict[str, Any]
    facts: dict[str, Any]
    key: str
    spell: Callable[[str], Any]
    result: dict[str, Any] | None = None

    @classmethod
    def of_group(cls, request: BasisSymmetrization, output: Output) -> "TermsRun":
        recorder = Recorder.of(request.target, output)
        request.target = recorder.target
        circuit = request.circuit()
        asked = request.facts | {"work_wires": circuit.qubits_built - len(circuit.known)}
        facts = asked | {"seed": request.target.settings.seed}
        spell = partial(register_values, width=request.facts["width"])
        return cls("symmetrization", circuit, recorder, asked, facts, "registers", spell)

    @classmethod
    def of_tree(cls, request: Request, output: Output) -> "TermsRun":
        [(tree, [labelled])], matching, target = request
        recorder = Recorder.of(target.preferring_sparse(), output)
        settings, alphabet = target.settings, alphabet_of([labelled])
        state = Preparation.of_tree(labelled, settings.encoding, None, settings.method)
        notes = list(matching.notes)
        asked = {"tree": tree.brackets(), "names": tree.names, "bonds": tree.bonds, "notes": notes}
        facts = {
            "nodes": tree.num_nodes,
            "encoding": settings.encoding,
            "seed": settings.seed,
            "labels": matching.labels,
            "alphabet": list(alphabet),
            "notes": notes,
        }
        spell = partial(
            tree_word, encoding=settings.encoding, num_nodes=tree.num_nodes, alphabet=alphabet
        )
        return cls("state", StateRun(state, recorder.target), recorder, asked, facts, "word", spell)

    def run(self, most: int | None = None) -> dict[str, Any]:
        """Run the circuit, and give what is saved. ``most`` terms are enough, except of counts."""
        target, job_ids = self.recorder.target, list[str]()

        def content() -> dict[str, Any]:
            return {
                "settings": target.settings.as_dict(),
                "request": self.request,
                "job_ids": target.journal.job_ids if target.journal else job_ids,
                "result": self.result,
            }

        with self.recorder.keeping(self.kind, content):
            try:
                listing = self.circuit.run(most)
            except ProviderError as error:
                job_ids += error.job_ids
                raise
            everything = self.recorder.saves and listing.kind == "counts"
            terms = listed(listing, self.key, self.spell, None if everything else most)
            self.result = self.facts | terms
        return content()


def listed(
    listing: StateTerms, key: str, spell: Callable[[str], Any], most: int | None = None
) -> dict[str, Any]:
    """A listing as JSON values. Each term has its spelling under `key`."""
    values = list(listing.values.items())
    if listing.kind == "counts":
        values.sort(key=lambda term: -term[1])
    column = COLUMNS[listing.kind]
    terms = [
        {key: spell(bits), "bits": bits, column: _plain(value) if column == "amplitude" else value}
        for bits, value in values[:most]
    ]
    return {
        "device": listing.device,
        "qubits": listing.qubits,
        "qubits_built": listing.qubits_built,
        "gates": listing.gates,
        "shots": listing.shots,
        "job_ids": list(listing.job_ids),
        "machine": listing.site and listing.site.machine,
        "instance": listing.site and listing.site.instance,
        "values": listing.kind,
        "num_terms": listing.total,
        "terms": terms,
    }


def _plain(amplitude: complex) -> list[float]:
    """Real and imaginary parts, without the rounding error of whichever is far the smaller."""
    least = 1e-12 * abs(amplitude)
    return [float(part) if abs(part) > least else 0.0 for part in (amplitude.real, amplitude.imag)]
