"""Gradients through the operators equal finite differences, at points where they are not zero."""

from functools import partial
from itertools import product

import jax
import jax.numpy as jnp
import numpy as np
import pennylane as qp
import pytest
from pennylane import numpy as anp

import pl_treeiso as pt
from tests.builders import symmetrize
from tests.gradients import assert_slopes

S2 = pt.PermutationGroup.symmetric(2)
S3 = pt.PermutationGroup.symmetric(3)
POINT = np.array([0.7, -0.4])

DIFF_METHODS = {
    "lightning.qubit": "adjoint",
    "default.qubit": "backprop",
    "treeiso.sparse": "parameter-shift",
}
METHODS = {
    "chain": {"character": "sign", "method": "chain"},
    "lean chain": {"character": "sign", "method": "chain", "spare": 1},
    "insertion": {"method": "insertion"},
    "paper": {"method": "paper"},
}
WRAPPERS = {
    "plain": lambda op: op,
    "adjoint": qp.adjoint,
    "ctrl": lambda op: qp.ctrl(op, "c"),
    "adjoint of ctrl": lambda op: qp.adjoint(qp.ctrl(op, "c", 0)),
    "ctrl of adjoint": lambda op: qp.ctrl(qp.adjoint(op), "c"),
}
each_device = pytest.mark.parametrize("device", DIFF_METHODS)
eager_and_jit = pytest.mark.parametrize("tracing", [lambda f: f, jax.jit], ids=["eager", "jit"])


def rotated(unitary, values, x):
    """Basis states under one unitary, which keeps them orthonormal at every point."""

    def prepare(value, wires):
        qp.BasisState(value, wires)
        unitary(x, wires)

    return [partial(prepare, value) for value in values]


def tilt(x, wires):
    qp.RY(x[0], wires[0])
    qp.PhaseShift(0.4, wires[0])
    qp.RX(x[1], wires[-1])


def circuit_of(make, wrapper="plain", observable=None):
    """The operator between fixed rotations, so that every phase and every work wire counts."""

    def circuit(x):
        with qp.QueuingManager.stop_recording():
            operator, data = make(x)
            operator = WRAPPERS[wrapper](operator)
        qp.RY(1.1, "c")
        if "adjoint" in wrapper:
            for wire in operator.wires[: len(data) + 2]:
                qp.RY(0.9, wire)
        qp.apply(operator)
        for wire in data:
            qp.RX(0.5 + wire, wire)
            qp.RY(0.3 * wire, wire)
        if observable is not None:
            return qp.expval(observable)
        return qp.expval(qp.X("c") @ qp.Z(0) + qp.Y("c") + qp.Z(0) @ qp.X(data[-1]) + qp.Z(1))

    return circuit


def on(device, circuit):
    return qp.QNode(circuit, qp.device(device), diff_method=DIFF_METHODS[device])


def plain(circuit):
    return qp.QNode(circuit, qp.device("lightning.qubit"), diff_method=None)


def pair(method, unitary=tilt, width=2):
    width = 1 if method == "paper" else width  # That method has ten work wires already.
    values = [0, 2**width - 1]
    return lambda x: symmetrize(S2, rotated(unitary, values, x), width, **METHODS[method])


@pytest.mark.slow
@pytest.mark.parametrize("device", ["lightning.qubit", "treeiso.sparse"])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_grad(device, method, wrapper):
    circuit = circuit_of(pair(method), wrapper)
    assert_slopes(jax.grad(on(device, circuit))(POINT), plain(circuit), POINT)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("device", "method", "wrapper"),
    [
        *product(["lightning.qubit", "treeiso.sparse"], METHODS, ["adjoint of ctrl"]),
        # JAX takes seconds to compile each simulation, so backpropagation gets fewer cases.
        ("default.qubit", "insertion", "adjoint"),
        ("default.qubit", "lean chain", "ctrl of adjoint"),
    ],
)
def test_jit_and_vmap(device, method, wrapper):
    circuit = circuit_of(pair(method), wrapper)
    points = np.array([POINT, POINT + 0.5])
    values, gradients = jax.jit(jax.vmap(jax.value_and_grad(on(device, circuit))))(points)
    for point, value, gradient in zip(points, values, gradients, strict=True):
        assert value == pytest.approx(plain(circuit)(point), abs=1e-10)
        assert_slopes(gradient, plain(circuit), point)


