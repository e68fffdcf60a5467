"""The records behind a caller's value, or behind an argument on the command line."""

import os
import re
import sys
from collections.abc import Iterable
from dataclasses import replace

from pl_treeiso.errors import TreeisoError
from pl_treeiso.files import describe
from pl_treeiso.formats.graph6 import is_graph6
from pl_treeiso.formats.messages import listing, loose_name, quote, unreadable
from pl_treeiso.formats.options import ReadOptions
from pl_treeiso.formats.record import BadRecord, FileRecord
from pl_treeiso.formats.registry import GRAPH6_FORMATS, format_of_name
from pl_treeiso.formats.smiles import INCHI, SMILES_HINT, is_structure, looks_like_smiles
from pl_treeiso.formats.source import Source

STANDARD_INPUT = "standard input"

_LONGEST_PATH = 4096
_IN_A_PATH = r"\.[a-z]{2}\w*(?:#.*)?$|^[.~]*[/\\]|[a-z]{3}[/\\]"


def is_networkx(value: object) -> bool:
    # Such objects can exist only once their library is loaded, so others need not wait for it.
    return "networkx" in sys.modules and isinstance(value, sys.modules["networkx"].Graph)


def is_rdkit(value: object) -> bool:
    return "rdkit.Chem" in sys.modules and isinstance(value, sys.modules["rdkit.Chem"].Mol)


def text_source(text: str, options: ReadOptions) -> Source:
    """A caller's ``str``. It is never a file's name, so a call means the same in any folder."""
    if not _is_text(text, options.format):
        raise TreeisoError(
            f"{quote(text, 100)} is not tree text such as '((a,b),c);' or '(()())'. "
            "If it names a file, pass pathlib.Path(name) or read_trees(name)[0]."
            + _smiles_hint(text)
        )
    return Source.of_text(text, options=options)


def argument_source(argument: str, options: ReadOptions) -> tuple[Source, str | None]:
    """The source that an argument names, and what follows the '#' of ``FILE#3``."""
    if argument == "-":
        return _standard_input(options), None
    if exists(argument):
        return Source.of_file(argument, options), None
    # C#N is hydrogen cyanide, even beside a file called C.
    if not (options.format == "smiles" and looks_like_smiles(argument)):
        for mark in reversed(list(re.finditer("#", argument[:_LONGEST_PATH]))):
            if exists(path := argument[: mark.start()]):
                return Source.of_file(path, options), argument[mark.end() :]
    if _is_text(argument, options.format):
        return Source.of_text(argument, options=options), None
    raise unreadable(
        describe(argument),
        "no such file. Check the path, or give tree text such as '((a,b),c);' or '(()())'."
        + _smiles_hint(argument),
    )


def with_bare_smiles(text: str, options: ReadOptions) -> ReadOptions:
    """The options for a text that is read as SMILES or InChI if it can be nothing else."""
    if options.format in (None, "sdf", "csv") and is_structure(text.strip()):
        return replace(options, format="smiles")
    return options


def exists(path: str) -> bool:
    """Whether there is something at `path`, or may be, behind a folder that cannot be entered."""
    try:
        os.lstat(path)
    except PermissionError:
        return os.sep in path
    except (OSError, ValueError):
        return False
    return True


def _is_text(argument: str, format: str | None) -> bool:
    """Whether an argument is meant as a tree, however malformed, and not as a file's name."""
    text = argument.strip().lstrip("\ufeff")
    if not text or "\n" in text or text.endswith(";") or len(text) > _LONGEST_PATH:
        return True
    if text.startswith(INCHI) or (format in GRAPH6_FORMATS and is_graph6(text)):
        return True
    if format in ("smiles", "inchi"):
        # Bad SMILES is text too, unless it has an extension or a folder in it.
        word = text.split()[0]
        is_file = format_of_name(text.partition("#")[0]) or re.search(_IN_A_PATH, word)
        return looks_like_smiles(word) or not is_file
    # Such as '(old) trees.nwk' or '(old)/trees#2'.
    if re.search(r"\)[^()]*(?:/[^()]*|\.[A-Za-z]\w*(?:#[^()]*)?)$", text) and text[-1] != ">":
        return False
    return bool(re.match(r"(?i)[()<]|\[?\s*\{\s*\"|\[.*\(|>>|[:&][?-~]+$|graph\s*\[", text))


def _smiles_hint(argument: str) -> str:
    return f" {SMILES_HINT}" if looks_like_smiles(argument) else ""


def _standard_input(options: ReadOptions) -> Source:
    if sys.stdin is None or sys.stdin.closed:
        raise unreadable(STANDARD_INPUT, "it is closed. Pipe a tree in, or name a file.")
    if not hasattr(sys.stdin, "buffer"):
        return Source.of_text(sys.stdin.read(), STANDARD_INPUT, options)
    source = Source.of_stream(sys.stdin.buffer, STANDARD_INPUT, options)
    if not source.sample.strip():
        raise unreadable(STANDARD_INPUT, "it is empty. Pipe a tree in, and give '-' only once.")
    return source


def record_name(record: FileRecord) -> str | None:
    """A record's title, or else its SMILES."""
    return record.name or (None if isinstance(record, BadRecord) else record.smiles)


def pick(records: Iterable[FileRecord], choice: str, source: str) -> tuple[int, FileRecord]:
    """The record of a number or a name, and its number. Nothing after that number is read."""
    wanted = int(choice) if re.fullmatch(r"[0-9]{1,18}", choice) else None
    matches: list[tuple[int, FileRecord]] = []
    names, number = list[str](), 0
    for number, record in enumerate(records, 1):
        if number == wanted:
            return number, record
        if name := record_name(record):
            names += [name] * (len(names) < 8)
            if loose_name(name) == loose_name(choice):
                matches.append((number, record))
    found = [match for match in matches if record_name(match[1]) == choice] or matches
    if len(found) == 1:
        return found[0]
    if found:
        numbers = ", ".join(f"#{number}" for number, _ in found[:8])
        raise TreeisoError(
            f"{len(found):,} trees of {source} are named {quote(choice)}. "
            f"Pick one by its number: {numbers}."
        )
    named = f", or a name{' such as' * (number > 8)}: {listing(names)}" if names else ""
    raise TreeisoError(
        f"There is no tree {quote(choice)} in {source}. "
        f"After '#', give a number from 1 to {number}{named}."
    )
