"""Finding the dates of a table's rows. Securities with their own dates become separate tables."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from .._input.calendars import Calendar
from .._input.date_column import CODES_FOR_PROOF, PLAIN_NAMES
from .._input.dates import at_times
from .._input.spellings import from_calendar_codes, from_numbers, named_as_dates
from .._typing import Array
from .cells import is_date_cell, is_number_cell, read_numbers
from .raw_table import Column, RawTable, header_part, label_of, listing
from .read_options import ReadOptions
from .row_layout import filled_rightward
from .vocabulary import letters, names_dates, names_times, term_of
from .written_dates import clock_times, read_dates

_SMALLEST_CODE = 18_000_101
_LEAST_DISTINCT = 0.9


@dataclass(frozen=True, eq=False)
class DatedTable:
    """Columns that share their dates, in the order of the file.

    `dates` is None if there are none. `labels` are the rows' labels as they were written.
    """

    columns: list[Column]
    dates: pd.DatetimeIndex | None
    labels: pd.Index | None
    decimal: str
    missing_marks: list[Any]

    def numbers(self, column: Column, what: str = "prices") -> Array:
        """One of the columns as floats."""
        return read_numbers(column.values, self.decimal, self.missing_marks, what, self.labels)

    def at_rows(self, rows: Array) -> "DatedTable":
        """The table at some positions."""
        return replace(
            self,
            columns=[column.at_rows(rows) for column in self.columns],
            dates=None if self.dates is None else self.dates[rows],
            labels=None if self.labels is None else self.labels[rows],
        )


def dated_tables(table: RawTable, options: ReadOptions) -> list[DatedTable]:
    """The table on its dates, or one table for each security that has its own column of dates."""
    table = _with_levels_as_columns(table)
    undated = DatedTable(table.columns, None, table.index, table.decimal, options.missing_marks)
    if table.index is not None and options.date_column is None:
        dates = _index_dates(table, options)
        if dates is not None:
            return _from_the_index(table, dates, undated, options)
    found = _date_columns(table, options) or _coded_dates(table.columns)
    if found:
        return _from_columns(table, found, undated, options)
    calendar_columns = _year_month_day(table.columns)
    if calendar_columns is not None:
        dates, rest = calendar_columns
        return [replace(undated, columns=rest, dates=dates, labels=dates)]
    if options.date_format is not None or options.dayfirst is not None:
        given = "date_format" if options.dayfirst is None else "dayfirst"
        raise ValueError(f"No column reads as dates with {given}={getattr(options, given)!r}.")
    _refuse_hidden_dates(table)
    return [undated]


def _refuse_hidden_dates(table: RawTable) -> None:
    """Refuse a table whose dates are plainly there, but were not read."""
    labels = [column.label for column in table.columns]
    if len(labels) > 3 and all(map(is_date_cell, labels[-3:])):
        raise ValueError(
            f"The dates, such as {labels[-1]!r}, run along the header. Give each date a row, as in "
            "tt.read_prices(pandas.read_csv(path, index_col=0).T)."
        )
    if not table.from_file or len(labels) < 2:
        return
    for column in table.columns:
        is_named_so = any(map(named_as_dates, column.parts))
        leads_with_text = column is table.columns[0] and not column.is_numeric
        if (is_named_so or leads_with_text) and re.search(r"\d", str(column.examples[:1])):
            raise _unreadable_dates(column)


def _unreadable_dates(column: Column) -> ValueError:
    return ValueError(
        f"The column {column.label!r} cannot be read as dates; it has values such as "
        f"{listing(column.examples[:2])}. Say how they are written with date_format=."
    )


def _with_levels_as_columns(table: RawTable) -> RawTable:
    """An index of dates and tickers, or of days and times, is read like so many columns."""
    if not isinstance(table.index, pd.MultiIndex):
        return table
    levels = []
    for at, name in enumerate(table.index.names):
        values = pd.Series(table.index.get_level_values(at))
        levels.append(Column(name, () if name is None else (name,), values))
    if not any(_may_hold_dates(level, leads=True) for level in levels):
        return table
    return replace(table, columns=levels + table.columns, index=None)


def _index_dates(table: RawTable, options: ReadOptions) -> pd.DatetimeIndex | None:
    if table.index is None or isinstance(table.index, pd.RangeIndex | pd.MultiIndex):
        return None
    return read_dates(table.index, options, keep_zone=table.from_file)


def _from_the_index(
    table: RawTable, dates: pd.DatetimeIndex, undated: DatedTable, options: ReadOptions
) -> list[DatedTable]:
    """The index is treated as a first column, since read_csv may have made it of one."""
    assert table.index is not None
    name = table.index.name
    leader = Column(name, (header_part(name),), pd.Series(table.index))
    found = {leader: dates} | _date_columns(table, options, may_lead=False)
    with_leader = replace(table, columns=[leader, *table.columns])
    return _from_columns(with_leader, found, undated, options, chosen=leader)


def _from_columns(
    table: RawTable,
    found: dict[Column, pd.DatetimeIndex],
    undated: DatedTable,
    options: ReadOptions,
    chosen: Column | None = None,
) -> list[DatedTable]:
    first = next(iter(found))
    header_rows = _header_rows_in_the_body(table.columns, first, found[first])
    if header_rows and not table.from_file:
        renamed = _under_longer_headers(table.columns, header_rows, first)
        new = dict(zip(table.columns, renamed))
        found = {new[column]: dates[header_rows:] for column, dates in found.items()}
        chosen = None if chosen is None else new[chosen]
        table = replace(table, columns=renamed)
    blocks = _blocks_with_own_dates(table.columns, found)
    if not blocks and table.columns[-1] in found:  # each column of dates may follow its prices
        mirrored = _blocks_with_own_dates(table.columns[::-1], found)
        blocks = {leader: mirrored[leader][::-1] for leader in reversed(mirrored)}
    if not blocks:
        chosen = chosen or _main_date_column(found)
        _refuse_separate_histories(chosen, found)
        blocks = {chosen: [column for column in table.columns if column not in found]}
    return [_dated(undated, leader, found[leader], block) for leader, block in blocks.items()]


def _dated(
    undated: DatedTable, leader: Column, dates: pd.DatetimeIndex, columns: list[Column]
) -> DatedTable:
    """The columns on the dates of `leader`, without the rows that have no date and no number."""
    for column in columns:
        clock = _clock(column)
        if clock is not None:
            dates = dates if dates.is_unique else at_times(dates, clock)
            columns = [other for other in columns if other is not column]
            break
    dates = dates.rename(_name_of_dates(leader))
    table = replace(undated, columns=columns, dates=dates, labels=pd.Index(leader.values))
    if not dates.hasnans:
        return table
    kept = np.array(dates.notna())
    undated_rows = np.flatnonzero(~kept)
    for column in columns:
        cells = column.values.iloc[undated_rows].dropna()
        kept[cells.index[cells.map(is_number_cell).to_numpy(dtype=bool)]] = True
    return table.at_rows(np.flatnonzero(kept))


def _name_of_dates(leader: Column) -> Any:
    """yfinance heads its dates with "Price" or "Ticker", which is no name for them."""
    for part in reversed(leader.parts):
        if not str(part).startswith(("Price", "Ticker")):
            return part
    return None


def _clock(column: Column) -> pd.TimedeltaIndex | None:
    """The column as times of day: "09:30", or under a name such as Time, 930 or 93000."""
    is_named_so = any(map(names_times, column.parts))
    if (column.is_numeric and not is_named_so) or not column.examples:
        return None
    if column.values.dtype.kind == "m":
        return pd.TimedeltaIndex(column.values)
    if not column.is_numeric:
        is_clock = re.match(r"\s*\d\d?:\d\d", str(column.examples[len(column.examples) // 2]))
        return clock_times(pd.Index(column.values)) if is_clock else None
    codes = pd.to_numeric(column.values, errors="coerce").to_numpy(dtype=float)
    if np.nanmax(codes) <= 2400:
        codes = 100 * codes
    seconds = codes // 10_000 * 3_600 + codes // 100 % 100 * 60 + codes % 100
    return pd.to_timedelta(seconds, unit="s") if np.nanmax(codes) <= 240_000 else None


def _date_columns(
    table: RawTable, options: ReadOptions, may_lead: bool = True
) -> dict[Column, pd.DatetimeIndex]:
    """Each column that holds dates, from left to right."""
    if options.date_column is not None:
        column = table.named(options.date_column, "date_column")
        dates = read_dates(pd.Index(column.values, name="date"), options, table.from_file)
        if dates is None:
            raise _unreadable_dates(column)
        return {column: dates}
    found: dict[Column, pd.DatetimeIndex] = {}
    if len(table.columns) < 2 and may_lead:
        return found
    for position, column in enumerate(table.columns):
        is_like_the_first = table.columns[0] in found and _codes_like(column, table.columns[0])
        if not (is_like_the_first or _may_hold_dates(column, leads=may_lead and position == 0)):
            continue
        is_named_so = is_like_the_first or any(
            _surely_names_dates(part, may_lead and position == 0) for part in column.parts
        )
        name = "date" if is_named_so else None
        try:
            dates = read_dates(pd.Index(column.values, name=name), options, table.from_file)
        except ValueError:
            if may_lead and not found:
                raise
            # A few dates of events, such as dividends, may not show whether the day is first.
            if 2 * column.values.count() > len(column.values):
                raise
            continue
        if dates is not None:
            found[column] = dates
    return found


def _codes_like(column: Column, leader: Column) -> bool:
    """Whether these are numbers in order, most of which are among those that date `leader`."""
    if column.values.dtype.kind not in "fiu" or leader.values.dtype.kind not in "fiu":
        return False
    codes = column.values.dropna()
    in_order = codes.is_monotonic_increasing or codes.is_monotonic_decreasing
    if not in_order or codes.nunique() < CODES_FOR_PROOF:
        return False
    return bool(codes.isin(leader.values).sum() > min(codes.size, leader.values.count()) / 2)


def _coded_dates(columns: list[Column]) -> dict[Column, pd.DatetimeIndex]:
    """The first column of numbers such as 20240112 or of Unix times, whatever it is called."""
    for column in columns if len(columns) > 1 else []:
        if column.values.dtype.kind not in "iu" or len(column.values) < CODES_FOR_PROOF:
            continue
        codes = pd.Index(column.values)
        in_order = codes.is_monotonic_increasing or codes.is_monotonic_decreasing
        if in_order and codes.is_unique and codes.min() > _SMALLEST_CODE:
            dates = from_numbers(codes.rename(None))
            if dates is not None:
                return {column: dates}
    return {}


def _surely_names_dates(name: Any, is_first: bool) -> bool:
    """Under such a name, a number such as 45303 is a spreadsheet's date."""
    word = letters(name)
    return named_as_dates(word) or (is_first and word in ("data", "dato", "tarih", "дата"))


