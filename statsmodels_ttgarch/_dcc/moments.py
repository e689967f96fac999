"""Expected returns and covariances in the unit and for the period that an optimiser asks for."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._correlation.assets import Assets
from .._correlation.joint import JointModel
from .._input.calendars import Calendar, Frequency
from .._input.options import choose, number_between
from .._input.units import HOW_TO_STATE, Unit, read_unit
from .._portfolio.projection import PortfolioProjection
from .._portfolio.source import PortfolioSource
from .._risk import engine
from .._risk.horizon import Horizon
from .._typing import Array
from .forecast import joint_forecast, trading_assets

_IN_A_YEAR = {"week": 52, "month": 12, "quarter": 4, "year": 1}


class ReturnMoments(NamedTuple):
    """The `mean` by asset, and the `covariance` as (assets, assets)."""

    mean: pd.Series
    covariance: pd.DataFrame


class _OpenProjection(PortfolioProjection):
    @cached_property
    def spans(self) -> Array:
        return np.ones((self.horizon.steps, self.columns.size))


class _OpenSource(PortfolioSource):
    """Its assets trade at every step ahead, and no step ends a halt."""

    def project(self, period: int, horizon: Horizon) -> PortfolioProjection:
        return _OpenProjection(self.joint, self.columns, self.weights.rows[0], period, horizon)


def return_moments(
    joint: JointModel, horizon: Horizon, unit: Any, per: Any, suspects: Any
) -> ReturnMoments:
    """Of the returns added over the horizon, or at their average rate over the time `per`."""
    wanted = read_unit(unit)
    if wanted is not None and joint.assets.unit is None:
        raise ValueError(f"Figures in {unit!r} need the unit of the returns. {HOW_TO_STATE}")
    periods = None if per is None else _read_periods(per, joint.assets.index)
    source = trading_assets(joint)
    if periods is None:
        summed = joint_forecast(source, horizon, suspects).summed
        mean = summed.mean[-1]
        covariance = summed.covariance
    else:
        mean, covariance = _at_average_rate(source, horizon, periods, suspects)
    if wanted is not None and source.unit is not None:
        mean, covariance = _converted(mean, covariance, source.unit, wanted)
    names = source.assets.names
    return ReturnMoments(
        pd.Series(mean, names, name="expected_return"),
        pd.DataFrame(joint.fit.where_linked(covariance, source.columns), names, names),
    )


def _read_periods(per: Any, index: pd.Index) -> float:
    """The number of the panel's periods in that time."""
    if not isinstance(per, str):
        return number_between("per", per, 0)
    per = choose("per", per, list(_IN_A_YEAR))
    calendar = Calendar.of(index)
    if calendar is None:
        raise ValueError(
            f"The returns have no dates, so the length of a {per} is unknown. Pass the number of "
            "periods instead, such as per=252 for a year of a stock's trading days."
        )
    if per == "week" and calendar.frequency is Frequency.DAILY:
        return len(calendar.weekdays)
    return calendar.periods_per_year / _IN_A_YEAR[per]


def _at_average_rate(
    source: PortfolioSource, horizon: Horizon, periods: float, suspects: Any
) -> tuple[Array, Array]:
    """The moments over this many periods, were each like the average of the horizon's.

    The average is over trading periods, so it does not depend on the day of the week.
    """
    always_open = _OpenSource(source.joint, source.columns, source.weights)
    rates = joint_forecast(always_open, horizon, suspects).summed
    period = engine.next_period(source)

    def covariance_rate(synchronised: bool) -> Array:
        expected = source.joint.expected_correlations(
            period, source.columns, np.ones(source.columns.size), synchronised
        )
        alike = replace(expected, first=expected.now)
        return replace(rates, correlations=alike).covariance / horizon.steps

    # A sum of k returns holds k - 1 of the lags between markets that close apart.
    with_lags = max(periods - 1, 0.0)
    covariance = with_lags * covariance_rate(True) + (periods - with_lags) * covariance_rate(False)
    both_open = _share_open(source.assets)
    mean = periods * rates.mean[-1] / horizon.steps
    return mean * both_open.diagonal(), covariance * both_open


def _share_open(assets: Assets) -> Array:
    """The share of the panel's periods in which each two assets both trade."""
    if assets.week is None:
        return np.ones((len(assets.names), len(assets.names)))
    trades = assets.week.trades[assets.week.week].astype(float)
    return trades.T @ trades / len(trades)


def _converted(mean: Array, covariance: Array, given: Unit, wanted: Unit) -> tuple[Array, Array]:
    """To second order, a simple return is the log return plus half of its square."""
    mean = mean / given.whole
    covariance = covariance / given.whole**2
    if given.logarithmic and not wanted.logarithmic:
        mean = mean + covariance.diagonal() / 2
    elif wanted.logarithmic and not given.logarithmic:
        mean = mean - covariance.diagonal() / 2
    return mean * wanted.whole, covariance * wanted.whole**2
