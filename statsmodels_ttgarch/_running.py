"""The one way of running many independent jobs."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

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
_SECONDS_TO_START = 2.0


def progress_bar(total: int | None, label: str, progress: bool) -> "tqdm":
    """A bar that appears once the work has lasted a while. Enter it, and call its `update`."""
    from tqdm import tqdm

    quiet = not flag("progress", progress)
    return tqdm(total=total, desc=label, disable=quiet, delay=_SECONDS_BEFORE_BAR)


def run_all(
    function: Callable[[Any], Any],
    jobs: Sequence[Any],
    n_jobs: int | None,
    progress: bool,
    label: str,
) -> list[Any]:
    """``[function(job) for job in jobs]`` on joblib's active backend, in order."""
    import joblib

    results: list[Any] = []
    workers = joblib.effective_n_jobs(n_jobs)
    with progress_bar(len(jobs), label, progress) as bar:
        if len(jobs) > 1 and ALLOWANCE.is_left():
            results.append(_first_of_many(function, jobs))
            bar.update()
        if workers > 1 and type(joblib.parallel.get_active_backend()[0]).__name__ == "LokyBackend":
            for result in _while_short(function, jobs[len(results) :]):
                results.append(result)
                bar.update()
        rest = jobs[len(results) :]
        size = min(_LARGEST_BATCH, math.ceil(len(rest) / (_BATCHES_A_WORKER * workers)) or 1)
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


def _first_of_many(function: Callable[[Any], Any], jobs: Sequence[Any]) -> Any:
    """Do the first job, and from its cost decide whether to compile before the rest."""
    before = ALLOWANCE.spent
    result = function(jobs[0])
    ALLOWANCE.foresee((ALLOWANCE.spent - before) * (len(jobs) - 1))
    return result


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
