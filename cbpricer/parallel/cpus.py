"""How many cores this process may use. In a container that is its quota, not the node's cores."""

import math
import os
from pathlib import Path

# Each group of files reads "quota period": cgroup v2, then v1.
_QUOTA_FILES = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))


def usable_cpus(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """The cores that the process is scheduled on, or its CPU quota rounded up if that is less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _quota(cgroup) or cores or 1)


def _quota(cgroup: Path) -> int | None:
    for names in _QUOTA_FILES:
        try:
            quota, period = (int(word) for n in names for word in (cgroup / n).read_text().split())
        except (OSError, ValueError):  # no such hierarchy, or v2's "max"
            continue
        if quota > 0:
            return math.ceil(quota / period)
    return None
