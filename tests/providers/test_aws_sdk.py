"""Amazon's own SDK against a server on loopback: a task is made once, whatever is lost."""

import pytest

from pl_treeiso import ProviderError
from pl_treeiso.providers.journal import Journal
from tests.providers.aws_server import aws_server
from tests.providers.test_braket import MACHINE
from tests.providers.test_dispatch import COUNTS, TAPES, again, opened, states

pytestmark = pytest.mark.slow


@pytest.fixture
def aws(monkeypatch):
    monkeypatch.setattr("pl_treeiso.providers.dispatch.SETTLE_SECONDS", 0.02)
    with aws_server() as server:
        server.config = MACHINE
        yield server


@pytest.mark.parametrize(
    "faults", [{"submit": [429] * 12}, {"reply": [500] * 12}, {"reply": [500, *[429] * 11]}]
)
def test_a_task_is_sent_again_under_one_token_until_it_is_answered(aws, faults):
    aws.faults.update(faults)
    aws.unlisted, journal = {"job-1"}, Journal()
    assert opened(aws, journal).run(TAPES[:2]) == COUNTS[:2]
    first, second = (entry.tag for entry in journal.entries)
    assert aws.tokens == [first] * 13 + [second]
    assert len(aws.jobs) == 2


def test_lost_replies_and_a_late_listing_make_no_second_task_on_resuming(aws):
    aws.faults["reply"], aws.unlisted, journal = [500] * 5 + [403], {"job-1"}, Journal()
    with pytest.raises(ProviderError, match="may exist"):
        opened(aws, journal).run(TAPES)
    assert states(journal) == ["unconfirmed"]
    assert opened(aws, again(journal)).run(TAPES) == COUNTS
    assert len(aws.jobs) == 3
