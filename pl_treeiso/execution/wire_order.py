"""Moved to :mod:`pl_treeiso.templates.wire_order`."""

from pl_treeiso.templates.wire_order import Order, shared_orders, wire_order

__all__ = ["Order", "shared_orders", "wire_order"]
