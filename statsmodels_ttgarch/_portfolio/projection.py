"""A portfolio over a horizon: its moments, and its simulated paths."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._correlation.joint import JointModel
from .._correlation.joint_forecast import ExpectedCorrelations, JointForecast
from .._risk.fit_source import SeriesForecast, mean_over_paths
from .._risk.horizon import Horizon
from .._risk.source import Draws, Moments, Paths
from .._typing import Array

_LARGEST_NEWS = 10.0  # without a cap: about where outliers begin, which move no correlation


@dataclass(frozen=True, eq=False)
class PortfolioProjection:
    """The `Projection` of `weights` in these `columns` of a joint model, from `period` on."""

    joint: JointModel
    columns: Array
    weights: Array
    period: int
    horizon: Horizon

    @cached_property
    def _series(self) -> list[SeriesForecast]:
        assets = self.joint.assets
        return [assets.forecast(i, self.period, self.horizon) for i in self.columns.tolist()]

    @cached_property
    def _correlations(self) -> ExpectedCorrelations:
        return self.joint.expected_correlations(self.period, self.columns)

    @cached_property
    def _first_step(self) -> JointForecast:
        return self.forecast([series.first_variance for series in self._series])

    def forecast(self, variances: Sequence[Array]) -> JointForecast:
        """The assets' means and covariances at each step, if their E[h] are these."""
        return JointForecast.of(self._series, variances, self._correlations)

    def expected_variances(self) -> Sequence[Array]:
        return [series.expected_variance() for series in self._series]

    def first_step(self) -> Moments:
        return self._weighted(self._first_step)

    def moments(self, variances: Sequence[Array]) -> Moments:
        forecast = self.forecast(variances)
        return self._weighted(forecast.summed if self.horizon.cumulative else forecast)

    def _weighted(self, forecast: JointForecast) -> Moments:
        weights = self.weights
        return Moments.of(weights * forecast.mean, weights * forecast.with_portfolio(weights))

    def simulate(self, draws: Draws) -> Paths:
        total = np.zeros(draws.values.shape)
        variances = []
        for series, weight, shocks in zip(self._series, self.weights, self._asset_shocks(draws)):
            returns, variance = series.simulate(shocks)
            total += weight * returns
            variances.append(mean_over_paths(variance))
        return Paths(total.cumsum(axis=1) if self.horizon.cumulative else total, variances)

    def _asset_shocks(self, draws: Draws) -> Iterator[Array]:
        """Each asset's shocks as (paths, steps), one asset at a time to save memory.

        A step takes all the residuals of one past period. It then moves them together, each by
        its beta, until the portfolio has the drawn shock under that path's correlations.
        """
        past = self.joint.residuals(draws.shocks.drops_suspects)[:, self.columns]
        by_asset = past.T.copy()
        exposures = self.weights * self._first_step.deviation[0]
        # At each step: each asset's covariance with the portfolio, and the portfolio's variance.
        covariances = self._correlations.times(np.tile(exposures, (self.horizon.steps, 1)))
        variance = covariances @ exposures

        def moved(distance: Array) -> Iterator[Array]:
            for residuals, covariance in zip(by_asset, covariances.T):
                yield residuals[draws.periods] + distance * covariance

        shortfall = draws.values * np.sqrt(variance) - (past @ exposures)[draws.periods]
        distance = shortfall / variance
        shares = exposures * covariances / variance[:, None]
        crowding = self._crowding(moved(distance), exposures, shares)
        distance += draws.values * (np.sqrt(crowding) - 1) / np.sqrt(variance)
        return moved(distance)

    def _crowding(self, shocks: Iterable[Array], exposures: Array, shares: Array) -> Array | float:
        """The factor by which each path's own correlations raise the portfolio's variance.

        A crash raises correlations, and with them the next losses. Q on every path would cost too
        much, so this runs its recursion on two numbers: the portfolio's variance under Q, and the
        diagonal of Q averaged by the assets' `shares` of the risk.
        """
        if self.joint.fit.recursion.a == 0:
            return 1.0
        size = (self.horizon.simulations, self.horizon.steps)
        together = np.zeros(size)
        apart = np.zeros(size)
        for series, own, exposure, share in zip(self._series, shocks, exposures, shares.T):
            limit = series.filtered.problem.process.cap or _LARGEST_NEWS
            news = np.clip(own, -limit, limit, out=own)
            together += exposure * news
            apart += share * news**2
        return self._relative_q(together**2) / self._relative_q(np.maximum(apart, 0))

    def _relative_q(self, squares: Array) -> Array:
        """q' = 1 - a - b + (a x + b) q from q = 1, where x is a square over its step's mean."""
        recursion = self.joint.fit.recursion
        kept = recursion.a * squares / squares.mean(axis=0) + recursion.b
        q = np.ones(squares.shape)
        for step in range(1, squares.shape[1]):
            q[:, step] = 1 - recursion.a - recursion.b + kept[:, step - 1] * q[:, step - 1]
        return q