@pytest.mark.slow
def test_backprop_without_jit():
    def circuit(x):
        symmetrize(S2, [partial(qp.RY, x[0]), partial(qp.RY, x[0] + np.pi)], 1)
        return qp.expval(qp.Z(0) @ qp.Z(1))

    assert_slopes(jax.grad(on("default.qubit", circuit))(POINT[:1]), plain(circuit), POINT[:1])


@pytest.mark.slow
@each_device
def test_jit_alone_and_inside_grad(device):
    circuit = circuit_of(pair("insertion", width=1))
    qnode = on(device, circuit)
    assert jax.jit(qnode)(POINT) == pytest.approx(plain(circuit)(POINT), abs=1e-10)
    assert_slopes(jax.grad(jax.jit(qnode))(POINT), plain(circuit), POINT)


@each_device
def test_autograd(device):
    circuit = circuit_of(pair("chain"), "ctrl of adjoint")
    assert_slopes(qp.grad(on(device, circuit))(anp.array(POINT)), plain(circuit), POINT)


def uncomputed_rotation(x, wires):
    qp.RY(x[1], wires[0])
    qp.Hadamard(wires[1])
    qp.adjoint(qp.ctrl(qp.RY(x[0], wires[2]), wires[:2]))


@pytest.mark.slow
@each_device
def test_the_adjoint_of_a_state_that_undoes_a_doubly_controlled_rotation(device):
    circuit = circuit_of(pair("chain", uncomputed_rotation, 3), "adjoint")
    assert_slopes(jax.jit(jax.grad(on(device, circuit)))(POINT), plain(circuit), POINT)


