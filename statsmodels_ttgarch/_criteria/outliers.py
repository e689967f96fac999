"""The one rule for residuals that look like errors in the data."""

import math

import numpy as np

from .._processes.compiling import jit
from .._typing import Array

# In standard deviations of the other residuals. Earnings days come this far, and seldom further.
_LEAST_SUSPECT = 10.0
# A suspect is further out than the fitted tail reaches in this many samples. At 5, one tick in
# thirty planted in stocks was missed, and at 3 one in fifty.
_SAMPLES = 3
_MOST_SHARE = 0.25
_PASSES = 8
# A tail's mean grows like 1 / (1 - g); this limit on g is a tail index of 2.5.
HEAVIEST_TAIL = 0.8


def suspect_limit(z: Array) -> float:
    """The size beyond which a standardised residual is suspect.

    A residual is judged against a Pareto tail fitted to the smaller ones. Every count of suspects
    is tried and the largest that holds is taken, so errors cannot hide behind each other.
    """
    n, squares = z.size, z * z
    k, most = max(5, n // 100), min(int(_MOST_SHARE * n), _most_suspects(z) + 1)
    counts = np.arange(max(min(most, int(np.count_nonzero(squares)) - 4 * k), 0))
    if counts.size == 0:
        return math.inf
    small = n - counts.size - 4 * k
    squares.partition(small)
    x = np.sort(squares[small:])[::-1]
    # For each count left out: the censored Hill estimate on the next 4k, and the mean of the rest.
    logs = np.log(x[: counts.size + 4 * k])
    sums = np.concatenate([[0.0], logs.cumsum()])
    excess = k * logs[counts + k] + sums[counts + 4 * k] - sums[counts + k]
    g = np.minimum((excess - 4 * k * logs[counts + 4 * k]) / (3 * k), HEAVIEST_TAIL)
    rest = (squares[:small].sum() + x[::-1].cumsum()[::-1][counts]) / (n - counts)
    limits = np.maximum(x[counts + k] * (_SAMPLES * k) ** g, _LEAST_SUSPECT**2 * rest)
    holding = np.flatnonzero(x[counts[:-1]] > limits[1:])
    count = holding[-1] + 1 if holding.size else 0
    return math.sqrt(max(limits[count], x[count]))


def suspect_positions(z: Array) -> Array:
    """Where the standardised residuals pass `suspect_limit`."""
    if not _most_suspects(z):
        return np.empty(0, dtype=np.intp)
    return np.flatnonzero(np.abs(z) > suspect_limit(z))


@jit
def _most_suspects(z: Array) -> int:
    """A bound on their number, which for most samples is 0 and needs no ranking.

    Values up to a floor are all ordinary, so their mean gives a higher floor for the next pass.
    """
    floor, over = np.inf, z.size
    for _ in range(_PASSES):  # first down to a floor that has no more than the bulk under it
        mean, over = _mean_up_to(z, floor)
        if over >= _MOST_SHARE * z.size:
            break
        floor = mean
    else:
        return z.size
    for _ in range(_PASSES):
        if not _LEAST_SUSPECT**2 * mean > 1.01 * floor:
            break
        floor = _LEAST_SUSPECT**2 * mean
        mean, over = _mean_up_to(z, floor)
        if not over:
            break
    return over


@jit
def _mean_up_to(z: Array, limit: float) -> tuple[float, int]:
    """The mean of the squares up to `limit`, and how many are over it."""
    total, over = 0.0, 0
    for t in range(z.size):
        x = z[t] * z[t]
        total += 0.0 if x > limit else x
        over += x > limit
    return total / (z.size - over), over
