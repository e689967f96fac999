"""How new data join the end of a sample: overlaps, revisions, skipped periods and units."""

import numpy as np
import pandas as pd

from .._typing import Array
from .alignment import common_index, require_one_frequency, rows_in
from .calendars import Calendar, Frequency, trading_days
from .dates import as_dates
from .halts import Gaps
from .messages import show_label, warn
from .price_data import Prices
from .price_returns import PriceReturns
from .sample import Sample
from .units import PERCENT

# A change in a past return that is more than rounding, as a share of a typical return's size.
_REVISED = 0.05
_RECENT = 500  # rows, enough for a calendar
_SEASON = 30  # days by which a holiday may move from year to year
_FEWEST_DAYS_INSIDE = 5  # within the new data, where a short gap is no sign of a missed update
_FRIDAY = 4
# New returns that are all this much smaller than usual, by chance no more often than this.
_MUCH_SMALLER = 0.15
_BY_CHANCE = 1e-5
_OTHER_SCALE = 30.0
_FEWEST_FOR_A_SCALE = 3
_LATELY = 60  # periods


class NothingNew(ValueError):
    """The new prices end no later than the sample."""


def later_returns(old: Sample, prices: Prices) -> PriceReturns:
    """The returns of the dates after the sample's last, after a word on any that were revised."""
    unit = old.unit or PERCENT
    if as_dates(prices.index) is None or as_dates(old.index[-_RECENT:]) is None:
        raise ValueError(
            "Prices can be appended only by date, to a sample that has dates. Pass returns instead."
        )
    require_one_frequency({"the sample": old.index, "the new prices": prices.close.dropna().index})
    labels = common_index([old.index, prices.index])
    old_rows = rows_in(labels, old.index)
    price_rows = rows_in(labels, prices.index)
    priced = prices.close.notna().to_numpy()
    if not (priced & (price_rows > old_rows[-1])).any():
        _warn_of_revisions(old, old_rows, PriceReturns.of(prices, unit), price_rows[1:])
        raise NothingNew(f"The prices have no date after {old.label(-1)}, the sample's last.")

    if (priced & (price_rows <= old_rows[-1])).any():
        found = PriceReturns.of(prices, unit)
        _warn_of_revisions(old, old_rows, found, price_rows[1:])
        if not priced[price_rows == old_rows[-1]].any():
            warn(
                f"The new prices overlap the sample but lack its last date, {old.label(-1)}, so "
                "their first new return counts that period's move again."
            )
        return found.after(int(np.searchsorted(price_rows[1:], old_rows[-1], side="right")))
    if old.last_close is None:
        first = show_label(prices.index[priced.argmax()])
        said = (
            f"The sample holds returns, not prices, so the return of {first} is unknown. Let the "
            f"new prices start on {old.label(-1)} or earlier."
        )
        if priced.sum() < 2:
            raise ValueError(said)
        warn(said)
    later = prices[int(np.searchsorted(price_rows, old_rows[-1], side="right")) :]
    return PriceReturns.of(later, unit, old.last_close)


def _warn_of_revisions(old: Sample, old_rows: Array, new: PriceReturns, new_rows: Array) -> None:
    _, ours, theirs = np.intersect1d(old_rows, new_rows, return_indices=True)
    before = old.returns[ours]
    now = new.returns.to_numpy()[theirs]
    changes = np.nan_to_num(np.abs(now - before))
    revised = changes > _REVISED * np.abs(old.y).mean()
    if revised.any():
        worst = changes.argmax()
        warn(
            f"The new prices revise {revised.sum()} return(s) of the sample, most of all that of "
            f"{old.label(ours[worst])}, from {before[worst]:.4g} to {now[worst]:.4g}. The old ones "
            "are kept; fit the new prices again to use theirs."
        )


def joined_in_time(old: Sample, new: Sample, panel: pd.Index | None = None) -> Sample:
    """The sample followed by the new data, with their halts, after a word on skipped periods.

    `panel` has the dates of a panel so far. Up to their end, the asset is known not to have traded.
    """
    joined = old.followed_by(new)
    count = old.y.size
    calendar = Calendar.of(old.index)
    dates = None if calendar is None else as_dates(joined.index)
    if dates is not None and not dates[count - 1 :].is_monotonic_increasing:
        return joined
    if calendar is None or dates is None:
        gaps = Gaps.between(None, joined.rows[count - 1 :], None)
        skipped = np.zeros(new.y.size, dtype=bool)
    else:
        gaps = _gaps(old, new, dates[count - 1 :], calendar, panel)
        skipped = _skipped(dates, gaps.absent, calendar)
        _warn_of_skipped(dates[count - 1 :], gaps.absent, skipped, new.last_close is not None)
    if old.halt_rule is None:
        return joined
    spans = old.halt_rule.spans(gaps, calendar)
    if new.last_close is not None and old.last_close is not None:
        # A return from the last known close does span whatever was skipped.
        spans = np.where(skipped, np.maximum(spans, 1 + gaps.empty + gaps.absent), spans)
    return joined if (spans == 1).all() else old.followed_by(new.spanning(spans))


