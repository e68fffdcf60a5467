"""How much memory this process may still take."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

_UNITS = ("bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB")
# For each version of control groups: the folder, the limit, the usage and the reclaimable cache.
_CGROUP_V2 = ("", "memory.max", "memory.current", "inactive_file")
_CGROUP_V1 = ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")


def free_memory(root: Path = Path("/")) -> int:
    """The free bytes of the machine, or of the container if that has fewer."""
    return max(0, min([psutil.virtual_memory().available, *_cgroup_headrooms(root)]))


def format_bytes(size: int) -> str:
    """A size for a message, however large.

    >>> format_bytes(16 << 41), format_bytes(16 << 11_000)
    ('32 TiB', '2^11004 bytes')
    """
    exponent = max(size.bit_length() - 1, 0)
    if exponent // 10 >= len(_UNITS):
        return f"2^{exponent} bytes"
    return f"{round(size / 1024 ** (exponent // 10), 1):g} {_UNITS[exponent // 10]}"


def _cgroup_headrooms(root: Path) -> Iterator[int]:
    """What is left under the limit of this process's control group, and of each one above it."""
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, path = membership.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, limit, usage, cache = _CGROUP_V1 if controllers else _CGROUP_V2
        group = Path(path.lstrip("/"))
        for level in (group, *group.parents):
            folder = root / "sys/fs/cgroup" / mount / level
            # A group without a limit has no such file, or one that says "max".
            with suppress(OSError, ValueError):
                left = int((folder / limit).read_text()) - int((folder / usage).read_text())
                yield left + _statistic(folder / "memory.stat", cache)


def _statistic(path: Path, key: str) -> int:
    words = path.read_text().split() if path.exists() else []
    return int(words[words.index(key) + 1]) if key in words else 0
