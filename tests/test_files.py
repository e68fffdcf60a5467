import os
import stat

import pytest

from pl_treeiso import files
from pl_treeiso.errors import TreeisoError
from pl_treeiso.files import check_writable, write_atomically
from pl_treeiso.formats import source
from pl_treeiso.formats.source import read_text


def test_permission_denied(tmp_path, monkeypatch):
    def deny(*_):
        raise PermissionError

    for module in (files, source):
        monkeypatch.setattr(module, "open", deny, raising=False)
    with pytest.raises(TreeisoError, match=r"Cannot read .* permission denied"):
        read_text(tmp_path / "a")
    with pytest.raises(TreeisoError, match=r"Cannot write .* permission denied"):
        write_atomically(tmp_path / "a", "text")


def test_a_new_file_has_the_usual_mode_and_an_old_one_keeps_its_own(tmp_path):
    path, usual = tmp_path / "out", tmp_path / "usual"
    usual.touch()
    write_atomically(path, "é")
    assert path.read_bytes() == b"\xc3\xa9"
    assert path.stat().st_mode == usual.stat().st_mode
    path.chmod(0o600)
    write_atomically(path, b"\0")
    assert (path.read_bytes(), stat.S_IMODE(path.stat().st_mode)) == (b"\0", 0o600)


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    write_atomically(tmp_path / "link", "text")
    assert (tmp_path / "real").read_text() == "text"


def test_a_pipe_is_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(pipe, "text")
    assert os.read(reader, 10) == b"text"
    os.close(reader)


def test_a_failed_write_leaves_the_old_file_alone(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "out"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(TreeisoError, match="no space left"):
        write_atomically(path, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_check_writable(tmp_path):
    check_writable(tmp_path / "out")
    assert list(tmp_path.iterdir()) == []
    for path, cause in [(tmp_path, "directory"), (tmp_path / "a" / "b", "folder does not exist")]:
        with pytest.raises(TreeisoError, match=cause):
            check_writable(path)


def test_windows_may_hold_the_target_open_for_a_moment(tmp_path, monkeypatch):
    refusals, replace = [PermissionError] * 2, os.replace

    def busy(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    monkeypatch.setattr(os, "replace", busy)
    monkeypatch.setattr(files.sys, "platform", "win32")
    write_atomically(tmp_path / "out", "new")
    assert (tmp_path / "out").read_text() == "new"
