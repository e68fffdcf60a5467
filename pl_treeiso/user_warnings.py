"""Warnings that point at the user's own line."""

import sys
import warnings

_LIBRARIES = ("pl_treeiso.", "pennylane.", "contextlib")


def warn(warning: str | Warning) -> None:
    """Issue a warning at the line that called into this package or PennyLane."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_LIBRARIES):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
