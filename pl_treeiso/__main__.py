"""``python -m pl_treeiso`` is the ``treeiso`` command."""

from pl_treeiso.cli import main

if __name__ == "__main__":
    main()
