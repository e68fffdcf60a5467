"""The mean of an observable in the part of a state that lies in one symmetry sector."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Unpack

import numpy as np
import pennylane as qp
from pennylane.operation import Operator
from pennylane.pauli import PauliSentence, PauliWord
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.tracing import is_variable
from pl_treeiso.devices.config import Config, SettingsByName, load_settings
from pl_treeiso.devices.fold_transform import fold
from pl_treeiso.devices.target import Target
from pl_treeiso.devices.traits import SPARSE
from pl_treeiso.errors import TreeisoError
from pl_treeiso.execution.first_order import first_order_only
from pl_treeiso.execution.qnodes import circuit_qnode
from pl_treeiso.execution.sector_circuit import Prepare, SectorCircuit
from pl_treeiso.groups import PermutationGroup
from pl_treeiso.groups.characters import CharacterLike
from pl_treeiso.providers.base import Backend
from pl_treeiso.templates.group_limits import checked_flag
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.paulis import pauli_sentence
from pl_treeiso.templates.symmetry_test import SpinFlip
from pl_treeiso.user_warnings import warn

EMPTY_DOUBLE, EMPTY_MIXED, EMPTY_SINGLE = 1e-11, 1e-8, 1e-5
"""The least probability of the sector that an exact run tells from rounding, in each precision.

It is mixed where a simulator computes in doubles, with parameters that JAX has rounded to singles.
"""

MIN_PASSED_SHOTS = 20
"""The fewest runs whose spread gives a standard error without a warning."""

MAX_LISTED_WIRES = 20
"""The most wires whose outcomes are read as probabilities, which can be differentiated."""


def projected_expval(
    group: PermutationGroup,
    prepare: Prepare,
    observable: Operator,
    width: int = 1,
    character: CharacterLike = None,
    config: Config = None,
    *,
    spin_flip: SpinFlip = None,
    fermionic: bool = False,
    standard_error: bool = False,
    num_work_wires: int = 0,
    **settings: Unpack[SettingsByName],
) -> Callable[..., Any]:
    """A function of ``prepare``'s arguments that returns <ψ|PHP|ψ>/<ψ|P|ψ>.

    That is the mean of H after a :class:`~pl_treeiso.SymmetryTest` has passed, so H need not
    commute with the group. The function is differentiable, and runs under ``jax.jit``. If the state
    has no part in the sector it raises :class:`~pl_treeiso.TreeisoError`, or under ``jax.jit``
    returns NaN. Second derivatives need backpropagation, as on ``default.qubit``.

    Args:
        group: a :class:`~pl_treeiso.PermutationGroup` on n points.
        prepare: the state, as in :func:`~pl_treeiso.symmetry_qnode`.
        observable: H, on the wires 0 to n · ``width`` - 1.
        width: the wires of each register.
        character: the sector, as in :class:`~pl_treeiso.SymmetryTest`.
        config: a TOML file, or a mapping of settings.
        spin_flip: 1 or -1, to project onto that eigenvalue of X on all wires too.
        fermionic: whether the wires are Jordan–Wigner occupations.
        standard_error: whether to return the value and its standard error, which is 0 without
            shots.
        num_work_wires: how many wires a function gets in its argument ``work_wires``, or an
            operator has after those of the state.
        settings: ``device``, ``shots``, ``seed`` and the other keys of a config, which they
            override. ``shots`` are spent on each set of terms that can be measured together.

    >>> ring = pt.PermutationGroup.cyclic(4)
    >>> hopping = sum(qp.X(j) @ qp.X((j + 1) % 4) + qp.Y(j) @ qp.Y((j + 1) % 4) for j in range(4))
    >>> def one_particle(wires):
    ...     qp.X(wires[0])
    >>> for k in (0, 2):
    ...     chi = pt.Character.momentum(ring, k)
    ...     print(f"{pt.projected_expval(ring, one_particle, hopping, character=chi)():.4f}")
    4.0000
    -4.0000
    """
    chosen = load_settings(config, **settings)
    with_error = checked_flag("standard_error", standard_error)
    constant, terms = _read_observable(observable)
    circuit = SectorCircuit(
        group, prepare, width, character, spin_flip, fermionic, num_work_wires, chosen
    )
    if stray := [wire for wire in observable.wires if wire not in circuit.data]:
        raise TreeisoError(
            f"The observable acts on wire {stray[0]!r}, but the state is on the wires 0 to "
            f"{len(circuit.data) - 1}. Put it on those with qp.map_wires, or give another width."
        )
    if width == 1 and isinstance(prepare, Operator) and not isinstance(prepare, Subcircuit):
        _check_default_width(prepare, group.degree, num_work_wires)
    with qp.QueuingManager.stop_recording():
        means = _measured_means(circuit, terms, Target.of(chosen))

    def expval(*args: Any, **kwargs: Any) -> Any:
        estimates = means(*args, **kwargs)
        value = constant + sum(each.total / each.checked_chance() for each in estimates)
        if not with_error:
            return value
        return value, qp.math.sqrt(sum(each.variance() for each in estimates))

    return expval


def _check_default_width(prepare: Operator, degree: int, work: int) -> None:
    """An operator's further wires are work wires, unless the caller only left out the width."""
    count = len(prepare.wires)
    if count % degree == 0 and count > degree + work:
        raise TreeisoError(
            f"{prepare.name} has {count} wires, and the group has {degree} points. Give "
            f"width={count // degree} if they all hold the state, or "
            f"num_work_wires={count - degree} if the last ones return to zero."
        )


