"""The terms of a symmetrization or of a graph's state, as a result that is saved and resumed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from pl_treeiso.errors import ProviderError
from pl_treeiso.execution.preparations import Preparation
from pl_treeiso.execution.requests import Request
from pl_treeiso.execution.state_run import StateRun, StateTerms
from pl_treeiso.graphs.counts import edge_labels
from pl_treeiso.graphs.graph import Graph
from pl_treeiso.graphs.labelled import Alphabet, LabelledGraph
from pl_treeiso.graphs.rules import Item
from pl_treeiso.results.decoding import COLUMNS, graph_word, register_values, tree_word
from pl_treeiso.results.items import graph_from_json, graph_to_json, tree_from_json
from pl_treeiso.results.recorder import Output, Recorder
from pl_treeiso.trees import Tree
from pl_treeiso.trees.labels import alphabet_of, check_rooted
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
    def of_state(cls, request: Request, output: Output) -> "TermsRun":
        """The state of a request's one item. A tree must have a root."""
        [(item, forms)], rules, target = request
        recorder = Recorder.of(target.preferring_sparse(), output)
        settings, form, notes = target.settings, forms[0], list(rules.notes)
        if isinstance(form, LabelledGraph):
            assert isinstance(item, Graph)
            form = form._replace(stereo=rules.stereo)
            asked: dict[str, Any] = {"graph": graph_to_json(item)}
            alphabet = Alphabet.of([form])
            spell = partial(graph_word, alphabet=alphabet, stereo=form.stereo)
        else:
            assert isinstance(item, Tree)
            check_rooted(item if rules.rooted else replace(item, rooted=False))
            asked = {"graph": None, "tree": item.brackets(), "names": item.names}
            asked["bonds"] = item.bonds
            alphabet = Alphabet(alphabet_of([form]), ())
            spell = partial(
                tree_word,
                encoding=settings.encoding,
                num_nodes=item.num_nodes,
                alphabet=alphabet.vertices,
            )
        facts = {
            "nodes": len(item.names),
            "edges": len(edge_labels(item)),
            "graph": isinstance(item, Graph),
            "encoding": settings.encoding,
            "seed": settings.seed,
            "labels": rules.labels,
            "alphabet": list(alphabet.vertices),
            "edge_alphabet": list(alphabet.edges),
            "notes": notes,
        }
        circuit = StateRun(Preparation.of(form, settings), recorder.target)
        return cls("state", circuit, recorder, asked | {"notes": notes}, facts, "word", spell)

    @classmethod
    def restored(cls, asked: Mapping[str, Any], recorder: Recorder) -> "TermsRun":
        """The run of a state, from the ``request`` of its record."""
        item: Item
        if asked["graph"]:
            item = graph_from_json(asked["graph"])
        else:
            item = tree_from_json(asked["tree"], asked["names"], asked["bonds"])
        request = Request.restored([item], True, asked["notes"], recorder.target)
        return cls.of_state(request, recorder)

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
        "machine": listing.machine and listing.machine.machine,
        "instance": listing.machine and listing.machine.instance,
        "decided_by": "device" if listing.qubits else "folding",
        "values": listing.kind,
        "num_terms": listing.total,
        "terms": terms,
    }


def _plain(amplitude: complex) -> list[float]:
    """Real and imaginary parts, without the rounding error of whichever is far the smaller."""
    least = 1e-12 * abs(amplitude)
    return [float(part) if abs(part) > least else 0.0 for part in (amplitude.real, amplitude.imag)]
