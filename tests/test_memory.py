from types import SimpleNamespace

import psutil
import pytest

from pl_treeiso.memory import free_memory


@pytest.mark.parametrize(
    ("files", "free"),
    [
        ({}, 9000),
        ({"proc/self/cgroup": "0::/", "sys/fs/cgroup/memory.max": "max"}, 9000),
        (
            {
                "proc/self/cgroup": "0::/pod/job",
                "sys/fs/cgroup/pod/job/memory.max": "max",
                "sys/fs/cgroup/pod/memory.max": "1000",
                "sys/fs/cgroup/pod/memory.current": "700",
                "sys/fs/cgroup/pod/memory.stat": "anon 650\ninactive_file 50",
            },
            350,
        ),
        (
            {
                "proc/self/cgroup": "3:cpu:/other\n2:memory:/job",
                "sys/fs/cgroup/memory/job/memory.limit_in_bytes": "1000",
                "sys/fs/cgroup/memory/job/memory.usage_in_bytes": "400",
            },
            600,
        ),
    ],
    ids=["no control groups", "no limit", "limit on a parent", "version 1"],
)
def test_the_tightest_limit_counts(files, free, tmp_path, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=9000))
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert free_memory(tmp_path) == free
