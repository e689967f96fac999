"""Annualised volatility by horizon, for any source."""

from typing import Any

import numpy as np
import pandas as pd

from .._input.calendars import Calendar
from .._input.options import number_between
from . import engine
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
