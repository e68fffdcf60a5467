"""Each job goes out once, whatever happens to the connection, on each of the three providers."""

import copy
import re
from dataclasses import replace

import pytest

from pl_treeiso import ProviderError, TreeisoError
from pl_treeiso.devices.config import load_settings
from pl_treeiso.devices.target import Target
from pl_treeiso.providers.journal import Journal
from tests.devices.circuits import flip

TAPES = [flip(0, shots=1), flip(1, shots=2), flip(2, shots=3)]
COUNTS = [{"100": 1}, {"010": 2}, {"001": 3}]


def opened(provider, journal, **settings):
    return replace(Target.of(load_settings(provider.config, **settings)), journal=journal).open(3)


def again(journal, **changes):
    """The journal as another process would read it."""
    entries = copy.deepcopy(journal.entries)
    return Journal(journal.run, journal.started, entries, resumed=True, **changes)


def broken(provider, message, **settings):
    journal = Journal()
    with pytest.raises(ProviderError, match=message):
        opened(provider, journal, **settings).run(TAPES)
    return journal


def states(journal):
    return [entry.state for entry in journal.entries]


def test_a_job_is_saved_before_it_goes_and_with_its_id_and_its_result(provider, capsys):
    seen = []
    journal = Journal(save=lambda: seen.append((*states(journal), len(provider.jobs))))
    backend = opened(provider, journal)
    assert backend.run(TAPES[:1]) == COUNTS[:1]
    assert seen == [("unconfirmed", 0), ("submitted", 1), ("finished", 1)]
    assert backend.sources == [(journal.entries[0], 0)]
    assert "Submitted job job-1\n" in capsys.readouterr().err


@pytest.mark.parametrize("call", ["status", "result"])
def test_transient_errors_are_waited_out(provider, call, capsys):
    provider.faults[call] = [503, 429, 500, 502]
    assert opened(provider, Journal()).run(TAPES) == COUNTS
    assert "Still trying" in capsys.readouterr().err


@pytest.mark.slow
def test_transient_errors_end_at_the_deadline(provider):
    provider.faults["status"] = [503] * 1000
    journal = broken(provider, r"within 1 s. Its last answer was: .*not cancelled", timeout=1)
    assert set(states(journal)) == {"submitted"}


@pytest.mark.parametrize("call", ["status", "result"])
def test_a_lasting_error_ends_the_wait_at_once_and_loses_no_job(provider, call):
    provider.faults[call] = [401] * 10
    journal = broken(provider, "Job ids: job-1, job-2, job-3")
    assert len(provider.faults.pop(call)) == 7
    assert opened(provider, again(journal)).run(TAPES) == COUNTS
    assert len(provider.jobs) == 3


def test_a_throttled_submission_is_repeated(provider):
    provider.faults["submit"] = [429, 429]
    assert opened(provider, Journal()).run(TAPES) == COUNTS
    assert len(provider.jobs) == 3


@pytest.mark.parametrize(("status", "left"), [(402, []), (503, ["unconfirmed"])])
def test_a_job_that_never_arrived_is_sent_on_resuming(provider, status, left):
    provider.faults["submit"] = [None, status]
    journal = broken(provider, "may exist" if left else r"failed(?!.*may exist)")
    assert states(journal) == ["finished", *left]
    assert opened(provider, again(journal)).run(TAPES) == COUNTS
    assert len(provider.jobs) == 3


def test_a_job_whose_reply_is_lost_is_found_by_its_tag(provider):
    provider.faults["reply"] = [None, None, 504]
    backend = opened(provider, Journal())
    assert backend.run(TAPES) == COUNTS
    assert backend.job_ids == ("job-1", "job-2", "job-3")


def test_a_job_that_is_listed_late_is_found_on_resuming(provider, capsys):
    provider.faults["reply"], provider.unlisted = [504], {"job-1"}
    journal = broken(provider, r"may exist.*with the tag treeiso-\w+-1\.")
    provider.faults["search"], provider.unlisted = [503] * 3, set()
    assert opened(provider, again(journal)).run(TAPES) == COUNTS
    assert re.findall(r"(\w+) job job-", capsys.readouterr().err) == ["Found", *["Submitted"] * 2]
    assert len(provider.jobs) == 3


def test_a_job_that_cannot_be_traced_is_paid_again_only_on_request(provider):
    provider.faults.update(reply=[504], search=[403] * 100)
    journal = broken(provider, "may exist")
    with pytest.raises(ProviderError, match=r"may exist.*--resubmit"):
        opened(provider, again(journal)).run(TAPES)
    assert len(provider.jobs) == 1
    assert opened(provider, again(journal, resubmit=True)).run(TAPES) == COUNTS
    assert len(provider.jobs) == 4


@pytest.mark.parametrize("end", ["failed", "cancelled"])
def test_a_failed_job_is_paid_again_only_on_request(provider, end):
    provider.statuses["job-2"] = end
    journal = broken(provider, r"job-2 ended.*--resubmit.*2 of 3")
    with pytest.raises(ProviderError, match=r"job-2 ended.*--resubmit.*2 of 3"):
        opened(provider, again(journal)).run(TAPES)
    journal = again(journal, resubmit=True)
    assert opened(provider, journal).run(TAPES) == COUNTS
    assert journal.job_ids == ["job-1", "job-2", "job-3", "job-4"]
    assert len({entry.tag for entry in journal.entries}) == 4


def test_an_old_copy_of_a_record_finds_the_later_jobs(provider):
    journal = Journal()
    opened(provider, journal).run(TAPES)
    del journal.entries[1:]
    assert opened(provider, again(journal)).run(TAPES) == COUNTS
    assert len(provider.jobs) == 3


def test_a_finished_journal_answers_without_the_provider(provider):
    journal = Journal()
    opened(provider, journal).run(TAPES)
    provider.step = pytest.fail
    backend = opened(provider, again(journal))
    assert backend.run(TAPES) == COUNTS
    assert backend.keeps_barriers == journal.entries[0].site.keeps_barriers
    assert "device" not in vars(backend)


def test_other_circuits_are_refused_before_anything_is_sent(provider):
    provider.faults["submit"] = [None, None, 402]
    journal = broken(provider, "failed")
    with pytest.raises(TreeisoError, match="circuits of job job-2 are not those"):
        opened(provider, again(journal)).run([TAPES[0], flip(0, shots=2), TAPES[2]])
    assert len(provider.jobs) == 2


def test_a_full_disk_stops_further_jobs_but_not_the_wait(provider, capsys):
    def save():
        if provider.jobs:
            raise TreeisoError("No space left.")

    with pytest.raises(ProviderError, match=r"No space left.*Job id: job-1") as caught:
        opened(provider, Journal(save=save)).run(TAPES)
    assert caught.value.results == (COUNTS[0], None, None)
    assert "not up to date" in capsys.readouterr().err


def test_a_poll_keeps_results_and_cancels_only_what_is_open(provider):
    provider.faults["status"] = [401] * 3
    journal = again(broken(provider, "failed"))
    provider.statuses["job-2"] = "queued"
    backend = opened(provider, journal)
    backend.poll()
    assert backend.poll() in ({2: "queued"}, {2: "ready"})
    assert backend.poll(cancel=True).keys() <= {2}
    assert states(journal) == ["finished", "failed", "finished"]
    assert (len(provider.jobs), provider.statuses) == (3, {"job-2": "cancelled"})
