"""A PennyLane device for wide circuits with few branches. It knows nothing about trees."""

from pl_treeiso.sparse.device import SparseDevice, amplitudes

__all__ = ["SparseDevice", "amplitudes"]
