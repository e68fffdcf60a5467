"""The former place of :mod:`pl_treeiso.memory`."""

from pl_treeiso.memory import format_bytes, free_memory

__all__ = ["format_bytes", "free_memory"]
