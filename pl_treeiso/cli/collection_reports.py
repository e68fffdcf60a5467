"""The results of ``classify`` and ``search``, as text and as JSON."""

import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from pl_treeiso.cli.descriptions import structure
from pl_treeiso.cli.reports import shots_text, stages_text
from pl_treeiso.cli.terminal import (
    LINE,
    counted,
    number,
    print_json,
    print_line,
    print_stderr,
    printable,
    shorten,
    table_lines,
    truncated_list,
)
from pl_treeiso.formats.smiles import is_structure
from pl_treeiso.graphs.graph import Graph
from pl_treeiso.trees import Tree

if TYPE_CHECKING:
    from pl_treeiso.results.collection import CollectionResult

MOST_CLASSES, MOST_LINES = 15, 26
"""What the table takes unless ``--limit`` is given. A wrapped line counts as it shows."""

UNREADABLE_FILE = "unreadable file"

_MEMBERS_WIDTH, _MOST_TITLES, _LONGEST_TEXT = 44, 8, 8 * LINE
_MOST_KINDS = 5


class RankedClass(NamedTuple):
    """A class under its number, which counts the classes from 1 in order of first appearance."""

    number: int
    members: list[int]
    share: float


def ranked_classes(result: "CollectionResult", duplicates: bool) -> list[RankedClass]:
    """The largest share comes first."""
    classes = map(RankedClass, range(1, len(result.classes) + 1), result.classes, result.shares)
    kept = (each for each in classes if len(each.members) > duplicates)
    return sorted(kept, key=lambda each: -round(each.share, 12))


def shown_item(result: "CollectionResult", ranked: RankedClass) -> Tree | Graph:
    """The first member of a class. Among other graphs, a tree without a root is one more graph."""
    item = result.items[ranked.members[0]]
    if isinstance(item, Tree) and result.noun == "graph" and not (result.rooted or item.bonds):
        edges = tuple(zip(item.parents[1:], range(1, item.num_nodes), strict=True))
        return Graph(item.names, edges, ("",) * len(edges))
    return item


def headline(result: "CollectionResult") -> str:
    return f"{counted(result.total, result.noun)} in {counted(len(result.classes), 'class')}"


def share_text(share: float) -> str:
    """
    >>> share_text(0.9), share_text(0.0004), share_text(0.9999), share_text(1)
    ('90.0%', '<0.1%', '>99.9%', '100.0%')
    """
    if 0 < share < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 - 1e-12 else f"{share:.1%}"


def member_names(result: "CollectionResult") -> list[str]:
    """``FILE#n``, or ``#n`` in a result that Python saved."""
    return [name or f"#{i + 1}" for name, i in zip(result.names, result.indices, strict=True)]


def skipped_name(skip: Mapping[str, Any]) -> str:
    return skip.get("name") or f"{skip['source']}#{skip['number']}"


class MemberLabels:
    """Short names for the members of a class: their titles, or else their files and numbers."""

    def __init__(self, result: "CollectionResult") -> None:
        self._result, self._names = result, member_names(result)
        paths = {name.rpartition("#")[0] for name in self._names}
        self._folders_matter = len(set(map(os.path.basename, paths))) < len(paths)

    def text(self, members: Sequence[int], room: int) -> str:
        """As many of the members as fit."""
        labels, last_file = [], None
        for member in members[:_MOST_TITLES]:
            label = self._title(member) or self._names[member]
            if not self._title(member) and (found := re.fullmatch(r"(.+)(#[0-9]+)", label)):
                file = found[1] if self._folders_matter else os.path.basename(found[1])
                label, last_file = file * (file != last_file) + found[2], file
            labels.append(printable(label))
        if len(members) == 1:
            return shorten(labels[0], room)
        if self._title(members[0]) and len(set(map(self._title, members))) == 1:
            return f"{shorten(labels[0], room - 14)} ({len(members):,} times)"
        return truncated_list([shorten(label, room - 14) for label in labels], room, len(members))

    def _title(self, member: int) -> str | None:
        """A molecule without a title has its SMILES for one, which the class shows anyway."""
        title = self._result.titles[member]
        is_smiles = title and self._result.items[member].is_molecule and is_structure(title)
        return None if is_smiles else title


def report_classes(
    result: "CollectionResult", as_json: bool, limit: int | None = None, duplicates: bool = False
) -> None:
    ranked = ranked_classes(result, duplicates)
    if as_json:
        names = member_names(result)
        entries = [_class_entry(result, each, names) for each in sorted(ranked[: limit or None])]
        counts = {"num_trees": result.total, "num_classes": len(result.classes), "classes": entries}
        print_json(counts | _run_summary(result))
        return
    print_line(headline(result) + _skip_counts(result))
    if duplicates:
        repeated = counted(sum(len(each.members) for each in ranked), result.noun)
        found = f"{repeated} in {counted(len(ranked), 'class')} of two or more"
        print_line(f"Duplicates: {found if ranked else 'none'}.")
    if ranked:
        _print_classes(result, ranked, limit)
    print_line("\n".join(_remarks(result)))