def _may_hold_dates(column: Column, leads: bool) -> bool:
    if column.values.dtype.kind == "b":
        return False
    if column.values.dtype.kind not in "fiu" and any(map(is_date_cell, column.examples[:9])):
        return True
    if any(len(str(part)) > 1 and names_dates(part) for part in column.parts):
        return True
    if not leads or not column.examples:
        return False
    is_anonymous = not column.parts or column.parts in ([0], ["t"])
    if is_anonymous or not column.is_numeric:
        return bool(column.header) or column.values.dtype.kind != "f"
    numbers = pd.to_numeric(column.values, errors="coerce").dropna().to_numpy(dtype=float)
    enough = column.values.dtype.kind != "f" and numbers.size >= CODES_FOR_PROOF
    return enough and from_calendar_codes(numbers) is not None


def _year_month_day(columns: list[Column]) -> tuple[pd.DatetimeIndex, list[Column]] | None:
    """Dates from columns called Year, Month and perhaps Day, with the other columns."""
    parts = {letters(column.label): column for column in columns}
    units = [unit for unit in ("year", "month", "day") if unit in parts]
    if units[:2] != ["year", "month"] or not all(parts[unit].is_numeric for unit in units):
        return None
    fields = pd.DataFrame({"day": 1} | {unit: parts[unit].values for unit in units})
    dates = pd.DatetimeIndex(pd.to_datetime(fields, errors="coerce"))
    return dates, [column for column in columns if letters(column.label) not in units]


