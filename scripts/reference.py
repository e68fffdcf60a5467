"""Write docs/reference.md from the public names' signatures and docstrings.

python scripts/reference.py
"""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

import pl_treeiso as pt
from pl_treeiso import groups, trees

PAGE = Path(__file__).resolve().parents[1] / "docs" / "reference.md"
MODULES = {
    "pl_treeiso": pt,
    "pt.paper": pt.paper,
    "pl_treeiso.trees": trees,
    "pl_treeiso.groups": groups,
}
HEAD = """# Reference

Every public name, with its signature and one line. `help(name)` gives its arguments and an example,
and `**settings` are [the keys of a config](devices.md#settings). The package ships its types.
`python scripts/reference.py` writes this page.
"""
# Values have no docstring of their own.
VALUES = {
    "paper": "The paper's own circuits, listed below.",
    "FORMATS": "The names that `format` takes.",
    "Format": "The type of the names that `format` takes.",
    "MAX_NODES": "The most nodes that a tree may have.",
    "TreeLike": "The type of whatever `as_tree` takes.",
}


def signature(value: Any) -> str:
    if isinstance(value, property | cached_property):
        return ""
    function = value.__init__ if inspect.isclass(value) else getattr(value, "tape_transform", value)
    if not (inspect.isfunction(function) or inspect.ismethod(function)):
        return "(message)"
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return str(inspect.Signature(bare))


def summary(value: Any) -> str:
    """The first paragraph of a docstring, as Markdown in a table."""
    text = " ".join((inspect.getdoc(value) or "").split("\n\n")[0].split())
    text = re.sub(r":\w+:`(?:~[\w.]*\.)?(\w+)`", r"`\1`", text).replace("``", "`")
    return re.sub(r"([|<])", r"\\\1", text)


def rows(module: ModuleType, seen: dict[int, str]) -> Iterator[tuple[str, str]]:
    # A second name comes after the first.
    for name in sorted(module.__all__, key=lambda name: (name[-1].isdigit(), name.lower())):
        value = getattr(module, name)
        if name in VALUES:
            yield name, VALUES[name]
        elif id(value) in seen:
            yield name, f"The same as `{seen[id(value)]}`."
        else:
            seen[id(value)] = f"pt.{name}" if module is pt else name
            yield name + signature(value), summary(value)
            for member in vars(value) if inspect.isclass(value) else ():
                part = getattr(value, member)
                if member[0] != "_" and (
                    callable(part)
                    or inspect.isdatadescriptor(part)
                    or isinstance(part, cached_property)
                ):
                    yield f"{name}.{member}{signature(part)}", summary(part)


def page() -> str:
    lines, seen = [HEAD], dict[int, str]()
    for title, module in MODULES.items():
        lines += [f"## `{title}`", "", "| name | what it is |", "|---|---|"]
        lines += [*(f"| `{name}` | {text} |" for name, text in rows(module, seen)), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
