"""One fit as a source of risk."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._filtering.forecast_state import ForecastState
from .._fitting.filtered import Filtered
from .._input.options import choose
from .._input.trading import has_stopped
from .._input.units import Unit, accumulated
from .._limits import require_paths
from .._typing import Array
from .horizon import Horizon
from .shock_laws import Parametric
from .source import Draws, Member, Moments, Paths, Shocks, empirical_rule

_PATHS_FOR_A_VARIANCE = 10_000  # for a variance model whose forecasts have no formula


def positive(variance: Array) -> Array:
    """Refuse future variances that are not positive. Explosive paths may overflow later on."""
    if (variance <= 0).any() or np.isnan(variance[..., :2]).any():
        raise ValueError(
            "With these parameters the variance turns negative after the sample. Check their "
            "order and signs."
        )
    return variance


def simulated_paths(state: ForecastState, shocks: Array) -> tuple[Array, Array]:
    """The residuals and h, from (origins, paths, steps) shocks, which are overwritten."""
    errors, variance = state.simulate(shocks)
    return errors, positive(variance)


class Overrides(NamedTuple):
    """Means and volatilities that take the place of a fit's own in its last periods."""

    mean: Array
    volatility: Array


def _overlaid(values: Array, last: Array) -> Array:
    return np.concatenate([values[: values.size - last.size], last])


def fit_moments(filtered: Filtered, overrides: Overrides | None) -> tuple[Array, Array]:
    """The mean and the volatility of each filtered period's return, over the periods it spans."""
    mean = filtered.mean
    volatility = filtered.volatility
    if overrides is not None:
        mean = _overlaid(mean, overrides.mean)
        volatility = _overlaid(volatility, overrides.volatility)
    sample = filtered.problem.sample
    return sample.stretched(mean), sample.stretched(volatility)


@dataclass(frozen=True, eq=False)
class SeriesForecast:
    """One series over the steps after one origin."""

    filtered: Filtered
    state: ForecastState

    @property
    def steps(self) -> int:
        """The length of the horizon."""
        return self.state.drive.shape[1]

    @cached_property
    def first_variance(self) -> Array:
        """h in the first step, as an array of one value. No shock has moved it yet."""
        variance = self.state.simulate(np.zeros((1, 1, self.steps)))[1]
        return positive(variance[0, 0, :1])

    @cached_property
    def echoes(self) -> Array:
        """How much of a residual is in the return of its own step, the next, and so on."""
        return self.state.noise(np.eye(1, self.steps)[0])

    def expected_variance(self) -> Array:
        """E[h] at each step, under the fitted distribution."""
        vol = self.filtered.process.vol
        law = self.filtered.law()
        if self.steps == 1 or (vol.linear_forecasts and not vol.forecasts_need_symmetry):
            return positive(self.state.expected_variance(law))[0]
        require_paths(_PATHS_FOR_A_VARIANCE, self.steps)
        shocks = law.draw(np.random.default_rng(0), (1, _PATHS_FOR_A_VARIANCE, self.steps))
        return simulated_paths(self.state, shocks)[1][0].mean(axis=0)

    def mean(self, variance: Array) -> Array:
        """The expected return at each of the first steps, whose E[h] is given."""
        return (self.state.known_mean()[:, : variance.size] + self.state.premium(variance[None]))[0]

    def deviation(self, variance: Array) -> Array:
        """The standard deviation of each step's residual, whose E[h] is given."""
        return np.sqrt(variance) * self.filtered.scale

    def simulate(self, shocks: Array) -> tuple[Array, Array]:
        """The returns and h as (paths, steps), from shocks of unit variance."""
        errors, variance = simulated_paths(self.state, shocks[None] * self.filtered.scale)
        return self.state.returns(errors, variance)[0], variance[0]


class Forecasts:
    """The forecasts of one fit from any origin.

    One pass of the filter gives the state at every origin from the first that is asked for, so a
    backtest, which asks for each in turn, needs only one.
    """

    def __init__(self, filtered: Filtered) -> None:
        self._filtered = filtered
        self._last: tuple[int, Horizon, ForecastState] | None = None

    def before(self, period: int, horizon: Horizon) -> SeriesForecast:
        """From what is known before this filtered period."""
        known = self._last
        if known is None or known[1] is not horizon or period < known[0]:
            regressors = horizon.exog, horizon.exog_vol
            state = self._filtered.forecast_state(period - 1, horizon.steps, *regressors)
            known = self._last = period, horizon, state
        first, _, state = known
        origin = slice(period - first, period - first + 1)
        rows = {name: getattr(state, name)[origin] for name in ("carried", "drive", "offsets")}
        return SeriesForecast(self._filtered, replace(state, **rows))


