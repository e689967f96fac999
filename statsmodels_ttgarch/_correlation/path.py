"""The correlations over a sample, in a form that answers questions without another pass."""

import numpy as np

from .._typing import Array
from .recursion import Recursion, Stretch, submatrix
from .target import unit_diagonal

# Each stretch keeps one matrix. With this many periods, or a quarter of the number of assets if
# that is more, those take no more memory than four tables of returns.
_SHORTEST_STRETCH = 128
_ASSETS_FOR_A_PERIOD = 4


class CorrelationPath:
    """A recursion run over (periods, assets) `news`. `traded` marks the assets' returns.

    `last` is Q after the last period, if that is known already. The stretches are computed when
    they are first needed.
    """

    def __init__(
        self, recursion: Recursion, news: Array, traded: Array, last: Array | None = None
    ) -> None:
        self.recursion = recursion
        self.news = news
        self._traded = traded
        self._last = last
        self._length = max(_SHORTEST_STRETCH, news.shape[1] // _ASSETS_FOR_A_PERIOD)
        self._all = np.arange(news.shape[1])
        self._known: tuple[Stretch, ...] = ()
        self._after_known = recursion.target

    @property
    def last(self) -> Array:
        """Q in the period after the news."""
        if self._last is None:
            self._stretches()
            self._last = self._after_known
        return self._last

    def correlation(self, period: int, columns: Array) -> Array:
        """These assets' correlations in one period, which may be the one after the news."""
        if period == len(self.news):
            return unit_diagonal(submatrix(self.last, columns))
        number, offset = divmod(period, self._length)
        start = submatrix(self._stretches()[number].start, columns)
        stretch = self.recursion.stretch(start, self.news[period - offset : period], columns)
        return unit_diagonal(stretch.end())

    def times(self, periods: Array, vectors: Array, columns: Array) -> Array:
        """Each row of `vectors` in these columns, times their correlations in its period.

        The periods do not fall. A row must have 0 for an asset that did not trade in its period,
        and the product's entry for that asset means nothing.
        """
        products = np.empty(vectors.shape)
        for number, stretch in enumerate(self._stretches()):
            first = number * self._length
            rows = slice(*periods.searchsorted([first, first + len(stretch)]))
            if rows.stop > rows.start:
                products[rows] = stretch.times(periods[rows] - first, vectors[rows], columns)
        return products

    def continued(self, news: Array, traded: Array) -> "CorrelationPath":
        """The path over longer news. It takes over all that the periods in common have settled."""
        old = self.news
        same = (old == news[: len(old)]) | (np.isnan(old) & np.isnan(news[: len(old)]))
        # A later return can change the verdict on an earlier outlier.
        unchanged = len(old) if same.all() else int(same.all(axis=1).argmin())
        last = None
        if unchanged == len(old):
            last = self.recursion.stretch(self.last, news[unchanged:], self._all).end()
        path = CorrelationPath(self.recursion, news, traded, last)
        path.take_over(self, unchanged // self._length)
        return path

    def take_over(self, other: "CorrelationPath", count: int) -> None:
        """Keep up to `count` stretches of a path that began with the same news."""
        self._known = other._known[:count]
        later = other._known[count:]
        self._after_known = later[0].start if later else other._after_known

    def _stretches(self) -> tuple[Stretch, ...]:
        stretches = self._known
        q = self._after_known
        for first in range(len(stretches) * self._length, len(self.news), self._length):
            periods = slice(first, first + self._length)
            stretch = self.recursion.stretch(q, self.news[periods], self._all)
            q = stretch.end()
            # What is unknown of assets that are not yet listed would take most of the memory.
            stretches += (
                stretch.with_gaps_of(np.count_nonzero(self._traded[periods], axis=0) > 0),
            )
        self._known = stretches
        self._after_known = q
        return stretches
