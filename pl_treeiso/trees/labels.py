"""What counts when trees are compared: their roots, their names, and nodes with one child."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple
from warnings import warn

from pl_treeiso.choices import Labels, check_choice
from pl_treeiso.errors import TreeisoError
from pl_treeiso.trees.problems import listing, quote
from pl_treeiso.trees.tree import Tree

SHAPE_ONLY = "Only shape counts: names and branch lengths were ignored."


class LabelledTree(NamedTuple):
    """A rooted shape with a label for each node: all that a circuit is told.

    Unlike a `Tree`, it equals another only if the labels do too.
    """

    tree: Tree
    labels: tuple[str, ...]

    @classmethod
    def of(cls, tree: Tree) -> "LabelledTree":
        """An atom's label includes its bond to its parent."""
        bonds = tree.bonds
        return cls(
            tree, tree.names if bonds is None else tuple(map(str.__add__, bonds, tree.names))
        )

    def ranks(self, alphabet: Sequence[str]) -> list[int]:
        rank = {label: place for place, label in enumerate(alphabet)}
        if missing := sorted(set(self.labels).difference(rank)):
            raise TreeisoError(
                f"The alphabet lacks {listing(missing)}. List every label of the trees under "
                "comparison, with '' for a node that has no name."
            )
        return [rank[label] for label in self.labels]


class PreparedTree(NamedTuple):
    """A tree with only what counts, and the one or two ways to root it."""

    tree: Tree
    rootings: tuple[LabelledTree, ...]

    @property
    def label_counts(self) -> frozenset[tuple[str, ...]]:
        """How many nodes have each label. Trees that differ in this need no circuit."""
        return frozenset(tuple(sorted(rooting.labels)) for rooting in self.rootings)


class ComparisonRules(NamedTuple):
    """The rules of one comparison, with the defaults filled in.

    >>> tree = Tree.parse("(((a_b,c)x)y,d);")
    >>> ComparisonRules.of([tree], labels="leaves").specimen(tree).tree.to_newick()
    "(('a b',c),d);"
    """

    rooted: bool
    labels: Labels
    suppress: bool
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        trees: Sequence[Tree],
        rooted: bool = True,
        labels: Labels | None = None,
        suppress: bool | None = None,
    ) -> "ComparisonRules":
        if labels is not None:
            check_choice("labels", labels)
        if suppress not in (None, True, False):
            raise TreeisoError(f"suppress must be True or False, not {suppress!r}.")
        molecules = [tree.is_molecule for tree in trees]
        if any(molecules) and not all(molecules) and labels is None:
            raise TreeisoError(
                "Some of the trees are molecules, whose atoms count, and some are not. Give one "
                'kind, or compare bare shapes (--labels none --unrooted, or labels="none").'
            )
        if any(molecules) and all(molecules):
            rooted, labels = rooted and all(tree.rooted for tree in trees), labels or "all"
        chosen = labels or "none"
        rules = cls(bool(rooted), chosen, chosen == "leaves" if suppress is None else suppress)
        rules._warn_of_doubts(trees)
        hints = rules._hints(trees, labels is None, suppress is None)
        return rules._replace(notes=(rules._what_counts(trees), *hints))

    def specimen(self, tree: Tree) -> PreparedTree:
        if self.rooted:
            check_rooted(tree)
        if self.suppress:
            tree = tree.suppressed(self.rooted)
        names, bonds = self._names(tree), tree.bonds if self.labels == "all" else None
        if (names, bonds) != (tree.names, tree.bonds):
            tree = replace(tree, names=names, bonds=bonds)
        return PreparedTree(
            tree, tuple(map(LabelledTree.of, [tree] if self.rooted else tree.at_centres()))
        )

    def _names(self, tree: Tree) -> tuple[str, ...]:
        if self.labels == "none":
            return ("",) * tree.num_nodes
        names = list(map(normalized_name, tree.names))
        if self.labels == "leaves":
            for node, below in enumerate(tree.children):
                # Without a root, node 0 is a leaf if it has one neighbour.
                if len(below) > (node == 0 and not self.rooted):
                    names[node] = ""
        return tuple(names)

    def _what_counts(self, trees: Sequence[Tree]) -> str:
        if self.labels == "none":
            counts = SHAPE_ONLY
        elif self.labels == "all" and any(tree.is_molecule for tree in trees):
            counts = "Atoms and bonds count. Stereochemistry was ignored."
        elif not any(any(self._names(tree)) for tree in trees):
            which = "leaf" if self.labels == "leaves" else "node"
            counts = f"No {which} has a name, so only shape counts."
        else:
            whose = "leaves" if self.labels == "leaves" else "all nodes"
            counts = f"The names of {whose} count, and branch lengths do not."
        return counts + " Nodes with one child were dropped." * self.suppress

    def _hints(self, trees: Sequence[Tree], labels_unset: bool, suppress_unset: bool) -> list[str]:
        """The settings that the user probably wants, among those left at their defaults."""
        hints = []
        if labels_unset and any(any(tree.names) for tree in trees):
            hints.append("To compare names too, use --labels leaves or --labels all.")
        forked = (tree.rooted and len(tree.children[0]) == 2 for tree in trees)
        if suppress_unset and not (self.rooted or self.suppress) and any(forked):
            hints.append("A root with two children was kept as a node. To drop it, use --suppress.")
        return hints

    def _warn_of_doubts(self, trees: Sequence[Tree]) -> None:
        if self.labels == "none":
            return
        guessed = (
            (name, tree.code_page)
            for tree in trees
            if tree.code_page
            for name in self._names(tree)
            if not name.isascii()
        )
        if doubt := next(guessed, None):
            warn(
                f"The name {quote(doubt[0])} comes from a file that does not show its encoding, "
                f"and the code page {doubt[1]} was guessed. If that is wrong, so may the verdict "
                "be. Save the file as UTF-8.",
                stacklevel=4,
            )
        tips = (tree.names[0] for tree in trees if tree.rooted and len(tree.children[0]) == 1)
        if self.suppress and not self.rooted and (tip := next(filter(None, tips), None)):
            warn(
                f"The root {quote(tip)} has one child, so it was dropped. If it is a leaf, root "
                "the tree at another node, or use --no-suppress.",
                stacklevel=4,
            )


