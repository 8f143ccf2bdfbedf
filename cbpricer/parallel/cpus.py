"""How many cores this process may use. In a container that is its quota, not the node's cores."""

import math
import os
from contextlib import suppress
from pathlib import Path

# Each group of files reads "quota period": cgroup v2, then v1.
_QUOTA_FILES = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))
_MEMORY_FILES = ("memory.max", "memory/memory.limit_in_bytes")
# For the pool's process and the template; and for a core's two workers, grown as far as they may.
_BASE_BYTES, _BYTES_A_CORE = 300_000_000, 400_000_000


def usable_cpus(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """The cores that the process is scheduled on, or fewer, to fit its CPU quota and memory."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(filter(None, (cores, _quota(cgroup), _affordable(cgroup))), default=1)


def _quota(cgroup: Path) -> int | None:
    for names in _QUOTA_FILES:
        try:
            quota, period = (int(word) for n in names for word in (cgroup / n).read_text().split())
        except (OSError, ValueError):  # no such hierarchy, or v2's "max"
            continue
        if quota > 0:
            return math.ceil(quota / period)
    return None


def _affordable(cgroup: Path) -> int | None:
    for name in _MEMORY_FILES:
        with suppress(OSError, ValueError):
            return max(1, (int((cgroup / name).read_text()) - _BASE_BYTES) // _BYTES_A_CORE)
    return None
