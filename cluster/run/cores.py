"""The cores that this process may use."""

import math
import os
from contextlib import suppress
from pathlib import Path

GROUPS = Path("/sys/fs/cgroup")
MEMBERSHIP = Path("/proc/self/cgroup")


def usable_cores() -> int:
    """Count the cores of this process: its affinity, within the quota of each control group that it is in."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *filter(None, map(_quota, _groups()))])


def _groups() -> list[Path]:
    """List the folders of this process's control groups, and of their parents.

    Version 2 of cgroups has one tree, and version 1 a tree for each set of controllers.
    """
    groups = [GROUPS, GROUPS / "cpu"]
    with suppress(OSError, ValueError):
        for line in MEMBERSHIP.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                own = Path(name.lstrip("/"))
                groups += [GROUPS / controllers / group for group in (own, *own.parents)]
    return groups


def _quota(group: Path) -> int | None:
    for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((group / name).read_text() for name in files).split())
            return math.ceil(quota / period) if quota > 0 else None
    return None