def _header_rows_in_the_body(columns: list[Column], leader: Column, dates: pd.DatetimeIndex) -> int:
    """How many rows at the top of a frame have no date and no price, as yfinance's have."""
    for row in range(int(dates.notna().argmax())):
        # A ticker may be a number, as in Tokyo.
        lists_tickers = str(leader.values.iloc[row]).lower() in ("ticker", "symbols")
        if not lists_tickers and any(is_number_cell(c.values.iloc[row]) for c in columns):
            return row
    return int(dates.notna().argmax())


def _under_longer_headers(columns: list[Column], count: int, leader: Column) -> list[Column]:
    """The columns with their first `count` cells moved into their headers."""
    # read_csv numbers the names that repeat.
    own = [[re.sub(r"\.\d+$", "", str(part)) for part in column.header] for column in columns]
    depth = max(map(len, own))
    rows = [[(parts + [""] * depth)[level] for parts in own] for level in range(depth)]
    rows += [[column.values.iloc[row] for column in columns] for row in range(count)]
    rows = [filled_rightward(row) for row in rows[:-1]] + [list(map(header_part, rows[-1]))]
    renamed = []
    for at, column in enumerate(columns):
        values = column.values.iloc[count:].reset_index(drop=True).infer_objects()
        adds_a_name = any(row[at] != "" for row in rows[depth:])
        header = tuple(row[at] for row in rows)
        if column is leader or not adds_a_name:
            header = (*column.header, *[""] * count)
        renamed.append(Column(column.label, header, values))
    return renamed


