"""This process's share of the machine, and the Python processes that it starts."""

from __future__ import annotations

import functools
import math
import os
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any


def available_cores() -> int:
    """Return how many cores this process may use, within a container's CPU quota."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(math.ceil(min(visible or 1, cpu_quota())), 1)


@functools.cache
def cpu_quota(root: Path = Path("/")) -> float:
    """Return the least quota, in cores, of this process's control groups and those above them."""
    quotas = [math.inf]
    for folder in _control_groups(root):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # versions 2 and 1
            with suppress(OSError, ValueError):  # no quota is "max", or -1
                allowed, period = map(
                    int, " ".join((folder / n).read_text() for n in names).split()
                )
                quotas += [allowed / period] if allowed > 0 < period else []
    return min(quotas)


def _control_groups(root: Path) -> Iterator[Path]:
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                # In a container, the process's own group may be mounted as the top one.
                own = Path(group.lstrip("/"))
                for mount in {controllers, "cpu" * bool(controllers)}:
                    yield from (root / "sys/fs/cgroup" / mount / up for up in (own, *own.parents))


def start_python(
    module: str, arguments: Sequence[str], environment: Mapping[str, str], **streams: Any
) -> subprocess.Popen[bytes]:
    """Run a module in a session of its own, which finds just the modules that this process does."""
    path = os.pathsep.join(entry for entry in sys.path if isinstance(entry, str))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],  # -P: not those of the working folder
        env={**environment, "PYTHONPATH": path},
        start_new_session=True,
        **streams,
    )
