"""A portfolio over a horizon: its moments, and its simulated paths."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._correlation.joint import JointModel
from .._correlation.joint_forecast import ExpectedCorrelations, JointForecast, on_panel_steps
from .._correlation.recursion import falls, submatrix
from .._input.units import Unit, accumulated
from .._risk.fit_source import SeriesForecast, mean_over_paths
from .._risk.horizon import Horizon
from .._risk.source import Draws, Moments, Paths
from .._running import progress_bar
from .._typing import Array
from .step_residuals import StepResiduals

_LARGEST_NEWS = 10.0  # without a cap: about where outliers begin, which move no correlation
_FEWEST_FOR_A_BAR = 20  # assets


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

    @property
    def unit(self) -> Unit | None:
        """That of the assets' returns."""
        return self.joint.assets.unit

    @cached_property
    def spans(self) -> Array:
        """The periods that each asset's return spans at each step; 0 while its market is closed."""
        return self.joint.assets.spans_ahead(self.columns, self.period, self.horizon.steps)

    @cached_property
    def correlations(self) -> ExpectedCorrelations:
        """The correlations at each step."""
        return self.joint.expected_correlations(
            self.period, self.columns, self.spans[0], self.horizon.cumulative
        )

    @cached_property
    def first_deviations(self) -> Array:
        """Each asset's standard deviation over one period, at the first step."""
        return np.array([series.deviation(series.first_variance)[0] for series in self._series])

    @cached_property
    def exposures(self) -> Array:
        """Each weight times its asset's volatility at each step, were that to stay as it is."""
        return self.weights * self.first_deviations * np.sqrt(self.spans)

    def forecast(self, variances: Sequence[Array]) -> JointForecast:
        """The assets' means and covariances at each step, if their E[h] are these."""
        return JointForecast.of(self._series, variances, self.spans, self.correlations)

    def expected_variances(self) -> Sequence[Array]:
        if self.horizon.steps == 1:
            return [series.first_variance for series in self._series]
        return [series.expected_variance() for series in self._series]

    def first_step(self) -> Moments:
        return self._weighted(self.forecast([series.first_variance for series in self._series]))

    def moments(self, variances: Sequence[Array]) -> Moments:
        forecast = self.forecast(variances)
        return self._weighted(forecast.summed if self.horizon.cumulative else forecast)

    def _weighted(self, forecast: JointForecast) -> Moments:
        variance_parts = self.weights * forecast.with_portfolio(self.weights)
        return Moments.of(self.weights, forecast.mean, variance_parts, self.unit)

    def simulate(self, draws: Draws) -> Paths:
        total = np.zeros(draws.values.shape)
        variances = []
        for weight, (returns, variance) in zip(self.weights, self.asset_paths(draws)):
            total += weight * returns
            variances.append(variance)
        return Paths(total, variances)

    def asset_paths(self, draws: Draws) -> Iterator[tuple[Array, Array]]:
        """What each asset earns on the paths where the portfolio has these shocks, and its E[h]."""
        for column, shocks in enumerate(self._with_progress(self._asset_shocks(draws), "paths")):
            yield self.run_asset(column, shocks)

    def _with_progress(self, by_asset: Iterable[Array], label: str) -> Iterator[Array]:
        """A backtest, whose projections start within the data, has a bar of its own."""
        in_backtest = self.period < len(self.joint.assets.index)
        if in_backtest or self.columns.size < _FEWEST_FOR_A_BAR:
            yield from by_asset
            return
        with progress_bar(self.columns.size, label, progress=True) as bar:
            for values in by_asset:
                yield values
                bar.update()

    def run_asset(self, column: int, shocks: Array) -> tuple[Array, Array]:
        """What one asset earns, as (paths, steps), from its shocks at the panel's steps; and E[h].

        With a unit, a position is held over the horizon and compounds. Without, returns are added.
        """
        spans = self.spans[:, column]
        if not spans.all():
            shocks = shocks[:, np.argsort(spans == 0, kind="stable")]  # its trading days first
        returns, variance = self._series[column].simulate(np.ascontiguousarray(shocks))
        returns = on_panel_steps(returns, spans)
        earned = accumulated(returns, self.unit, self.horizon.cumulative)
        return earned, mean_over_paths(variance)

    def step_residuals(self, drop_suspects: bool) -> StepResiduals:
        """The past residuals, with the correlations of each step."""
        past = self.joint.residuals(drop_suspects)[:, self.columns]
        usual = submatrix(self.joint.fit.recursion.target, self.columns)
        return StepResiduals.of(past, usual, self.correlations, self.horizon.steps)

    def _asset_shocks(self, draws: Draws) -> Iterator[Array]:
        """Each asset's shocks as (paths, steps), one asset at a time to save memory.

        A step takes all the residuals of the past period that ranks, for today's exposures, as the
        drawn shock does. It then moves them a little, each by its beta, until the portfolio has
        exactly that shock under the path's correlations.
        """
        residuals = self.step_residuals(draws.shocks.drops_suspects)
        exposures = self.exposures
        # At each step: each asset's covariance with the portfolio, and the portfolio's variance.
        covariances = self.correlations.times(exposures)
        variance = np.einsum("si,si->s", covariances, exposures)
        variance[variance == 0] = 1.0  # all that is held is closed, and no shock matters

        steps = np.arange(self.horizon.steps)
        outcomes = residuals.of_portfolio(exposures)
        periods = outcomes.argsort(axis=1)[steps, draws.places(residuals.periods)]

        def moved(distance: Array) -> Iterator[Array]:
            for column, covariance in enumerate(covariances.T):
                yield residuals.of_asset(column, periods) + distance * covariance

        distance = (draws.values * np.sqrt(variance) - outcomes[steps, periods]) / variance
        shares = exposures * covariances / variance[:, None]
        crowding = self._crowding(moved(distance), exposures, shares, distance.shape)
        distance += draws.values * (np.sqrt(crowding) - 1) / np.sqrt(variance)
        return moved(distance)

    def _crowding(
        self, shocks: Iterable[Array], exposures: Array, shares: Array, size: tuple[int, ...]
    ) -> Array | float:
        """The factor by which each path's own correlations raise the portfolio's variance.

        A crash raises correlations, and with them the next losses. Q on every path would cost too
        much, so this runs its recursion on two numbers: the portfolio's variance under Q, and the
        diagonal of Q averaged by the assets' `shares` of the risk.
        """
        recursion = self.joint.fit.recursion
        if recursion.a == 0 and recursion.g == 0:
            return 1.0
        # The second row of each is for the falls, which only an asymmetric model needs.
        together = np.zeros((2, *size))
        apart = np.zeros((2, *size))
        shocks = self._with_progress(shocks, "correlations on the paths")
        for own, series, exposure, share in zip(shocks, self._series, exposures.T, shares.T):
            limit = series.filtered.problem.process.cap or _LARGEST_NEWS
            news = np.clip(own, -limit, limit, out=own)
            for row, values in enumerate([news, falls(news)] if recursion.g else [news]):
                together[row] += exposure * values
                apart[row] += share * values**2
        return self._relative_q(*together**2) / self._relative_q(*np.maximum(apart, 0))

    def _relative_q(self, squares: Array, squared_falls: Array) -> Array:
        """q' = (1 - m) + k q from q = 1, where k = a x + g y + b, and m is its mean over the paths.

        x is a square, and y a squared fall, over the mean square of its step.
        """
        recursion = self.joint.fit.recursion
        usual = squares.mean(axis=0)
        news = recursion.a * squares + recursion.g * squared_falls
        kept = recursion.b + np.divide(news, usual, out=np.zeros(news.shape), where=usual > 0)
        added = 1 - kept.mean(axis=0)
        q = np.ones(squares.shape)
        for step in range(1, squares.shape[1]):
            q[:, step] = added[step - 1] + kept[:, step - 1] * q[:, step - 1]
        return q
