"""Telling a market's holidays from other gaps in its dates, with no calendar but its own past.

A holiday comes back every year, by the sun (Golden Week), by the moon (Chinese New Year, Eid) or
with Easter (Carnival).
"""

from typing import NamedTuple

import numpy as np
from dateutil.easter import easter

from .._typing import Array
from .calendars import Calendar, Frequency

_YEAR = 365.2425
_MOON = 29.5306
_LEEWAY = 4.0  # days by which weekends and bridge days move the middle of a holiday
_YEARS_COMPARED = 8  # on either side, since markets change their holidays
_YEARS_WITH_A_HOLIDAY = 0.5  # the share of years in which a gap recurs, if it is a holiday
_LONGEST_HOLIDAY = 10  # trading days
# Most markets close for these, so they need no precedent: the first and last day that may be shut.
_YEAR_END = ("12-23", "01-03")
_AROUND_EASTER = (-3, 1)
_WALL_STREET_CLOSED = (("2001-09-11", "2001-09-14"), ("2012-10-29", "2012-10-30"))


class Closures(NamedTuple):
    """Gaps between trading days: the days `before` and `after` each, and the periods `missed`.

    Days are counted from 1970.
    """

    before: Array
    after: Array
    missed: Array

    @classmethod
    def among(cls, days: Array, missed: Array) -> "Closures":
        """The gap between each two neighbouring days, though it may miss no period."""
        return cls(days[:-1], days[1:], missed)

    def at(self, which: Array | slice) -> "Closures":
        """Some of the gaps."""
        return Closures(self.before[which], self.after[which], self.missed[which])

    @property
    def middle(self) -> Array:
        """The day in the middle of each."""
        return (self.before + self.after) / 2


def has_holidays(calendar: Calendar) -> bool:
    """A market that trades at weekends never closes, and no holiday lasts a month."""
    if calendar.frequency in (Frequency.INTRADAY, Frequency.DAILY):
        return len(calendar.weekdays) < 7
    return calendar.frequency is Frequency.WEEKLY


def recurs_yearly(gaps: Closures, record: Closures) -> Array:
    """Which gaps fall at a feast for which the record shows a closure in many other years.

    That closure need be only half as long, since a weekend may hide part of a holiday.
    """
    return _recurrence(gaps, record, least_length=0.5) >= _YEARS_WITH_A_HOLIDAY


def has_precedent(gaps: Closures, record: Closures) -> Array:
    """Which gaps fall at a feast for which the market once closed for about as long."""
    return _recurrence(gaps, record, least_length=0.6) > 0


def _recurrence(gaps: Closures, record: Closures, least_length: float) -> Array:
    """For each gap, the share of the record's other years with a closure at the same feast.

    A closure counts if it is at least `least_length` times as long as the gap.
    """
    shares = np.zeros(gaps.missed.size)
    known = record.at(record.missed > 0)
    for at in np.flatnonzero(gaps.missed <= _LONGEST_HOLIDAY):
        middle = gaps.middle[at]
        near = np.abs(known.middle - middle) < (_YEARS_COMPARED + 0.5) * _YEAR
        alike = known.middle[near & (known.missed >= least_length * gaps.missed[at])]
        years = np.rint((middle - alike) / _YEAR)
        years_around = np.array([middle - record.before[0], record.after[-1] - middle]) // _YEAR
        other_years = max(1, np.clip(years_around, 0, _YEARS_COMPARED).sum())
        matches = [np.unique(years[same & (years != 0)]).size for same in _feasts(middle, alike)]
        shares[at] = max(matches) / other_years
    return shares


def _feasts(day: float, others: Array) -> list[Array]:
    """Which other days are the same day of the year, by each of four calendars."""
    apart = day - others
    off_by_the_sun = np.abs(apart - _YEAR * np.rint(apart / _YEAR))
    moons = np.rint(apart / _MOON)
    same_phase = np.abs(apart - _MOON * moons) <= _LEEWAY
    after_easter = np.array([other - _easter_of(other) for other in others])
    return [
        off_by_the_sun <= _LEEWAY,
        same_phase & (off_by_the_sun <= _MOON),  # Chinese and Hebrew years keep up with the sun
        same_phase & (moons % 12 == 0),  # the Islamic year does not
        np.abs(after_easter - (day - _easter_of(day))) <= 1,
    ]


def _year_of(day: float) -> int:
    return 1970 + int(np.datetime64(int(day), "D").astype("datetime64[Y]").astype(int))


def _day(date: object) -> int:
    return int(np.datetime64(str(date), "D").astype(int))


def _easter_of(day: float) -> int:
    return _day(easter(_year_of(day)))


def is_widely_kept(gaps: Closures, calendar: Calendar) -> Array:
    """Which gaps in daily dates are Easter, the end of the year or a famous closure."""
    weekmask = [weekday in calendar.weekdays for weekday in range(7)]
    kept = np.zeros(gaps.missed.size, dtype=bool)
    for at, (before, after) in enumerate(zip(gaps.before, gaps.after)):
        days = np.arange(before + 1, after)
        days = days[np.is_busday(days.astype("datetime64[D]"), weekmask=weekmask)]
        year = _year_of(before - 31)  # so that early January belongs to the year that ends
        sunday = _easter_of(before)
        seasons = [
            (sunday + _AROUND_EASTER[0], sunday + _AROUND_EASTER[1]),
            *((_day(first), _day(last)) for first, last in _WALL_STREET_CLOSED),
        ]
        if days.size <= 3:
            seasons.append((_day(f"{year}-{_YEAR_END[0]}"), _day(f"{year + 1}-{_YEAR_END[1]}")))
        kept[at] = any(((first <= days) & (days <= last)).all() for first, last in seasons)
    return kept
