"""The one way of running many independent jobs."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ._compiler.allowance import ALLOWANCE
from ._input.options import flag, generator
from ._limits import require_memory
from ._typing import Seed

if TYPE_CHECKING:
    from tqdm import tqdm

_BYTES_A_JOB = 2000
_LARGEST_BATCH = 50
_BATCHES_A_WORKER = 4
_SECONDS_BEFORE_BAR = 2.0
_SECONDS_TO_JUDGE = 0.03
# The wait for worker processes: new ones, and those that an earlier call left running.
_SECONDS_TO_START = 2.0
_SECONDS_TO_WAKE = 0.2  # below this, sending the work and its results costs more than it gains
_SECONDS_KEPT_IDLE = 300.0  # by joblib

Job = TypeVar("Job")
Result = TypeVar("Result")


class _Workers:
    """What is known of joblib's worker processes: how many last worked for us, and when."""

    def __init__(self) -> None:
        self._count = 0
        self._last_used = -math.inf

    def note_use(self, count: int) -> None:
        """Record that this many have just finished."""
        self._count = count
        self._last_used = time.monotonic()

    def wait_for(self, count: int) -> float:
        """The seconds until this many would be at work."""
        idle = time.monotonic() - self._last_used
        if count == self._count and idle < _SECONDS_KEPT_IDLE:
            return min(_SECONDS_TO_WAKE, _SECONDS_TO_START)
        return _SECONDS_TO_START


_WORKERS = _Workers()


def progress_bar(total: int | None, label: str, progress: bool) -> "tqdm":
    """A bar that appears once the work has lasted a while. Enter it, and call its `update`."""
    from tqdm import tqdm

    quiet = not flag("progress", progress)
    return tqdm(total=total, desc=label, disable=quiet, delay=_SECONDS_BEFORE_BAR)


def run_all(
    function: Callable[[Job], Result],
    jobs: Sequence[Job],
    n_jobs: int | None,
    progress: bool,
    label: str,
) -> list[Result]:
    """``[function(job) for job in jobs]`` on joblib's active backend, in order."""
    import joblib

    results: list[Result] = []
    workers = joblib.effective_n_jobs(n_jobs)
    backend = joblib.parallel.get_active_backend()[0]
    starts_processes = workers > 1 and isinstance(backend, joblib.parallel.LokyBackend)
    with progress_bar(len(jobs), label, progress) as bar:
        if len(jobs) > 1 and ALLOWANCE.is_left():
            with ALLOWANCE.to_be_repeated(len(jobs) - 1):
                results.append(function(jobs[0]))
            bar.update()
        if starts_processes:
            for result in _while_short(function, jobs[len(results) :], _WORKERS.wait_for(workers)):
                results.append(result)
                bar.update()
        rest = jobs[len(results) :]
        if len(rest) == 0:
            return results
        for batch in _in_batches(function, rest, n_jobs):
            results += batch
            bar.update(len(batch))
    if starts_processes:
        _WORKERS.note_use(workers)
    return results


def _while_short(
    function: Callable[[Job], Result], jobs: Sequence[Job], wait: float
) -> Iterator[Result]:
    """Do jobs here, for as long as the rest would be over within the `wait` for workers."""
    began = time.perf_counter()
    for job in jobs[:1]:
        yield function(job)
    # The first may have compiled or loaded code, so only a long time for it counts.
    if time.perf_counter() - began > _SECONDS_TO_START:
        return
    began = time.perf_counter()
    for timed, job in enumerate(jobs[1:]):
        spent = time.perf_counter() - began
        can_judge = timed > 0 and spent > min(_SECONDS_TO_JUDGE, wait / 20)
        if can_judge and spent / timed * (len(jobs) - 1 - timed) > wait:
            return
        yield function(job)


def _in_batches(
    function: Callable[[Job], Result], jobs: Sequence[Job], n_jobs: int | None
) -> Iterable[list[Result]]:
    """The results, a batch at a time. Jobs are too short to be sent one by one."""
    import joblib

    batches = _BATCHES_A_WORKER * joblib.effective_n_jobs(n_jobs)
    size = min(_LARGEST_BATCH, math.ceil(len(jobs) / batches))
    try:
        parallel = joblib.Parallel(n_jobs, batch_size=1, return_as="generator")
    except ValueError:  # this backend hands results back only at the end
        parallel = joblib.Parallel(n_jobs, batch_size=1)
    starts = range(0, len(jobs), size)
    return parallel(joblib.delayed(_run_batch)(function, jobs[i : i + size]) for i in starts)


def _run_batch(function: Callable[[Job], Result], jobs: Sequence[Job]) -> list[Result]:
    return [function(job) for job in jobs]


def job_seeds(seed: Seed, count: int) -> list[np.random.SeedSequence]:
    """One stream for each job, so that no result depends on which worker ran it."""
    require_memory(_BYTES_A_JOB * count, f"Keeping {count:,} replications", "Ask for fewer.")
    return np.random.SeedSequence(generator(seed).integers(2**32, size=4).tolist()).spawn(count)
