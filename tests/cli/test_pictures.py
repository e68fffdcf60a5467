import re
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

import pl_treeiso as pt
from pl_treeiso.cli.pictures import classes
from pl_treeiso.execution.state_run import StateRun
from tests.cli.support import OTHER, SAME, SPARSE, A, printed, with_choices
from tests.data import DATA, needs

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def texts(monkeypatch):
    """The texts of the saved picture, which must lie inside it and apart from each other."""
    found, save = [], Figure.savefig

    def record(figure, *arguments, **keywords):
        renderer = FigureCanvasAgg(figure).get_renderer()
        shown = [*figure.texts, *figure.axes[0].texts]
        boxes = [text.get_window_extent(renderer) for text in shown]
        for text, box in zip(shown, boxes, strict=True):
            assert figure.bbox.contains(*box.min), text
            assert figure.bbox.contains(*box.max), text
            assert box.count_overlaps(boxes) == 1, text
        found.extend(map(Text.get_text, shown))
        save(figure, *arguments, **keywords)

    monkeypatch.setattr(Figure, "savefig", record)
    return found


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "start"), [("p.PNG", b"\x89PNG"), ("p.pdf", b"%PDF"), ("p.jpg", b"\xff\xd8")]
)
def test_formats_and_no_global_state(name, start):
    before = dict(matplotlib.rcParams), pyplot.get_fignums()
    printed("draw", A, "--output", name)
    assert Path(name).read_bytes().startswith(start)
    assert (dict(matplotlib.rcParams), pyplot.get_fignums()) == before
    assert [path.name for path in Path().iterdir()] == [name]


def test_a_comparison_shows_verdict_fidelity_and_terms(texts):
    printed("compare", A, OTHER, *SPARSE, "--plot", "p.png", code=1)
    terms = f"+0.7071 |{A}⟩", f"+0.7071 |{SAME}⟩", f"+1.0000 |{OTHER}⟩"
    assert {"Not isomorphic", "Fidelity 0.0000", *terms} <= set(texts)


@pytest.mark.parametrize("second", ["((a),b,c);", "((a,b),c);"])
def test_unrooted_trees_are_shown_at_the_centres_that_matched(second, texts):
    printed("compare", "((a,b),c);", second, "--unrooted", *SPARSE, "--plot", "p.png")
    first_term, second_term = (text for text in texts if "⟩" in text)
    assert first_term == second_term


def test_large_trees_and_states(texts):
    path = "(" * 5000 + ")" * 5000
    printed("compare", with_choices(100), path, "--plot", "p.png", code=1)
    assert {"State: 2^100 terms, of which 6 are shown", "5,000 nodes, depth 4,999"} <= set(texts)
    assert len({text for text in texts if "⟩" in text}) == 7


def test_a_state_that_cannot_be_listed_leaves_the_rest(texts, monkeypatch):
    def refuse(*_):
        raise pt.LimitError("Too many branches.")

    monkeypatch.setattr(StateRun, "run", refuse)
    printed("compare", "()", "()", "--plot", "p.png")
    assert texts.count("The state is too large to list.") == 2


@needs("trees")
def test_a_real_phylogeny(texts):
    file = DATA / "trees" / "dendropy_APG_Angiosperms.newick"
    printed("compare", file, file, "--plot", "p.png")
    assert texts.count("State: 64 terms, of which 6 are shown") == 2


@pytest.mark.parametrize("name", ["$\\frac{$.nwk", "a\x1b\tb.nwk", "系統樹" * 20, "W" * 200])
def test_names_stay_text(name, texts):
    Path(name).write_text("(a,b);")
    printed("compare", name, name, "--shots", 20, "--plot", "p.svg")
    printed("classify", name, "--plot", "p.png")
    assert all(line.isprintable() for text in texts for line in text.split("\n"))
    assert "$" not in name or f"{name}#1" in texts


def test_classes_come_by_size_with_their_counts(texts):
    printed("classify", OTHER, A, SAME, "()", "--unrooted", *SPARSE, "--plot", "p.png")
    assert [text for text in texts if re.match("class|×", text)] == [
        *("class 2", "× 2"),
        *("class 1", "× 1"),
        *("class 3", "× 1"),
    ]


def test_a_sample_shows_shares_and_names_in_one_order(texts):
    trees = "((w,x),(y,z));", "((z,y),(x,w));", "(z,(y,(x,w)));"
    printed("classify", *trees, "--labels", "leaves", "--plot", "p.png")
    assert [text for text in texts if "%" in text] == ["66.7%   × 2", "33.3%   × 1"]
    assert [text for text in texts if len(text) == 1] == list("wxyz" * 2)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["compare", "classify"])
def test_molecules_are_structures_and_other_graphs_are_lines(command, texts):
    printed(command, "Oc1ccccc1", "C1=CC=CC=C1O", "--plot", "p.svg")
    assert Path("p.svg").read_text().count("<image") == (2 if command == "compare" else 1)
    tangle = "p q\nq p\np q\nq q\nq r\ns t"
    printed(command, tangle, tangle, "--directed", "--labels", "all", *SPARSE, "--plot", "p.svg")
    assert "<image" not in Path("p.svg").read_text()
    assert set("pqrst") <= set(texts)


def test_classes_past_the_limit_are_summed_up(texts, monkeypatch):
    monkeypatch.setattr(classes, "MOST_CLASSES", 2)
    printed("classify", "()", *["(())"] * 2, *["(()())"] * 3, A, "--unrooted", "--plot", "p.png")
    assert any("2 largest: the others hold 2 trees" in text for text in texts)


@pytest.mark.slow
def test_a_long_circuit_says_that_it_is_cut(texts):
    printed("draw", "--group", "S3", "--method", "paper", "--level", "gate", "--output", "p.png")
    assert any("cut off after 150 gates" in text for text in texts)
