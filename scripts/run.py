"""Set up whatever is missing, RDKit included, then run the `treeiso` command with these arguments.

python scripts/run.py compare "(((()))(()()))" "((()())((())))"
"""

import os
import subprocess
import sys

from environment import python_with

if __name__ == "__main__":
    command = [python_with("chem"), "-m", "pl_treeiso", *sys.argv[1:]]
    if os.name == "nt":
        sys.exit(subprocess.run(command).returncode)
    os.execv(command[0], command)
