"""The one way of running many independent jobs, and the check that a request fits in memory."""

import contextlib
import itertools
import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ._input.options import flag, generator
from ._typing import Seed

_ALWAYS_FITS = 50e6  # below this, asking the system costs more than the work
_BYTES_A_JOB = 2000
_LARGEST_BATCH = 50
_SECONDS_BEFORE_BAR = 2.0
_SECONDS_TO_JUDGE, _SECONDS_TO_START = 0.03, 2.0
_GROUP_ROOT = Path("/sys/fs/cgroup")
_OWN_GROUPS = Path("/proc/self/cgroup")
# For versions 2 and 1: the folder, the limit, the usage and the statistic of idle cached files.
_GROUP_FILES = (
    ("", "memory.max", "memory.current", "inactive_file"),
    ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def run_all(
    function: Callable[[Any], Any],
    jobs: Sequence[Any],
    n_jobs: int | None,
    progress: bool,
    label: str,
) -> list[Any]:
    """``[function(job) for job in jobs]`` on joblib's active backend, in order."""
    import joblib
    from tqdm import tqdm

    results: list[Any] = []
    workers, quiet = joblib.effective_n_jobs(n_jobs), not flag("progress", progress)
    with tqdm(total=len(jobs), desc=label, disable=quiet, delay=_SECONDS_BEFORE_BAR) as bar:
        if workers > 1 and type(joblib.parallel.get_active_backend()[0]).__name__ == "LokyBackend":
            results += _while_short(function, jobs)
            bar.update(len(results))
        rest = jobs[len(results) :]
        size = min(_LARGEST_BATCH, math.ceil(len(rest) / (4 * workers)) or 1)
        batches = (
            joblib.delayed(_run_batch)(function, rest[i : i + size])
            for i in range(0, len(rest), size)
        )
        try:
            parallel = joblib.Parallel(n_jobs, batch_size=1, return_as="generator")
        except ValueError:  # this backend hands results back only at the end
            parallel = joblib.Parallel(n_jobs, batch_size=1)
        for batch in parallel(batches) if len(rest) else ():
            results += batch
            bar.update(len(batch))
    return results


def _while_short(function: Callable[[Any], Any], jobs: Sequence[Any]) -> Iterator[Any]:
    """Do jobs here for as long as the rest would be over before new processes had started."""
    began = time.perf_counter()
    for done, job in enumerate(jobs):
        if done == 1:  # the first may have compiled, so only a long wait for it counts
            if time.perf_counter() - began > _SECONDS_TO_START:
                return
            began = time.perf_counter()
        spent = time.perf_counter() - began
        if spent > _SECONDS_TO_JUDGE and spent * (len(jobs) - done) > _SECONDS_TO_START * (
            done - 1
        ):
            return
        yield function(job)


def _run_batch(function: Callable[[Any], Any], jobs: Sequence[Any]) -> list[Any]:
    return [function(job) for job in jobs]


def job_seeds(seed: Seed, count: int) -> list[np.random.SeedSequence]:
    """One stream for each job, so that no result depends on which worker ran it."""
    require_memory(_BYTES_A_JOB * count, f"Keeping {count:,} replications", "Ask for fewer.")
    return np.random.SeedSequence(generator(seed).integers(2**32, size=4).tolist()).spawn(count)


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


def require_memory(size: float, request: str, remedy: str) -> None:
    """Refuse a request for more bytes than there are."""
    if size > _ALWAYS_FITS and size > (available := available_memory()):
        raise MemoryError(
            f"{request} needs about {size / 1e9:,.2f} GB of memory, and {available / 1e9:,.2f} GB "
            f"is available. {remedy}"
        )
