"""Univariate fits and their correlations, run over data together."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from .._input.alignment import rows_in
from .._typing import Array
from .assets import Assets
from .estimation import Correlations
from .joint_forecast import ExpectedCorrelations
from .lags import synchronised
from .path import CorrelationPath
from .recursion import in_columns, submatrix
from .target import FEWEST_SHARED, shared_periods


def overlap(spans: Array) -> Array:
    """The factor on the correlation of returns that end together and span these many periods.

    Returns over j and k periods share min(j, k) of them, so it is min(j, k) / sqrt(j k).
    """
    spans = np.fmax(spans, 1.0)
    return np.minimum.outer(spans, spans) / np.sqrt(np.outer(spans, spans))


def _further_periods(spans: Array) -> tuple[Array, Array]:
    """For each span above 1 in a row of `spans`: that row, and a vector f.

    A row's matrix of min(j, k) is 1 plus the sum of its f f'. Each f has the root of the periods
    that its span adds to the next shorter one, for the assets that span at least as many.
    """
    rows = []
    vectors = []
    for row in np.flatnonzero((spans > 1).any(axis=1)).tolist():
        own = spans[row]
        shorter = 1.0
        for span in sorted(set(own[own > 1].tolist())):
            rows.append(row)
            vectors.append(np.where(own >= span, math.sqrt(span - shorter), 0.0))
            shorter = span
    return np.array(rows, dtype=np.intp), np.array(vectors).reshape(len(rows), spans.shape[1])


class JointModel:
    """It is to a panel what `Filtered` is to one series.

    Given a `path`, it keeps Q after the data as `last_q`, which is saved with it.
    """

    last_q: Array | None = None

    def __init__(
        self, assets: Assets, fit: Correlations, path: CorrelationPath | None = None
    ) -> None:
        self.assets = assets
        self.fit = fit
        if path is not None:
            self.path = path
            self.last_q = path.last

    @cached_property
    def path(self) -> CorrelationPath:
        """The correlations of one-period returns over the data."""
        news = self.fit.news(self.assets)
        return CorrelationPath(self.fit.recursion, news, self.assets.traded, self.last_q)

    def run_to_end(self) -> "JointModel":
        """The same model, with its path computed and its last state kept."""
        return JointModel(self.assets, self.fit, self.path)

    def continued(self, assets: Assets) -> "JointModel":
        """The same estimates, over data that begin with these."""
        last_fitted = rows_in(assets.index, self.assets.index)[self.fit.periods - 1]
        fit = replace(self.fit, periods=int(last_fitted) + 1)
        return JointModel(assets, fit, self.path.continued(fit.news(assets), assets.traded))

    def without_suspects(self, columns: Array) -> "JointModel":
        """With these assets' fits as they would have been without their suspects.

        The correlations stay, since no suspect has moved them.
        """
        changed = tuple(i for i in columns.tolist() if self.assets.fits[i].suspects.named)
        known = self._without_suspects.get(changed)
        if known is None:
            assets = self.assets.without_suspects(np.array(changed, dtype=np.intp))
            known = JointModel(assets, self.fit, self.path)
            self._without_suspects.clear()
            self._without_suspects[changed] = known
        return known

    @cached_property
    def _without_suspects(self) -> dict[tuple[int, ...], "JointModel"]:
        """The last one that was asked for, by the columns that it changes."""
        return {}

    def blocks(self, columns: Array, width: int = 0) -> Iterator[tuple[slice, Array]]:
        """The correlations of these assets' returns, as `Recursion.blocks` lays them out."""
        spans = self.assets.spans
        for periods, block in self.fit.recursion.blocks(self.path.news, columns, width):
            if spans is not None:
                own = spans[periods, columns]
                for row in np.flatnonzero((own > 1).any(axis=1)).tolist():
                    block[row] *= overlap(own[row])
            yield periods, block

    def correlation(self, period: int, columns: Array) -> Array:
        """The correlations of these assets' returns in one period of the data."""
        matrix = self.path.correlation(period, columns)
        spans = self.assets.spans
        return matrix if spans is None else matrix * overlap(spans[period, columns])

    def variance_parts(self, periods: Array, exposures: Array, columns: Array) -> Array:
        """x_i (R x)_i in these rising periods, where x has the weights times the volatilities.

        The `exposures` x are (periods, columns), with 0 for an asset that did not trade.
        """
        if columns.size == 1:
            return exposures**2
        if self.assets.spans is None:
            return exposures * self.path.times(periods, exposures, columns)
        # Returns over j and k periods have the covariance of min(j, k) single periods.
        spans = np.fmax(in_columns(self.assets.spans, columns)[periods], 1.0)
        single = exposures / np.sqrt(spans)
        parts = single * self.path.times(periods, single, columns)
        rows, further = _further_periods(spans)
        further *= single[rows]
        more = further**2  # right for a lone asset, whose correlation with itself is 1
        shared = np.count_nonzero(further, axis=1) > 1
        products = self.path.times(periods[rows[shared]], further[shared], columns)
        more[shared] = further[shared] * products
        for row, values in zip(rows.tolist(), more):
            parts[row] += values
        return parts

    @cached_property
    def upcoming(self) -> Array:
        """All the correlations in the period after the data."""
        return self.path.correlation(len(self.assets.index), np.arange(len(self.assets.fits)))

    def expected_correlations(
        self, period: int, columns: Array, first_spans: Array, cumulative: bool
    ) -> ExpectedCorrelations:
        """These assets' correlations from this period on, as expected before it.

        `first_spans` are the periods that their returns span at the first step. For `cumulative`
        figures, the later steps carry the lagged correlations of markets that close apart.
        """
        recursion = self.fit.recursion
        now = self.path.correlation(period, columns)
        first = now * overlap(first_spans) if (first_spans > 1).any() else now
        lagged = self.fit.lagged
        if not cumulative or lagged is None or not submatrix(lagged, columns).any():
            target = submatrix(recursion.target, columns)
            return ExpectedCorrelations(first, now, target, recursion.persistence)
        # The whole matrix is made valid, so that a pair's figure is the same in every portfolio.
        if period == len(self.assets.index):
            whole = self._synchronised_upcoming
        else:
            whole = synchronised(self.path.correlation(period, np.arange(len(lagged))), lagged)
        target = submatrix(self._synchronised_target, columns)
        return ExpectedCorrelations(first, submatrix(whole, columns), target, recursion.persistence)

    @cached_property
    def _synchronised_upcoming(self) -> Array:
        return synchronised(self.upcoming, self.fit.lagged)

    @cached_property
    def _synchronised_target(self) -> Array:
        return synchronised(self.fit.recursion.target, self.fit.lagged)

    @cached_property
    def too_few_shared(self) -> Array:
        """Whether each two assets have too few periods of the estimation sample in common."""
        return shared_periods(self.assets.z[: self.fit.periods]) < FEWEST_SHARED

    @cached_property
    def usual_volatility(self) -> Array:
        """Each asset's median volatility in the estimation sample."""
        columns = self.assets.volatility[: self.fit.periods].T
        return np.array([np.median(column[~np.isnan(column)]) for column in columns])

    def residuals(self, drop_suspects: bool) -> Array:
        """The estimation sample's standardised residuals, with a draw in place of each gap."""
        if drop_suspects:
            return self._completed
        seen = self.assets.z[: self.fit.periods]
        return np.where(np.isnan(seen), self._completed, seen)

    @cached_property
    def _completed(self) -> Array:
        """A draw fits the other assets' residuals that day, and has the asset's own tails."""
        z = self.assets.trusted[: self.fit.periods]
        if not np.isnan(z).any():
            return z
        recursion = self.fit.recursion
        rng = np.random.default_rng(0)
        own = np.column_stack([rng.choice(column[~np.isnan(column)], len(z)) for column in z.T])
        values, vectors = np.linalg.eigh(recursion.target)
        draws = own @ (vectors * np.sqrt(values)) @ vectors.T
        return np.where(np.isnan(z), draws + recursion.filler.filled(z - draws), z)
