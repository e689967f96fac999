"""Returns that span several periods, because the asset did not trade in those before them.

Such a return has about the sum of their variances. But not every gap is a halt: a holiday brings
little news, and a return that is merely missing leaves the next one as it was. So each sample gets
a rule, from the sizes of the returns that follow its own gaps.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._typing import Array
from .calendars import TICKS_IN_A_DAY, Calendar, Frequency, trading_days
from .dates import as_dates
from .holidays import Closures, has_holidays, recurs_yearly

_LONGEST_SHORT_GAP = 2  # empty rows; Easter and Christmas close most markets for this long
_FEWEST_ABSENT_DAYS = 5  # without any row, only a whole week is told from a holiday
# The log-likelihood ratio that overturns a presumption. Chance gives it less than once in twenty.
_ENOUGH_EVIDENCE = 3.0
_NEIGHBOURS = 21


class Gaps(NamedTuple):
    """Before each return: the usual trading periods that had an empty row, and that had no row.

    `holiday` marks the gaps without a row that come back every year.
    """

    empty: Array
    absent: Array
    holiday: Array

    @classmethod
    def between(cls, labels: pd.Index | None, rows: Array, calendar: Calendar | None) -> "Gaps":
        """For all but the first of these rows, whose `labels` are given if they have any."""
        empty = np.diff(rows) - 1
        no_holiday = np.zeros(empty.size, dtype=bool)
        if labels is None or calendar is None:
            return cls(empty, np.zeros_like(empty), no_holiday)
        missed = calendar.skipped(labels)
        empty = np.minimum(empty, missed)
        return cls(empty, missed - empty, no_holiday)

    def with_holidays(self, labels: pd.Index, calendar: Calendar) -> "Gaps":
        """The same gaps, which lie between the last of these labels, with the holidays marked."""
        may_be_halts = self.absent >= _fewest_absent(calendar)
        if not (may_be_halts.any() and has_holidays(calendar)):
            return self
        record = Closures.among(trading_days(labels), calendar.skipped(labels))
        gaps = record.at(slice(-self.absent.size, None)).at(may_be_halts)
        holiday = may_be_halts.copy()
        holiday[may_be_halts] = recurs_yearly(gaps, record)
        return self._replace(holiday=holiday)


@dataclass(frozen=True)
class HaltRule:
    """Which kinds of gap are halts.

    A `short` gap has one or two empty rows, and a `long` one more. A week or more without any row
    is a `holiday` if it comes back every year, and otherwise `absent`.
    """

    short: bool = False
    long: bool = True
    absent: bool = False
    holiday: bool = False

    @classmethod
    def of(cls, y: Array, gaps: Gaps, calendar: Calendar | None, from_prices: bool) -> "HaltRule":
        """A long gap is presumed to be a halt, and a short one or a holiday not to be.

        Dates without a row are presumed to be one only among prices, since whoever makes returns
        may also have cut some out.
        """
        kinds = _kinds(gaps, calendar)
        ordinary = np.append(True, gaps.empty + gaps.absent == 0)
        scaled = y[1:] / _local_size(y, ordinary)[1:]
        presumed = cls(absent=from_prices)
        verdicts = {}
        for kind, missed in kinds.items():
            evidence = _evidence(scaled[missed > 0], 1 + missed[missed > 0])
            needed = -_ENOUGH_EVIDENCE if getattr(presumed, kind) else _ENOUGH_EVIDENCE
            verdicts[kind] = evidence > needed
        return cls(**verdicts)

    def spans(self, gaps: Gaps, calendar: Calendar | None) -> Array:
        """The periods that each return spans."""
        spans = np.ones(gaps.empty.size)
        for kind, missed in _kinds(gaps, calendar).items():
            if getattr(self, kind):
                spans += missed
        return spans

    def span_after(self, empty_rows: int) -> float:
        """The periods that a return spans after this many empty rows."""
        gap = Gaps.between(None, np.array([0, empty_rows + 1]), None)
        return float(self.spans(gap, None)[0])


def _fewest_absent(calendar: Calendar | None) -> float:
    """The periods without a row that may be a halt. In intraday data a closed day is none."""
    if calendar is None or calendar.frequency is Frequency.INTRADAY:
        return np.inf
    return _FEWEST_ABSENT_DAYS if calendar.frequency is Frequency.DAILY else 1


def _kinds(gaps: Gaps, calendar: Calendar | None) -> dict[str, Array]:
    """The periods missed before each return, by the field of `HaltRule` that decides on them."""
    is_long = gaps.empty > _LONGEST_SHORT_GAP
    absent = np.where(gaps.absent >= _fewest_absent(calendar), gaps.absent, 0)
    return {
        "short": np.where(is_long, 0, gaps.empty),
        "long": np.where(is_long, gaps.empty, 0),
        "absent": np.where(gaps.holiday, 0, absent),
        "holiday": np.where(gaps.holiday, absent, 0),
    }


def _local_size(y: Array, ordinary: Array) -> Array:
    """The mean size of the ordinary returns around each one."""
    window = np.ones(min(_NEIGHBOURS, y.size))
    total = np.convolve(np.abs(y) * ordinary, window, "same")
    count = np.convolve(ordinary, window, "same")
    return np.where(total > 0, total / np.maximum(count, 1), np.inf)


def _evidence(scaled: Array, spans: Array) -> float:
    """The log-likelihood ratio for variances of `spans` against 1, under a t with 4 degrees."""
    one_period = -2.5 * np.log1p(scaled**2 / 4)
    spanning = -2.5 * np.log1p(scaled**2 / (4 * spans)) - 0.5 * np.log(spans)
    return float((spanning - one_period).sum())


def _may_lack_a_week(dates: pd.DatetimeIndex | None) -> bool:
    """A quick look, which spares most daily series the work of finding their calendar."""
    if dates is None or len(dates) < 2:
        return False
    day = TICKS_IN_A_DAY[dates.unit]
    ticks = dates.asi8
    steps = ticks[1:] - ticks[:-1]
    mean_step = (ticks.item(-1) - ticks.item(0)) / steps.size
    # Five weekdays come with a weekend, unless the market has none.
    weekend = 0 if mean_step < 1.2 * day else 2
    return bool(steps.item(steps.argmax()) > (_FEWEST_ABSENT_DAYS + weekend + 0.5) * day)


def find_halts(
    y: Array, index: pd.Index | None, from_prices: bool
) -> tuple[HaltRule, Array | None]:
    """The rule for returns in time order, and each row's span unless they are all 1.

    `y` has NaN in the empty rows.
    """
    rule = HaltRule(absent=from_prices)
    present = ~np.isnan(y)
    rows = present.nonzero()[0]
    labels = index if index is None or rows.size == y.size else index[rows]
    has_empty_rows = rows[-1] - rows[0] >= rows.size
    dates = None if labels is None else as_dates(labels)
    if not (has_empty_rows or _may_lack_a_week(dates)):
        return rule, None
    if dates is not None and not dates.is_monotonic_increasing:  # a bootstrap's draw
        return rule, None
    calendar = Calendar.of(labels)
    gaps = Gaps.between(labels, rows, calendar)
    if labels is not None and calendar is not None:
        gaps = gaps.with_holidays(labels, calendar)
    rule = HaltRule.of(y[rows], gaps, calendar, from_prices)
    spans = np.ones(y.size)
    spans[rows[1:]] = rule.spans(gaps, calendar)
    return rule, spans if (spans > 1).any() else None
