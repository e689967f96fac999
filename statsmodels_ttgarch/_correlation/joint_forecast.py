"""The means and covariances of the steps after one origin."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._limits import require_time_for_sums
from .._risk.fit_source import SeriesForecast
from .._typing import Array


@dataclass(frozen=True, eq=False)
class ExpectedCorrelations:
    """The matrix k steps after the first is ``target + persistence**k * (now - target)``."""

    now: Array
    target: Array
    persistence: float

    def times(self, exposures: Array) -> Array:
        """Each step's matrix times that step's row of (steps, assets) exposures."""
        settled = exposures @ self.target
        return settled + self._remaining(len(exposures)) * (exposures @ self.now - settled)

    def covariance(self, exposures: Array) -> Array:
        """The covariance of the sum over steps of (steps, assets) exposures times shocks."""
        remaining = self._remaining(len(exposures))
        matrix = self.now * (exposures.T @ (remaining * exposures))
        matrix += self.target * (exposures.T @ ((1 - remaining) * exposures))
        return (matrix + matrix.T) / 2

    def _remaining(self, steps: int) -> Array:
        """A column with the share of today's departure that remains at each step."""
        return self.persistence ** np.arange(steps)[:, None]


@dataclass(frozen=True, eq=False)
class JointForecast:
    """The assets' returns at each step. Arrays are (steps, assets).

    `deviation` is the standard deviation of a step's residual. `echoes` is how much of a residual
    is in the return of its own step, the next, and so on.
    """

    mean: Array
    deviation: Array
    echoes: Array
    correlations: ExpectedCorrelations

    @classmethod
    def of(
        cls,
        series: Sequence[SeriesForecast],
        variances: Sequence[Array],
        correlations: ExpectedCorrelations,
    ) -> "JointForecast":
        """From each asset's own forecast, over as many steps as its E[h] are given for."""
        pairs = list(zip(series, variances))
        mean = np.column_stack([one.mean(h) for one, h in pairs])
        deviation = np.column_stack([one.deviation(h) for one, h in pairs])
        echoes = np.column_stack([one.echoes[: h.size] for one, h in pairs])
        return cls(mean, deviation, echoes, correlations)

    @cached_property
    def summed(self) -> "JointForecast":
        """That of the returns added up from the first step."""
        return replace(self, mean=self.mean.cumsum(axis=0), echoes=self.echoes.cumsum(axis=0))

    def _loadings(self, step: int) -> Array:
        """How the standardised shocks up to a step move its return."""
        return self.echoes[step::-1] * self.deviation[: step + 1]

    @property
    def variance(self) -> Array:
        """The variance of each asset's return at each step."""
        steps = len(self.mean)
        columns = zip(self.deviation.T**2, self.echoes.T**2)
        return np.array([np.convolve(h, np.trim_zeros(g, "b"))[:steps] for h, g in columns]).T

    @property
    def covariance(self) -> Array:
        """The covariance matrix of the returns at the last step."""
        return self.correlations.covariance(self._loadings(len(self.mean) - 1))

    def with_portfolio(self, weights: Array) -> Array:
        """The covariance of each asset's return with the portfolio's, at each step."""

        def by_shock(loadings: Array) -> Array:
            return loadings * self.correlations.times(loadings * weights)

        # Without lags in the mean, a long horizon needs no sum for each step.
        if not self.echoes[1:].any():
            return by_shock(self.deviation)
        if (self.echoes == 1).all():
            return by_shock(self.deviation).cumsum(axis=0)
        steps, assets = self.mean.shape
        require_time_for_sums(steps, assets)
        return np.array([by_shock(self._loadings(k)).sum(axis=0) for k in range(steps)])
