"""Columns of any dtype and container to float64."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array
from .messages import locate

_MISSING_MARKS = {"", ".", "..", "-", "--", "na", "n/a", "nd", "nan", "null", "none", "<na>"}
_MISSING_MARKS |= {"#n/a", "#n/a n/a"}
_PLAIN = str.maketrans(
    "\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}\N{FIGURE DASH}"
    "\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{RIGHT SINGLE QUOTATION MARK}",
    "------   '",
    "$€£¥₹",
)
_GROUPED_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([, '])(?:\d{2,3}\1)*\d{3}(?:\.\d*)?")
_BRACKETED = re.compile(r"\(\s*([\d.][^()]*)\)(\s*%)?")
_SPREADSHEET_ERROR = re.compile(r"#[\w/ ]+[!?]|#{3,}|Err:\d+")


@dataclass(frozen=True)
class Columns:
    """Raw columns of one input, with the names and the index that it came with."""

    columns: list[Any]
    names: list[str | None]
    index: pd.Index | None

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
    """Take a Series, frame, array or list apart without converting its values."""
    if isinstance(data, pd.Series):
        return Columns([data], [_name(data.name)], data.index)
    if isinstance(data, Mapping):
        data = pd.DataFrame(data)
    if isinstance(data, pd.DataFrame):
        columns = [data.iloc[:, i] for i in range(data.shape[1])]
        return Columns(columns, [_name(label) for label in data.columns], data.index)
    if type(data).__module__.startswith("polars"):
        series = data.get_columns() if hasattr(data, "get_columns") else [data]
        return Columns([s.to_numpy() for s in series], [_name(s.name) for s in series], None)
    if isinstance(data, np.ma.MaskedArray):
        data = np.ma.filled(data.astype(float), np.nan)
    array = np.asarray(data)
    if array.ndim not in (1, 2):
        raise ValueError(
            f"{role} must be a Series, DataFrame, array or list with one row for each period; "
            f"got {type(data).__name__} with {array.ndim} dimensions."
        )
    columns = [array] if array.ndim == 1 else list(array.T)
    return Columns(columns, [None] * len(columns), None)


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
        values = np.asarray(column, dtype=float)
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


def _plain(cell: Any) -> str:
    """A cell as text with a plain minus sign, which accountants write as brackets."""
    text = str(int(cell) if isinstance(cell, bool) else cell).translate(_PLAIN).strip()
    bracketed = _BRACKETED.fullmatch(text)
    return f"-{bracketed[1]}{bracketed[2] or ''}" if bracketed else text


def _parse_text(raw: pd.Series, what: str, index: pd.Index | None) -> Array:
    cells = ["" if gap else _plain(cell) for cell, gap in zip(raw, raw.isna())]
    present = [at for at, cell in enumerate(cells) if cell.lower() not in _MISSING_MARKS]
    # "1,234" could be a decimal comma, unless the column also has a point, or two commas.
    commas_group = any("." in cells[at] or cells[at].count(",") > 1 for at in present)
    values, percent = np.full(len(cells), np.nan), np.zeros(len(cells), dtype=bool)
    for at in present:
        text, percent[at] = cells[at].removesuffix("%").strip(), cells[at].endswith("%")
        grouped = _GROUPED_THOUSANDS.fullmatch(text)
        if grouped and (commas_group or grouped[1] != ","):
            text = text.replace(grouped[1], "")
        try:
            values[at] = float(text)
        except ValueError:
            raise ValueError(
                f"{what} has {raw.iat[at]!r} at {locate(index, at)}, which is not a number. "
                f"{_remedy(text, at)}"
            ) from None
    bare = ~percent & (np.abs(values) > 0)
    if percent.any() and bare.any():
        raise ValueError(
            f"{what} mixes values with a percent sign, as at "
            f"{locate(index, int(percent.argmax()))},"
            f" and without, as at {locate(index, int(bare.argmax()))}. Put them in one unit."
        )
    return values


def _remedy(text: str, position: int) -> str:
    if _SPREADSHEET_ERROR.fullmatch(text):
        return (
            "It is a spreadsheet's error, as when a formula meets an empty or zero price. Correct "
            f"the cell, or leave it out with na_values=[{text!r}] in pandas.read_csv."
        )
    if re.search(r"[;\t|]", text):
        return "It looks like a whole row of a file: give pandas.read_csv the file's own sep=."
    if "," in text:
        return "Say what the comma means: pandas.read_csv takes decimal=',' or thousands=','."
    if position < 3:
        return (
            "If it is a header row, read the file with the right header= or skiprows= "
            "(a saved yfinance download needs header=[0, 1], index_col=0)."
        )
    return "Correct it, or set it to NaN to leave it out."
