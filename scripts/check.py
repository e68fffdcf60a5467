"""Set up whatever is missing, then run ruff, mypy and the tests. Arguments go to pytest.

python scripts/check.py
"""

import os
import subprocess
import sys

from environment import PROJECT, python_with

CHECKS = [
    ["ruff", "check", "."],
    ["ruff", "format", "--check", "."],
    ["mypy"],
    ["pytest", "-q", "-n", "auto", "--maxprocesses", "4", "--dist", "worksteal", *sys.argv[1:]],
]

if __name__ == "__main__":
    python = python_with("test")
    # Each core has a pytest worker, so further threads would only compete with them.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    failed = [
        " ".join(check[:2])
        for check in CHECKS
        if subprocess.run([python, "-m", *check], cwd=PROJECT).returncode
    ]
    sys.exit(f"Failed: {', '.join(failed)}." if failed else 0)
