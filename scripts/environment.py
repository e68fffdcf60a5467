"""The project's own virtual environment, which needs nothing but Python to set up.

It lives in `.venv`, or in the folder that the variable TREEISO_VENV names.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]


def python_with(extra: str = "") -> str:
    """The environment's interpreter, once the package and the extra are installed there."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("pl_treeiso needs Python 3.11 or later. Run this script with a newer Python.")
    folder = Path(os.environ.get("TREEISO_VENV") or PROJECT / ".venv").resolve()
    python = str(folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
    wanted = (PROJECT / "pyproject.toml").read_bytes() + os.fsencode(PROJECT)
    stamp = folder / f"installed-{extra or 'base'}-{hashlib.sha256(wanted).hexdigest()[:16]}"
    if stamp.exists():
        return python

    print(f"Installing pl_treeiso in {folder}. This takes a few minutes, once.", file=sys.stderr)
    if not any(folder.glob("installed-*")):
        _step([sys.executable, "-m", "venv", str(folder)], "On Debian, install python3-venv.")
    target = f"{PROJECT}[{extra}]" if extra else str(PROJECT)
    install = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    _step([*install, "--editable", target], "Check the network, and run this command again.")
    stamp.touch()
    return python


def _step(command: list[str], advice: str) -> None:
    # Standard input and output belong to the command that the user asked for.
    if subprocess.run(command, stdin=subprocess.DEVNULL, stdout=sys.stderr).returncode:
        print(f"The set-up failed, for the reason above. {advice}", file=sys.stderr)
        sys.exit(2)
