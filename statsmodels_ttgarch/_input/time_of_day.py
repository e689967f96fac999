"""Whether the size of intraday returns depends on the time of day."""

import numpy as np
import pandas as pd

from .._typing import Array
from .calendars import TICKS_IN_A_DAY
from .dates import as_dates

_STRONG = 1.5
_STANDARD_ERRORS = 4.5  # some hundreds of times of day are tried
_FEWEST_DAYS = 5
_MOST_BARS = 100_000


def daily_pattern(index: pd.Index, residuals: Array, regressors: Array) -> str:
    """What to say if some time of day is far more volatile than the rest; otherwise "".

    What the variance `regressors` explain is taken out first.
    """
    dates = as_dates(index)
    if dates is None or not _spans_few_days(dates):
        return ""
    dates = dates[-min(residuals.size, _MOST_BARS) :]
    times = dates.tz_localize(None)
    sizes = np.abs(residuals[-len(dates) :])
    sizes = np.minimum(sizes, 20 * sizes.mean())
    if len(regressors):
        design = np.vstack([np.ones(sizes.size), regressors[:, -sizes.size :]]).T
        expected = design @ np.linalg.lstsq(design, sizes, rcond=None)[0]
        sizes = sizes / np.maximum(expected, 0.1 * sizes.mean())
    days = times.normalize().to_numpy()
    minutes = np.asarray(60 * times.hour + times.minute)
    # Single bars show an opening gap; half hours show a pattern in only a few days.
    for width in (1, 30):
        found = _loudest(sizes, days, minutes // width * width)
        if found:
            minute, ratio = found
            return (
                f"Returns at {minute // 60:02d}:{minute % 60:02d} are {ratio:.1f} times the usual "
                "size, and the model knows no time of day, so its risk figures are too low then "
                "and too high otherwise. Fit r / size, where size = r.abs().groupby(r.index.time)"
                ".transform('mean'), and multiply volatilities and risk figures by size."
            )
    return ""


def _loudest(sizes: Array, days: Array, slots: Array) -> tuple[int, float] | None:
    """The slot that stands out most, with its size over the median slot's."""
    cells = pd.Series(sizes).groupby([days, slots]).mean()
    # As a share of its own day, so that one turbulent day decides nothing.
    shares = (cells / cells.groupby(level=0).transform("mean")).dropna()
    table = shares.groupby(level=1).agg(["mean", "std", "count"]).query(f"count >= {_FEWEST_DAYS}")
    usual = np.quantile(table["mean"], 0.5, method="lower") if len(table) > 1 else 0.0
    if not usual > 0:
        return None
    errors = np.maximum(table["std"], table["std"].median()) / np.sqrt(table["count"])
    clear = table["mean"][table["mean"] - usual > _STANDARD_ERRORS * errors] / usual
    return (int(clear.idxmax()), float(clear.max())) if (clear > _STRONG).any() else None


def _spans_few_days(dates: pd.DatetimeIndex) -> bool:
    stamps = dates.asi8  # every dated fit passes here, and Timestamps are slow to make
    return stamps.item(-1) - stamps.item(0) <= 0.9 * stamps.size * TICKS_IN_A_DAY[dates.unit]
