"""The means and covariances of the steps after one origin."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._filtering.forecast_state import ForecastState
from .._fitting.filtered import Filtered
from .._limits import require_paths
from .._results.forecasting import positive, simulated_paths
from .._typing import Array

_PATHS = 10_000  # for a variance model whose forecasts have no formula


def expected_variance(fit: Filtered, state: ForecastState) -> Array:
    """E[h] at each step after one origin, under the fitted distribution."""
    vol, horizon = fit.process.vol, state.drive.shape[1]
    if horizon == 1 or (vol.linear_forecasts and not vol.forecasts_need_symmetry):
        return positive(state.expected_variance(fit.law()))[0]
    require_paths(_PATHS, horizon)
    shocks = fit.law().draw(np.random.default_rng(0), (1, _PATHS, horizon))
    return simulated_paths(state, shocks)[1][0].mean(axis=0)


@dataclass(frozen=True, eq=False)
class ExpectedCorrelations:
    """Expected correlations, which move from `now` to the `target`."""

    now: Array
    target: Array
    persistence: float

    def applied(self, exposures: Array) -> Array:
        """Each step's matrix times that step's row of (steps, assets) exposures."""
        settled = exposures @ self.target
        return settled + self.left(len(exposures)) * (exposures @ self.now - settled)

    def left(self, steps: int) -> Array:
        """A column with the share of today's departure that remains at each step."""
        return self.persistence ** np.arange(steps)[:, None]


@dataclass(frozen=True, eq=False)
class JointForecast:
    """Arrays are (steps, assets). `echoes` is how a residual moves the returns from its step on."""

    mean: Array
    deviation: Array
    echoes: Array
    drift: ExpectedCorrelations

    @classmethod
    def of(
        cls,
        fits: Sequence[Filtered],
        states: Sequence[ForecastState],
        variances: Sequence[Array],
        drift: ExpectedCorrelations,
    ) -> "JointForecast":
        """From each asset's state at one origin, and its E[h] at each step."""
        mean = [(o.known_mean() + o.premium(h[None]))[0] for o, h in zip(states, variances)]
        deviation = [np.sqrt(h) * fit.scale for fit, h in zip(fits, variances)]
        echoes = [o.noise(np.eye(1, h.size)[0]) for o, h in zip(states, variances)]
        return cls(np.array(mean).T, np.array(deviation).T, np.array(echoes).T, drift)

    @cached_property
    def summed(self) -> "JointForecast":
        """That of the returns added up from the first step."""
        return replace(self, mean=self.mean.cumsum(axis=0), echoes=self.echoes.cumsum(axis=0))

    def _loadings(self, step: int) -> Array:
        """How the standardised shocks up to a step move its return."""
        return self.echoes[step::-1] * self.deviation[: step + 1]

    @property
    def variance(self) -> Array:
        """Of each asset's return at each step."""
        steps = len(self.mean)
        columns = zip(self.deviation.T**2, self.echoes.T**2)
        return np.array([np.convolve(h, np.trim_zeros(g, "b"))[:steps] for h, g in columns]).T

    @property
    def covariance(self) -> Array:
        """Of the returns at the last step."""
        loadings, drift = self._loadings(len(self.mean) - 1), self.drift
        left = drift.left(len(loadings))
        matrix = drift.now * (loadings.T @ (left * loadings))
        matrix += drift.target * (loadings.T @ ((1 - left) * loadings))
        return (matrix + matrix.T) / 2

    def with_portfolio(self, weights: Array) -> Array:
        """The covariance of each asset's return with the portfolio's, at each step."""

        def by_shock(loadings: Array) -> Array:
            return loadings * self.drift.applied(loadings * weights)

        # Without lags in the mean, a long horizon needs no sum for each step.
        if not self.echoes[1:].any():
            return by_shock(self.deviation)
        if (self.echoes == 1).all():
            return by_shock(self.deviation).cumsum(axis=0)
        return np.array([by_shock(self._loadings(k)).sum(axis=0) for k in range(len(self.mean))])
