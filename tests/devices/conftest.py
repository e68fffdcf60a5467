import pytest

from pl_treeiso.devices.providers import dispatch
from tests.devices.clouds import MACHINES, MOCKS


@pytest.fixture(params=MOCKS)
def provider(request, monkeypatch):
    """Each stand-in, with the ``config`` of its machine."""
    monkeypatch.setattr(dispatch, "SETTLE_SECONDS", 0.05)
    with MOCKS[request.param]() as mock:
        mock.config = MACHINES[request.param]
        yield mock
