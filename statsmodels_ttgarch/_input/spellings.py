"""The ways in which files write dates, as text and as numbers."""

import datetime as dt
import re
import unicodedata
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from .._typing import Array

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "jän feb mrz apr mai jun jul aug sep okt nov dez",
    "jan feb mrt apr mei jun jul aug sep okt nov dec",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
)
_MONTH_UNITS = {"m", "年", "月", "년", "월"}
_MORNING = r"a\.? ?m\b|午前|上午|오전"
_AFTERNOON = r"p\.? ?m\b|午後|下午|오후"
_HALF_DAY = re.compile(rf"(?<![a-z])(?:{_MORNING}|({_AFTERNOON}))")
_CLOCK = re.compile(
    r"(?<!\d)(\d\d?)(?::(\d\d)(?::(\d\d(?:\.\d+)?))?|(?= ?[ap]m\b))(?: ?[ap]m\b)?"
    r"(?: ?(?:utc|gmt)?([+-])(\d\d?):?(\d\d)?\b)?"
)
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)(?:[ t_-](\d\d)(\d\d)(\d\d)?)?(?!\d)")
_QUARTER = re.compile(r"(\d{4})[ :/-]?q([1-4])|q([1-4])[ /-]?(\d{4})")
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T][\d:.]+Z?)?")
_DATE_NAME = re.compile(r"(?<![a-z])(date(time)?|timestamp|datum|fecha)s?(?![a-z])|日期|日付")

# The year before the first of each Japanese era, by its name and by its letter.
_ERAS = {"昭和": 1925, "平成": 1988, "令和": 2018, "s": 1925, "h": 1988, "r": 2018}
_ERA_YEAR = re.compile(rf"^({'|'.join(_ERAS)})(\d\d?|元)(?=[年./]\d\d?[月./]\d)")
_BUDDHIST_YEARS = (2450, 2650)
_BUDDHIST_LEAD = 543

_CALENDAR_CODES = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_SERIAL_ORIGIN = pd.Timestamp("1899-12-30")
_SERIALS = (3654, 73051)  # 1910 to 2100
_UNIX_SECONDS = (3e8, 4.2e9)  # 1979 to 2103, for the last date
# Row numbers with random gaps miss every weekend of this many days once in 20,000 times.
_DAYS_FOR_A_PATTERN = 30

_Day: TypeAlias = tuple[int, int, int]  # year, month, day
_NO_DAY = (-1, 0, 0)
# The orders in which a label's fields may stand.
_MONTH_FIRST = 0
_DAY_FIRST = 1
_YEAR_FIRST = 2


class _Fields(NamedTuple):
    """A label's day under each order of fields; its time of day and offset from UTC in seconds."""

    days: list[_Day]
    time: float
    offset: float


_NO_FIELDS = _Fields([_NO_DAY] * 3, 0, 0)


class DayOrMonthFirst(ValueError):
    """Dates whose order depends on whether the day or the month is written first."""

    @property
    def cause(self) -> str:
        """The message without its remedy."""
        return (
            f"Dates such as {self.args[0]!r} can be read day first or month first, and the two "
            "orders differ."
        )

    def __str__(self) -> str:
        return f"{self.cause} Convert them with pandas.to_datetime(dates, format=...)."


def spells_a_date(text: str) -> bool:
    """Whether one piece of text is a date, in any order of its fields."""
    found = _fields(text.strip())
    return found is not None and any(0 < month <= 12 and day <= 31 for _, month, day in found.days)


def named_as_dates(name: Any) -> bool:
    """Whether a name, such as "Date" or "trade_date", says that its values are dates."""
    return isinstance(name, str) and bool(_DATE_NAME.search(name.lower()))


def from_calendar_codes(values: Array) -> pd.DatetimeIndex | None:
    """Numbers such as 201812 and 20181231 as dates, if every one of them is."""
    known = values[~np.isnan(values)]
    digits = len(f"{known.max():.0f}")
    per_year = 10 ** (digits - 4)
    if digits not in _CALENDAR_CODES or known.min() < 1800 * per_year:
        return None
    if known.max() >= 2201 * per_year or (known % 1).any():
        return None
    if digits == 6 and np.ptp(known) > 0 and np.ptp(known % 100) == 0:
        return None  # every hundredth row
    text = np.nan_to_num(values).astype(np.int64).astype(str)
    dates = pd.to_datetime(text, format=_CALENDAR_CODES[digits], errors="coerce")
    return dates if dates.notna().sum() == known.size else None


