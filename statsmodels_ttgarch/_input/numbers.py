"""Columns of any dtype and container to float64."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array
from .date_column import find_dates
from .dates import as_dates
from .messages import locate

MISSING_MARKS = {"", ".", "..", "-", "--", "na", "n/a", "nd", "nan", "null", "none", "<na>"}
MISSING_MARKS |= {"#n/a", "#n/a n/a"}
_PLAIN = str.maketrans(
    "\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}\N{FIGURE DASH}"
    "\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{RIGHT SINGLE QUOTATION MARK}",
    "------   '",
    "$€£¥₹",
) | {0xFF00 + code: 0x20 + code for code in range(1, 0x20)}  # full-width digits and signs
GROUPED_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([, '])(?:\d{2,3}\1)*\d{3}(?:\.\d*)?")
_NUMBER_LIKE = re.compile(r"[-+]?[.,]?\d[\d.,' ]*([eE][-+]?\d+)? ?%?")
_BRACKETED = re.compile(r"\(\s*([\d.][^()]*)\)(\s*%)?")
_MINUS_LAST = re.compile(r"\d[\d.,' ]*-")
_SPREADSHEET_ERROR = re.compile(r"#[\w/ ]+[!?]|#{3,}|Err:\d+")


@dataclass(frozen=True)
class Columns:
    """Raw columns of one input, with the names and the index that it came with."""

    columns: list[Any]
    names: list[str | None]
    index: pd.Index | None
    given_labels: pd.Index | None = None
    # When a column of dates has become the index, `rows` is the index that it replaced.
    dated_by_column: bool = False
    rows: pd.Index | None = None
    # The names and raw values of the columns taken out, which a formula may still mention.
    set_aside: tuple[tuple[str | None, Any], ...] = ()

    @property
    def labels(self) -> pd.Index:
        """The columns' labels as the user has them, or their positions."""
        if self.given_labels is not None:
            return self.given_labels
        return pd.Index(range(len(self.names)) if None in self.names else self.names)

    def without(self, positions: Iterable[int]) -> "Columns":
        """The other columns."""
        dropped = set(positions)
        if not dropped:
            return self
        kept = [at for at in range(len(self.columns)) if at not in dropped]
        columns = [self.columns[at] for at in kept]
        names = [self.names[at] for at in kept]
        aside = self.set_aside + tuple((self.names[at], self.columns[at]) for at in sorted(dropped))
        return replace(
            self, columns=columns, names=names, given_labels=self.labels[kept], set_aside=aside
        )

    def to_floats(self, role: str) -> Array:
        """A new (columns, rows) array, NaN where a value is missing."""
        values = np.empty((len(self.columns), len(self.columns[0])))
        for row, (column, name) in enumerate(zip(self.columns, self.names)):
            what = role if name is None else f"{role} ({name!r})"
            values[row] = to_floats(column, what, self.index)
        return values


def _name(label: Any) -> str | None:
    if isinstance(label, tuple):
        return " ".join(str(part) for part in label if part != "")
    return None if label is None or label == "" else str(label)


def split_columns(data: Any, role: str) -> Columns:
    """Take a Series, frame, array or list apart without converting its values.

    A table's one column of dates becomes the index, under that column's name.
    """
    table = columns_as_given(data, role)
    if len(table.columns) < 2:
        return table
    # A comma at the end of each line of a file gives a column with neither name nor values.
    table = table.without(
        at
        for at, name in enumerate(table.names)
        if str(name).startswith("Unnamed: ") and pd.isna(table.columns[at]).all()
    )
    if table.index is not None and as_dates(table.index) is not None:
        return table.without(_copies_of_index(table.index, table))
    found = find_dates(table.columns, table.names)
    if found is None:
        return table
    return replace(table.without(found[1]), index=found[0], dated_by_column=True, rows=table.index)


def _copies_of_index(index: pd.Index, table: Columns) -> list[int]:
    """The column that set_index(..., drop=False) leaves behind."""
    named = [at for at, name in enumerate(table.names) if name and name == index.name]
    return [at for at in named if index.equals(pd.Index(table.columns[at]))]


def collected(data: Any) -> Any:
    """A lazy polars frame as an eager one, and anything else as it is."""
    lazy = type(data).__module__.startswith("polars") and hasattr(data, "collect")
    return data.collect() if lazy else data


def as_frame(data: Any) -> Any:
    """A polars frame as a pandas one, and anything else as it is."""
    data = collected(data)
    if not hasattr(data, "get_columns"):
        return data
    return pd.DataFrame({series.name: _from_polars(series) for series in data.get_columns()})


def columns_as_given(data: Any, role: str) -> Columns:
    """Take a Series, frame, array or list apart, and leave any column of dates among the rest."""
    if isinstance(data, pd.Series):
        return Columns([data], [_name(data.name)], data.index)
    data = collected(data)
    if isinstance(data, Mapping):
        data = pd.DataFrame(data)
    if isinstance(data, pd.DataFrame):
        columns = [column for _, column in data.items()]
        return Columns(columns, [_name(label) for label in data.columns], data.index, data.columns)
    if type(data).__module__.startswith("polars"):
        series = data.get_columns() if hasattr(data, "get_columns") else [data]
        return Columns([_from_polars(s) for s in series], [_name(s.name) for s in series], None)
    if isinstance(data, np.ma.MaskedArray):
        data = np.ma.filled(data.astype(float), np.nan)
    if isinstance(data, str | os.PathLike):
        raise ValueError(
            f"{role} is the text or path {str(data)!r}, not numbers. For a file of prices, pass "
            "tt.read_prices(path)."
        )
    array = np.asarray(data)
    if array.ndim not in (1, 2):
        raise ValueError(
            f"{role} must be a Series, DataFrame, array or list with one row for each period; "
            f"got {type(data).__name__} with {array.ndim} dimensions."
        )
    columns = [array] if array.ndim == 1 else list(array.T)
    return Columns(columns, [None] * len(columns), None)