def _class_entry(
    result: "CollectionResult", ranked: RankedClass, names: Sequence[str]
) -> dict[str, Any]:
    members, item = ranked.members, result.items[ranked.members[0]]
    kind, text = structure(item)
    return {
        "count": len(members),
        "nodes": len(item.names),
        "tree": item.brackets() if isinstance(item, Tree) else None,
        "newick": item.to_newick() if isinstance(item, Tree) else _only_if(kind == "Newick", text),
        "members": [names[member] for member in members],
        "titles": [result.titles[member] for member in members],
        "indices": [result.indices[member] for member in members],
        "class": ranked.number,
        "share": ranked.share,
        "smiles": _only_if(kind == "SMILES", text),
        "edges": None if isinstance(item, Tree) else item.edges,
    }


def _print_classes(
    result: "CollectionResult", ranked: Sequence[RankedClass], limit: int | None
) -> None:
    """A structure that does not fit beside its row stands below it, unbroken, to be copied."""
    shown = ranked[: MOST_CLASSES if limit is None else limit or None]
    structures = [structure(shown_item(result, each)) for each in shown]
    texts = [printable(each.text) for each in structures]
    notations = sorted({each.notation for each in structures})
    cut = [shorten(text, _LONGEST_TEXT) for text in texts] if limit is None else texts
    rows = [("class", "count", "share", "members", " or ".join(notations))]
    labels = MemberLabels(result)
    for each in shown:
        cells = str(each.number), number(len(each.members)), share_text(each.share)
        rows.append((*cells, labels.text(each.members, _MEMBERS_WIDTH), "."))
    heading, *starts = table_lines(rows, ">>><<")
    lines, height = [heading], 0
    for start, text in zip(starts, cut, strict=True):
        line = start[:-1] + text
        if len(line) > LINE:
            line = f"{start[:-1].rstrip()}\n       {text}"
        height += sum(1 + (len(part) - 1) // LINE for part in line.split("\n"))
        if limit is None and height > MOST_LINES:
            break
        lines.append(line)
    print_line("\n".join(lines))
    if rest := ranked[len(lines) - 1 :]:
        members = counted(sum(len(each.members) for each in rest), result.noun)
        more = counted(len(rest), "more class")
        print_line(f"... and {more} with {members}. --limit 0 lists all, as does --table FILE.")
    if cut[: len(lines) - 1] != texts[: len(lines) - 1]:
        print_line("Long structures are cut at '...'. --limit N gives them whole.")


def report_matches(result: "CollectionResult", as_json: bool) -> bool:
    """Print what a search found, and say if it found any. Only matches go to standard output."""
    names, titles = member_names(result), result.titles
    found = result.matches
    if as_json:
        matches = [
            {"name": names[i], "title": titles[i], "index": result.indices[i]} for i in found
        ]
        counts = {"num_trees": result.total, "num_matches": len(found), "matches": matches}
        print_json(counts | _run_summary(result))
        return bool(found)
    for index in found:
        print_line("  ".join(printable(text) for text in (names[index], titles[index]) if text))
    total, circuits = counted(result.total, result.noun), counted(result.cost.circuits, "circuit")
    summary = f"Found {len(found):,} of {total} with {circuits}{_skip_counts(result)}."
    print_stderr("\n".join([summary, *_remarks(result)]))
    return bool(found)


def _only_if(condition: bool, text: str) -> str | None:
    return text if condition else None


def _skip_counts(result: "CollectionResult") -> str:
    files = result.skipped_by_kind.get(UNREADABLE_FILE, 0)
    counts = {"record": sum(result.skipped_by_kind.values()) - files, "file": files}
    parts = [counted(count, noun) for noun, count in counts.items() if count]
    return f", and {' and '.join(parts)} skipped" if parts else ""


def _skips_by_cause(result: "CollectionResult") -> list[str]:
    """A line for each cause, with the first record that it cost."""
    kinds, lines = Counter(result.skipped_by_kind).most_common(), []
    for kind, count in kinds[:_MOST_KINDS]:
        first = next((skip for skip in result.skipped if skip.get("kind") == kind), None)
        where = ""
        if first is not None:
            line = f", line {first['line']:,}" if first["line"] else ""
            name = shorten(os.path.basename(skipped_name(first)), 40)
            where = f" ({'first: ' * (count > 1)}{name}{line})"
        lines.append(f"Skipped {count:,}: {kind}{where}.")
    if rest := sum(count for _, count in kinds[_MOST_KINDS:]):
        lines.append(f"Skipped {rest:,} for other causes, which --json lists.")
    return lines


def _run_summary(result: "CollectionResult") -> dict[str, Any]:
    main = ("device", "shots", "seed", "encoding", "test", "fold", "labels", "suppress")
    return {key: result.settings[key] for key in main} | {
        "shots": result.shots,
        "rooted": result.rooted,
        "circuits": result.cost.circuits,
        "staged": bool(result.stages),
        "stages": len(result.stages),
        "num_skipped": sum(result.skipped_by_kind.values()),
        "skipped": result.skipped,
        "notes": result.notes,
        "skipped_by_kind": result.skipped_by_kind,
        "decided": result.decided._asdict(),
        "stereo": result.settings.get("stereo", False),
        "directed": result.settings.get("directed"),
    }


def _remarks(result: "CollectionResult") -> list[str]:
    remarks = [*_skips_by_cause(result), result.decided.sentence()]
    if result.shots:
        remarks.append(f"Shots: {shots_text(result.settings | {'shots': result.shots})}.")
    if result.stages:
        remarks.append(f"Staged: {stages_text(result.stages, result.noun != 'tree')}.")
    return [printable(remark) for remark in (*remarks, *result.notes)]
