"""IonQ's job API, over the plugin's client. The plugin itself takes an error's body for data."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import Any
from urllib.parse import quote

from pl_treeiso.providers.failures import JobFailedError

FINAL_STATES = ("completed", "failed", "canceled", "cancelled", "deleted")

_PAGE = 100
# The formats of result artifacts that can be read, the preferred first.
_FORMATS = (
    "probabilities.json.v2",
    "probabilities.json.v1",
    "histogram.json.v2",
    "histogram.json.v1",
)
_AGGREGATE = "probabilities-aggregate.json.v1"

Table = Mapping[str, float]
"""Probabilities by state, which is a decimal number with qubit 0 as its lowest bit."""


class Api:
    """The requests of one device. Each raises unless it is answered with success."""

    def __init__(self, device: Any, key: str) -> None:
        from pennylane_ionq.api_client import APIClient

        shared = {"api_key": key, "timeout": device.timeout, "retry_delay": device.retry_delay}
        self._client = APIClient(**shared, max_retries=device.max_retries)
        # The client would send a job again after a lost reply, and both would be billed.
        self._once = APIClient(**shared, max_retries=0)

    def submit(self, payload: Mapping[str, Any]) -> str:
        return str(_successful(self._once.post("jobs", payload)).json()["id"])

    def job(self, job_id: str) -> dict[str, Any]:
        return self._get(_path(job_id))

    def qubits(self, machine: str) -> int | None:
        """The width of a machine, if the API tells it."""
        try:
            return int(self._get(f"backends/{quote(machine, safe='')}")["qubits"])
        except Exception:
            return None

    def cancel(self, job_id: str) -> None:
        import requests

        client = self._client
        address = client.join_path(f"{_path(job_id)}/status/cancel")
        timeout = client.TIMEOUT_SECONDS or None
        _successful(requests.put(address, headers=client.HEADERS, timeout=timeout))

    def jobs(self, since: datetime) -> Iterator[dict[str, Any]]:
        """The project's jobs, at least those since this time."""
        query: dict[str, Any] = {"limit": _PAGE}
        while True:
            page = self._get("jobs", query)
            yield from page["jobs"]
            times = [_time(job["submitted_at"]) for job in page["jobs"] if job.get("submitted_at")]
            # The order is not promised, so the search ends early only if a page shows it.
            past = times and times[-1] < min(times[0], since)
            if past or page.get("next") in (None, "", query.get("next")):
                return
            query["next"] = page["next"]

    def probabilities(self, job: Mapping[str, Any], size: int, sharpen: bool | None) -> list[Table]:
        """The table of each circuit of a job that has ended, in the order of the circuits."""
        if (state := state_of(job)) != "completed":
            failure = job.get("failure") or {}
            reason = failure.get("message") or failure.get("error") or "no reason was given"
            raise JobFailedError(f"job {job['id']} ended as {state}: {reason}")
        children = job.get("child_job_ids") or []
        address, query = _results_address(job, size, sharpen)
        tables: list[Any]
        if address:
            data = self._get(address, query)
            whole = _table(data, counted="histogram" in _artifact(job, size).get("format", ""))
            tables = [whole] if whole else [_table(data.get(name)) for name in children or data]
        else:
            tables = [self.probabilities(self.job(child), 1, sharpen)[0] for child in children]
        if len(tables) != size or not all(tables):
            shown = f": {str(data)[:200]}" if address else ""
            raise ValueError(f"job {job['id']} is complete, but its results are not there{shown}")
        return tables

    def _get(self, path: str, query: Mapping[str, Any] | None = None) -> dict[str, Any]:
        reply = _successful(self._client.get(path, params=query)).json()
        if not isinstance(reply, dict):
            raise ValueError(f"the answer to {path} is not of the expected form")
        return reply


def state_of(job: Mapping[str, Any]) -> str:
    return str(job["status"]).lower()


def _artifact(job: Mapping[str, Any], size: int) -> dict[str, Any]:
    """The id and the format of the artifact that has the results of all of a job's circuits."""
    results = job.get("results") or {}
    for name in (*_FORMATS * (size == 1), _AGGREGATE):
        if entry := results.get(f"ionq.result.{name}"):
            return {"id": str(entry["id"]), "format": name}
    return {}


def _results_address(
    job: Mapping[str, Any], size: int, sharpen: bool | None
) -> tuple[str | None, dict[str, Any]]:
    """Where a job's results are: in an artifact, or at the legacy address, which can sharpen."""
    legacy = ((job.get("results") or {}).get("probabilities") or {}).get("url")
    if (artifact := _artifact(job, size)) and not sharpen:
        return f"{_path(job['id'])}/artifacts/{quote(artifact['id'], safe='')}", {}
    if sharpen and size == 1:
        legacy = legacy or f"{_path(job['id'])}/results/probabilities"
    return legacy, {} if sharpen is None else {"sharpen": sharpen}


def _path(job_id: str) -> str:
    return f"jobs/{quote(job_id, safe='')}"


def _time(text: str) -> datetime:
    time = datetime.fromisoformat(text)
    return time if time.tzinfo else time.replace(tzinfo=UTC)


def _successful(response: Any) -> Any:
    from requests import HTTPError

    if not response.ok:
        raise HTTPError(f"HTTP {response.status_code}: {response.text}", response=response)
    return response


def _table(data: Any, counted: bool = False) -> Table | None:
    """One circuit's results in either version of the format, or None if this is anything else.

    The keys of version 2 look like decimal numbers too, but are bits with qubit 0 first.

    >>> _table({"probabilities": {"registers": {"output_all": {"10": 0.5, "11": 0.5}}}})
    {'1': 0.5, '3': 0.5}
    """
    match data:
        case {"probabilities": {"registers": {"output_all": dict(bits)}}} | {
            "histogram": {"registers": {"output_all": dict(bits)}}
        }:
            if len(set(map(len, bits))) != 1 or any(not key or key.strip("01") for key in bits):
                return None
            data = {str(int(key[::-1], 2)): share for key, share in bits.items()}
    if not (isinstance(data, dict) and all(state.isdecimal() for state in data)):
        return None
    most = float("inf") if counted else 1.001
    if not all(isinstance(share, int | float) and 0 <= share <= most for share in data.values()):
        return None
    total = sum(data.values())
    if counted and total:
        return {state: count / total for state, count in data.items()}
    return data if total else None
