"""Annualised volatility by horizon, for any source."""

from typing import Any

import numpy as np
import pandas as pd

from .._fitting.filtered import Filtered
from .._input.calendars import Calendar
from .._input.options import number_between
from .._input.units import Unit
from . import engine
from .fit_source import FitSource
from .horizon import Horizon
from .source import RiskSource


def read_periods_per_year(given: Any, index: pd.Index | None) -> float:
    """The user's number of periods in a year, or else that of the index's calendar."""
    if given is not None:
        return number_between("periods_per_year", given, 0)
    calendar = Calendar.of(index)
    if calendar is None:
        raise ValueError(
            "The returns have no dates, so the length of a year is unknown. Pass "
            "periods_per_year=, such as 252 for the days on which a stock trades."
        )
    return calendar.periods_per_year


def annualised_volatility(
    source: RiskSource, horizon: Horizon, periods_per_year: float, suspects: Any
) -> pd.Series:
    """sqrt(Var(r_1 + ... + r_k) * periods_per_year / k), for each k up to the horizon."""
    steps = pd.RangeIndex(1, horizon.steps + 1, name="horizon")
    volatility = engine.moments(source, horizon, suspects).volatility
    years = steps.to_numpy() / periods_per_year
    return pd.Series(volatility / np.sqrt(years), steps, name="annualised_volatility")


def next_deviation(filtered: Filtered) -> float:
    """The standard deviation of the period after the data; NaN if it takes future regressors."""
    source = FitSource(filtered)
    try:
        projection = source.project(engine.next_period(source), Horizon.read(1))
        return float(projection.first_step().volatility[0])
    except ValueError:
        return np.nan


def annualised_text(deviation: float, periods_per_year: float, unit: Unit | None) -> str:
    """One period's standard deviation as a year's: in percent, or in the data's unknown unit."""
    annual = deviation * np.sqrt(periods_per_year)
    if not np.isfinite(annual):
        return "-"
    return f"{annual:.4g}" if unit is None else f"{annual / unit.whole:.1%}"
