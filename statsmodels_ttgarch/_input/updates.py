"""How new data join the end of a sample: overlaps, revisions, and the gaps between them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._typing import Array
from .alignment import common_index, labelled_like, require_one_frequency, rows_in, unlike_calendars
from .calendars import Calendar, Frequency, period_numbers, trading_days
from .dates import as_dates
from .halts import Gaps
from .messages import show_label, warn
from .price_data import Prices
from .price_returns import PriceReturns
from .sample import Sample
from .skipped_periods import skipped_before, warn_of_skipped
from .units import PERCENT, UNITS, Unit, largest_plausible_whole

# A change in a past return that is more than rounding, as a share of a typical return's size.
_REVISED = 0.05
# Fewer dates than this may look like another frequency because of a holiday.
_DATES_FOR_A_FREQUENCY = 5


class NothingNew(ValueError):
    """The new prices end no later than the sample."""


def later_returns(old: Sample, prices: Prices) -> PriceReturns:
    """The returns of the dates after the sample's last, after a word on any that were revised."""
    if as_dates(prices.index) is None or as_dates(old.index) is None:
        raise ValueError(
            "Prices can be appended only by date, to a sample that has dates. Pass returns instead."
        )
    priced = prices.close.notna().to_numpy()
    if priced.sum() >= _DATES_FOR_A_FREQUENCY:
        require_one_frequency({"the sample": old.index, "the new prices": prices.index[priced]})
    labels = common_index([old.index, prices.index])
    old_rows = rows_in(labels, old.index)
    price_rows = rows_in(labels, prices.index)
    is_later = price_rows > old_rows[-1]
    # The sample's returns on the dates of the new ones, of which the first price has none.
    held = np.full(len(labels), np.nan)
    held[old_rows] = old.returns
    held = held[price_rows[1:]]

    overlaps = (priced & ~is_later).any()
    unit = unit_for_prices(old, prices, held)
    if overlaps:
        found = PriceReturns.of(prices, unit)
        _warn_of_revisions(old, held, found.returns)
        if price_rows[priced][0] == old_rows[-1]:
            _warn_of_other_close(old, prices.close[priced].iloc[0], unit)
    if not (priced & is_later).any():
        raise NothingNew(f"The prices have no date after {old.label(-1)}, the sample's last.")
    if overlaps:
        if not priced[price_rows == old_rows[-1]].any():
            warn(
                f"The new prices overlap the sample but lack its last date, {old.label(-1)}, so "
                "their first new return counts that period's move again."
            )
        return found.after(int(is_later.argmax()) - 1)
    if old.last_close is None:
        _report_lost_return(old, prices.index[priced])
    return PriceReturns.of(prices[int(is_later.argmax()) :], unit, old.last_close)


def _report_lost_return(old: Sample, priced: pd.Index) -> None:
    said = (
        f"The sample holds returns, not prices, so the return of {show_label(priced[0])} is "
        f"unknown. Let the new prices start on {old.label(-1)} or earlier."
    )
    if len(priced) < 2:
        raise ValueError(said)
    warn(said)


def unit_for_prices(old: Sample, prices: Prices, held: Array | None = None) -> Unit:
    """The unit in which returns from new prices match the sample's.

    If it was not stated, it is the one that best gives the returns that are `held` already for
    their dates. Without any, the sample's size tells decimals from percent.
    """
    if old.unit is not None:
        return old.unit
    if held is not None:
        misses = {
            unit: np.abs(PriceReturns.of(prices, unit).returns.to_numpy() - held)
            for unit in UNITS.values()
        }
        telling = ~np.isnan(misses[PERCENT]) & (held != 0)
        if telling.any():
            best = min(misses, key=lambda unit: np.median(misses[unit][telling]))
            if np.median(misses[best][telling] / np.abs(held[telling])) < _REVISED:
                return best
    if largest_plausible_whole(old.y, old.observed_index) != 1:
        return PERCENT
    warn(
        "The sample's returns have no stated unit. By their size they are decimals, so the returns "
        "of the new prices are too. Pass unit= to the model to settle it."
    )
    return UNITS["decimal"]


