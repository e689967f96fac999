"""Daily realised variances from intraday prices."""

from typing import Any

import numpy as np

from .._input.calendars import Calendar, Frequency
from .._input.longer_bars import period_labels
from .._input.options import flag
from .._input.price_data import Field, Prices
from .reading import read_prices

# In shorter bars, the bounce between bid and ask passes for variance.
_SHORTEST_BAR_SECONDS = 300


def realised_variance(prices: Any, *, overnight: bool = True) -> Field:
    """Each trading day's sum of squared intraday log returns, in squared percent.

    A day's returns run from the close before it to its own close, so they add up to its return
    and the sum of their squares estimates that return's variance. This holds for a short day too,
    whose estimate is only less precise. A thin Sunday evening session counts as Monday's. Bars
    shorter than five minutes are first resampled to five minutes.

    Parameters
    ----------
    prices : Prices, or anything that `read_prices` takes
        Intraday prices of one asset or of a panel.
    overnight : bool
        Whether to count the gap between one day's close and the next day's open. Without opens,
        the gap runs to the day's first close.

    Returns
    -------
    pandas.Series or pandas.DataFrame
        Dated like ``prices.resample("D").close``, with NaN where an asset has no price. With
        `overnight`, its first day is NaN too, since no close precedes it.

    References
    ----------
    Andersen, Bollerslev, Diebold and Labys (2003), "Modeling and forecasting realized volatility",
    Econometrica 71. Liu, Patton and Sheppard (2015), "Does anything beat 5-minute RV?", Journal of
    Econometrics 187.
    """
    overnight = flag("overnight", overnight)
    bars = _intraday_bars(read_prices(prices))
    close = bars.close
    days = period_labels(close.index, "D")
    starts_the_day = close.notna() & (close.notna().groupby(days).cumsum() == 1)
    start = close.ffill().shift()
    if not overnight:
        opens = close if bars.open is None else bars.open.fillna(close)
        start = start.mask(starts_the_day, opens)
    squares = (100 * np.log(close / start)) ** 2
    lacks_its_start = (starts_the_day & start.isna()).groupby(days).any()
    variances = squares.groupby(days).sum(min_count=1).mask(lacks_its_start)
    return variances.loc[close.groupby(days).last().dropna(how="all").index]


def _intraday_bars(prices: Prices) -> Prices:
    calendar = Calendar.of(prices.index)
    if calendar is None or calendar.frequency is not Frequency.INTRADAY:
        found = "have no dates, or too few" if calendar is None else f"are {calendar.name}"
        raise ValueError(
            f"A realised variance needs several prices in each day, and these prices {found}. Pass "
            "intraday prices with their times of day."
        )
    if calendar.step < _SHORTEST_BAR_SECONDS:
        return prices.resample(f"{_SHORTEST_BAR_SECONDS}s")
    return prices