def _gaps(
    old: Sample, new: Sample, dates: pd.Index, calendar: Calendar, panel: pd.Index | None
) -> Gaps:
    """`dates` are those of the sample's last return and of the new ones."""
    ends = [old.full_index] if panel is None else [old.full_index, panel]
    waited = max(_periods_after(dates[0], labels, calendar) for labels in ends)
    return Gaps.between(dates, np.append(-1 - waited, new.rows), calendar)


def _periods_after(last: pd.Timestamp, labels: pd.Index, calendar: Calendar) -> int:
    """The usual periods after a date, up to and with the last of these labels."""
    dates = as_dates(labels)
    if dates is None or pd.isna(dates[-1]):
        return 0
    end = dates[-1] if last.tz is None or dates.tz is None else dates[-1].tz_convert(last.tz)
    pair = pd.DatetimeIndex([last.tz_localize(None), end.tz_localize(None)])
    days = trading_days(pair)
    is_later = pair[1] > pair[0] if calendar.frequency is Frequency.INTRADAY else days[1] > days[0]
    return int(calendar.skipped(pair)[0]) + 1 if is_later else 0


def _skipped(dates: pd.DatetimeIndex, absent: Array, calendar: Calendar) -> Array:
    """Which of the last `absent.size` dates follow a gap that no holiday explains."""
    daily = calendar.frequency is Frequency.DAILY
    closes_at_weekends = len(calendar.weekdays) < 7
    fewest = np.full(absent.size, 2 if daily and closes_at_weekends else 1)
    if daily:
        fewest[1:] = _FEWEST_DAYS_INSIDE
    skipped = absent >= fewest
    if not skipped.any():
        return skipped
    history = dates[: dates.size - absent.size]
    closures = calendar.skipped(history)
    for at in np.flatnonzero(skipped).tolist():
        before = dates[history.size + at - 1]
        if calendar.frequency is Frequency.INTRADAY:
            skipped[at] = absent[at] > max(closures.max(), _bars_in_a_holiday(calendar))
        elif daily and closes_at_weekends and _is_easter_or_christmas(before, absent[at]):
            skipped[at] = False
        else:
            apart = np.abs(np.asarray(history[:-1].dayofyear) - before.dayofyear)
            in_season = np.minimum(apart, 365 - apart) <= _SEASON
            as_long = closures >= max(fewest[0], absent[at] / 2)
            skipped[at] = not (in_season & as_long).any()
    return skipped


def _bars_in_a_holiday(calendar: Calendar) -> float:
    """A day and a half, since markets often close early on the eve."""
    days = len(calendar.weekdays)
    return 0.0 if days == 7 else 1.5 * len(calendar.usual_bars) / days


def _is_easter_or_christmas(before: pd.Timestamp, missed: int) -> bool:
    """Whether this many weekdays after a date could be those holidays."""
    day = (before.month, before.day)
    if day >= (12, 20):
        return missed <= 3
    return missed == 2 and before.dayofweek == _FRIDAY - 1 and (3, 19) <= day <= (4, 22)


def _warn_of_skipped(dates: pd.Index, absent: Array, skipped: Array, from_prices: bool) -> None:
    if not skipped.any():
        return
    at = int(skipped.argmax())
    effect = (
        "One return stands for the whole gap, so the moves within it are unseen."
        if from_prices
        else "The volatility takes no account of what happened in them."
    )
    warn(
        f"The new data skip {absent[at]} period(s) between {show_label(dates[at])} and "
        f"{show_label(dates[at + 1])}, which is more than a usual holiday. {effect} If the market "
        "was open, append those periods too."
    )


def _typical_size(y: Array) -> float:
    sizes = np.abs(y[y != 0])
    return float(np.median(sizes)) if sizes.size else np.nan


def warn_of_other_unit(old: Sample, sample: Sample, count: int, continuing: bool) -> None:
    """Warn if the last `count` returns of the new `sample` are not on the scale of the old ones."""
    # A daily update brings one value, which says nothing alone.
    latest = sample.y[-max(count, _FEWEST_FOR_A_SCALE) :]
    usual = [_typical_size(old.y), _typical_size(old.y[-_LATELY:])]
    if np.count_nonzero(latest) <= latest.size / 2 or np.isnan(usual[0]):
        return
    size = _typical_size(latest)
    far_off = latest.size >= _FEWEST_FOR_A_SCALE and not (
        np.nanmin(usual) / _OTHER_SCALE <= size <= np.nanmax(usual) * _OTHER_SCALE
    )
    # Prices are put in the sample's unit, if that is known. Another series may well be calmer.
    may_be_smaller = continuing and (old.unit is None or sample.last_close is None)
    if far_off or (may_be_smaller and _all_too_small(sample.y, count, float(np.nanmin(usual)))):
        known = "" if old.unit is None else f", which are in {old.unit.name!r}"
        warn(
            f"The new data are {size / usual[0]:.3g} times the size of the sample's{known}. Are "
            "they returns in the same units?"
        )


def _all_too_small(y: Array, count: int, usual: float) -> bool:
    """Whether the last few returns are all so small that chance hardly explains it.

    A return is under a small share c of the median size with a probability of about c / 2.
    """
    for length in {count, 3, 5, 10}:
        latest = y[-length:]
        share = np.abs(latest).max() / usual
        if 0 < share < _MUCH_SMALLER and (share / 2) ** np.count_nonzero(latest) < _BY_CHANCE:
            return True
    return False
