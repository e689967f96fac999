"""The order statistics that trimming needs, without sorting the sample."""

import math

import numpy as np

from .._processes.compiling import jit
from .._typing import Array
from .trimming import Fractiles

# The leading bits of a float rise with it: these give 16 bins to each doubling from 2^-24 to 2^8.
_SHIFT, _FIRST_BIN, _BINS = 48, (1023 - 24) * 16, 512


def tail_size(nobs: int, k: int) -> int:
    """How many of the largest values the tail index is estimated from."""
    return min(max(4 * k, math.isqrt(nobs)), nobs // 2)


class Ranking:
    """The k1-th smallest of x is `lower` and the k2-th largest `upper`.

    `top` ends with the largest values in ascending order, as many as the level's tail needs.
    """

    def __init__(self, x: Array, fractiles: Fractiles) -> None:
        self.x, self.fractiles = x, fractiles
        k1, k2, _, k_level = fractiles
        self.tail_size = tail_size(x.size, k_level)
        found = np.empty(x.size)
        count, skipped = _sift(x, k1, max(self.tail_size, k2) + 1, found)
        self.top = top = found[:count].copy()
        top.sort()
        self.upper = top.item(-k2) if k2 else math.inf
        self.lower = top.item(k1 - 1 - skipped) if k1 else -math.inf

    def inside(self) -> Array:
        """Marks all but exactly k1 smallest and k2 largest. Of equals, the earlier is smaller."""
        k1, k2 = self.fractiles[:2]
        kept = np.empty(self.x.size, dtype=bool)
        if _mark_between(self.x, self.lower, self.upper, kept) != kept.size - k1 - k2:
            kept[:] = False
            kept[np.argsort(self.x, kind="stable")[k1 : kept.size - k2]] = True
        return kept


@jit
def _sift(x: Array, smallest: int, largest: int, found: Array) -> tuple[int, int]:
    """Copy to `found` the values near the rank `smallest`, and at least the `largest` last ones.

    A histogram shows where those lie. Returns how many were copied, and how many lie below them.
    """
    bits, bins, counts = x.view(np.int64), np.empty(x.size, np.uint16), np.zeros(_BINS, np.int64)
    for t in range(x.size):
        bins[t] = min(max(((bits[t] >> _SHIFT) & 0x7FFF) - _FIRST_BIN, 0), _BINS - 1)
    for t in range(x.size):
        counts[bins[t]] += 1
    high, above = _BINS, 0
    while above < largest and high > 0:
        high -= 1
        above += counts[high]
    low = below = 0
    while low < high and (smallest == 0 or below + counts[low] < smallest):
        below += counts[low]
        low += 1
    count = 0
    for t in range(x.size):
        if (bins[t] == low) | (bins[t] >= high):
            found[count] = x[t]
            count += 1
    return count, below


@jit
def _mark_between(x: Array, low: float, high: float, marks: Array) -> int:
    count = 0
    for t in range(x.size):
        inside = (x[t] > low) & (x[t] < high)
        marks[t] = inside
        count += inside
    return count
