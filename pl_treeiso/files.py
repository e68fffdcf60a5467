"""Writing files whole or not at all, and naming them in messages."""

import os
import stat
import sys
import time
from contextlib import suppress
from pathlib import Path

from pl_treeiso.errors import TreeisoError

PathLike = str | os.PathLike[str]

_WINDOWS_RETRIES = 7


def check_writable(path: PathLike) -> None:
    """Raise now if `write_atomically` could not write to `path` after a long run.

    >>> check_writable("absent/out.json")
    Traceback (most recent call last):
    pl_treeiso.errors.TreeisoError: Cannot write 'absent/out.json': its folder does not exist...
    """
    try:
        if target := _replaceable(path):
            temporary = _beside(target)
            temporary.touch(exist_ok=False)
            temporary.unlink()
    except (OSError, ValueError) as error:
        raise _cannot_write(path, error) from None


def write_atomically(path: PathLike, data: str | bytes) -> None:
    """Write a file so that it holds either all of `data` or what it held before.

    Text is written as UTF-8. A symbolic link is followed, and an existing file keeps its mode.

    >>> path = getfixture("tmp_path") / "out.txt"
    >>> write_atomically(path, "done")
    >>> path.read_text()
    'done'
    """
    try:
        content = data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data
        if target := _replaceable(path):
            _replace(target, content)
        else:
            Path(path).write_bytes(content)
    except (OSError, ValueError) as error:
        raise _cannot_write(path, error) from None


def _replaceable(path: PathLike) -> Path | None:
    """The file to rename over, or None for a pipe or device, which must be written in place."""
    if os.path.isdir(path) or os.fspath(path)[-1:] in ("", os.sep):
        raise IsADirectoryError
    with suppress(FileNotFoundError):
        mode = os.stat(path).st_mode
        if not os.access(path, os.W_OK):
            raise PermissionError
        if not stat.S_ISREG(mode):
            return None
    return Path(os.path.realpath(path))


def _replace(target: Path, content: bytes) -> None:
    temporary = _beside(target)
    try:
        with open(temporary, "xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        _rename(temporary, target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def _rename(temporary: Path, target: Path) -> None:
    """On Windows a virus scanner or another reader may hold the target open for a moment."""
    for attempt in range(_WINDOWS_RETRIES if sys.platform == "win32" else 0):
        with suppress(PermissionError):
            return os.replace(temporary, target)
        time.sleep(0.01 * 2**attempt)
    return os.replace(temporary, target)


def _beside(target: Path) -> Path:
    return target.with_name(f".treeiso-{os.urandom(8).hex()}.tmp")


def _cannot_write(path: PathLike, error: Exception) -> TreeisoError:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        cause = "its folder does not exist. Create the folder, or choose another path"
    elif isinstance(error, IsADirectoryError):
        cause = "it is a directory. Name a file in it"
    else:
        cause = os_error_cause(error)
    return TreeisoError(f"Cannot write {describe(path)}: {cause}.")


def os_error_cause(error: Exception) -> str:
    """Why a file could not be opened, and what to do about it."""
    if isinstance(error, PermissionError):
        return "permission denied. Change its permissions, or choose another path"
    return f"{(getattr(error, 'strerror', None) or str(error)).lower()}. Choose another path"


def describe(path: PathLike) -> str:
    """A path as messages show it: quoted, without control characters, and cut if very long.

    >>> print(describe("my trees.nwk"))
    'my trees.nwk'
    """
    text = os.fsdecode(path)
    return repr(text if len(text) <= 200 else f"{text[:60]}...{text[-120:]}")
