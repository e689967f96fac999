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
    """The correlation matrix at each step ahead.

    It is `first` at the first step, and ``target + persistence**k * (now - target)`` k steps later.
    """

    first: Array
    now: Array
    target: Array
    persistence: float

    def at(self, step: int) -> Array:
        """The matrix of one step, counted from 0."""
        if step == 0:
            return self.first
        return self.target + self.persistence**step * (self.now - self.target)

    def times(self, exposures: Array) -> Array:
        """Each step's matrix times that step's row of (steps, assets) exposures."""
        settled = exposures @ self.target
        products = settled + self._remaining(len(exposures)) * (exposures @ self.now - settled)
        products[0] = exposures[0] @ self.first
        return products

    def covariance(self, exposures: Array) -> Array:
        """The covariance of the sum over steps of (steps, assets) exposures times shocks."""
        later = exposures[1:]
        remaining = self._remaining(len(exposures))[1:]
        matrix = self.first * np.outer(exposures[0], exposures[0])
        matrix += self.now * (later.T @ (remaining * later))
        matrix += self.target * (later.T @ ((1 - remaining) * later))
        return (matrix + matrix.T) / 2

    def _remaining(self, steps: int) -> Array:
        """A column with the share of today's departure that remains at each step."""
        return self.persistence ** np.arange(steps)[:, None]


def on_panel_steps(values: Array, spans: Array) -> Array:
    """An asset's values for its own steps, along the last axis, placed at the panel's steps.

    A step at which it does not trade gets 0, and one that ends a halt gets the longer return.
    """
    if (spans == 1).all():
        return values
    own_step = np.maximum(np.cumsum(spans > 0) - 1, 0)
    return values[..., own_step] * np.sqrt(spans)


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
        spans: Array,
        correlations: ExpectedCorrelations,
    ) -> "JointForecast":
        """From each asset's own forecast, over as many steps as its E[h] are given for.

        `spans` has the periods that each return spans at each step.
        """
        steps = variances[0].size
        mean = np.empty((steps, len(series)))
        deviation = np.empty_like(mean)
        for i, (one, variance) in enumerate(zip(series, variances)):
            mean[:, i] = on_panel_steps(one.mean(variance), spans[:steps, i])
            deviation[:, i] = on_panel_steps(one.deviation(variance), spans[:steps, i])
        echoes = np.column_stack([one.echoes[:steps] for one in series])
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
