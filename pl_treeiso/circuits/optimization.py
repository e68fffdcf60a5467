"""Shorter circuits for one state, from the Boolean relations between its wires.

Folding knows the wires that hold a constant. This pass also knows those that are a function of a
few *variables*, each of which names the outcome of one rotation. That shows which controls are
redundant, and which runs of Toffolis and swaps amount to a few CNOTs.

It keeps the builder's rotations and computes no amplitude, so it sees no interference, which is how
a circuit tells whether two superposed subtrees are equal. And it is given one state at a time.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from itertools import count
from operator import or_

from pl_treeiso.circuits.circuit import MAX_DECOMPOSED_GATES, Block, Condition, Gate, flatten

MAX_VARIABLES = 3
"""A wire that depends on more gets a variable of its own, and so is unknown."""

Polynomial = frozenset[int]
"""A Boolean function as an XOR of ANDs, each of which is a bit mask of variables."""

_ZERO: Polynomial = frozenset()
_ONE: Polynomial = frozenset({0})
_CLASSICAL = frozenset({"PauliX", "SWAP"})
_DIAGONAL = frozenset({"PauliZ", "RZ", "PhaseShift", "GlobalPhase", "Barrier"})
_TOFFOLI_CNOTS = 6


def optimize(block: Block) -> Block:
    """A block that prepares the same state from |0...0>, with no more two-qubit gates.

    >>> from pl_treeiso.algorithms.compact import compact_circuit
    >>> block = optimize(compact_circuit(pt.Tree.parse("(((a)),(b,c));")))
    >>> [gate.name for gate in block.steps if gate.when]
    ['PauliX', 'PauliX', 'PauliX']
    """
    block.check_size(MAX_DECOMPOSED_GATES, "for optimizing")
    optimizer = _Optimizer(block.num_wires)
    for gate in flatten(block.steps):
        if gate.name == "SWAP":
            for first, second in zip(gate.targets, gate.partners, strict=True):
                optimizer.add(Gate("SWAP", (first,), gate.when, partners=(second,)))
        elif gate.name in ("GlobalPhase", "QubitUnitary", "Barrier"):
            optimizer.add(gate)
        else:
            for wire in gate.targets:
                optimizer.add(Gate(gate.name, (wire,), gate.when, gate.parameter))
    gates = optimizer.finish()
    classical = [gate for gate in gates if gate.name in _CLASSICAL]
    if len(classical) < len(gates) and not any(gate.when for gate in classical):
        # No rotation reaches another wire any more. That may be because all frames are equal, and
        # to find such a symmetry is the device's job.
        return block
    return Block.of(block.name, block.num_wires, gates)


class _Optimizer:
    """Follows a circuit, and holds its classical gates back until another kind of gate comes.

    A *wire* belongs to the given circuit and a *qubit* to the new one. Between two runs of
    classical gates, each wire's qubit holds the wire's value or its negation.
    """

    def __init__(self, width: int) -> None:
        self.value = [_ZERO] * width
        self.held = [_ZERO] * width
        self.qubit = list(range(width))
        self.pending: list[Gate] = []
        self.before: dict[int, Polynomial] = {}
        self.gates: list[Gate] = []
        # For the gates that were passed on as they came, by place: their targets' earlier values.
        self.overwritten: dict[int, list[Polynomial]] = {}
        self.variables = (frozenset({1 << number}) for number in count())

    def add(self, gate: Gate) -> None:
        when, condition = self._simplify(gate.when)
        if condition == _ZERO:
            return
        gate = gate._replace(when=when)
        wires = [*gate.targets, *gate.partners]
        old = [self.value[wire] for wire in wires]
        if gate.name == "SWAP" and old[0] == old[1]:
            return
        if condition is None or gate.name not in _CLASSICAL:
            self._keep(gate, condition)
            return
        change = _product([condition, old[0] ^ old[1]]) if gate.partners else condition
        if change is None or not all(_is_small([value ^ change]) for value in old):
            self._keep(gate, condition)
        elif change:
            for wire in _wires(gate):
                self.before.setdefault(wire, self.value[wire])
            for wire in wires:
                self.value[wire] ^= change
            self.pending.append(gate)
            if when:
                # Cancelling a subtree's circuit against another's inverse would compare the two.
                self.overwritten.clear()

    def finish(self) -> list[Gate]:
        """The new circuit. All qubits start at zero, so each can take the name of its last wire."""
        self._flush()
        self._settle(dict(enumerate(self.value)))
        names = {qubit: wire for wire, qubit in enumerate(self.qubit)}
        return [_renamed(gate, names) for gate in self.gates]

    def _simplify(self, when: Condition) -> tuple[Condition, Polynomial | None]:
        """The controls that no others imply, and their AND unless it has too many variables."""
        needed = {self.value[wire] ^ (_ZERO if bit else _ONE): (wire, bit) for wire, bit in when}
        needed.pop(_ONE, None)
        if _ZERO in needed or any(each ^ _ONE in needed for each in needed):
            return (), _ZERO
        if condition := _product(needed):
            for each in list(needed):
                if _product(needed.keys() - {each}) == condition:
                    del needed[each]
        return tuple(needed.values()), condition

    def _keep(self, gate: Gate, condition: Polynomial | None) -> None:
        """Pass a gate on, unless it undoes the one just before it."""
        self._flush()
        self._settle({wire: self.value[wire] for wire in _wires(gate)})
        wires = [] if gate.name in _DIAGONAL else [*gate.targets, *gate.partners]
        placed, old = _renamed(gate, self.qubit), [self.value[wire] for wire in wires]
        last = len(self.gates) - 1
        comparable = last in self.overwritten and gate.name not in ("QubitUnitary", "Barrier")
        if comparable and self.gates[last] == placed.inverse():
            self.gates.pop()
            new = self.overwritten.pop(last)
        else:
            self.gates.append(placed)
            self.overwritten[last + 1] = old
            new = [self._unknown_where(condition, value) for value in old]
        for wire, value in zip(wires, new, strict=True):
            self.value[wire] = self.held[self.qubit[wire]] = value

    def _unknown_where(self, condition: Polynomial | None, value: Polynomial) -> Polynomial:
        variable = next(self.variables)
        if condition is None or condition == _ONE:
            return variable
        change = _product([condition, variable ^ value])
        return variable if change is None else value ^ change

    def _flush(self) -> None:
        """Emit the pending gates, or fewer CNOTs that leave the same values."""
        if not self.pending:
            return
        wires = sorted(self.before)
        network = _CnotNetwork({self.qubit[wire]: self.held[self.qubit[wire]] for wire in wires})
        places = network.reach({wire: self.value[wire] for wire in wires}, self.qubit)
        if places is not None and len(network.cnots) <= sum(map(_cnots, self.pending)):
            for wire, qubit in places.items():
                self.qubit[wire] = qubit
            self._apply(network.cnots, {qubit: self.value[wire] for wire, qubit in places.items()})
        else:
            self._settle(self.before)
            for gate in self.pending:
                self.gates.append(_renamed(gate, self.qubit))
            for wire in wires:
                self.held[self.qubit[wire]] = self.value[wire]
        self.pending, self.before = [], {}

    def _apply(self, cnots: Sequence[tuple[int, int]], final: Mapping[int, Polynomial]) -> None:
        """Emit CNOTs, after the flips that make them end with the wires' true values.

        Flips after them would turn decay to |0> into a drift towards another word for each order of
        the input. Isomorphic inputs would then read as different, while their references read well.
        """
        initial = {qubit: final[qubit] for cnot in cnots for qubit in cnot}
        for source, target in reversed(cnots):
            initial[target] ^= initial[source]
        for qubit, value in initial.items():
            if self.held[qubit] != value:
                self.gates.append(Gate("PauliX", (qubit,)))
            self.held[qubit] = final[qubit]
        self.gates += [Gate("PauliX", (target,), ((source, 1),)) for source, target in cnots]

    def _settle(self, values: Mapping[int, Polynomial]) -> None:
        """Flip the qubits that hold the negation of their wires' values."""
        for wire, value in values.items():
            if self.held[qubit := self.qubit[wire]] != value:
                self.gates.append(Gate("PauliX", (qubit,)))
                self.held[qubit] = value


