"""The docs site: Sphinx reads the Markdown of this folder, and the package's docstrings.

python -m sphinx -W docs build/site

Sphinx is used since Material for MkDocs reaches its end of life in May 2027.
"""

import inspect
import re
from collections.abc import Iterator
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx

import pl_treeiso as pt
from pl_treeiso import groups, sparse, trees

project, release = "pl_treeiso", pt.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]

myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_space = myst_dmath_allow_digits = False  # As on GitHub: "$5 and $6" is text.
myst_heading_anchors = 4
smartquotes = False  # It would turn --flag into a dash.

default_role = "literal"
add_module_names = autodoc_inherit_docstrings = autosummary_generate = False
autodoc_member_order, autodoc_typehints = "bysource", "none"
napoleon_use_ivar, napoleon_use_param, napoleon_numpy_docstring = True, False, False
toc_object_entries_show_parents = "hide"
# A link to a public name must resolve. Other libraries' names, and internal types, stay text.
nitpicky = True
nitpick_ignore_regex = [("py:.*", r"(?!pl_treeiso\b).*"), ("py:class", r"(\w+\.){3,}\w+")]

html_theme, html_title = "furo", f"{project} {release}"
html_math_renderer = "mathml"
html_static_path, html_css_files = ["assets"], ["site.css"]
html_copy_source = html_show_copyright = False

PUBLIC_MODULES = {
    "pl_treeiso": pt,
    "pt.paper": pt.paper,
    "pl_treeiso.trees": trees,
    "pl_treeiso.groups": groups,
    "pl_treeiso.sparse": sparse,
}
CONSTANTS = {
    "FORMATS": "The names that `format` takes.",
    "Format": "The type of the names that `format` takes.",
    "MAX_NODES": "The most nodes that a tree may have.",
    "TreeLike": "The type of whatever `as_tree` takes.",
}


def navigation(index: str, pages: set[str]) -> Iterator[str]:
    """The sidebar: the pages that the index links under each heading, and then any others."""
    unlisted = pages - {"index"}
    for section in [*re.split(r"(?m)^## ", index)[1:], None]:
        caption, links = "More", sorted(unlisted)
        if section is not None:
            caption, links = section.split("\n")[0], re.findall(r"\]\(([\w/-]+)\.md\)", section)
        if listed := [page for page in dict.fromkeys(links) if page in unlisted]:
            yield "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", *listed, "```"])
            unlisted -= set(listed)


def reference() -> Iterator[str]:
    """A section for each public module. An object with two names is described under the first."""
    first_names: dict[int, str] = {}
    for title, module in PUBLIC_MODULES.items():
        summary, entries = [], []
        for name in sorted(module.__all__, key=lambda name: (name[-1].isdigit(), name.lower())):
            value = getattr(module, name)
            if inspect.ismodule(value):
                continue
            if name in CONSTANTS:
                entries.append(f".. py:data:: {name}\n\n   {CONSTANTS[name]}")
            elif first := first_names.get(id(value)):
                entries.append(f".. py:data:: {name}\n\n   The same as :obj:`~{first}`.")
            else:
                first_names[id(value)] = f"{module.__name__}.{name}"
                summary.append(f"   {name}")
                kind = "class" if inspect.isclass(value) else "function"
                entries.append(f".. auto{kind}:: {name}" + "\n   :members:" * (kind == "class"))
        table = "\n".join([".. autosummary::", "   :signatures: none", "", *summary])
        body = "\n\n".join([f".. module:: {module.__name__}", table, *entries])
        yield f"## `{title}`\n\n```{{eval-rst}}\n{body}\n```"


def extend_page(app: Sphinx, page: str, source: list[str]) -> None:
    # The blank line that ends a doctest need not show.
    source[0] = re.sub(r"(?s)(```pycon\n.*?\n)\n?```", r"\1```", source[0])
    if page == "index":
        source[0] = "\n\n".join([source[0], *navigation(source[0], app.env.found_docs)])
    elif page == "reference":
        source[0] = "\n\n".join([source[0], *reference()])


def escape_kets(app: Sphinx, what: str, name: str, value: Any, _: Any, lines: list[str]) -> None:
    """Docstrings write |0> and χ(π)* as text, and reStructuredText takes both signs for markup."""
    paragraphs = re.split(r"(\n\s*\n)", "\n".join(lines))
    for place, paragraph in enumerate(paragraphs):
        literal = place > 1 and paragraphs[place - 2].endswith("::")
        if not (literal or paragraph.lstrip().startswith(">>>")):
            paragraph = paragraph.replace(" ... ", " … ")  # Or a summary would end there.
            paragraphs[place] = re.sub(
                r"(`+)[^`]+\1|([|*])", lambda found: "\\" * bool(found[2]) + found[0], paragraph
            )
    lines[:] = "".join(paragraphs).split("\n")


def write_formula(translator: Any, node: nodes.Element) -> None:
    """As MathML, which browsers render without a script or a network."""
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    formula = convert(node.astext(), display=display)
    # The bar of a ket is no operator, and takes no space around it.
    translator.body.append(re.sub("(>&#x0007C;</mo>)", r' lspace="0" rspace="0"\1', formula))
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.connect("source-read", extend_page)
    app.connect("env-get-outdated", lambda *_: ["index", "reference"])
    app.connect("autodoc-process-docstring", escape_kets, priority=400)
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
