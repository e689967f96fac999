"""The one way of running many independent jobs, and the check that a request fits in memory."""

import contextlib
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ._input.options import flag, generator
from ._typing import Seed

_ALWAYS_FITS = 200e6
_BYTES_A_JOB = 2000
_LARGEST_BATCH = 50
_SECONDS_BEFORE_BAR = 2.0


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

    size = min(_LARGEST_BATCH, math.ceil(len(jobs) / (4 * joblib.effective_n_jobs(n_jobs))) or 1)
    batches = (
        joblib.delayed(_run_batch)(function, jobs[i : i + size]) for i in range(0, len(jobs), size)
    )
    try:
        parallel = joblib.Parallel(n_jobs, batch_size=1, return_as="generator")
    except ValueError:  # this backend hands results back only at the end
        parallel = joblib.Parallel(n_jobs, batch_size=1)
    results: list[Any] = []
    quiet = not flag("progress", progress)
    with tqdm(total=len(jobs), desc=label, disable=quiet, delay=_SECONDS_BEFORE_BAR) as bar:
        for batch in parallel(batches):
            results += batch
            bar.update(len(batch))
    return results


def _run_batch(function: Callable[[Any], Any], jobs: Sequence[Any]) -> list[Any]:
    return [function(job) for job in jobs]


def job_seeds(seed: Seed, count: int) -> list[np.random.SeedSequence]:
    """One stream for each job, so that no result depends on which worker ran it."""
    require_memory(_BYTES_A_JOB * count, f"Keeping {count:,} replications", "Ask for fewer.")
    return np.random.SeedSequence(generator(seed).integers(2**32, size=4).tolist()).spawn(count)


def available_memory() -> float:
    """Bytes that can still be had, within a container's limit if there is one."""
    import psutil

    available = float(psutil.virtual_memory().available)
    for limit in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            available = min(available, float(Path(limit).read_text()))
    return available


def require_memory(size: float, request: str, remedy: str) -> None:
    """Refuse a request for more bytes than there are."""
    if size > _ALWAYS_FITS and size > (available := available_memory()):
        raise MemoryError(
            f"{request} needs about {size / 1e9:,.1f} GB of memory, and {available / 1e9:,.1f} GB "
            f"is available. {remedy}"
        )
