"""Large files are read in blocks, lazily, and with their nodes counted on the way."""

import gzip
import io
import tracemalloc
from collections import deque

import pytest
from rdkit import Chem

from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.formats import json_values, record, source
from pl_treeiso.formats.registry import FORMATS, READERS
from pl_treeiso.graphs.arguments import load_one
from pl_treeiso.graphs.records import argument_records, file_records
from pl_treeiso.trees import load_tree

BLOCK = Chem.MolToMolBlock(Chem.MolFromSmiles("CCO"))
# A start, a record to repeat, and an end.
FILES = {
    "a.nwk": ("", "[&W 2] ((é:1,b),c);\n((a)#H1,#H1);\n", ""),
    "quoted.nwk": ("", "('a;\nb',c[;\n]);\n", ""),
    "a.nex": ("#NEXUS\nbegin trees; translate 1 a;\n", "tree t = (1,\nb);\n", "end;"),
    "a.trees": ("Iteration\tpsi\n", "0\t(a,b);\n", ""),
    "brackets": ("", "(()\n())\n", ""),
    "a.csv": ("name,smiles\n", '"é\nb",CCO\n', ""),
    "a.sdf": ("", BLOCK + "$$$$\n", ""),
    "a.g6": ("", "Bg\nBg\nBw\n", ""),
    "a.json": ("[", '{"name": "a", "children": [{}]},\n', '{"children": []}]'),
    "a.xml": ("<phyloxml>", "<phylogeny><clade/></phylogeny>\n", "</phyloxml>"),
}


def write(folder, name, count, end=None):
    start, middle, last = FILES[name]
    text = start + middle * count + (last if end is None else end)
    (folder / name).write_bytes(text.replace("\n", "\r\n").encode())
    return folder / name


def summary(records):
    return [(r.number, r.line, r.title, r.value, r.value.names, r.value.weight) for r in records]


def test_every_format_has_its_reader():
    assert sorted(READERS) == sorted(FORMATS)


@pytest.mark.parametrize("name", FILES)
def test_blocks_give_what_the_whole_file_gives(name, tmp_path, monkeypatch):
    path = write(tmp_path, name, 20 if name == "a.sdf" else 350)
    expected = summary(file_records(path))
    assert len(expected) >= 20
    monkeypatch.setattr(source, "BLOCK_BYTES", 331)
    assert summary(file_records(path)) == expected
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(path.read_bytes()))))
    assert summary(argument_records("-")) == expected


def test_a_late_fault_has_its_line_and_a_late_code_page_is_noticed(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 100)
    (path := tmp_path / "a.nwk").write_bytes(b"(a,b);\n" * 999 + b"(a,b));")
    with pytest.raises(TreeisoError, match="line 1000, column 6"):
        list(file_records(path))
    path.write_bytes(b"(a,b);\n" * 999 + b"(\xe9,b);")
    assert list(file_records(path))[-1].value.names == ("", "é", "b")


@pytest.mark.parametrize("load", [load_one, load_tree])
@pytest.mark.parametrize("name", FILES)
def test_a_long_file_is_refused_before_its_end(name, load, tmp_path):
    path = write(tmp_path, name, 15_000 if name != "a.sdf" else 300, end="\n)")
    with pytest.raises(TreeisoError, match=r"holds several .*#1'"):
        load(str(path))
    assert load(f"{path}#1").number == 1


def test_memory_does_not_grow_with_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 2**12)
    (path := tmp_path / "a.nwk").write_text(f"(({'a' * 500},b),c);\n" * 2000)
    tracemalloc.start()
    deque(file_records(path), maxlen=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < path.stat().st_size / 4


@pytest.mark.parametrize(
    ("start", "node"),
    [
        ('{"children": [', "{},"),
        ('{"tree": {"x": [[1]], "children": [', '"a",'),
        ('{"nodes": [], "links": [', '{"source": 0},'),
        ("<phyloxml><phylogeny><clade>", "<clade/>"),
        ("<nexml><trees><tree>", "<node/>"),
        ("<graphml><graph>", "<edge/>"),
        ("graph [", " node [ ]"),
    ],
)
def test_the_limit_is_met_before_the_end_of_a_record(start, node, tmp_path, monkeypatch):
    for module in (record, json_values):
        monkeypatch.setattr(module, "MAX_NODES", 50)
    (path := tmp_path / "cut").write_text(start + node * 60)
    with pytest.raises(LimitError, match="limit of 50"):
        list(file_records(path))
