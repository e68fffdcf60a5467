"""The former place of two functions of `pl_treeiso.formats.messages`."""

from pl_treeiso.formats.messages import listing, quote

__all__ = ["listing", "quote"]
