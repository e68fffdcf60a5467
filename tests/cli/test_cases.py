"""Each row of ``cases/CASES.tsv`` in the optional test data gives its right result."""

import csv
import shlex

import pytest

from tests.cli.support import run
from tests.data import DATA, needs

pytestmark = needs("cases")

# By a row's arguments: the exit code, and words of the output.
EXPECTED = {
    "compare net-different.nwk#1 net-different.nwk#2 --labels leaves": (1, "Not isomorphic"),
    "classify net-beast.nex --labels leaves": (0, " in 1 class ", "#H1"),
    "classify net-mixed.nwk --labels leaves": (0, " in 3 classes "),
    "compare actives-a.csv actives-b.csv": (2, "molecule", "actives-a.csv#1"),
    "classify pubchem.csv --format smiles": (0, "2 molecules in 2 classes", "IsomericSMILES"),
    "compare alias-COOH.mol alias-NO2.mol": (2, "alias"),
    'compare translate-case.nex "((Homo,Pan),Gorilla);" --labels leaves': (0, "Isomorphic"),
    "classify two-blocks.nex --labels leaves": (0, "2 trees in 1 class "),
    'compare wrapped-name.xml "(Homo_sapiens,Pan);" --labels leaves': (0, "Isomorphic"),
    'compare default-label.graphml "(C,O)C;" --labels all': (0, "Isomorphic"),
    "compare unrooted.nex#1 unrooted.nex#2 --labels leaves": (1, "marked unrooted", "--unrooted"),
    "search species.nwk genes-missing.nwk --labels leaves": (0, "1 of 4", "2 ", "other taxa"),
    "search species.nwk genes-missing.nwk --labels leaves --shared-taxa": (0, "Found 3 of 4"),
    "search species.nwk genes-ids.nwk --labels leaves": (1, "0 of 2", "No leaf name is shared"),
    "classify weighted.nex --labels leaves --unrooted": (0, "1 1 90.0%", "2 2 10.0%"),
    "classify posterior.nwk --labels leaves --burnin 2": (
        *(0, "3 trees in 1 class ", "100.0%", "((a,b),c,d);"),
    ),
    "classify zero-branch.nwk --labels leaves --unrooted --collapse 1e-6": (0, " in 1 class "),
    "classify revbayes.trees --labels leaves": (0, "3 trees in 2 classes"),
    "classify compounds.csv": (0, "3 molecules in 2 classes", "ethanol, alcohol"),
    "classify props.sdf compounds.csv": (0, "5 molecules in", "3 60.0% cpd-1, ethanol, alcohol"),
    "search ethanol.mol compounds.csv": (0, "Found 2 of 3"),
    "search CCO multiline.csv": (0, "multiline.csv#1 ethanol", "Found 1 of 2"),
    "classify list.inchi": (0, "3 molecules in 2 classes"),
    "classify cid-first.smi": (0, "3 molecules in 3 classes"),
    "classify sulfoxide.smi --normalize": (0, "4 molecules in 2 classes"),
}


def test_every_row_is_checked():
    with open(DATA / "cases" / "CASES.tsv", encoding="utf-8") as file:
        _, *rows = csv.reader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
    assert [row[0] for row in rows if row[0] not in EXPECTED] == []


@pytest.mark.parametrize("arguments", EXPECTED)
def test_case(arguments, monkeypatch):
    monkeypatch.chdir(DATA / "cases")
    code, *words = EXPECTED[arguments]
    result = run(*shlex.split(arguments))
    text = " ".join(result.output.split())
    assert (result.exit_code, [word for word in words if word not in text]) == (code, []), text