def from_numbers(labels: pd.Index) -> pd.DatetimeIndex | None:
    """Calendar codes, Unix times or a spreadsheet's day counts. Row numbers are none of these."""
    values = labels.to_numpy(dtype=float, na_value=np.nan)
    known = values[~np.isnan(values)]
    if known.size == 0 or not np.isfinite(known).all() or known.max() < _SERIALS[0]:
        return None
    dates = from_calendar_codes(values)
    if dates is not None:
        return dates
    named = named_as_dates(labels.name)
    for power, unit in enumerate(("s", "ms", "us", "ns")):
        low, high = (limit * 1000**power for limit in _UNIX_SECONDS)
        if low <= known.max() <= high and known.min() > -high:
            timed = named or _follows_a_clock(known, 1000**power)
            return pd.to_datetime(labels, unit=unit) if timed else None
    in_range = _SERIALS[0] <= known.min() and known.max() <= _SERIALS[1]
    if in_range and (named or _follows_a_calendar(np.unique(known // 1))):
        return (_SERIAL_ORIGIN + pd.to_timedelta(values, unit="D")).round("s")
    return None


def _follows_a_clock(values: Array, per_second: int) -> bool:
    """Whether large numbers are times: row numbers step by one, and volumes have no order."""
    steps = np.diff(values)
    if not (values % (60 * per_second)).any():
        return True
    one_way = max((steps >= 0).sum(), (steps <= 0).sum()) >= 0.9 * steps.size
    return bool(one_way and steps.size and np.median(np.abs(steps)) > 1)


def _follows_a_calendar(days: Array) -> bool:
    """Whether day counts skip the weekends or step by months, as row numbers do not."""
    steps = np.diff(days)
    if days.size < _DAYS_FOR_A_PATTERN or steps.min() == steps.max():
        return False
    return bool((days % 7 > 1).all() or (steps.min() >= 26 and steps.max() <= 35))


def from_text(labels: pd.Index, dayfirst: bool | None = None) -> list[pd.DatetimeIndex]:
    """The readings of text as dates that nothing speaks against, month first before day first."""
    text = [label.strip() if isinstance(label, str) else str(label) for label in labels.tolist()]
    given = labels.notna()
    present = [label for label, there in zip(text, given) if there and label]
    probes = present[:: len(present) // 7 + 1]
    if probes and all(re.fullmatch(r"\d+(\.\d+)?", label) for label in probes[len(probes) // 2 :]):
        dates = from_numbers(pd.to_numeric(pd.Index(text, name=labels.name), errors="coerce"))
        if dates is not None:
            return [dates]
    if not any(_fields(label) for label in probes):
        return []
    if all(_ISO.fullmatch(label) for label in probes):
        dates = pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce")
        if dates.notna().sum() == len(present):
            return [dates.tz_localize(None)]
    readings = _readings(tuple(text), dayfirst)
    readings = [dates for dates in readings if 2 * dates.notna().sum() >= len(present)]
    return _likeliest(readings, probes[len(probes) // 2]) if len(readings) > 1 else readings


def fold(text: str) -> str:
    """Lower case, without accents or wide forms."""
    if not text.isascii():
        parts = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        text = unicodedata.normalize("NFC", "".join(parts))
    return text.lower()


@lru_cache(maxsize=256)
def month_named(word: str) -> int:
    """The month that a word names or abbreviates, or 0."""
    months = {
        number
        for names in _MONTH_NAMES
        for number, name in enumerate(fold(names).split(), 1)
        if len(word) >= 3 and name.startswith(fold(word))
    }
    return months.pop() if len(months) == 1 else 0


def _fields(label: str) -> _Fields | None:
    """The parts of a label, or None if it is no date."""
    if re.search(r"[;\t|]", label):  # a whole row of a file
        return None
    text = _ERA_YEAR.sub(_western_year, fold(label))
    text = _COMPACT.sub(lambda found: " ".join(filter(None, found.groups())), text)
    half_day = _HALF_DAY.search(text)
    time: list[str] = []
    offset = 0.0
    clock = _CLOCK.search(text)
    if clock:
        *time, sign, hours, minutes = clock.groups("0")
        offset = (3600 * int(hours) + 60 * int(minutes)) * (-1 if sign == "-" else 1)
        text = f"{text[: clock.start()]} {text[clock.end() :]}"
    numbers = re.findall(r"\d+", text)
    if not clock and len(numbers) in (5, 6):
        time = numbers[3:]
        numbers = numbers[:3]
    hour, minute, second = [*map(float, time), 0.0, 0.0, 0.0][:3]
    if half_day and time:
        is_afternoon = half_day[1] is not None
        hour = hour % 12 + (12 if is_afternoon else 0)
    days = _days(text.strip(), numbers)
    if not days or hour > 24 or max(minute, second) > 60:
        return None
    return _Fields(days, 3600 * hour + 60 * minute + second, offset)


def _western_year(found: re.Match[str]) -> str:
    era, year = found.groups()
    return str(_ERAS[era] + (1 if year == "元" else int(year)))


def _days(text: str, numbers: list[str]) -> list[_Day]:
    """(year, month, day) read month first, day first and year first. Day 0 means a whole month."""
    quarter = _QUARTER.fullmatch(text)
    if quarter:
        return [(int(quarter[1] or quarter[4]), 3 * int(quarter[2] or quarter[3]) - 2, 0)] * 3
    widths = [len(number) for number in numbers]
    values = [int(number) for number in numbers]
    if not numbers or not set(widths) <= {1, 2, 4}:
        return []
    first = values[0]
    last = values[-1]
    if len(numbers) == 3:  # any words are weekdays or units
        if widths[0] == 4:
            return [(first, values[1], last)] * 3
        if widths[2] == 4 or re.search(r"\d([/.-]) ?\d\d?\1 ?\d\d(?!\d)", text):
            year_first = (first, values[1], last) if widths[0] == widths[2] else _NO_DAY
            return [(last, first, values[1]), (last, values[1], first), year_first]
        return []
    words = re.findall(r"[^\W\d_]+", text)
    month = next(filter(None, map(month_named, reversed(words))), 0)
    if month and widths in ([2], [4]):
        return [(first, month, 0)] * 3
    if month and len(numbers) == 2 and widths[0] == 4:
        return [(first, month, last)] * 3
    if month and len(numbers) == 2 and widths[1] > 1:
        return [(last, month, first)] * 2 + [(first, month, last) if widths == [2, 2] else _NO_DAY]
    # As a number, "2018.1" is October.
    if len(numbers) == 2 and 4 in widths and set(words) <= _MONTH_UNITS and text[-2] != ".":
        return [(max(values), min(values), 0)] * 3
    return []


@lru_cache(maxsize=2)  # the series of a panel share their labels
def _readings(text: tuple[str, ...], dayfirst: bool | None) -> list[pd.DatetimeIndex]:
    days, times, offsets = zip(*(_fields(label) or _NO_FIELDS for label in text))
    # Midnight in any zone stands for that day, which in UTC could be the day before.
    clock = pd.to_timedelta(np.subtract(times, offsets) if any(times) else times, unit="s")
    readings: list[pd.DatetimeIndex] = []
    for order, (year, month, day) in enumerate(np.transpose(days, (1, 2, 0))):
        if dayfirst is not None and order != (_DAY_FIRST if dayfirst else _MONTH_FIRST):
            continue
        short = (year >= 0) & (year < 100)
        yearless = (short & (day == 0)).any()
        if short.any():
            year[short] = _with_centuries(year[short])
        year[(year >= _BUDDHIST_YEARS[0]) & (year <= _BUDDHIST_YEARS[1])] -= _BUDDHIST_LEAD
        valid = (year > 1700) & (year < 2260) & (month <= 12) & (day <= 31)
        codes = np.where(valid, 10000 * year + 100 * month + np.maximum(day, 1), 0).astype(str)
        dates = pd.to_datetime(codes, format="%Y%m%d", errors="coerce") + clock.round("us")
        if yearless and _typical_days(dates) > 100:
            continue  # "Dec-18" and "Dec-19" are then days, of an unknown year
        # Nearly any dd/mm/yy is also a valid yy/mm/dd, so that reading needs more in its favour.
        if (order != _YEAR_FIRST or _in_order(dates)) and not any(map(dates.equals, readings)):
            readings.append(dates)
    return readings


def _with_centuries(years: Array) -> Array:
    """Two-digit years in full, so that 99 is followed by 2000 and 68 by 1969."""
    soon = dt.date.today().year + 5
    running = np.unwrap(years, period=100)
    if not _in_order(pd.Index(running)):
        return soon - (soon - years) % 100
    middle = int(np.median(running))
    return running + (soon - middle) // 100 * 100


def _in_order(labels: pd.Index) -> bool:
    labels = labels.dropna()
    return bool(labels.is_monotonic_increasing or labels.is_monotonic_decreasing)


def _gaps(dates: pd.DatetimeIndex) -> Array:
    """Days from each date to the next different one."""
    days = dates.dropna().normalize().unique().to_numpy()
    return np.abs(np.diff(days)) / np.timedelta64(1, "D") if days.size > 1 else np.ones(1)


def _typical_days(dates: pd.DatetimeIndex) -> float:
    return float(np.median(_gaps(dates)))


def _likeliest(readings: list[pd.DatetimeIndex], example: str) -> list[pd.DatetimeIndex]:
    """Those that read the most labels; of these, those in order; then those evenly spaced."""
    most = max(dates.notna().sum() for dates in readings)
    readings = [dates for dates in readings if dates.notna().sum() == most]
    readings = [dates for dates in readings if _in_order(dates)] or readings
    readings = [dates for dates in readings if _typical_days(dates) < 360] or readings
    if len({np.argsort(dates.to_numpy(), kind="stable").tobytes() for dates in readings}) > 1:
        raise DayOrMonthFirst(example)
    # Misread, the first days of months are twelve days of January and then a gap of a year.
    unevenness = [_gaps(dates).max() / _typical_days(dates) for dates in readings]
    return [dates for dates, uneven in zip(readings, unevenness) if uneven < 5 * min(unevenness)]
