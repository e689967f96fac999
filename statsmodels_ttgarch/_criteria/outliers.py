"""The one rule for residuals that look like errors in the data."""

import math

import numpy as np

from .._compiler.jit import jit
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
    n = z.size
    k = max(5, z.size // 100)
    counts = min(int(_MOST_SHARE * n), _most_suspects(z) + 1, int(np.count_nonzero(z)) - 4 * k)
    if counts <= 0:
        return math.inf
    squares = z * z
    small = n - counts - 4 * k
    squares.partition(small)
    squares[small:].sort()
    return _limit(squares, k, counts)


@jit
def _limit(x: Array, k: int, counts: int) -> float:
    """The limit, for fewer than `counts` suspects. `x` ends with its largest, ascending."""
    n = x.size
    rest = 0.0
    logs = 0.0
    for t in range(n - counts):
        rest += x[t]
    for t in range(n - counts - 4 * k + 1, n - counts - k + 1):
        logs += math.log(x[t])
    for count in range(counts - 1, -1, -1):
        # With this many left out: the censored Hill estimate on the next 4k, and the rest's mean.
        last = n - 1 - count
        edge = x[last - k]
        floor = math.log(x[last - 4 * k])
        rest += x[last]
        g = min((logs + k * math.log(edge) - 4 * k * floor) / (3 * k), HEAVIEST_TAIL)
        limit = max(edge * (_SAMPLES * k) ** g, _LEAST_SUSPECT**2 * rest / (n - count))
        if count == 0 or x[last + 1] > limit:
            return math.sqrt(max(limit, x[last]))
        logs += math.log(x[last - k + 1]) - math.log(x[last - 4 * k + 1])
    return math.inf


def suspect_positions(z: Array) -> Array:
    """Where the standardised residuals pass `suspect_limit`."""
    if not _most_suspects(z):
        return np.empty(0, dtype=np.intp)
    return (np.abs(z) > suspect_limit(z)).nonzero()[0]


@jit
def _most_suspects(z: Array) -> int:
    """A bound on their number, which for most samples is 0 and needs no ranking.

    Values up to a floor are all ordinary, so their mean gives a higher floor for the next pass.
    """
    floor = np.inf
    over = z.size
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
    # Clipping and taking the excess off runs several values at a time, and skipping does not.
    total = 0.0
    over = 0
    for t in range(z.size):
        x = z[t] * z[t]
        total += limit if x > limit else x
        over += 1 if x > limit else 0
    if over:
        total -= over * limit
    return total / (z.size - over), over
