"""Generated phylogenies, written and read by DendroPy and Biopython."""

import io
import random

import dendropy
import pytest
from Bio import Phylo

from pl_treeiso.trees import parse_trees

TAXA = ["Homo sapiens", "Pan", "O'Brien", "a(1)", "x,y", "B-2.1", "Zoë", "t:7", "mus", "Rattus"]


def random_newick(generator, names):
    parts = [f"{name}:{generator.randint(1, 99) / 8}" for name in names]
    while len(parts) > 1:
        count = generator.randint(2, min(3, len(parts)))
        group = [parts.pop(generator.randrange(len(parts))) for _ in range(count)]
        parts.append(f"({','.join(group)}):{generator.randint(1, 99) / 8}")
    return parts[0] + ";"


def sample(seed, taxa=TAXA):
    generator = random.Random(seed)
    quoted = ["'" + name.replace("'", "''") + "'" for name in taxa]
    return "\n".join(random_newick(generator, generator.sample(quoted, 6)) for _ in range(8))


def ours(text):
    return [
        [
            (len(below), "" if below else name.replace("_", " "), node and tree.lengths[node])
            for node, (below, name) in enumerate(zip(tree.children, tree.names, strict=True))
        ]
        for tree in parse_trees(text)
    ]


def by_dendropy(text, schema):
    return [
        [
            (
                len(node.child_nodes()),
                node.taxon.label if node.taxon else "",
                n and node.edge.length,
            )
            for n, node in enumerate(tree.preorder_node_iter())
        ]
        for tree in dendropy.TreeList.get(data=text, schema=schema)
    ]


def by_biopython(text, schema):
    return [
        [
            (len(clade), "" if clade.clades else clade.name, n and clade.branch_length)
            for n, clade in enumerate(tree.find_clades())
        ]
        for tree in Phylo.parse(io.StringIO(text), schema)
    ]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("schema", "options"),
    [
        ("newick", {}),
        ("nexus", {}),
        ("nexus", {"translate_tree_taxa": True}),
        ("nexus", {"translate_tree_taxa": True, "suppress_taxa_blocks": True}),
        ("nexml", {}),
    ],
)
def test_what_dendropy_writes(schema, options, seed):
    # DendroPy escapes other letters in NeXML as JSON does.
    text = sample(seed, [name for name in TAXA if name.isascii() or schema != "nexml"])
    text = dendropy.TreeList.get(data=text, schema="newick").as_string(schema, **options)
    assert ours(text) == by_dendropy(text, schema)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("schema", ["newick", "phyloxml"])
def test_what_biopython_writes(schema, seed):
    written = io.StringIO()
    text = sample(seed, [name for name in TAXA if "'" not in name])
    Phylo.write(Phylo.parse(io.StringIO(text), "newick"), written, schema)
    text = written.getvalue()
    if schema == "phyloxml":
        text = text.replace("Homo sapiens", "\n  Homo\n\t sapiens ")
    assert ours(text) == by_biopython(text, schema)


@pytest.mark.parametrize("seed", range(20))
def test_nexus_names_in_any_case_and_across_blocks(seed):
    generator = random.Random(seed)
    taxa, keys = ["Homo_sapiens", "Pan", "Gorilla", "Mus"], generator.choice(["1234", "wxyz"])
    table = ", ".join(f"{key} {taxon}" for key, taxon in zip(keys, taxa, strict=True))

    def tree(spellings):
        cases = [str, str.upper, str.lower]
        return random_newick(generator, [generator.choice(cases)(name) for name in spellings])

    declared = f"begin taxa; dimensions ntax=4; taxlabels {' '.join(taxa)}; end;"
    text = f"""#NEXUS {declared * generator.randrange(2)}
    begin trees; translate {table}; tree a = {tree(keys)} tree b = {tree(taxa)} end;
    begin trees; tree c = {tree("1234" if keys == "1234" else taxa)} end;"""
    # Without a TAXA block, DendroPy folds the case of a name but may keep its spelling.
    found = ours(text)
    assert str(found).lower() == str(by_dendropy(text, "nexus")).lower()
    assert {name for tree in found for _, name, _ in tree} == {"", "Homo sapiens", *taxa[1:]}


def test_weights_and_rooting_marks():
    marks = ["[&U] [&W 1/4]", "[&R] [&W 0.75]", "[p = 0.1] [&u]", ""]
    trees = "".join(f"tree t = {mark} (a,b,c);\n" for mark in marks)
    text = f"#NEXUS begin trees; {trees} end;"
    oracles = dendropy.TreeList.get(data=text, schema="nexus", store_tree_weights=True)
    expected = [(oracle.weight, oracle.is_rooted is False) for oracle in oracles]
    for spelling in (text, "".join(f"{mark} (a,b,c);\n" for mark in marks)):
        assert [(t.weight or 1, t.marked_unrooted) for t in parse_trees(spelling)] == expected
