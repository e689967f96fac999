"""The order statistics that trimming needs, without sorting the sample."""

import math

import numpy as np

from .._compiler.jit import jit, jit_in_place_of
from .._typing import Array
from .trimming import Fractiles

# The leading bits of a float rise with it: these give 16 bins to each doubling from 2^-24 to 2^8.
_SHIFT = 48
_FIRST_BIN = (1023 - 24) * 16
_BINS = 512


def tail_size(nobs: int, k: int) -> int:
    """How many of the largest values the tail index is estimated from."""
    return min(max(4 * k, math.isqrt(nobs)), nobs // 2)


class Ranking:
    """Of x, the squares of z: the k1-th smallest is `lower` and the k2-th largest `upper`.

    `top` ends with the largest values in ascending order, as many as the level's tail needs.
    `inside` marks all but exactly those k1 and k2. Of equals, the earlier counts as smaller.
    """

    def __init__(self, z: Array, fractiles: Fractiles) -> None:
        self.fractiles = fractiles
        self.tail_size = tail_size(z.size, fractiles.k_level)
        found = ranked(z, fractiles.k1, fractiles.k2, self.tail_size)
        self.x, self.top, self.inside, self.lower, self.upper = found


@jit
def ranked(z: Array, k1: int, k2: int, tail: int) -> tuple[Array, Array, Array, float, float]:
    """The `x`, `top`, `inside`, `lower` and `upper` of a `Ranking`."""
    x = np.empty(z.size)
    for t in range(z.size):
        x[t] = z[t] * z[t]
    top, skipped = _sifted(x, k1, max(tail, k2) + 1)
    _sort(top)
    lower = top[k1 - 1 - skipped] if k1 else -np.inf
    upper = top[top.size - k2] if k2 else np.inf
    inside = np.empty(x.size, np.bool_)
    small = 0
    large = 0
    for t in range(x.size):
        inside[t] = (x[t] > lower) & (x[t] < upper)
        small += 1 if x[t] <= lower else 0
        large += 1 if x[t] >= upper else 0
    if small != k1 or large != k2:
        _share_out_ties(x, lower, upper, small - k1, large - k2, inside)
    return x, top, inside, lower, upper


@jit
def _share_out_ties(
    x: Array, lower: float, upper: float, low: int, high: int, inside: Array
) -> None:
    """Keep the last `low` values that equal `lower`, and the first `high` that equal `upper`."""
    for t in range(x.size):
        if x[t] == upper:
            inside[t] = high > 0
            high -= 1
    for t in range(x.size - 1, -1, -1):
        if x[t] == lower:
            inside[t] = low > 0 and (lower < upper or inside[t])
            low -= 1


@jit_in_place_of(np.ndarray.sort)
def _sort(values: Array) -> None:
    """Shell's sort. numba's own takes a second to compile, and these are few."""
    gap = values.size
    while gap > 1:
        gap = 1 if gap < 5 else gap * 5 // 11
        for i in range(gap, values.size):
            value = values[i]
            j = i
            while j >= gap and values[j - gap] > value:
                values[j] = values[j - gap]
                j -= gap
            values[j] = value


def _unsifted(x: Array, smallest: int, largest: int) -> tuple[Array, int]:
    """All the values, which is an answer to `_sifted` that leaves more to sort."""
    return x.copy(), 0


@jit_in_place_of(_unsifted)
def _sifted(x: Array, smallest: int, largest: int) -> tuple[Array, int]:
    """The values near the rank `smallest` and at least the `largest` last, and how many lie below.

    A histogram shows where they are.
    """
    bits = x.view(np.int64)
    bins = np.empty(x.size, np.uint16)
    counts = np.zeros(_BINS, np.int64)
    for t in range(x.size):
        bins[t] = min(max(((bits[t] >> _SHIFT) & 0x7FFF) - _FIRST_BIN, 0), _BINS - 1)
    for t in range(x.size):
        counts[bins[t]] += 1
    high = _BINS
    above = 0
    while above < largest and high > 0:
        high -= 1
        above += counts[high]
    low = 0
    below = 0
    while low < high and (smallest == 0 or below + counts[low] < smallest):
        below += counts[low]
        low += 1
    found = np.empty(above + (counts[low] if low < high else 0))
    count = 0
    for t in range(x.size):
        if (bins[t] == low) | (bins[t] >= high):
            found[count] = x[t]
            count += 1
    return found, below