def _warn_of_revisions(old: Sample, held: Array, returns: pd.Series) -> None:
    changes = np.nan_to_num(np.abs(returns.to_numpy() - held))
    revised = changes > _REVISED * np.abs(old.y).mean()
    if revised.any():
        worst = changes.argmax()
        warn(
            f"The new prices revise {revised.sum()} return(s) of the sample, most of all that of "
            f"{show_label(returns.index[worst])}, from {held[worst]:.4g} to "
            f"{returns.iloc[worst]:.4g}. The old ones are kept; fit the new prices again to use "
            "theirs."
        )


def _warn_of_other_close(old: Sample, close: float, unit: Unit) -> None:
    """Prices that start on the sample's last date have no return to compare, but a close."""
    if old.last_close is None:
        return
    change = unit.whole * np.log(close / old.last_close)
    if abs(change) > _REVISED * np.abs(old.y).mean():
        warn(
            f"The new prices revise the close of {old.label(-1)}, from {old.last_close:g} to "
            f"{close:g}. If they were adjusted for a dividend or a split, all is well. Otherwise "
            "the sample's last return is wrong, or this is another asset. Prices that start "
            "earlier would tell."
        )


def joined_in_time(old: Sample, new: Sample, panel: pd.Index | None = None) -> Sample:
    """The sample followed by the new data, with their halts, after a word on skipped periods.

    `panel` has the dates of a panel so far. Up to their end, the asset is known not to have traded.
    """
    if new.given_index is not None:
        new = replace(new, given_index=labelled_like(old.index, new.given_index))
    joined = old.followed_by(new)
    last_old = old.y.size - 1
    calendar = Calendar.of(old.index)
    dates = None if calendar is None else as_dates(joined.index)
    if dates is not None and not dates.is_monotonic_increasing:  # a bootstrap's draw
        return joined
    spanned = old.last_close is not None and new.last_close is not None
    skipped = np.zeros(new.y.size, dtype=bool)
    if calendar is None or dates is None:
        gaps = Gaps.between(None, joined.rows[last_old:], None)
    elif _warned_of_frequency(dates, last_old, calendar):
        return joined
    else:
        gaps = _gaps(old, new, dates[last_old:], calendar, panel).with_holidays(dates, calendar)
        skipped = skipped_before(dates, gaps.absent, calendar)
        warn_of_skipped(dates[last_old:], gaps.absent, skipped, spanned)
    if old.halt_rule is None:
        return joined
    spans = old.halt_rule.spans(gaps, calendar)
    if spanned:
        spans = np.where(skipped, np.maximum(spans, 1 + gaps.empty + gaps.absent), spans)
    return joined if (spans == 1).all() else old.followed_by(new.spanning(spans))


def _warned_of_frequency(dates: pd.DatetimeIndex, last_old: int, calendar: Calendar) -> bool:
    """Warn if the dates after `last_old` come at another pace than the sample's, and say so."""
    new = dates[last_old + 1 :]
    found = ""
    if len(new) >= _DATES_FOR_A_FREQUENCY:
        unlike = unlike_calendars({"old": dates[: last_old + 1], "new": new})
        if unlike and unlike["new"].frequency is not Frequency.OTHER:
            found = f"they are {unlike['new'].name}"
    if not found and calendar.frequency not in (Frequency.INTRADAY, Frequency.OTHER):
        periods = period_numbers(trading_days(dates), calendar.frequency)
        shared = np.flatnonzero(np.diff(periods) == 0)
        if shared.size and shared[0] >= last_old:
            found = f"{show_label(dates[shared[0] + 1])} is in the same period as the date before"
    if found:
        warn(
            f"The new data differ in frequency: the sample is {calendar.name}, but {found}. Each "
            "return counts as one of the sample's periods, so resample the prices first."
        )
    return bool(found)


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
