"""A table whose columns are not yet understood."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._input.numbers import is_missing_mark
from .._typing import Array
from .cells import is_blank, is_number_cell

_CELLS_INSPECTED = 60


@dataclass(frozen=True, eq=False)
class Column:
    """One column. `header` has a part for each header row, and "" where that row is blank.

    `label` is what the user calls the column: its name, or else its position.
    """

    label: Any
    header: tuple[Any, ...]
    values: pd.Series

    @property
    def parts(self) -> list[Any]:
        """The parts of the header that are not blank."""
        return [part for part in self.header if part != ""]

    def is_called(self, name: Any) -> bool:
        """Whether `name` is the label, the header or a part of it."""
        return name in (self.label, tuple(self.parts), *self.parts)

    @cached_property
    def examples(self) -> list[Any]:
        """Cells from all along the column, other than those that mark a missing value."""
        cells = _spread(self.values).dropna().tolist()
        if 2 * len(cells) < _CELLS_INSPECTED:
            cells = _spread(self.values.dropna()).tolist()
        return [cell for cell in cells if not (isinstance(cell, str) and is_missing_mark(cell))]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether it holds numbers, or text that is mostly numbers, or nothing."""
        if self.values.dtype.kind in "fiu":
            return True
        if self.values.dtype.kind in "Mm":
            return False
        return 2 * sum(map(is_number_cell, self.examples)) >= len(self.examples)

    @cached_property
    def codes(self) -> tuple[Array, pd.Index]:
        """For each row the position of its value among the distinct ones, or -1; and those."""
        return pd.factorize(self.values)

    @property
    def is_empty(self) -> bool:
        """Whether it has no value at all."""
        if len(self.values) and pd.notna(self.values.iloc[-1]):
            return False
        return bool(self.values.isna().all())

    @property
    def counts_rows(self) -> bool:
        """Whether this is the column of row numbers that to_csv writes."""
        unnamed = self.label == "Unnamed: 0" or (self.label == 0 and self.header == ("",))
        return unnamed and self.values.dtype.kind == "i"

    def at_rows(self, rows: Array) -> "Column":
        """The column at some positions."""
        return replace(self, values=self.values.iloc[rows].reset_index(drop=True))


@dataclass(frozen=True, eq=False)
class RawTable:
    """Columns as they were found, with the index of a frame and the decimal mark of their text."""

    columns: list[Column]
    index: pd.Index | None = None
    decimal: str = "."
    from_file: bool = False
    notes: tuple[str, ...] = ()

    def named(self, name: Any, argument: str) -> Column:
        """The one column that the user names in an argument."""
        found = [column for column in self.columns if column.is_called(name)]
        if len(found) != 1:
            raise ValueError(
                f"{argument}={name!r} must name one column, and names {len(found)}. The columns "
                f"are {listing([column.label for column in self.columns])}."
            )
        return found[0]


def _spread(values: pd.Series) -> pd.Series:
    return values.take(np.arange(0, len(values), len(values) // _CELLS_INSPECTED + 1))


def columns_under(
    header_rows: Sequence[Sequence[Any]], values: Sequence[pd.Series]
) -> list[Column]:
    """A file's columns. Those with neither a name nor a value are left out."""
    columns = []
    for position, cells in enumerate(values):
        header = tuple(row[position] for row in header_rows)
        column = Column(position, header, cells)
        if column.parts:
            columns.append(replace(column, label=label_of(column.parts)))
        elif not column.is_empty:
            columns.append(column)
    return columns


def label_of(parts: Sequence[Any]) -> Any:
    """One part of a header as it is, and several as a tuple."""
    return parts[0] if len(parts) == 1 else tuple(parts)


def header_part(name: Any) -> Any:
    """A name, or "" for none and for one that read_csv made up."""
    if isinstance(name, tuple):
        return name
    is_made_up = isinstance(name, str) and re.fullmatch(r"Unnamed: \d+(_level_\d+)?", name)
    return "" if is_blank(name) or is_made_up else name


def listing(names: Sequence[Any], most: int = 12) -> str:
    """Names for a message."""
    plain = [name.item() if isinstance(name, np.generic) else name for name in names[:most]]
    shown = ", ".join(map(repr, plain))
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def skipped_rows_note(above: int, below: int) -> list[str]:
    """What to say of a title and a footer, in a list of one or none."""
    places = {"above": above, "below": below}
    counts = [f"{count} line(s) {place}" for place, count in places.items() if count > 0]
    return [f"Skipped {' and '.join(counts)} the table."] if counts else []
