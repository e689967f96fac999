"""The columns that people add beside prices in a spreadsheet, which are no assets."""

import numpy as np
import pandas as pd

from .._typing import Array
from .cells import numbers_where_possible
from .dated_tables import DatedTable
from .raw_table import Column
from .vocabulary import letters

# Such columns stand beside one asset or a few, and the search for returns is quadratic.
_MOST_COLUMNS = 40
_ROWS_INSPECTED = 500
_ROWS_FOR_PROOF = 20
_NAMES_OF_ROW_NUMBERS = ("", "n", "no", "nr", "num", "number", "row", "index", "id", "obs", "序号")
_SAME_MOVES = 0.99  # a correlation; simple and log returns differ a little, and both are rounded


def without_helper_columns(table: DatedTable, columns: list[Column]) -> list[Column]:
    """The columns other than row numbers, parts of the date, side notes and returns.

    If that leaves none, they are all kept.
    """
    if table.dates is None or len(table.dates) < _ROWS_FOR_PROOF or len(columns) > _MOST_COLUMNS:
        return columns
    dates = table.dates[:_ROWS_INSPECTED]
    values = {column: _first_numbers(column, table.decimal) for column in columns}
    prices = [own for own in values.values() if not (own <= 0).any()]
    kept = [
        column
        for column, own in values.items()
        if not _is_a_side_note(column, columns)
        and not _numbers_the_rows(column, own)
        and not _is_part_of_the_date(column, own, dates)
        and not any(_are_changes_of(own, price) for price in prices)
    ]
    return kept or columns


def _first_numbers(column: Column, decimal: str) -> Array:
    cells = column.values.iloc[:_ROWS_INSPECTED]
    if cells.dtype.kind in "fiu":
        return cells.to_numpy(dtype=float, na_value=np.nan)
    bare = cells.map(lambda cell: cell.rstrip("% ") if isinstance(cell, str) else cell)
    return numbers_where_possible(bare, decimal)


def _is_a_side_note(column: Column, columns: list[Column]) -> bool:
    """A few figures, such as a mean, with no header where other columns have one."""
    if column.parts or not any(other.parts for other in columns):
        return False
    return 2 * column.values.count() < len(column.values)


def _numbers_the_rows(column: Column, values: Array) -> bool:
    steps = np.abs(np.diff(values))
    return letters(column.label) in _NAMES_OF_ROW_NUMBERS and bool((steps == 1).all())


def _is_part_of_the_date(column: Column, values: Array, dates: pd.DatetimeIndex) -> bool:
    """A year, month, day or weekday, as a number or a name."""
    dated = dates.notna()
    dates = dates[dated]
    if column.is_numeric:
        weekday = dates.day_of_week
        parts = [dates.year, dates.quarter, dates.month, dates.day, weekday, weekday + 1]
        return any(np.array_equal(values[dated], part) for part in parts)
    names = column.values.iloc[:_ROWS_INSPECTED][dated]
    return any(
        np.array_equal(pd.factorize(names)[0], pd.factorize(part)[0])
        for part in (dates.day_of_week, dates.month)
    )


def _are_changes_of(values: Array, prices: Array) -> bool:
    """Whether these are the returns or differences of those prices, in either order of time."""
    if not (values < 0).any():
        return False
    kinds = (np.diff(np.log(prices)), np.diff(prices))
    return any(_move_alike(kind, dated) for kind in kinds for dated in (values[1:], values[:-1]))


def _move_alike(one: Array, other: Array) -> bool:
    known = ~np.isnan(one + other)
    if known.sum() < _ROWS_FOR_PROOF / 2 or np.ptp(one[known]) == 0 or np.ptp(other[known]) == 0:
        return False
    return bool(abs(np.corrcoef(one[known], other[known])[0, 1]) > _SAME_MOVES)
