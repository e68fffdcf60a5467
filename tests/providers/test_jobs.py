import signal
import threading

import pytest

from pl_treeiso import ProviderError
from pl_treeiso.providers.jobs import AbandonedError, Batch


def test_an_interrupt_keeps_the_ids_and_stops_further_jobs():
    batch = Batch(2, "a device")
    release = threading.Event()

    def work():
        batch.job_ids.append("paid-for")
        batch.results[0] = {"0": 1}
        signal.raise_signal(signal.SIGINT)
        release.wait()

    try:
        with pytest.raises(ProviderError, match=r"Interrupted.*Job id: paid-for") as caught:
            batch.supervise(work, timeout=60)
    finally:
        release.set()
    assert caught.value.results == ({"0": 1}, None)
    with pytest.raises(AbandonedError):
        batch.check_active()
