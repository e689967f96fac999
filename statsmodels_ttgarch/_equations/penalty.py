"""A pull towards the parameters that are usual for returns."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._input.dates import as_dates
from .._processes.process import Process
from .._processes.variance import VarianceModel
from .._solver.search import Point
from .._typing import Array

_TRADING_SHARE = 5 / 7
_LONGEST_DAILY_GAP = 4  # calendar days
_RECENT = 250  # periods
_LEAST_TRADED = 0.1  # as a share of those
_STEP = 1e-30  # a complex step is exact to rounding however small


@dataclass(frozen=True)
class Penalty:
    """Half the sum of the variance model's squared `departures`, times `weight`.

    It does not grow with the sample, so it counts for less the more data there are. `days` is the
    number of trading days in a period. `fallback_weight` serves if a fit fails or prices are stale.
    """

    days: float = 1.0
    weight: float = 1.0
    fallback_weight: float | None = None
    # How many times the usual weight the variance's constant part should have.
    damping: float = 1.0

    @classmethod
    def of(cls, vol: VarianceModel, index: pd.Index | None) -> "Penalty":
        """For returns on this index. Undated and intraday ones count as daily."""
        if not len(vol.departures(vol.starts()[0], 1.0, 1.0)):
            raise ValueError(f"{vol.name} has no penalty. Use vol='component', or leave it out.")
        dates = None if index is None else as_dates(index[-100:])
        if dates is not None and not dates.is_monotonic_increasing:  # a bootstrap's draw
            every_date = as_dates(index)
            dates = None if every_date is None else every_date.unique().sort_values()
        if dates is None or len(dates) < 2:
            return cls()
        gap = (dates[1:] - dates[:-1]).median() / pd.Timedelta(days=1)
        return cls(float(round(gap * _TRADING_SHARE))) if gap > _LONGEST_DAILY_GAP else cls()

    def fallback(self, returns: Array) -> "Penalty":
        """The firm penalty. The rarer the trading days, the less news one of them is."""
        assert self.fallback_weight is not None
        traded = max(float(np.mean(returns[-_RECENT:] != 0)), _LEAST_TRADED)
        return Penalty(self.days, self.fallback_weight, damping=traded**-2)

    def on(self, process: Process, variance: float, stationary: bool) -> "PenaltyTerm":
        """For a process over data with about this variance."""
        return PenaltyTerm(self, process, variance, stationary)


@dataclass(frozen=True)
class PenaltyTerm:
    """A penalty as a function of all the parameters.

    A `stationary` fit has a long-run variance, which is pulled towards the data's `variance` too.
    """

    penalty: Penalty
    process: Process
    variance: float
    stationary: bool

    def at(self, theta: Array) -> Point:
        """Minus its gradient, its Gauss-Newton curvature, and minus its value."""
        own = self.process.vol_slice
        vol = self.process.vol
        moved = theta[own, None] + 1j * _STEP * np.eye(vol.num_params)
        damped = self.variance * self.penalty.damping
        dynamics = np.array(vol.departures(moved, damped, self.penalty.days))
        # However firmly the dynamics are held, the level is left to the data.
        level = vol.level_departures(moved, self.variance) if self.stationary else []
        found = np.array([*dynamics * math.sqrt(self.penalty.weight), *level])
        values = found[:, 0].real
        slopes = np.zeros((len(found), theta.size))
        slopes[:, own] = found.imag / _STEP
        return Point(-values @ slopes, slopes.T @ slopes, -0.5 * float(values @ values))

    def added(self, point: Point, theta: Array) -> Point:
        """The equations with the penalty."""
        total, information, objective = self.at(theta)
        if point.objective is None or objective is None:
            return Point(point.total + total, point.information + information, None)
        return Point(
            point.total + total, point.information + information, point.objective + objective
        )