MATRIX = np.linalg.qr(np.arange(16).reshape(4, 4) ** 2 % 7 + 1j * np.eye(4))[0]
GATES = {
    "global phase": lambda t, w: qp.GlobalPhase(t),
    "controlled global phase": lambda t, w: qp.ctrl(qp.GlobalPhase(t), w[:2], [0, 1]),
    "phase on zeros": lambda t, w: qp.ctrl(qp.PhaseShift(t, w[0]), w[1:], [0, 0]),
    "undone": lambda t, w: qp.adjoint(qp.ctrl(qp.RY(t, w[2]), w[:2])),
    "stacked": lambda t, w: qp.ctrl(qp.adjoint(qp.ctrl(qp.adjoint(qp.RX(t, w[0])), w[1], 0)), w[2]),
    "Rot": lambda t, w: qp.Rot(0.3, t, 2 * t, w[0]),
    "CRot": lambda t, w: qp.adjoint(qp.CRot(t, 0.3, t**2, w[:2])),
    "U3": lambda t, w: qp.U3(t, 0.2, -t, w[1]),
    "layers": lambda t, w: qp.StronglyEntanglingLayers(t * np.arange(9).reshape(1, 3, 3) / 4, w),
    "excitation": lambda t, w: qp.SingleExcitationPlus(t, w[1:]),
    "PauliRot": lambda t, w: qp.PauliRot(t, "XYZ", w),
    "evolution": lambda t, w: qp.evolve(qp.X(w[0]) @ qp.Y(w[2]), t),
    "Trotter": lambda t, w: qp.TrotterProduct(qp.X(w[0]) + qp.Z(w[0]) @ qp.Y(w[1]), t, order=2),
    "power": lambda t, w: qp.pow(qp.RY(t, w[0]), 3),
    "exponent": lambda t, w: qp.pow(qp.Z(w[0]), t),
    "product": lambda t, w: qp.prod(qp.RX(t, w[0]), qp.CRZ(0.4, w[:2]), qp.RY(t, w[1])),
    "fixed matrix": lambda t, w: [qp.QubitUnitary(MATRIX, w[:2]), qp.RZ(t, w[0])],
    "matrix": lambda t, w: qp.QubitUnitary(qp.Rot.compute_matrix(0.2, t, 2 * t), w[0]),
    "nested": lambda t, w: pt.Symmetrize(
        S2, rotated(tilt, [0, 1], [t, 0.3]), [w[:1], w[1:2]], w[2:], method="chain"
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("gate", GATES)
def test_lightning_on_every_kind_of_gate(gate):
    def unitary(x, wires):
        for wire in wires:
            qp.RY(1.0, wire)
        GATES[gate](x[0], wires)
        qp.CRX(x[1], wires[1:])

    circuit = circuit_of(pair("chain", unitary, 3), "adjoint of ctrl")
    gradient = jax.grad(on("lightning.qubit", circuit))
    # PennyLane cannot jit an exponent.
    found = gradient(POINT) if gate in ("exponent", "undone") else jax.jit(gradient)(POINT)
    assert_slopes(found, plain(circuit), POINT)


def columns(x, phase):
    """Two orthonormal vectors. At x = 0 they are basis states, and leave them at once."""
    cos, sin = qp.math.cos(x), qp.math.sin(x)
    return [
        qp.math.stack([cos[0], 0 * cos[0], 0 * cos[0], phase * sin[0]]),
        qp.math.stack([0 * cos[1], phase * sin[1], cos[1], 0 * cos[1]]),
    ]


def slater(phase, load=lambda vector: vector):
    return circuit_of(lambda x: symmetrize(S2, [*map(load, columns(x, phase))], 2, "sign"), "ctrl")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Casting complex values:numpy.exceptions.ComplexWarning")
@pytest.mark.parametrize("phase", [1, np.exp(0.8j)], ids=["real", "complex"])
def test_state_vectors(phase):
    circuit = slater(phase)
    qnode = on("lightning.qubit", circuit)
    jitted = jax.jit(jax.grad(qnode))
    for point in (POINT, np.zeros(2)):
        assert_slopes(jitted(point), plain(circuit), point)
        assert_slopes(qp.grad(qnode)(anp.array(point)), plain(circuit), point)


@pytest.mark.slow
@each_device
def test_state_vectors_leave_basis_states(device):
    circuit, start = slater(1), np.zeros(2)
    assert_slopes(jax.jit(jax.grad(on(device, circuit)))(start), plain(circuit), start)


@pytest.mark.slow
@pytest.mark.parametrize("template", [qp.StatePrep, qp.AmplitudeEmbedding])
def test_vectors_loaded_by_a_function(template):
    circuit, start = slater(1, lambda vector: partial(template, vector)), np.zeros(2)
    assert_slopes(jax.jit(jax.grad(on("lightning.qubit", circuit)))(start), plain(circuit), start)


@pytest.mark.slow
def test_tracing_keeps_the_amplitude_that_an_adjoint_leaves_on_zero():
    """Traced vectors and "auto" take other circuits, which agree only on |0...0>."""

    def circuit(x):
        for wire in range(4):
            qp.RY(1.0 + wire, wire)
        qp.adjoint(symmetrize(S2, columns(x, 1), 2)[0])
        return qp.expval(qp.Hermitian(np.diag(np.eye(32)[0]), range(5)))

    assert_slopes(jax.jit(jax.grad(on("lightning.qubit", circuit)))(POINT), plain(circuit), POINT)


@pytest.mark.slow
@pytest.mark.parametrize("values", [[0, 1, 2], [0, 3, 3]], ids=["distinct", "repeated"])
@eager_and_jit
def test_three_states_that_may_repeat(values, tracing):
    def make(x):
        registers = [[0, 1], [2, 3], [4, 5]]
        return pt.Symmetrize(S3, rotated(tilt, values, x), registers, range(6, 12)), range(6)

    circuit = circuit_of(make)
    assert_slopes(tracing(jax.grad(on("lightning.qubit", circuit)))(POINT), plain(circuit), POINT)


@pytest.fixture
def _single_precision():
    jax.config.update("jax_enable_x64", False)
    yield
    jax.config.update("jax_enable_x64", True)


@pytest.mark.slow
@each_device
@pytest.mark.usefixtures("_single_precision")
@pytest.mark.filterwarnings("ignore:Explicitly requested dtype")
def test_single_precision(device):
    circuit = circuit_of(pair("insertion", width=1))
    gradient = jax.jit(jax.grad(on(device, circuit)))(jnp.asarray(POINT))
    assert gradient.dtype == np.float32
    assert_slopes(gradient, plain(circuit), POINT, 1e-4)


def on_aer(circuit, *arguments):
    pytest.importorskip("pennylane_qiskit")
    wires = qp.tape.make_qscript(circuit)(*arguments).wires
    device = qp.device("qiskit.aer", wires=wires, seed_simulator=1, seed_transpiler=1)
    return qp.QNode(circuit, device, shots=10_000, diff_method="parameter-shift")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "wrapper"),
    [
        ("insertion", "adjoint"),
        ("chain", "ctrl of adjoint"),
        ("insertion", "ctrl"),
        ("paper", "plain"),
    ],
)
def test_aer(method, wrapper):
    def make(x):
        states = [lambda w, k=k: qp.RY(x[0] + k * np.pi, w) for k in (0, 1)]
        return symmetrize(S2, states, 1, method=method)

    circuit, point = circuit_of(make, wrapper, qp.Z(0) @ qp.X(1)), np.array([0.2])
    assert_slopes(jax.grad(on_aer(circuit, point))(point), plain(circuit), point, 0.04)