class _CnotNetwork:
    """CNOTs that turn the values of some qubits into others, up to order and negation."""

    def __init__(self, held: Mapping[int, Polynomial]) -> None:
        self.held = {qubit: value - _ONE for qubit, value in held.items()}
        self.free = dict.fromkeys(held)
        self.cnots: list[tuple[int, int]] = []

    def reach(
        self, wanted: Mapping[int, Polynomial], qubit_of: Sequence[int]
    ) -> dict[int, int] | None:
        """The qubit that ends with each wire's value, or None if CNOTs cannot do it."""
        places: dict[int, int] = {}
        copies = defaultdict(list)
        for wire, value in wanted.items():
            copies[value := value - _ONE].append(wire)
            if value and self.held[qubit_of[wire]] == value:
                places[wire] = self._take(qubit_of[wire])
        constants = copies.pop(_ZERO, [])
        # Values that are there already go first, before their qubits are used for others.
        for value in sorted(copies, key=lambda value: value not in self.held.values()):
            # Copies spread from the middle along a line, which any machine has.
            wires = copies[value]
            start = next((i for i, wire in enumerate(wires) if wire in places), len(wires) // 2)
            for index in (*range(start, len(wires)), *reversed(range(start))):
                if wires[index] not in places:
                    neighbour = wires[index + (index < start) - (index > start)]
                    if (qubit := self._make(value, places.get(neighbour))) is None:
                        return None
                    places[wires[index]] = self._take(qubit)
        if not all(map(self._clear, self.free)):
            return None
        places |= {w: self._take(qubit_of[w]) for w in constants if qubit_of[w] in self.free}
        moved = (wire for wire in constants if wire not in places)
        return places | dict(zip(moved, self.free, strict=True))

    def _take(self, qubit: int) -> int:
        del self.free[qubit]
        return qubit

    def _make(self, value: Polynomial, source: int | None) -> int | None:
        """Put a value on a free qubit, as a copy of ``source`` if there is one."""
        if (ready := next((q for q in self.free if self.held[q] == value), None)) is not None:
            return ready
        terms = _xor_terms(value, self.held) if source is None else {source}
        if terms is None:
            return None
        target = next((qubit for qubit in self.free if qubit in terms), None)
        if target is None:
            by_cost = sorted(self.free, key=lambda qubit: bool(self.held[qubit]))
            target = next(filter(self._clear, by_cost), None)
        if target is not None:
            self._add(terms - {target}, target)
        return target

    def _clear(self, qubit: int) -> bool:
        if not self.held[qubit]:
            return True
        others = {other: value for other, value in self.held.items() if other != qubit}
        terms = _xor_terms(self.held[qubit], others)
        self._add(terms or set(), qubit)
        return terms is not None

    def _add(self, sources: set[int], target: int) -> None:
        for source in sorted(sources):
            self.cnots.append((source, target))
            self.held[target] ^= self.held[source]


def _xor_terms(value: Polynomial, held: Mapping[int, Polynomial]) -> set[int] | None:
    """Qubits whose values add up to the given one, by Gaussian elimination."""
    basis: dict[int, tuple[Polynomial, set[int]]] = {}

    def reduced(rest: Polynomial, terms: set[int]) -> tuple[Polynomial, set[int]]:
        while rest and (row := basis.get(max(rest))):
            rest, terms = rest ^ row[0], terms ^ row[1]
        return rest, terms

    for qubit, each in held.items():
        if each == value:
            return {qubit}
        rest, terms = reduced(each, {qubit})
        if rest:
            basis[max(rest)] = rest, terms
    rest, terms = reduced(value, set())
    return None if rest else terms


def _is_small(factors: Iterable[Polynomial]) -> bool:
    variables = reduce(or_, (term for factor in factors for term in factor), 0)
    return variables.bit_count() <= MAX_VARIABLES


def _product(factors: Iterable[Polynomial]) -> Polynomial | None:
    """The AND of some functions, or None if they have too many variables."""
    if not _is_small(factors := list(factors)):
        return None
    product = _ONE
    for factor in factors:
        terms: set[int] = set()
        for first in product:
            for second in factor:
                terms ^= {first | second}
        product = frozenset(terms)
    return product


def _cnots(gate: Gate) -> int:
    """A lower bound on the CNOTs of a classical gate."""
    if len(gate.when) + bool(gate.when and gate.partners) > 1:
        return _TOFFOLI_CNOTS
    return len(gate.when)


def _wires(gate: Gate) -> list[int]:
    return [*(wire for wire, _ in gate.when), *gate.targets, *gate.partners]


def _renamed(gate: Gate, names: Mapping[int, int] | Sequence[int]) -> Gate:
    return Gate(
        gate.name,
        tuple([names[wire] for wire in gate.targets]),
        tuple([(names[wire], bit) for wire, bit in gate.when]),
        gate.parameter,
        tuple([names[wire] for wire in gate.partners]),
    )
