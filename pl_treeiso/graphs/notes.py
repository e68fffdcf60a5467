"""What a result says beside its answer: what counted, and where that may not be what was meant."""

from collections import Counter
from collections.abc import Iterable, Sequence

from pl_treeiso.formats.messages import quote
from pl_treeiso.graphs.graph import Graph
from pl_treeiso.graphs.rules import ComparisonRules, Item
from pl_treeiso.trees.tree import Tree
from pl_treeiso.user_warnings import warn

SHAPE_ONLY = "Only shape counts: names and branch lengths were ignored."


def warn_of(doubts: Iterable[str]) -> None:
    """A caller in Python may never look at the notes."""
    for doubt in doubts:
        warn(doubt)


def some(count: int, noun: str, singular: str, plural: str) -> str:
    """A number of things, with the form of a verb that fits it.

    >>> some(1, "tree", "is", "are"), some(2000, "tree", "is", "are")
    ('1 tree is', '2,000 trees are')
    """
    return f"1 {noun} {singular}" if count == 1 else f"{count:,} {noun}s {plural}"


class Reducer:
    """Reduces items one at a time under some rules, and takes note of what that loses.

    Args:
        labels_unset, suppress_unset: whether the user left the setting at its default.
    """

    def __init__(
        self, rules: ComparisonRules, labels_unset: bool = False, suppress_unset: bool = False
    ) -> None:
        self.rules = rules
        self._labels_unset = labels_unset and rules.labels == "none"
        self._root_may_stay = suppress_unset and not (rules.rooted or rules.suppress)
        self._root_may_go = rules.suppress and not rules.rooted and rules.labels != "none"
        self._seen: Counter[str] = Counter()
        self._unsupported: set[str] = set()

    def __call__(self, item: Item) -> Item:
        reduced, seen = self.rules.reduced(item), self._seen
        seen["molecule" if item.is_molecule else "other"] += 1
        if "named" not in seen and any((item if self._labels_unset else reduced).names):
            seen["named"] = 1
        if item.is_molecule:
            self._note_stereo(item)
        if item.code_page and "code page" not in seen:
            self._warn_of_code_page(item.code_page, reduced.names)
        if isinstance(reduced, Graph):
            seen["graph"] += 1
            seen["marked unrooted"] += item.marked_unrooted and self.rules.marked_roots
            seen["directed"] += bool(reduced.directed)
            seen["marked root"] += reduced.root is not None
            seen["edge label"] += any(reduced.edge_labels)
        elif isinstance(item, Tree) and item.rooted:
            self._note_root(item)
        return reduced

    def _note_stereo(self, molecule: Item) -> None:
        if not self.rules.stereo:
            self._seen["stereo"] += molecule.has_stereo or bool(molecule.unsupported_stereo)
        elif molecule.unsupported_stereo:
            self._seen["unsupported"] += 1
            self._unsupported.update(molecule.unsupported_stereo)

    def _note_root(self, tree: Tree) -> None:
        seen, source = self._seen, tree.source_graph
        if self.rules.rooted:
            seen["marked unrooted"] += tree.marked_unrooted
            if source is not None and source.directed and source.root is None:
                seen["inward"] += len({head for _, head in source.edges}) < len(source.edges)
                seen["by direction"] += 1
        elif self._root_may_stay:
            seen["forked"] += tree.parents.count(0) == 2
        elif self._root_may_go and tree.names[0] and tree.parents.count(0) == 1:
            seen["tip"] += 1
            if seen["tip"] == 1:
                warn(
                    f"The root {quote(tree.names[0])} has one child, so it was dropped. If it "
                    "is a leaf, root the tree at another node, or use --no-suppress."
                )

    def _warn_of_code_page(self, code_page: str, names: Sequence[str]) -> None:
        if name := next((name for name in names if not name.isascii()), None):
            self._seen["code page"] = 1
            warn(
                f"The name {quote(name)} comes from a file that does not show its encoding, "
                f"and the code page {code_page} was guessed. If that is wrong, so may the "
                "verdict be. Save the file as UTF-8."
            )

    @property
    def noun(self) -> str:
        if self._seen["molecule"] and not self._seen["other"]:
            return "molecule"
        return "graph" if self._seen["graph"] else "tree"

    def notes(self) -> list[str]:
        """What counted, and then the defaults that the user may want to change."""
        seen, notes = self._seen, [self._what_counts()]
        if self._labels_unset and seen["named"]:
            notes.append("To compare names too, use --labels leaves or --labels all.")
        if seen["forked"]:
            notes.append("A root with two children was kept as a node. To drop it, use --suppress.")
        return notes

    def doubts(self) -> list[str]:
        """Where the answer is probably not the one that was meant."""
        seen, doubts = self._seen, []
        if count := seen["marked unrooted"]:
            doubts.append(
                f"{some(count, 'tree', 'is', 'are')} marked unrooted ([&U]), but compared as "
                "rooted. Use --unrooted (rooted=False)."
            )
        if count := seen["stereo"]:
            doubts.append(
                f"{some(count, 'molecule', 'has', 'have')} stereo marks, which were ignored. To "
                "tell stereoisomers apart, use --stereo (stereo=True)."
            )
        if count := seen["unsupported"]:
            doubts.append(
                f"{some(count, 'molecule', 'has', 'have')} stereo marks that cannot be represented "
                f"({', '.join(sorted(self._unsupported))}). Those marks were ignored."
            )
        if 0 < seen["inward"] < seen["by direction"]:
            doubts.append(
                f"{some(seen['inward'], 'tree', 'has', 'have')} edges that point toward the root, "
                "and others away from it. To tell those apart, use --directed (directed=True)."
            )
        if 0 < seen["marked root"] < seen["graph"]:
            doubts.append(
                f"Only {some(seen['marked root'], 'graph', 'has', 'have')} a root, which counts "
                "as a marked vertex. To ignore it, use --unrooted (rooted=False)."
            )
        return doubts

    def _what_counts(self) -> str:
        rules, seen = self.rules, self._seen
        if rules.labels == "none":
            counts = SHAPE_ONLY
        elif rules.labels == "all" and seen["molecule"]:
            counts = "Atoms and bonds count."
            counts += " So do stereo marks." if rules.stereo else " Stereochemistry was ignored."
        elif not seen["named"]:
            which = "leaf" if rules.labels == "leaves" else "node"
            only = "shape and the labels of edges count" if seen["edge label"] else "shape counts"
            counts = f"No {which} has a name, so only {only}."
        else:
            whose = "leaves" if rules.labels == "leaves" else "all nodes"
            whose += " and edges" * bool(seen["edge label"])
            counts = f"The names of {whose} count, and branch lengths do not."
        counts += " The directions of edges count." * bool(seen["directed"])
        return counts + " Nodes with one child were dropped." * rules.suppress
