"""Set up whatever is missing, then run ruff, mypy, the docs build and the tests.

python scripts/check.py [--quick] [arguments for pytest]

--quick leaves out the docs build and the tests that are marked slow.
"""

import os
import subprocess
import sys

from environment import PROJECT, python_with


def checks(arguments: list[str]) -> list[list[str]]:
    quick = "--quick" in arguments
    site = ["sphinx", "--fail-on-warning", "--quiet", "--fresh-env", "docs", "build/site"]
    tests = ["pytest", "-q", "-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"]
    tests += ["-m", "not slow"] if quick else []
    return [
        ["ruff", "check", "."],
        ["ruff", "format", "--check", "."],
        ["mypy"],
        *([] if quick else [site]),
        [*tests, *(argument for argument in arguments if argument != "--quick")],
    ]


if __name__ == "__main__":
    python = python_with("test")
    # Each core has a pytest worker, so further threads would only compete with them.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    failed = [
        " ".join(check[: 2 if check[0] == "ruff" else 1])
        for check in checks(sys.argv[1:])
        if subprocess.run([python, "-m", *check], cwd=PROJECT).returncode
    ]
    sys.exit(f"Failed: {', '.join(failed)}." if failed else 0)
