import sys
from pathlib import Path

import pytest

from pl_treeiso import TreeisoError
from pl_treeiso.results.overwrite_guard import check_replaceable, resume_command

SAVED = Path(__file__).parent / "saved"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "name",
    [
        "version_1/waiting-on-braket.json",
        "version_2/waiting-comparison-on-aws.json",
        "version_2/waiting-classification-on-ibm.json",
        "version_2/waiting-state-on-ionq.json",
    ],
)
def test_a_record_that_is_cut_short_is_kept_while_it_holds_a_job_id(tmp_path, name, encoding):
    text, path = (SAVED / name).read_text(), tmp_path / "run.json"
    for end in [*range(text.index("job-1") + len("job-1"), len(text), 97), len(text)]:
        path.write_bytes(text[:end].encode(encoding))
        for paid in (False, True):
            with pytest.raises(TreeisoError, match=r"paid run.*Choose another path"):
                check_replaceable(path, paid)


def test_a_local_result_that_is_cut_short_may_be_replaced(tmp_path):
    path = tmp_path / "run.json"
    path.write_text((SAVED / "version_2" / "comparison.json").read_text()[:-20])
    assert check_replaceable(path) is False


@pytest.mark.parametrize(
    ("platform", "path", "quoted"),
    [
        ("linux", "my runs/it's.json", "'my runs/it'\"'\"'s.json'"),
        ("win32", r"C:\Users\me\run.json", r"C:\Users\me\run.json"),
        ("win32", r"C:\My runs\it's.json", '"C:\\My runs\\it\'s.json"'),
        ("win32", r"C:\$runs\it's.json", r"'C:\$runs\it''s.json'"),
    ],
)
def test_the_hint_is_quoted_for_the_shell(monkeypatch, platform, path, quoted):
    monkeypatch.setattr(sys, "platform", platform)
    assert resume_command(path) == f"treeiso resume {quoted}"
