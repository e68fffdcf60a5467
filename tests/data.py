"""Optional real inputs, which are not part of the project."""

import os
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("TREEISO_TEST_DATA", PROJECT.parent / "shared")).resolve()


def needs(name):
    """Mark a test that reads `DATA / name`, so that it skips where that is absent."""
    return pytest.mark.skipif(not (DATA / name).exists(), reason=f"no {name} in TREEISO_TEST_DATA")
