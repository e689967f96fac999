"""Columns of any dtype and container to float64."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array
from .messages import locate

_MISSING_MARKS = ("", ".", "-", "na", "n/a", "#n/a", "nan", "null", "none", "<na>")
_GROUPED_THOUSANDS = r"[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"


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


def _parse_text(raw: pd.Series, what: str, index: pd.Index | None) -> Array:
    cells = [
        "" if gap else str(int(v) if isinstance(v, bool) else v) for v, gap in zip(raw, raw.isna())
    ]
    text = pd.Series(cells, dtype=object).str.strip().str.replace("\N{MINUS SIGN}", "-")
    missing = text.str.lower().isin(_MISSING_MARKS).to_numpy()
    percent = text.str.endswith("%").to_numpy(dtype=bool)
    text = text.str.removesuffix("%").str.strip()
    # "1,234" could be a decimal comma, unless the column also uses a decimal point.
    if text[~missing].str.contains(".", regex=False).any():
        text = text.mask(text.str.fullmatch(_GROUPED_THOUSANDS), text.str.replace(",", ""))
    values = np.full(len(text), np.nan)
    for position in np.flatnonzero(~missing).tolist():
        try:
            values[position] = float(text.iat[position])
        except ValueError:
            raise ValueError(
                f"{what} has {raw.iat[position]!r} at {locate(index, position)}, which is not a "
                f"number. {_remedy(text.iat[position], position)}"
            ) from None
    bare = ~percent & ~missing & (values != 0)
    if percent.any() and bare.any():
        raise ValueError(
            f"{what} mixes values with a percent sign, as at "
            f"{locate(index, int(percent.argmax()))},"
            f" and without, as at {locate(index, int(bare.argmax()))}. Put them in one unit."
        )
    return values


def _remedy(text: str, position: int) -> str:
    if "," in text:
        return "Say what the comma means: pandas.read_csv takes decimal=',' or thousands=','."
    if position < 3:
        return (
            "If it is a header row, read the file with the right header= or skiprows= "
            "(a saved yfinance download needs header=[0, 1], index_col=0)."
        )
    return "Correct it, or set it to NaN to leave it out."
