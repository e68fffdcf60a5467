"""Reading the errors of a provider's client: whether to try again, and what may be shown."""

import os
import re
from collections.abc import Iterable, Iterator
from typing import Any

#: Matches the name of a key or an environment variable that holds a credential.
CREDENTIAL = re.compile(
    r"token|secret|passw|passphrase|credential|bearer|authori[sz]|authentic"
    r"|(api|access|private).?key|(^|[_-])(key|auth|pwd)$",
    re.IGNORECASE,
)

_MAX_MESSAGE = 600
_LABELLED_SECRET = re.compile(
    r"""(\b(?:bearer|apikey)\s+(?=\S*\d)
    |(?:token|secret|password|api.?key|access.?key\w*|credential|signature)["']?\s*[=:]\s*["']?
    |://(?=[^\s/@]+@))[^\s"'&,@]+""",
    re.IGNORECASE | re.VERBOSE,
)
# What a client makes of a character that it cannot send: an escape of Python, JSON, URLs or HTML.
_ESCAPED = r"(?:\\+(?:x\w\w|u\w{4}|U\w{8}|[nrtfb])|%\w\w|&#?\w+;|[\W_])"
_SHORTEST_PART = 6

# By name, because the clients are optional: those of Python, requests, urllib3 and botocore.
_NETWORK = {
    "ConnectionError",
    "TimeoutError",
    "Timeout",
    "gaierror",
    "ChunkedEncodingError",
    "ProtocolError",
    "RetryError",
    "JSONDecodeError",
    "HTTPClientError",
    "IncompleteReadError",
}
_UNCONNECTED = {"NewConnectionError", "ConnectTimeout"}
_THROTTLED = 429
# IonQ's proxy answers 409 when it cannot reach the service.
_TRANSIENT = (408, 409, 425, _THROTTLED)


class JobFailedError(Exception):
    """The provider says that a job has ended without a result."""


class UntaggableError(Exception):
    """A job was not sent, because it cannot carry a tag."""


def is_transient(error: BaseException) -> bool:
    """Whether asking again may help: a busy or broken server, or a lost connection.

    >>> is_transient(ConnectionResetError()), is_transient(KeyError("id"))
    (True, False)
    """
    if isinstance(error, JobFailedError):
        return False
    if status := _status(error):
        return status >= 500 or status in _TRANSIENT
    # IBM's client gives this code to a 503, and to a request that got no answer.
    unanswered = any(getattr(each, "status_code", None) == -1 for each in _chain(error))
    return unanswered or bool(_kinds(error) & _NETWORK)


def is_throttled(error: BaseException) -> bool:
    """Whether a submission made no job, and may succeed later."""
    return _status(error) == _THROTTLED and was_refused(error)


def was_refused(error: BaseException) -> bool:
    """Whether a submission that raised this has certainly made no job."""
    kinds, reply = _kinds(error), getattr(error, "response", None)
    # Amazon's client tries several times, and reports only the last.
    repeated = isinstance(reply, dict) and reply.get("ResponseMetadata", {}).get("RetryAttempts")
    if repeated or "BotoCoreError" in kinds:
        return False
    if status := _status(error):
        return status < 500 and status != 408
    return bool(kinds & _UNCONNECTED)


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    """An error and those behind it, even where a client has hidden them."""
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def _kinds(error: BaseException) -> set[str]:
    return {kind.__name__ for each in _chain(error) for kind in type(each).__mro__}


def _status(error: BaseException) -> int | None:
    """The HTTP status behind an error, wherever its client keeps that."""
    for each in _chain(error):
        response = getattr(each, "response", None)
        if isinstance(response, dict):
            if "Throttl" in response.get("Error", {}).get("Code", ""):
                return _THROTTLED
            status = response.get("ResponseMetadata", {}).get("HTTPStatusCode")
        else:
            status = getattr(response, "status_code", getattr(each, "status_code", None))
        if isinstance(status, int) and status >= 400:
            return status
    return None


def describe_error(error: BaseException, secrets: Iterable[Any] = ()) -> str:
    """A provider's error as one sentence, with credentials blanked out.

    >>> describe_error(OSError("401 for token=abc123"))
    '401 for token=***.'
    """
    text = str(error) or type(error).__name__
    known = [value for key, value in os.environ.items() if CREDENTIAL.search(key) and key != "PWD"]
    # A short value is a switch such as "true", not a credential.
    known = [value for value in known if len(value) > 5] + [str(s) for s in secrets if s]
    # A server may see, and repeat, only one line of a key that has a line break in it.
    known += [part for secret in known for part in secret.split() if len(part) >= _SHORTEST_PART]
    for secret in sorted(known, key=len, reverse=True):
        text = text.replace(secret.strip() or secret, "***")
        if words := re.findall("[A-Za-z0-9]+", secret):
            text = re.sub(f"{_ESCAPED}{{0,12}}".join(words), "***", text)
    text = " ".join(_LABELLED_SECRET.sub(r"\1***", text).split())
    return text[:_MAX_MESSAGE].rstrip(".") + "."