def mean_over_paths(variance: Array) -> Array:
    """The mean at each step, without BLAS so that its digits do not depend on the threads."""
    return np.einsum("ph->h", variance) / len(variance)


@dataclass(frozen=True, eq=False)
class FitProjection:
    """The `Projection` of one fit."""

    series: SeriesForecast
    cumulative: bool
    weight: float
    unit: Unit | None

    def first_step(self) -> Moments:
        variance = self.series.first_variance
        mean = self.series.mean(variance)
        return Moments.of_one(self.weight, mean, self.series.deviation(variance), self.unit)

    def expected_variances(self) -> Sequence[Array]:
        return [self.series.expected_variance()]

    def moments(self, variances: Sequence[Array]) -> Moments:
        (variance,) = variances
        mean = self.series.mean(variance)
        echoes = self.series.echoes
        if self.cumulative:
            mean = mean.cumsum()
            echoes = echoes.cumsum()
        total = np.convolve(self.series.deviation(variance) ** 2, echoes**2)[: mean.size]
        return Moments.of_one(self.weight, mean, np.sqrt(total), self.unit)

    def simulate(self, draws: Draws) -> Paths:
        returns, variance = self.series.simulate(self.weight * draws.values)
        gains = self.weight * accumulated(returns, self.unit, self.cumulative)
        return Paths(gains, [mean_over_paths(variance)])


@dataclass(frozen=True, eq=False)
class FitSource:
    """The `RiskSource` of one fit, whose `weight` is 1, or -1 for a short position.

    Its periods are the filtered ones.
    """

    filtered: Filtered
    overrides: Overrides | None = None
    weight: float = 1.0

    failure = ""
    arrays_for_paths = 8

    @property
    def members(self) -> Sequence[Member]:
        return [Member(None, self.filtered)]

    @property
    def unit(self) -> Unit | None:
        return self.filtered.problem.sample.unit

    @property
    def long_value(self) -> float | None:
        return self.weight if self.weight > 0 else None

    @property
    def stopped(self) -> Sequence[Member]:
        return self.members if has_stopped(self.filtered.problem.sample.y[:, None])[0] else []

    @property
    def holdings(self) -> Array:
        return np.zeros(self.filtered.problem.nobs + 1, dtype=np.intp)

    def closed_for(self, steps: int) -> Sequence[tuple[Member, int]]:
        return []  # a lone series' steps are its own trading periods

    def moments(self, first: int = 0) -> Moments:
        mean, volatility = fit_moments(self.filtered, self.overrides)
        return Moments.of_one(self.weight, mean[first:], volatility[first:], self.unit)

    def shocks(self, holding: int, method: str, drop_suspects: bool) -> Shocks:
        filtered = self.filtered
        history = self.weight * filtered.shocks / filtered.scale
        if drop_suspects:
            history[filtered.suspect_shocks.positions] = np.nan
        law = fitted_law(filtered, mirrored=self.weight < 0)
        rule = empirical_rule(self.members)
        return Shocks.of(method, history, drop_suspects, lambda pool: law, rule)

    def project(self, period: int, horizon: Horizon) -> FitProjection:
        series = self._forecasts.before(period, horizon)
        return FitProjection(series, horizon.cumulative, self.weight, self.unit)

    @cached_property
    def _forecasts(self) -> Forecasts:
        return Forecasts(self.filtered)

    def without_suspects(self) -> "FitSource":
        return replace(self, filtered=self.filtered.without_suspects)


def fitted_law(filtered: Filtered, mirrored: bool = False) -> Parametric:
    """The fit's own distribution of shocks, or that of their negatives."""
    fitted = filtered.law()
    return Parametric(fitted.distribution, fitted.shape, mirrored)


def read_position(position: Any) -> float:
    """The weight of a "long" or a "short" position."""
    return 1.0 if choose("position", position, ("long", "short")) == "long" else -1.0
