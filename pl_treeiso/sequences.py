"""Telling an ordered list from the other things that Python can iterate."""

from collections.abc import Mapping, Set


def unlike_a_list(value: object) -> str | None:
    """What ``value`` is, if iterating it would silently give other items than a list of its own.

    >>> [unlike_a_list(each) for each in ([2, 1], {2, 1}, {"a": 1})]
    [None, 'a set, which has no order', 'a mapping']
    """
    if is_graph(value):
        return "a graph"
    if hasattr(value, "generators"):
        return "a group"
    if isinstance(value, set | frozenset):
        return "a set, which has no order"
    # The nodes of a networkx graph are both, and have an order.
    if isinstance(value, Mapping) and not isinstance(value, Set):
        return "a mapping"
    if isinstance(value, bytes | bytearray):
        return "bytes"
    return "a table" if hasattr(value, "columns") else None


def is_graph(value: object) -> bool:
    """Whether ``value`` is a networkx graph, found without importing networkx."""
    return hasattr(value, "adj") and hasattr(value, "is_directed")
