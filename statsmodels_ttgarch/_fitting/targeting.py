"""Variance targeting: the long-run variance is tied to the sample's (Engle and Mezrich, 1996)."""

from dataclasses import dataclass

import numpy as np

from .._criteria.outliers import suspect_positions
from .._filtering.filter import Data, Filter, least_squares
from .._processes.mean import AR
from .._processes.process import Process
from .._processes.variance import ConstantVariance
from .._processes.variance.base import Shocks
from .._typing import Array
from .problem import Problem

# An autoregression with this many lags beyond a moving average's own stands in for it.
_SPARE_LAGS = 10


@dataclass(frozen=True, eq=False)
class VarianceTarget:
    """The long-run variance that a fit must have, for the data divided by some unit.

    Variance regressors stand at their `regressor_means`. A residual counts for no more than
    `largest`.
    """

    variance: float
    regressor_means: Array
    largest: float

    @classmethod
    def of(cls, problem: Problem, unit: float) -> "VarianceTarget":
        """The mean squared residual. For a robust fit, suspects count as the next largest does."""
        residuals = _innovations(problem) / unit
        sizes = np.abs(residuals)
        largest = np.inf
        if problem.robust:
            suspects = suspect_positions(residuals[problem.data.y[-sizes.size :] != 0]).size
            largest = float(np.sort(sizes)[-suspects - 1]) if suspects else np.inf
        variance = float(np.mean(np.minimum(sizes, largest) ** 2))
        return cls(variance, problem.data.exog_vol.mean(axis=1), largest)

    def gap(self, process: Process, p: list[float], loadings: Array, shocks: Shocks) -> float:
        """How far the model lifts a variance that is at the target, as a share of it.

        For GARCH(1, 1) that is ``(omega + (alpha + beta) * v - v) / v``. The tie makes it zero.
        """
        floor = process.vol.intercept(p) + loadings @ self.regressor_means
        from_the_past = process.vol.expected_total_impact(p, self.variance, shocks)
        return float(floor + from_the_past) / self.variance - 1

    def errors(self, run: Filter, p: list[float], shocks: Shocks) -> Array:
        """Each period's part in the error that the target's own noise leaves in `gap`.

        With P the share of the variance that comes from the past, the target's error is the mean
        of ``e^2 - h + surprise / (1 - P)``, where a period's surprise is its total impact on later
        variances less the expected one. `gap` passes on (1 - P) / v of that.
        """
        process = run.process
        variance = run.variance
        once, twice = (
            process.vol.expected_total_impact(p, times * self.variance, shocks) for times in (1, 2)
        )
        share = (twice - once) / self.variance
        expected = once + share * (variance - self.variance)
        residuals = np.clip(run.resid, -self.largest, self.largest)
        impact = process.vol.total_impact(p, process.capped(p, residuals, variance), variance)
        errors = (1 - share) * (residuals**2 - variance) + impact - expected
        return (errors - errors.mean()) / (self.variance * errors.size)


def _innovations(problem: Problem) -> Array:
    """The least-squares residuals, without the part that a moving average would predict."""
    residuals = problem.residuals
    if not problem.process.mean.ma:
        return residuals
    lags = min(problem.process.mean.ma + _SPARE_LAGS, max(residuals.size // 10, 1))
    autoregression = Process(AR(lags), ConstantVariance())
    nothing = np.empty((0, residuals.size))
    weights = least_squares(autoregression, residuals, nothing, problem.robust)
    data = Data.of(autoregression, residuals, nothing, nothing)
    return data.linear_residuals(autoregression, weights)
