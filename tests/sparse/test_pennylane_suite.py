import re
import subprocess
import sys
from pathlib import Path

import pennylane as qp
import pytest


@pytest.mark.slow
def test_pennylanes_own_device_tests(tmp_path):
    """What `pl-device-test --device treeiso.sparse --shots None` runs."""
    suite = Path(qp.__file__).parent / "devices" / "tests"
    options = ["-q", "-p", "no:cacheprovider", "--device=treeiso.sparse", "--shots=None"]
    command = [sys.executable, "-m", "pytest", str(suite), *options]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-3000:] + run.stderr[-3000:]
    assert int(re.search(r"(\d+) passed", run.stdout)[1]) > 350
