"""How much memory this process can still have."""

import contextlib
import itertools
import math
import sys
from collections.abc import Iterator
from pathlib import Path

_GROUP_ROOT = Path("/sys/fs/cgroup")
_OWN_GROUPS = Path("/proc/self/cgroup")
# For versions 2 and 1: the folder, the limit, the usage and the statistic of idle cached files.
_GROUP_FILES = (
    ("", "memory.max", "memory.current", "inactive_file"),
    ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def available_memory() -> float:
    """Bytes that can still be had, within `ulimit` and a container's limit."""
    import psutil

    free = float(psutil.virtual_memory().available)
    return max(0.0, min(free, *_room_under_ulimits(), *_room_in_control_groups(), math.inf))


def _room_under_ulimits() -> Iterator[float]:
    if sys.platform == "win32":
        return
    import resource

    import psutil

    used = psutil.Process().memory_info()
    for kind, size in (
        (resource.RLIMIT_AS, used.vms),
        (resource.RLIMIT_DATA, getattr(used, "data", 0)),
    ):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            yield float(limit - size)


def _room_in_control_groups() -> Iterator[float]:
    """Limit less usage, for this process's group and each one above it."""
    groups = {Path()}
    with contextlib.suppress(OSError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "memory" in controllers.split(","):
                groups |= {Path(path.lstrip("/")), *Path(path.lstrip("/")).parents}
    for group, (tree, limit, usage, cache) in itertools.product(groups, _GROUP_FILES):
        folder = _GROUP_ROOT / tree / group
        try:
            room = float((folder / limit).read_text())
        except (OSError, ValueError):  # no such group, or a limit of "max"
            continue
        with contextlib.suppress(OSError, ValueError, KeyError):
            room -= float((folder / usage).read_text())
            # Usage counts cached files, which the kernel drops when memory is needed.
            words = (folder / "memory.stat").read_text().split()
            room += float(dict(zip(words[::2], words[1::2]))[cache])
        yield room