def _blocks_with_own_dates(
    columns: list[Column], found: dict[Column, pd.DatetimeIndex]
) -> dict[Column, list[Column]]:
    """The columns that follow each column of dates, if these are like groups, as on a terminal."""
    blocks: dict[Column, list[Column]] = {}
    for column in columns:
        if column in found:
            blocks[column] = []
        elif blocks and column.is_numeric and not column.is_empty:
            leader = next(reversed(blocks))
            blocks[leader].append(column if column.parts else _named_after(column, leader))
    leads_with_prices = columns[0].is_numeric and not columns[0].counts_rows
    if leads_with_prices and columns[0] not in found and columns[-1] in found:
        return {}  # the dates follow their prices
    if any(blocks[leader] and not blocks[before] for before, leader in pairwise(blocks)):
        return {}  # two columns of dates stand together
    blocks = {leader: block for leader, block in blocks.items() if block}
    if len(blocks) < 2 or not all(_seldom_repeat(found[leader]) for leader in blocks):
        return {}
    closes = [any(map(_names_a_price, block)) for block in blocks.values()]
    alike = all(closes) or (not any(closes) and len(set(map(len, blocks.values()))) == 1)
    first, *others = blocks
    if alike or all(_are_separate_histories(first, other, found) for other in others):
        return blocks
    return {}


def _seldom_repeat(dates: pd.DatetimeIndex) -> bool:
    """A history may hold a few rows twice, where an expiry repeats throughout."""
    return bool(dates.nunique() >= _LEAST_DISTINCT * dates.notna().sum())


def _are_separate_histories(
    one: Column, other: Column, found: dict[Column, pd.DatetimeIndex]
) -> bool:
    """Whether two columns date different series, and not a price and its settlement or dividend."""
    dates = found[one].tz_localize(None)
    other_dates = found[other].tz_localize(None)
    both = dates.notna() & other_dates.notna()
    if not _seldom_repeat(other_dates) or dates[both].equals(other_dates[both]):
        return False
    calendar = Calendar.of(dates.dropna())
    other_calendar = Calendar.of(other_dates.dropna())
    if calendar is None or other_calendar is None or calendar.frequency != other_calendar.frequency:
        return False
    same_name = letters(one.label) == letters(other.label)
    return same_name or bool((dates.isna() != other_dates.isna()).any())


def _refuse_separate_histories(chosen: Column, found: dict[Column, pd.DatetimeIndex]) -> None:
    """One column of dates must not date the prices that belong to another."""
    for other in found:
        if _are_separate_histories(chosen, other, found):
            raise ValueError(
                f"The columns {chosen.label!r} and {other.label!r} hold different dates, and it is "
                "unclear which prices belong to each. Put each column of dates just before its "
                "own prices, or if one of them dates all, name it with date_column=."
            )


def _names_a_price(column: Column) -> bool:
    terms = [term for term in map(term_of, column.parts) if term is not None]
    return any(term.is_close and not term.doubtful for term in terms)


def _named_after(column: Column, leader: Column) -> Column:
    """A ticker may stand above the dates, with nothing above the prices."""
    if not column.header:  # a file without a header names its assets by their positions
        return replace(column, header=(column.label,))
    if not leader.parts or names_dates(leader.parts[-1]):
        return column
    return replace(column, label=label_of(leader.parts), header=leader.header)


def _main_date_column(found: dict[Column, pd.DatetimeIndex]) -> Column:
    """Of several columns of dates, that of the prices, and not of an expiry or a dividend."""
    if len(found) == 1:
        return next(iter(found))
    counts = {column: dates.nunique() for column, dates in found.items()}
    candidates = [column for column in found if counts[column] >= 0.9 * max(counts.values())]
    plain = [column for column in candidates if letters(column.label) in PLAIN_NAMES]
    candidates = plain or candidates
    first = found[candidates[0]].tz_localize(None).normalize()
    if all(found[other].tz_localize(None).normalize().equals(first) for other in candidates[1:]):
        return candidates[0]
    raise ValueError(
        f"The columns {listing([column.label for column in candidates])} all hold dates. Say which "
        "dates the prices with date_column=."
    )