def normalized_name(name: str) -> str:
    """The form in which names are compared. It never holds an underscore."""
    return unicodedata.normalize("NFC", name).replace("_", " ")


def alphabet_of(trees: Iterable[LabelledTree]) -> tuple[str, ...]:
    return tuple(sorted({label for tree in trees for label in tree.labels}))


def rank_bits(alphabet: Sequence[str]) -> int:
    return (len(alphabet) - 1).bit_length()


def unmatched(first: Iterable[str], second: Iterable[str]) -> tuple[list[str], list[str]]:
    """The names that each list has beyond the other's, as often as it has them."""
    a, b = Counter(filter(None, first)), Counter(filter(None, second))
    return sorted((a - b).elements()), sorted((b - a).elements())


def difference(a: PreparedTree, b: PreparedTree) -> str:
    """Why two trees need no test."""
    molecules = a.tree.is_molecule and b.tree.is_molecule
    if any(extra := unmatched(a.tree.names, b.tree.names)):
        shared = set(a.tree.names) & set(b.tree.names)
        sentences = [
            f"The {which} has more of {listing(sorted(set(names)))}."
            if shared.intersection(names)
            else f"Only the {which} has {listing(sorted(set(names)))}."
            for which, names in zip(("first", "second"), extra, strict=True)
            if names
        ]
        what = "atoms" if molecules else "names"
        return " ".join([f"The {what} differ, so no circuit was run.", *sentences])
    if a.tree.num_nodes != b.tree.num_nodes:
        return sizes_differ(a.tree.num_nodes, b.tree.num_nodes)
    return "The same atoms hang from different bonds, so no circuit was run."


def sizes_differ(a: int, b: int) -> str:
    return f"The trees have {a:,} and {b:,} nodes, so no circuit was run."


def check_rooted(tree: Tree) -> Tree:
    if tree.is_molecule and not tree.rooted:
        raise TreeisoError("A molecule has no root. Hang it from a centre: tree.at_centres()[0].")
    if not tree.rooted:
        raise TreeisoError(
            "This graph does not say which node is the root. Name one (--root NAME, or "
            "Tree.from_networkx(graph, root=...)), or compare without roots (--unrooted, or "
            "rooted=False)."
        )
    return tree
