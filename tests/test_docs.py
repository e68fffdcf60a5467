"""What docs/conf.py adds to the Markdown. ``scripts/check.py`` builds the whole site."""

import re
import runpy

import pytest

from tests.data import PROJECT


@pytest.fixture(scope="module")
def site():
    pytest.importorskip("sphinx")
    return runpy.run_path(str(PROJECT / "docs" / "conf.py"))


def test_a_page_that_the_index_lacks_is_still_in_the_sidebar(site):
    index = "[b](b.md)\n## One\n[a](a.md) [b](b.md) [c](c.md#part)\n## Two\n[a](a.md)\n"
    groups = [tree.splitlines()[2:-1] for tree in site["navigation"](index, {"index", *"abc"})]
    assert groups == [[":caption: One", "a", "b"], [":caption: More", "c"]]


def test_the_reference_has_every_public_name(site):
    for module, section in zip(site["PUBLIC_MODULES"].values(), site["reference"](), strict=True):
        entries = re.findall(r"\.\. (?:auto(?:class|function)|py:data):: (\w+)", section)
        assert sorted(entries) == sorted(set(module.__all__) - {"paper"})


def test_kets_stay_text_and_code_stays_as_it_is(site):
    lines = ["Take |0> to χ*, as ``a|b`` does.", "", ">>> 2 * 3 | 1", "7"]
    site["escape_kets"](None, "function", "f", None, None, lines)
    assert lines == [r"Take \|0> to χ\*, as ``a|b`` does.", "", ">>> 2 * 3 | 1", "7"]


@pytest.mark.parametrize("quick", [False, True])
def test_the_quick_checks_leave_out_the_site_and_the_slow_tests(quick, monkeypatch):
    monkeypatch.syspath_prepend(PROJECT / "scripts")
    checks = runpy.run_path(str(PROJECT / "scripts" / "check.py"))["checks"]
    *others, tests = checks(["-x", *["--quick"] * quick])
    assert ("not slow" in tests, tests[-1]) == (quick, "-x")
    assert any("--fail-on-warning" in check for check in others) != quick
