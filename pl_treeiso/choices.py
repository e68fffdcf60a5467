"""The names that users choose among, each listed once, for type checkers and for checks alike."""

from typing import Any, Literal, get_args

from pl_treeiso.errors import unknown_name

Encoding = Literal["compact", "paper"]
Test = Literal["swap", "overlap", "destructive"]
Method = Literal["auto", "chain", "insertion", "paper", "dicke", "frames"]
SortedMethod = Literal["auto", "chain", "insertion", "network"]
TreeMethod = Literal["auto", "paper"]
Labels = Literal["none", "leaves", "all"]
DiffMethod = Literal["best", "adjoint", "backprop", "parameter-shift", "finite-diff", "spsa"]

CHOICES: dict[str, tuple[str, ...]] = {
    "encoding": get_args(Encoding),
    "test": get_args(Test),
    "method": get_args(Method),
    "labels": get_args(Labels),
    "diff_method": get_args(DiffMethod),
}
"""The values of each setting that is a name."""


def check_choice(kind: str, value: Any) -> None:
    if not isinstance(value, str) or value not in CHOICES[kind]:
        raise unknown_name(kind, value, CHOICES[kind])
