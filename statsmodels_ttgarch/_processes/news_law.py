"""What news to expect of a future period: that of a past period with the same shock."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._compiler.jit import jit_in_place_of
from .._typing import Array
from .shocks import CappedShocks

_SAME_SHOCK = 1e-9  # far above rounding, and far below the gaps between residuals
# Each pass restores the mean that the cap took from the one before.
_CAPPING_PASSES = 3


@dataclass(frozen=True, eq=False)
class NewsLaw:
    """The past periods of a fit, all equally likely.

    `shocks` are their standardised residuals in ascending order. `news` is (series, periods), in
    standard deviations: either one signed series, or the size and the fall. `fitted` is the fit's
    distribution of the shocks, which also holds the cap.
    """

    shocks: Array
    news: Array
    fitted: CappedShocks

    @classmethod
    def of(cls, shocks: Array, news: Array, fitted: CappedShocks) -> "NewsLaw":
        """From periods in any order."""
        order = np.argsort(shocks)
        return cls(shocks[order], news[:, order], fitted)

    def times(self, factor: float) -> "NewsLaw":
        """The same with all news larger by this factor."""
        return replace(self, news=self.news * factor)

    def nodes(self) -> Array:
        """The values of the first series, as they enter the recursion."""
        return self._entering[0]

    def sides(self, power: float) -> tuple[float, float]:
        """The mean of ``abs(news) ** power``, split into the part from falls and the rest."""
        if power not in self._sides:
            falls, whole = np.abs(_falls_and_whole(self._entering)) ** power
            self._sides[power] = float(falls.mean()), float(whole.mean() - falls.mean())
        return self._sides[power]

    def news_of(self, shocks: Array) -> Array:
        """The news that goes with each simulated shock, as (series, *shocks.shape).

        A residual has the news of its own period, and any other shock that of the nearest one.
        """
        flat = np.ascontiguousarray(shocks).reshape(-1)
        found = np.empty((len(self.news), flat.size))
        tables = np.hstack([self._entering, self._for_other_shocks])
        _look_up(flat, self.shocks, self._boundaries, tables, found)
        return found.reshape(len(self.news), *shocks.shape)

    @cached_property
    def _sides(self) -> dict[float, tuple[float, float]]:
        return {}

    @cached_property
    def _entering(self) -> Array:
        return self._capped(self.news)

    def _capped(self, news: Array) -> Array:
        cap = self.fitted.cap
        return news if cap is None else np.clip(news, -cap, cap)

    @cached_property
    def _boundaries(self) -> Array:
        """Where one period stops being the nearest and the next begins."""
        return (self.shocks[1:] + self.shocks[:-1]) / 2

    @cached_property
    def _for_other_shocks(self) -> Array:
        """The news, rescaled so that shocks from the fitted distribution expect the same of it.

        That distribution does not make the periods equally likely. A symmetric one, for instance,
        would bring too little of the news of falls.
        """
        law = self.fitted
        below = law.distribution.cdf(self._boundaries / law.scale, law.shape)
        chances = np.diff(below, prepend=0.0, append=1.0)
        wanted = self._entering
        if len(wanted) == 1:
            # A signed series enters in squares, and its two signs may weigh differently.
            falls = self._matched(np.minimum(wanted[0], 0), chances, 2)
            rises = self._matched(np.maximum(wanted[0], 0), chances, 2)
            return (falls + rises)[None]
        return np.array([self._matched(series, chances, 1) for series in wanted])

    def _matched(self, series: Array, chances: Array, power: int) -> Array:
        """A multiple of `series`, whose mean power under these chances is its plain mean power."""
        wanted = np.mean(np.abs(series) ** power)
        for _ in range(_CAPPING_PASSES):
            expected = np.sum(chances * np.abs(series) ** power)
            if expected > 0:
                series = self._capped(series * (wanted / expected) ** (1 / power))
        return series


def _falls_and_whole(news: Array) -> Array:
    if len(news) == 1:
        return np.array([np.minimum(news[0], 0), news[0]])
    size, fall = news
    return np.array([fall, size])


def _look_up_by_search(
    shocks: Array, past: Array, boundaries: Array, tables: Array, found: Array
) -> None:
    """Fill `found` from the first half of `tables` for a past shock, and else from the second."""
    period = boundaries.searchsorted(shocks)
    is_past = np.abs(shocks - past[period]) < _SAME_SHOCK
    found[:] = tables[:, np.where(is_past, period, past.size + period)]


@jit_in_place_of(_look_up_by_search)
def _look_up(shocks: Array, past: Array, boundaries: Array, tables: Array, found: Array) -> None:
    """The same, without a binary search.

    That search would take longer than the simulation. So the line is cut into buckets, by
    z / (1 + |z|), and each search walks on from the first period of its bucket.
    """
    count = past.size
    buckets = 4 * count
    first = np.zeros(buckets + 2, np.int64)
    for edge in boundaries:
        first[int((1 + edge / (1 + abs(edge))) * buckets / 2) + 1] += 1
    for bucket in range(1, buckets + 2):
        first[bucket] += first[bucket - 1]
    for i in range(shocks.size):
        z = shocks[i]
        place = (1 + z / (1 + abs(z))) * buckets / 2
        period = first[int(place)] if place >= 0 else 0  # a NaN has no place
        while period < count - 1 and boundaries[period] < z:
            period += 1
        column = period if abs(z - past[period]) < _SAME_SHOCK else count + period
        for series in range(found.shape[0]):
            found[series, i] = tables[series, column]