def test_aer_runs_controlled_hadamards_beside_controlled_rotations():
    def dicke():
        symmetrize(pt.PermutationGroup.symmetric(4), [0, 0, 1, 1], 1)
        return qp.probs(wires=[0, 1])

    np.testing.assert_allclose(on_aer(dicke)(), [1 / 6, 1 / 3, 1 / 3, 1 / 6], atol=0.02)


ON_ANY_STATE = {
    "sorted": lambda: pt.SymmetrizeSorted(
        S3, [[0, 1], [2, 3], [4, 5]], range(6, 11), "sign", "network"
    ),
    "repeats": lambda: pt.SymmetrizeSorted(S3, [[1], [3], [5]], range(6, 11), repeats=True),
    "first quantize": lambda: pt.FirstQuantize([2, 3, 4], [[0, 1], [6, 5]]),
    "symmetry test": lambda: pt.SymmetryTest(S3, [[1], [3], [5]], [0, 2, 4], character="sign"),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("device", "name", "wrapper"),
    [
        *product(["lightning.qubit"], ON_ANY_STATE, ["plain", "ctrl of adjoint"]),
        *product(["treeiso.sparse"], ON_ANY_STATE, ["adjoint of ctrl"]),
    ],
)
def test_gradients_pass_through_the_operators_for_any_state(device, name, wrapper):
    def circuit(x):
        qp.RY(1.1, "c")
        for wire in range(1, 6):
            qp.RY(x[wire // 2 % 2] + wire, wire)
        WRAPPERS[wrapper](ON_ANY_STATE[name]())
        return qp.expval(qp.X("c") @ qp.Z(1) + qp.Z(3) @ qp.X(5) + qp.Z(5))

    assert_slopes(jax.jit(jax.grad(on(device, circuit)))(POINT), plain(circuit), POINT)
