"""IBM's machines, and any other Qiskit backend that is not a simulator on this computer."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from functools import cache, cached_property
from typing import Any, ClassVar

from pl_treeiso.errors import LimitError
from pl_treeiso.providers.base import (
    Backend,
    JobLimits,
    OptionKinds,
    Options,
    Traits,
    plugin_device,
)
from pl_treeiso.providers.dispatch import Send
from pl_treeiso.providers.failures import JobFailedError
from pl_treeiso.providers.jobs import Histogram, Job
from pl_treeiso.providers.journal import Entry, Machine
from pl_treeiso.providers.qiskit import (
    TRANSPILER_OPTIONS,
    QiskitBackend,
    routing_of,
    sampled_counts,
)
from pl_treeiso.providers.remote import RemoteBackend, untraceable
from pl_treeiso.providers.sampling import BasicCircuit

#: Circuits times shots in one job ("Job limits" in IBM's docs). ``max_shots`` is not enforced.
MAX_EXECUTIONS = 10_000_000


class IBMBackend(RemoteBackend, QiskitBackend):
    """A machine behind IBM's sampler, which takes many circuits in one job."""

    required_option = "backend"
    known_options: ClassVar[Mapping[str, OptionKinds]] = {
        "qiskit.remote": {
            **TRANSPILER_OPTIONS,
            "backend": [str, object],
            "account": [str],
            "instance": [str],
            "routing_method": [str],
            "dynamical_decoupling": [Mapping],
            "twirling": [Mapping],
        }
    }

    @classmethod
    def traits_of(cls, name: str, options: Options) -> Traits:
        traits = super().traits_of(name, options)
        limits = JobLimits(executions=MAX_EXECUTIONS)
        return replace(traits, job_limits=limits) if traits.remote else traits

    @classmethod
    def options_for(cls, machine: str | None) -> Options:
        return {"backend": machine or "least_busy"}

    @classmethod
    def class_for(cls, traits: Traits) -> type[Backend]:
        """Fake backends go by this device's name too."""
        return cls if traits.remote else QiskitBackend

    def _find_backend(self, backend: Any) -> Any:
        if not isinstance(backend, str):
            return backend
        options = self.settings.options
        service = self._connect(options.get("account"), options.get("instance"))
        if backend == "least_busy":
            return service.least_busy(min_num_qubits=self.num_wires, operational=True)
        found = service.backend(backend)
        if found.num_qubits < self.num_wires:
            raise LimitError(
                f"The circuit needs {self.num_wires:,} qubits, and {backend} has "
                f"{found.num_qubits}. Use folding, or a larger backend."
            )
        return found

    @cached_property
    def _connect(self) -> Callable[[str | None, str | None], Any]:
        from qiskit_ibm_runtime import QiskitRuntimeService

        @cache
        def connect(account: str | None, instance: str | None) -> Any:
            return QiskitRuntimeService(name=account, **{"instance": instance} if instance else {})

        return connect

    def _service(self, entry: Entry) -> Any:
        """The service that has an entry's job: the user's own, or one for the job's instance."""
        given = self.settings.options.get("backend") or plugin_device(self.device).backend
        own = getattr(given, "_service", None)
        return own or self._connect(entry.site.account, entry.site.instance)

    def site(self) -> Machine:
        backend, options = plugin_device(self.device).backend, self.settings.options
        # The service bills its active instance, which least_busy may have changed.
        active = getattr(getattr(backend, "_service", None), "active_instance", None)
        instance = active() if active else getattr(backend, "_instance", options.get("instance"))
        return Machine(backend.name, instance, options.get("account"))

    def shot_range(self) -> tuple[int, int | None]:
        return 1, MAX_EXECUTIONS

    def prepare(self, circuits: Sequence[BasicCircuit], entry: Entry) -> Send:
        compiled = self._compiled(circuits, entry.seed)
        entry.routing = list(map(routing_of, circuits, compiled))
        service = getattr(plugin_device(self.device), "service", None)
        if service is None:
            run = self._run_sampler if self._primitives else self._run_simulator
            return untraceable(lambda: run(compiled, entry.shots))
        sampler = self._sampler()
        own_tags = list(sampler.options.environment.job_tags or [])

        def send(tag: str | None) -> Job:
            sampler.options.environment.job_tags = [*own_tags, f"treeiso-{self.journal.run}", tag]
            with _posting_once(service):
                job = sampler.run(compiled, shots=entry.shots)
            return _job(job.job_id(), lambda: job)

        return send

    def attach(self, entry: Entry) -> Job:
        return _job(str(entry.id), cache(lambda: self._service(entry).job(entry.id)))

    def find(self, entry: Entry, since: datetime) -> str | None:
        found = self._service(entry).jobs(job_tags=[entry.tag])
        return found[0].job_id() if found else None


def _job(job_id: str, handle: Callable[[], Any]) -> Job:
    def fetch() -> list[Histogram]:
        from qiskit_ibm_runtime.exceptions import (
            RuntimeInvalidStateError,
            RuntimeJobFailureError,
            RuntimeJobMaxTimeoutError,
        )

        try:
            return sampled_counts(handle())
        except (RuntimeInvalidStateError, RuntimeJobFailureError, RuntimeJobMaxTimeoutError) as end:
            raise JobFailedError(f"job {job_id} ended without a result: {end.message}") from None

    return Job(
        fetch,
        job_id,
        lambda: handle().in_final_state(),
        lambda: str(handle().status()),
        lambda: handle().cancel(),
    )


@contextmanager
def _posting_once(service: Any) -> Iterator[None]:
    """IBM's client sends a job again after a 5xx, although a 504 may hide one that was taken."""
    session = getattr(getattr(service, "_active_api_client", None), "_session", None)
    policies = {each: each.max_retries for each in getattr(session, "adapters", {}).values()}
    for adapter, policy in policies.items():
        adapter.max_retries = policy.new(status_forcelist=(), respect_retry_after_header=False)
    try:
        yield
    finally:
        for adapter, policy in policies.items():
            adapter.max_retries = policy
