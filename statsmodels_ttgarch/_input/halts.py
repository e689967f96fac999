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
from .calendars import Calendar, Frequency
from .dates import as_dates

_LONGEST_SHORT_GAP = 2  # empty rows; Easter and Christmas close most markets for this long
_FEWEST_ABSENT_DAYS = 5  # without any row, only a whole week is told from a holiday
_DAYS_FOR_A_LONG_GAP = 6
# The log-likelihood ratio that overturns a presumption. Chance gives it less than once in twenty.
_ENOUGH_EVIDENCE = 3.0
_NEIGHBOURS = 21


class Gaps(NamedTuple):
    """Before each return: the usual trading periods that had an empty row, and that had no row."""

    empty: Array
    absent: Array

    @classmethod
    def between(cls, labels: pd.Index | None, rows: Array, calendar: Calendar | None) -> "Gaps":
        """For all but the first of these rows, whose `labels` are given if they have any."""
        empty = np.diff(rows) - 1
        if labels is None or calendar is None:
            return cls(empty, np.zeros_like(empty))
        missed = calendar.skipped(labels)
        empty = np.minimum(empty, missed)
        return cls(empty, missed - empty)


@dataclass(frozen=True)
class HaltRule:
    """Which gaps are halts: one or two empty rows, more of them, and a week without any row."""

    short: bool = False
    long: bool = True
    absent: bool = False

    @classmethod
    def of(cls, y: Array, gaps: Gaps, calendar: Calendar | None, from_prices: bool) -> "HaltRule":
        """A long gap is presumed to be a halt, and a short one not to be.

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
        return float(self.spans(Gaps(np.array([empty_rows]), np.zeros(1, dtype=int)), None)[0])


def _kinds(gaps: Gaps, calendar: Calendar | None) -> dict[str, Array]:
    """The periods missed before each return, by the field of `HaltRule` that decides on them."""
    is_long = gaps.empty > _LONGEST_SHORT_GAP
    fewest = np.inf  # a closed day is no halt in intraday data, whatever its number of bars
    if calendar is not None and calendar.frequency is not Frequency.INTRADAY:
        fewest = _FEWEST_ABSENT_DAYS if calendar.frequency is Frequency.DAILY else 1
    return {
        "short": np.where(is_long, 0, gaps.empty),
        "long": np.where(is_long, gaps.empty, 0),
        "absent": np.where(gaps.absent >= fewest, gaps.absent, 0),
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


def _may_lack_a_week(labels: pd.Index | None) -> bool:
    """A quick look, which spares most daily series the work of finding their calendar."""
    if not isinstance(labels, pd.DatetimeIndex) or len(labels) < 2:
        return False
    days = np.diff(labels.values) / np.timedelta64(1, "D")
    # Five weekdays come with a weekend, and make a gap of 8 days.
    weekend = 0 if days.mean() < 1.2 else 2
    return bool(days.max() >= _DAYS_FOR_A_LONG_GAP + weekend)


def find_halts(
    y: Array, index: pd.Index | None, from_prices: bool
) -> tuple[HaltRule, Array | None]:
    """The rule for returns in time order, and each row's span unless they are all 1.

    `y` has NaN in the empty rows.
    """
    rule = HaltRule(absent=from_prices)
    present = ~np.isnan(y)
    rows = np.flatnonzero(present)
    labels = index if index is None or rows.size == y.size else index[rows]
    has_empty_rows = rows[-1] - rows[0] >= rows.size
    if not (has_empty_rows or _may_lack_a_week(labels)):
        return rule, None
    dates = None if labels is None else as_dates(labels)
    if dates is not None and not dates.is_monotonic_increasing:  # a bootstrap's draw
        return rule, None
    calendar = Calendar.of(labels)
    gaps = Gaps.between(labels, rows, calendar)
    rule = HaltRule.of(y[rows], gaps, calendar, from_prices)
    spans = np.ones(y.size)
    spans[rows[1:]] = rule.spans(gaps, calendar)
    return rule, spans if (spans > 1).any() else None
