"""Running a graph's block."""

import numpy as np

import pl_treeiso as pt
from pl_treeiso.algorithms.graph.circuit import graph_circuit
from pl_treeiso.templates.operator import Subcircuit


def words(graph, alphabet=None):
    """The strings of the state, without their last zeros. Amplitudes and work wires are checked."""
    block, used, width = graph_circuit(graph, alphabet)
    terms = pt.amplitudes(Subcircuit(wires=range(block.num_wires), block=block))
    assert used <= width
    assert not any("1" in bits[used:] for bits in terms)
    np.testing.assert_allclose(list(terms.values()), len(terms) ** -0.5, rtol=0, atol=1e-12)
    return frozenset(bits.rstrip("0") for bits in terms)
