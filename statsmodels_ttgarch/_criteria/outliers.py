"""The one rule for residuals that look like errors in the data."""

import math

import numpy as np

from .._typing import Array

# In standard deviations of the other residuals. Earnings days come this far, and seldom further.
_LEAST_SUSPECT = 10.0
# A suspect is further out than the fitted tail reaches in this many samples. At 5, one tick in
# thirty planted in stocks was missed, and at 3 one in fifty.
_SAMPLES = 3
_MOST_SHARE = 0.25
# A tail's mean grows like 1 / (1 - g); this limit on g is a tail index of 2.5.
HEAVIEST_TAIL = 0.8


def suspect_limit(z: Array) -> float:
    """The size beyond which a standardised residual is suspect.

    A residual is judged against a Pareto tail fitted to the smaller ones. Every count of suspects
    is tried and the largest that holds is taken, so errors cannot hide behind each other.
    """
    n, x = z.size, np.sort(z * z)[::-1]
    k = max(5, n // 100)
    counts = np.arange(max(min(int(_MOST_SHARE * n), int(np.count_nonzero(x)) - 4 * k), 0))
    if counts.size == 0:
        return math.inf
    # For each count left out: the censored Hill estimate on the next 4k, and the mean of the rest.
    logs = np.log(x[: counts.size + 4 * k])
    sums = np.concatenate([[0.0], logs.cumsum()])
    excess = k * logs[counts + k] + sums[counts + 4 * k] - sums[counts + k]
    g = np.minimum((excess - 4 * k * logs[counts + 4 * k]) / (3 * k), HEAVIEST_TAIL)
    rest = x[::-1].cumsum()[::-1][counts] / (n - counts)
    limits = np.maximum(x[counts + k] * (_SAMPLES * k) ** g, _LEAST_SUSPECT**2 * rest)
    holding = np.flatnonzero(x[counts[:-1]] > limits[1:])
    count = holding[-1] + 1 if holding.size else 0
    return math.sqrt(max(limits[count], x[count]))


def suspect_positions(z: Array) -> Array:
    """Where the standardised residuals pass `suspect_limit`."""
    x, bulk = z * z, math.ceil((1 - _MOST_SHARE) * z.size)
    # Most samples have none, which shows without a sort: each pass raises a floor under the limit.
    floor = _LEAST_SUSPECT**2 * np.partition(x, bulk - 1)[:bulk].sum() / bulk
    if not x.max() > floor or not x.max() > _LEAST_SUSPECT**2 * x[x <= floor].mean():
        return np.empty(0, dtype=np.intp)
    return np.flatnonzero(np.abs(z) > suspect_limit(z))
