import pytest


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.delenv("JAX_COMPILATION_CACHE_DIR", raising=False)
    monkeypatch.setenv("COLUMNS", "100")


@pytest.fixture
def no_device(monkeypatch):
    """Fail if any device is opened."""
    from pl_treeiso.providers.base import Backend

    def refuse(*_, **__):
        raise AssertionError("a device was opened")

    monkeypatch.setattr(Backend, "__init__", refuse)
