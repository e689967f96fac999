"""Bounds on a forecast volatility, from methods too plain to go far wrong."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._compiler.jit import jit
from .._fitting.filtered import Filtered
from .._fitting.problem import Constraints, Problem, parameter_names
from .._processes.variance import GJR, FixedVariance
from .._typing import Array

_DECAY = 0.94
# How far past both the window's spread and a moving average a volatility may lie. A variance
# regressor can know of a jump that neither has seen.
_FACTOR = 4.0
_FACTOR_WITH_REGRESSORS = 30.0
# The exponential turns one large shock into a volatility of thousands. Sound fits of the two
# models lie within a factor of 2.
_FACTOR_FROM_GJR = 3.0
_CLIP = 10.0  # spreads; under a cap, so that an error does not decide the moving average


class Plausible(NamedTuple):
    """For each period: the least and greatest believable volatility, and one to fall back on."""

    low: Array
    high: Array
    fallback: Array

    @classmethod
    def from_average(cls, window: Problem, longer: Filtered) -> "Plausible":
        """For the periods of `longer` that follow the window."""
        process = window.process
        spread = window.spread
        residuals = longer.problem.data.linear_residuals(process, window.linear_mean)
        if process.cap is not None:
            residuals = np.clip(residuals, -_CLIP * spread, _CLIP * spread)
        recent = _moving_volatility(residuals, spread)[window.nobs :]
        informed = process.k_exog_vol or isinstance(process.vol, FixedVariance)
        factor = _FACTOR_WITH_REGRESSORS if informed else _FACTOR
        low = np.minimum(recent, spread) / factor
        high = np.maximum(recent, spread) * factor
        return cls(low, high, np.maximum(recent, spread / _FACTOR))

    def near(self, volatility: Array) -> "Plausible":
        """Narrowed to the neighbourhood of a GJR's volatility, where that is itself plausible."""
        sound = self.holds(volatility)
        low = volatility / _FACTOR_FROM_GJR
        high = volatility * _FACTOR_FROM_GJR
        # A short window's GJR may ignore news altogether, so the moving average can raise it.
        around = (low, high, np.clip(self.fallback, volatility, high))
        return Plausible(*(np.where(sound, new, old) for new, old in zip(around, self)))

    def holds(self, volatility: Array) -> Array:
        """Whether each volatility is believable. A NaN is not."""
        return (volatility >= self.low) & (volatility <= self.high)


def stand_in(problem: Problem) -> Problem | None:
    """The same problem with a GJR variance, if its own is of the log and so needs watching."""
    if not problem.process.vol.logarithmic or problem.process.k_exog_vol:
        return None
    process = replace(problem.process, vol=GJR())
    names = parameter_names(problem.sample, process, problem.distribution, None)
    return replace(problem, process=process, names=names, constraints=Constraints())


@jit
def _moving_volatility(residuals: Array, first: float) -> Array:
    """RiskMetrics' average, from earlier periods only."""
    volatility = np.empty(residuals.size)
    variance = first * first
    for t in range(residuals.size):
        volatility[t] = np.sqrt(variance)
        variance = _DECAY * variance + (1 - _DECAY) * residuals[t] ** 2
    return volatility