def _from_polars(series: Any) -> Any:
    zone = getattr(series.dtype, "time_zone", None)
    values = series.to_numpy()
    return values if zone is None else pd.DatetimeIndex(values, tz="UTC").tz_convert(zone)


def is_number(cell: Any) -> bool:
    """Whether a cell is written as a number, in any of the ways that files have."""
    return bool(_NUMBER_LIKE.fullmatch(plain_text(cell)))


def is_missing_mark(cell: Any) -> bool:
    """Whether a cell is blank, or a mark such as "." or "N/A"."""
    text = plain_text(cell).lower()
    return text in MISSING_MARKS or text.startswith("#n/a ")  # a terminal adds its reason


def holds_numbers(column: Any) -> bool:
    """Whether a column is numeric, or text that is mostly numbers."""
    if column.dtype.kind in "fiub":
        return True
    cells = [cell for cell in pd.Series(column).dropna() if not is_missing_mark(cell)]
    return 2 * sum(map(is_number, cells)) > len(cells)


def to_floats(column: Any, what: str, index: pd.Index | None) -> Array:
    """One column as floats. Infinite values and text that is no number are errors."""
    kind = column.dtype.kind
    if kind in "Mmc":
        raise ValueError(
            f"{what} holds {column.dtype} values, not real numbers. Pass the column of returns; "
            "dates belong in the index."
        )
    if kind not in "fiub":
        values = _parse_text(pd.Series(np.asarray(column, dtype=object)), what, index)
    elif isinstance(column.dtype, np.dtype):
        values = np.asarray(getattr(column, "values", column), dtype=float)
    else:
        values = column.to_numpy(dtype=float, na_value=np.nan)
    infinite = np.isinf(values)
    if infinite.any():
        raise ValueError(
            f"{what} has {infinite.sum()} infinite value(s), the first at "
            f"{locate(index, int(infinite.argmax()))}. A price of zero causes this: correct it, "
            "or set the value to NaN to leave it out."
        )
    return values


def plain_text(cell: Any) -> str:
    """A cell as text with a plain minus sign, which accountants write as brackets or last."""
    text = str(int(cell) if isinstance(cell, bool) else cell).translate(_PLAIN).strip()
    if _MINUS_LAST.fullmatch(text):
        return f"-{text[:-1].rstrip()}"
    bracketed = _BRACKETED.fullmatch(text)
    return f"-{bracketed[1]}{bracketed[2] or ''}" if bracketed else text


def _parse_text(raw: pd.Series, what: str, index: pd.Index | None) -> Array:
    cells = ["" if gap else plain_text(cell) for cell, gap in zip(raw, raw.isna())]
    present = [at for at, cell in enumerate(cells) if cell.lower() not in MISSING_MARKS]
    # "1,234" could be a decimal comma, unless the column also has a point, or two commas.
    commas_group = any("." in cells[at] or cells[at].count(",") > 1 for at in present)
    values = np.full(len(cells), np.nan)
    percent = np.array([cell.endswith("%") for cell in cells], dtype=bool)
    for at in present:
        text = cells[at].removesuffix("%").strip()
        grouped = GROUPED_THOUSANDS.fullmatch(text)
        if grouped and (commas_group or grouped[1] != ","):
            text = text.replace(grouped[1], "")
        try:
            values[at] = float(text)
        except ValueError:
            raise ValueError(
                f"{what} has {raw.iat[at]!r} at {locate(index, at)}, which is not a number. "
                f"{_remedy(text, at, any(map(is_number, cells)))}"
            ) from None
    bare = ~percent & (np.abs(values) > 0)
    if percent.any() and bare.any():
        raise ValueError(
            f"{what} mixes values with a percent sign, as at "
            f"{locate(index, int(percent.argmax()))},"
            f" and without, as at {locate(index, int(bare.argmax()))}. Put them in one unit."
        )
    return values


def _remedy(text: str, position: int, among_numbers: bool) -> str:
    if _SPREADSHEET_ERROR.fullmatch(text):
        return (
            "It is a spreadsheet's error, as when a formula meets an empty or zero price. Correct "
            f"the cell, or leave it out with na_values=[{text!r}] in pandas.read_csv."
        )
    if re.search(r"[;\t|]", text):
        return "It looks like a whole row of a file: give pandas.read_csv the file's own sep=."
    if "," in text:
        return "Say what the comma means: pandas.read_csv takes decimal=',' or thousands=','."
    if not among_numbers:
        return "The whole column is text: leave it out."
    if position < 3:
        return (
            "If it is a header row, read the file with the right header= or skiprows= "
            "(a saved yfinance download needs header=[0, 1], index_col=0)."
        )
    return "Correct it, or set it to NaN to leave it out."
