"""Running steps on a sparse state: the loop that hands each to the cheapest way of doing it."""

from math import prod

from pl_treeiso.circuits.circuit import Block, Call, Gate
from pl_treeiso.sparse import kernels
from pl_treeiso.sparse.block_cache import BlockCache
from pl_treeiso.sparse.budget import OversizeError
from pl_treeiso.sparse.few_terms import FewTerms, is_few
from pl_treeiso.sparse.lowering import attempt, is_bundle, unbundled
from pl_treeiso.sparse.size_estimate import FIRST_LOOK, check_ahead
from pl_treeiso.sparse.state import Masks, SparseState
from pl_treeiso.sparse.stream import Scope, Stream
from pl_treeiso.sparse.windows.window import Windows

_FEW_BRANCHES = 16
"""Up to this many, even a rotation that only appends branches is quicker in a dictionary."""


class Simulator:
    """Applies steps to a state. Call :meth:`settled` before anything else uses that."""

    def __init__(self, state: SparseState) -> None:
        self._state, self.few = state, FewTerms(state)
        self.stream = Stream(len(state.owners))
        self._windows = Windows(state, self.stream)
        self._next_look = max(FIRST_LOOK, 2 * state.largest)

    def settled(self) -> SparseState:
        """The state, with all its factors as columns."""
        if self.few.held:
            self.few.store()
        return self._state

    def run(self, *scopes: Scope) -> "Simulator":
        for scope in reversed(scopes):
            self.stream.enter(scope)
        try:
            self._run()
        except OversizeError as error:
            causes = [scope.growth for _, scope in self.stream.stack if scope.growth]
            raise error.because(causes[0] if causes else "") from None
        return self

    def _run(self) -> None:
        state, stack, few, held = self._state, self.stream.stack, self.few, self.few.held
        while stack:
            steps, scope = entry = stack[-1]
            _, wires, outer, parameters, _ = scope
            placed = wires.__getitem__
            for step in steps:
                if isinstance(step, Call):
                    self._call(step, scope)
                    break
                name, targets, when, _, partners = step
                when = outer + when
                if held:
                    if few.apply(step, wires, when, parameters):
                        continue
                    few.store()
                if (masks := state.masks(when, wires)) is None:
                    continue
                if name == "PauliX":
                    kernels.flip(state, [*map(placed, targets)], masks)
                elif name == "SWAP":
                    kernels.swap(state, [*map(placed, targets)], [*map(placed, partners)], masks)
                else:
                    self._rotate(step, scope, masks)
                if state.largest >= self._next_look:
                    self._next_look = 4 * state.largest
                    check_ahead(self.settled(), self.stream)
                if not stack or stack[-1] is not entry:
                    break
            else:
                stack.pop()

    def _rotate(self, gate: Gate, scope: Scope, masks: Masks) -> None:
        state, wires = self._state, scope.wires
        if is_bundle(gate):
            self.stream.enter(scope.of(unbundled(gate)))
            return
        factors = {*masks, *state.factors([wires[wire] for wire in gate.targets])}
        own = gate, wires, scope.when + gate.when, scope.parameters
        if prod([factor.size for factor in factors]) <= _FEW_BRANCHES and self.few.apply(*own):
            return
        placed = scope.placed(gate)
        assert isinstance(placed, Gate)
        if not (merge := attempt(self.settled(), placed)):
            return
        if len(merge.wires) == 1 and is_few(merge.mask.bit_count(), merge.factor.size):
            if self.few.apply(*own):
                return
            merge = attempt(self.settled(), placed)
        if merge:
            self._windows.merge(placed, merge)

    def _call(self, call: Call, scope: Scope) -> None:
        """Place or clear the state of a block at once if that is possible, or else open it."""
        state, block = self._state, call.block
        owners, known, wires = state.owners, state.known, scope.wires
        controls = [(wires[wire], bit) for wire, bit in scope.when + call.when]
        fixed = not (block.shortcut or block.is_classical or block.has_slots)
        if fixed:
            self.settled()
        for wire, bit in controls:
            if owners[wire]:
                fixed = False
            elif known[wire] != bit:
                return
        if controls and not self.few.held and state.masks(controls) is None:
            return
        if fixed:
            placed = [wires[wire] for wire in call.wires]
            if call.backwards:
                if CACHE.unprepare(state, block, placed):
                    return
            elif state.are_zero(placed):
                state.embed(CACHE.prepared(block, state.budget), placed)
                return
        self.stream.enter(scope.inside(call))


def _run_block(state: SparseState, block: Block) -> None:
    Simulator(state).run(Scope(block.steps, list(range(block.num_wires)))).settled()


CACHE = BlockCache(_run_block)