class _PostselectedMeans(NamedTuple):
    """Some terms' means over all runs, with 0 for a run that fails the test."""

    total: Any
    chance: Any  # Of passing.
    squares: Any
    shots: int | None
    least: float  # The chance below which the sector counts as empty.

    def checked_chance(self) -> Any:
        empty = self.chance < self.least
        if qp.math.is_abstract(empty):
            return self.chance * qp.math.where(empty, np.nan, 1.0)
        if empty and self.shots:
            raise TreeisoError(
                f"None of {self.shots:,} shots passed the symmetry test, so the sector is empty, "
                "or holds little of the state. Take more shots, or start from another state."
            )
        if empty:
            finer = f" In double precision, as with jax_enable_x64, the bound is {EMPTY_DOUBLE:g}."
            finer = finer if self.least > EMPTY_DOUBLE else ""
            raise TreeisoError(
                f"The sector is empty: the state passes its test with a probability below "
                f"{self.least:g}, so it has no projected value. Start from a state with less "
                "symmetry, or choose another sector. pt.symmetry_qnode gives the weight of each."
                + finer
            )
        return self.chance

    def variance(self) -> Any:
        """Of the mean over the runs that passed. A single one says nothing about it."""
        chance = self.checked_chance()
        if not self.shots:
            return 0.0 * chance
        spread, others = self.squares / chance - (self.total / chance) ** 2, self.shots * chance - 1
        if not qp.math.is_abstract(others) and others < MIN_PASSED_SHOTS - 1.5:
            warn(
                f"Fewer than {MIN_PASSED_SHOTS} of {self.shots:,} shots passed the symmetry test, "
                "so the standard error can be far too small. Take more shots."
            )
        return qp.math.where(others < 0.5, np.inf, abs(spread) / qp.math.maximum(others, 0.5))


def _read_observable(observable: Any) -> tuple[float, PauliSentence]:
    """The constant term, which would only add rounding errors to a run, and the others."""
    sentence = pauli_sentence(observable, "observable")
    try:
        weights = {word: complex(weight) for word, weight in sentence.items()}
    except TypeError:
        raise TreeisoError(
            "The observable's coefficients cannot be traced or trained. Make one function for each "
            "term, and take the weighted sum of their values."
        ) from None
    largest = max(map(abs, weights.values()), default=0)
    if not all(abs(weight.imag) <= 1e-7 * largest < np.inf for weight in weights.values()):
        raise TreeisoError(
            "The observable must be Hermitian, with a real and finite coefficient for each Pauli "
            "word. Give its Hermitian part."
        )
    real = {word: weight.real for word, weight in weights.items() if weight.real}
    return real.pop(PauliWord({}), 0.0), PauliSentence(real or {PauliWord({}): 0.0})


def _measured_means(
    circuit: SectorCircuit, terms: PauliSentence, target: Target
) -> Callable[..., Sequence[_PostselectedMeans]]:
    """The QNode, with its results as estimates whose projected values add up."""
    controls, spare, marking = list(circuit.controls), circuit.num_wires, []
    direct = target.traits.native and not target.shots
    # Lightning differentiates only Pauli words quickly, so one wire stands for all the controls.
    flagged = direct and len(controls) != 1 and target.for_width(spare + 1).name != SPARSE
    backend = (target.for_width(spare + 1) if direct else target).open(spare + flagged)

    if not direct:
        observables = [terms.operation(wire_order=circuit.data)]
    elif backend.name == SPARSE:
        passed = [qp.Projector([0] * len(controls), controls)] * bool(controls)
        weighted = terms.operation(wire_order=circuit.data)
        observables = [qp.prod(*passed, weighted), qp.prod(*passed or [qp.Identity(0)])]
    else:
        flag = spare if flagged else controls[0]
        if flagged:
            marking = [
                qp.ctrl(qp.X(flag), controls, [0] * len(controls)) if controls else qp.X(flag)
            ]
        passing = PauliSentence({PauliWord({}): 0.5, PauliWord({flag: "Z"}): 0.5 - flagged})
        observables = [
            qp.Hamiltonian(
                list(each.values()), [word.operation(wire_order=[flag]) for word in each]
            )
            for each in (terms @ passing, passing)
        ]

    method = target.settings.diff_method
    can_backprop = not backend.shots and backend.name.startswith("default.")
    backprop = method == "backprop" or (method == "best" and can_backprop)

    def build(*args: Any, **kwargs: Any) -> tuple[list[Operator], list[Operator]]:
        state = circuit.state(*args, **kwargs)
        if not backprop:
            state = state._replace(angles=list(map(first_order_only, state.angles)))
        return [*circuit.operations(state), *marking], observables

    qnode = circuit_qnode(build, backend, method)
    if not direct:
        qnode = _from_bits(qnode, _MeasuredBasis.all_of(terms), controls)
    qnode = backend.adapt(fold(qnode) if target.settings.fold else qnode)

    def estimates(*args: Any, **kwargs: Any) -> list[_PostselectedMeans]:
        results = qnode(*args, **kwargs)
        rows = [(*results, 0.0)] if direct else results
        least = _least_chance(backend, direct, rows[0][1])
        return [_PostselectedMeans(row[0], row[1], row[2], backend.shots, least) for row in rows]

    return estimates


