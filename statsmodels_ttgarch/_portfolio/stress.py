"""Today's weights under the volatilities, correlations and shocks of a past period."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._correlation.joint_forecast import ExpectedCorrelations, JointForecast
from .._correlation.lags import synchronised
from .._input.units import Unit, accumulated
from .._processes.distributions import read_distribution
from .._risk.horizon import Horizon
from .._risk.shock_laws import Parametric
from .._risk.source import Moments, Shocks
from .._typing import Array
from .history import fitted_shape
from .past_period import PastPeriod, unit_of_past_returns
from .projection import PortfolioProjection
from .source import PortfolioSource
from .step_residuals import StepResiduals

FEWEST_STRESSED_PERIODS = 20  # a month of days; fewer say too little of a volatility


@dataclass(frozen=True, eq=False)
class PeriodLaw:
    """The joint law of some assets' returns in a past period, as (periods, assets).

    The moments come from the `trusted` returns, in which the suspects are 0.
    """

    observed: Array
    trusted: Array

    @cached_property
    def mean(self) -> Array:
        """Each asset's mean return."""
        return self.trusted.mean(axis=0)

    @cached_property
    def deviation(self) -> Array:
        """Each asset's standard deviation."""
        return self.trusted.std(axis=0)

    def residuals(self, drop_suspects: bool) -> Array:
        """The standardised returns. An asset whose price stood still has zeros."""
        returns = self.trusted if drop_suspects else self.observed
        return (returns - self.mean) / np.where(self.deviation > 0, self.deviation, 1.0)

    @cached_property
    def correlation(self) -> Array:
        """The correlations of the returns."""
        residuals = self.residuals(drop_suspects=True)
        correlation = residuals.T @ residuals / len(residuals)
        np.fill_diagonal(correlation, 1.0)
        return correlation


@dataclass(frozen=True, eq=False)
class StressedSource(PortfolioSource):
    """A portfolio whose returns, at every step, are those of a day drawn from a past `period`.

    So its one-period figures are those of historical simulation over that period.
    """

    period: PastPeriod

    @cached_property
    def _rows(self) -> Array:
        """The days to draw from: those of the period on whose weekday all that is held trades.

        A stock's weekends beside a coin would otherwise pass for days on which it did not move.
        """
        rows = np.arange(self.period.start, self.period.stop)
        week = self.joint.assets.week
        if week is None:
            return rows
        trades = week.trades[np.ix_(week.weekdays[rows], self.columns)]
        return rows[trades.all(axis=1)]

    @cached_property
    def law(self) -> PeriodLaw:
        """That of the held assets."""
        assets = self.joint.assets
        drawn = self._rows - self.period.start
        return PeriodLaw(
            observed=self.period.returns(assets, self.columns, drop_suspects=False)[drawn],
            trusted=self.period.returns(assets, self.columns, drop_suspects=True)[drawn],
        )

    @property
    def unit(self) -> Unit | None:
        return unit_of_past_returns(self.joint.assets)

    @property
    def failure(self) -> str:
        return ""  # the fitted correlations play no part

    def check_overlap(self) -> None:
        """Refuse an asset that did not trade throughout the period."""
        self.period.returns(self.joint.assets, self.columns, drop_suspects=False)

    @cached_property
    def traded(self) -> Array:
        """The weights in the stress period, and NaN in the others."""
        weights = np.full((len(self.assets.index), self.columns.size), np.nan)
        weights[self._rows] = self.weights.rows[0]
        return weights

    @cached_property
    def returns(self) -> Array:
        returns = np.zeros(self.traded.shape)
        returns[self._rows] = self.law.observed
        return (self.traded * returns).sum(axis=1)

    @property
    def exposures(self) -> Array:
        return self.traded * self.law.deviation

    def residuals(self, drop_suspects: bool) -> Array:
        return self.law.residuals(drop_suspects)

    def moments(self, first: int = 0) -> Moments:
        exposures = self.weights.rows[0] * self.law.deviation
        variance_parts = self.exposures * (self.law.correlation @ exposures)
        means = np.broadcast_to(self.law.mean, self.traded.shape)
        return Moments.of(self.traded, means, variance_parts, self.unit)[first:]

    def shocks(self, holding: int, method: str, drop_suspects: bool) -> Shocks:
        drop_suspects = drop_suspects or method == "parametric"
        exposures = self.weights.rows[0] * self.law.deviation
        volatility = np.sqrt(exposures @ self.law.correlation @ exposures)
        history = self.residuals(drop_suspects) @ exposures / (volatility or 1.0)
        return Shocks.of(method, history, drop_suspects, _fitted_t)

    def project(self, period: int, horizon: Horizon) -> "StressedProjection":
        weights = self.weights.rows[0]
        return StressedProjection(self.joint, self.columns, weights, period, horizon, self.law)


def _fitted_t(shocks: Array) -> Parametric:
    """These shocks are not filtered, so their tails are heavier than the fits' own laws allow."""
    family = read_distribution("t")
    return Parametric(family, fitted_shape(family, shocks))


@dataclass(frozen=True, eq=False)
class StressedProjection(PortfolioProjection):
    """The projection of returns that follow one `law` at every step."""

    law: PeriodLaw

    @cached_property
    def spans(self) -> Array:
        week = self.joint.assets.week
        if week is None:
            return np.ones((self.horizon.steps, self.columns.size))
        return week.open_from(self.period, self.horizon.steps)[:, self.columns].astype(float)

    @property
    def unit(self) -> Unit | None:
        return unit_of_past_returns(self.joint.assets)

    @cached_property
    def correlations(self) -> ExpectedCorrelations:
        later = self.law.correlation
        lagged = self.joint.fit.lagged
        chosen = np.ix_(self.columns, self.columns)
        if self.horizon.cumulative and lagged is not None and lagged[chosen].any():
            later = synchronised(later, lagged[chosen])
        return ExpectedCorrelations(self.law.correlation, later, later, persistence=0.0)

    @cached_property
    def first_deviations(self) -> Array:
        return self.law.deviation

    def expected_variances(self) -> Sequence[Array]:
        return ()

    def forecast(self, variances: Sequence[Array]) -> JointForecast:
        echoes = np.zeros(self.spans.shape)
        echoes[0] = 1.0
        mean = self.spans * self.law.mean
        return JointForecast(mean, self.spans * self.law.deviation, echoes, self.correlations)

    def first_step(self) -> Moments:
        return self.moments(())[:1]

    def run_asset(self, column: int, shocks: Array) -> tuple[Array, Array]:
        returns = self.law.mean[column] + self.law.deviation[column] * shocks
        returns *= self.spans[:, column]
        earned = accumulated(returns, self.unit, self.horizon.cumulative)
        return earned, np.ones(self.horizon.steps)

    def step_residuals(self, drop_suspects: bool) -> StepResiduals:
        past = self.law.residuals(drop_suspects)
        return StepResiduals.of(past, self.law.correlation, self.correlations, self.horizon.steps)

    def _crowding(
        self, shocks: Iterable[Array], exposures: Array, shares: Array, size: tuple[int, ...]
    ) -> float:
        return 1.0  # the period's correlations stay as they are
