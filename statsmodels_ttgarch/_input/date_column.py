"""Finding the column of a table that dates its rows."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from .dates import (
    as_times_of_day,
    at_times,
    date_readings,
    middle_label,
    mostly_shared,
    warn_if_backwards,
)
from .messages import warn
from .spellings import from_calendar_codes, named_as_dates

# These may as well be a trend, a category or a ticker, so their values must make the case.
_MAY_NAME_DATES = re.compile(r"(open.?)?time|day|month|period|index|dt|caldt|ds|yyyymm(dd)?")
_UNNAMED = re.compile(r"unnamed: 0|")
PLAIN_NAMES = ("date", "datetime", "timestamp")
# So many numbers do not all spell valid dates by chance.
CODES_FOR_PROOF = 20


def may_name_dates(name: Any) -> bool:
    """Whether a column of this name is worth trying as dates, even if it holds numbers."""
    word = str(name).strip().lower()
    return named_as_dates(word) or bool(_MAY_NAME_DATES.fullmatch(word) or _UNNAMED.fullmatch(word))


def find_dates(
    columns: Sequence[Any], names: Sequence[str | None]
) -> tuple[pd.Index, list[int]] | None:
    """The rows' dates and the columns that hold them, which are two if the time stands apart."""
    found = {}
    for at, (column, name) in enumerate(zip(columns, names)):
        readings = _readings(column, name, first=at == 0)
        if readings:
            found[at] = readings
    if len(found) > 1:
        _refuse_own_dates([(names[at], readings[0]) for at, readings in found.items()])
        named = [at for at in found if str(names[at]).strip().lower() in PLAIN_NAMES]
        if len(named) != 1:
            _warn_of_several({names[at]: readings[0] for at, readings in found.items()})
            return None
        found = {named[0]: found[named[0]]}
    if not found:
        return None
    ((at, readings),) = found.items()
    labels = pd.Index(columns[at], name=names[at])
    dates = readings[0]
    if isinstance(labels, pd.PeriodIndex):
        return labels, [at]
    if len(readings) > 1 or dates.isna().sum() > labels.isna().sum():
        return labels, [at]  # as written, for the checks that follow to settle or to quote
    for other, column in enumerate(columns):
        if other != at and column.dtype.kind in "OU" and not dates.is_unique:
            clock = as_times_of_day(pd.Index(column))
            if clock is not None:
                return at_times(dates, clock).rename(names[at]), [at, other]
    return dates.rename(names[at]), [at]


def _refuse_own_dates(columns: list[tuple[str | None, pd.DatetimeIndex]]) -> None:
    """Refuse series that stand side by side, each with a column "Date", if those differ."""
    first_called: dict[str, pd.DatetimeIndex] = {}
    for name, dates in columns:
        word = re.sub(r"\.\d+$", "", str(name))  # read_csv numbers the names that repeat
        if not first_called.setdefault(word, dates).equals(dates):
            raise ValueError(
                f"Several columns are called {word!r} and hold different dates, so a row is not "
                "one period. Pass a dict of Series, each on its own dates. For prices, "
                "tt.read_prices reads such a table."
            )


def _readings(column: Any, name: str | None, first: bool) -> list[pd.DatetimeIndex]:
    """A column as dates, if it could be the one that dates the rows."""
    numeric = _is_numeric(column)
    named = named_as_dates(name)
    if numeric and not may_name_dates(name) and not (first and _holds_calendar_codes(column)):
        return []
    labels = pd.Index(column, name=name)
    readings = date_readings(labels)
    if not readings:
        if named:
            warn_if_backwards(labels, f"The column {name!r}")
        return []
    # Dates that are few or repeated are more likely events or categories, such as an expiry.
    sparse = readings[0].isna().mean() > 0.5
    leads = first and not numeric and str(name).lower() != "month"
    return [] if sparse or (mostly_shared(readings[0]) and not (named or leads)) else readings


def _is_numeric(column: Any) -> bool:
    """Under a header row a volume is text, and could pass for a Unix time."""
    if column.dtype.kind in "fiub":
        return True
    return bool(re.fullmatch(r"\s*\d+(\.\d*)?\s*", str(middle_label(pd.Index(column)))))


def _holds_calendar_codes(column: Any) -> bool:
    if column.dtype.kind in "fb" or len(column) < CODES_FOR_PROOF:
        return False
    values = pd.to_numeric(pd.Index(column), errors="coerce").dropna().to_numpy(dtype=float)
    return from_calendar_codes(values) is not None


def _warn_of_several(dates: dict[str | None, pd.DatetimeIndex]) -> None:
    if not all(column.dropna().is_monotonic_increasing for column in dates.values()):
        warn(
            f"The columns {', '.join(map(repr, dates))} all hold dates, and not all run oldest "
            "first, so the order of the rows is in doubt. Choose one with data.set_index(...)."
        )