def _least_chance(backend: Backend, direct: bool, chance: Any) -> float:
    """The probability of passing below which a result of this device says nothing."""
    if backend.shots:
        return 0.5 / backend.shots
    if np.dtype(getattr(backend.device, "c_dtype", complex)) == np.complex64:
        return EMPTY_SINGLE
    if qp.math.get_dtype_name(chance) != "float32":
        return EMPTY_DOUBLE
    return EMPTY_MIXED if direct else EMPTY_SINGLE


class _MeasuredBasis(NamedTuple):
    """Terms that are measured together, and the Pauli that they share on each wire."""

    paulis: dict[int, str]
    terms: dict[PauliWord, float]

    @classmethod
    def all_of(cls, terms: PauliSentence) -> list["_MeasuredBasis"]:
        """Each word, the longest first, joins the first basis that agrees with it."""
        bases: list[_MeasuredBasis] = []
        for word in sorted(terms, key=len, reverse=True):
            fitting = (b for b in bases if all(b.paulis.get(w, p) == p for w, p in word.items()))
            if (basis := next(fitting, None)) is None:
                bases.append(basis := cls({}, {}))
            basis.paulis.update(word)
            basis.terms[word] = terms[word]
        return bases

    @property
    def wires(self) -> list[int]:
        return list(self.paulis) or [0]

    def rotations(self) -> list[Operator]:
        angles = {"X": (qp.RY, -np.pi / 2), "Y": (qp.RX, np.pi / 2)}
        return [angles[p][0](angles[p][1], wire) for wire, p in self.paulis.items() if p != "Z"]

    def values(self, bits: np.ndarray) -> np.ndarray:
        """The sum of the terms for each outcome, given a row of bits for each wire."""
        rows, total = dict(zip(self.wires, bits, strict=True)), np.zeros(bits.shape[1])
        for word, weight in self.terms.items():
            total += weight * (1 - 2.0 * (sum(rows[wire] for wire in word) & 1))
        return total


@qp.transform
def _from_bits(
    tape: QuantumScript, bases: Sequence[_MeasuredBasis], controls: list[int]
) -> tuple[Sequence[QuantumScript], Callable[..., Any]]:
    """One circuit for each basis, whose plain bits give a row with the means of an estimate."""
    widest = len(controls) + max(len(basis.wires) for basis in bases)
    listed = widest <= MAX_LISTED_WIRES or not tape.shots
    if not listed and any(map(is_variable, tape.get_parameters(trainable_only=False))):
        raise TreeisoError(
            f"This run measures {widest} wires, and samples of more than {MAX_LISTED_WIRES} cannot "
            "be traced or differentiated. Leave out shots, or use a method without gradients."
        )
    with qp.QueuingManager.stop_recording():
        tapes = [
            tape.copy(
                operations=[*tape.operations, *basis.rotations()],
                measurements=[(qp.probs if listed else qp.sample)(wires=controls + basis.wires)],
                trainable_params=tape.trainable_params,
            )
            for basis in bases
        ]

    def means(basis: _MeasuredBasis, result: Any) -> Any:
        if listed:
            count = len(basis.wires)
            bits = np.indices([2] * count, np.int8).reshape(count, -1)
            chances = result[: 1 << count]
        else:
            samples = np.asarray(result, np.int8)
            bits = samples[~samples[:, : len(controls)].any(axis=1), len(controls) :].T
            chances = np.full(bits.shape[1], 1 / len(samples))
        values = basis.values(bits)
        return qp.math.dot(chances, np.stack([values, values**0, values**2], axis=1))

    return tapes, lambda results: qp.math.stack(list(map(means, bases, results)))
