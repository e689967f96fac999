"""The price columns of a download, found by their names."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._input.dates import as_dates
from .._input.numbers import Columns, holds_numbers, is_number

# In order of preference. Names are compared by their letters: "5. adjusted close", "Close/Last".
_CLOSES = (
    *("adjclose", "adjustedclose", "closeadj", "adjusted", "adjprice"),
    *("close", "closelast", "closeprice", "closingprice", "price", "last", "pxlast", "settle"),
)
_OTHER_FIELDS = ("open", "high", "low", "volume", "vol", "change", "dividends", "pxopen")


def price_columns(table: Columns, column: Any) -> Columns:
    """The columns asked for; else a download's closing prices; else every column."""
    table, headers = _without_header_rows(table)
    if column is not None:
        wanted = column if isinstance(column, list) else [column]
        chosen = [pair for name in wanted for pair in _named(name, headers)]
    else:
        chosen = _closes(table, headers) or [
            (at, None) for at in range(len(headers)) if not _counts_rows(table, at)
        ]
    # What is left of a header without the name that selected it is the ticker.
    labels = [
        _label([part for part in headers[at] if part != field], table.labels[at])
        for at, field in chosen
    ]
    return replace(
        table,
        columns=[table.columns[at] for at, _ in chosen],
        names=[
            None if table.names[at] is None else str(label)
            for (at, _), label in zip(chosen, labels)
        ],
        given_labels=pd.Index(labels),
    )


def _label(parts: list[Any], whole: Any) -> Any:
    return parts[0] if len(parts) == 1 else tuple(parts) or whole


def _without_header_rows(table: Columns) -> tuple[Columns, list[list[Any]]]:
    """Drop the rows with no date and no number. Those on top add to each column's header."""
    headers = [list(label) if isinstance(label, tuple) else [label] for label in table.labels]
    dates = None if table.index is None else as_dates(table.index)
    if table.index is None or dates is None or not dates.hasnans:
        return table, headers
    cells = [np.asarray(column, dtype=object) for column in table.columns]
    kept, top = np.asarray(dates.notna()), int(dates.notna().argmax())
    for row in np.flatnonzero(~kept):
        # A ticker may be a number, as in Tokyo.
        is_header = row < top and str(table.index[row]).lower() in ("ticker", "symbols")
        kept[row] = not is_header and any(is_number(column[row]) for column in cells)
    for header, column in zip(headers, cells):
        if more := [cell for cell in column[:top][~kept[:top]] if not pd.isna(cell)]:
            # read_csv numbers the names that repeat, and makes one up where there is none.
            own = [re.sub(r"\.\d+$|^Unnamed: \d+$", "", str(part)) for part in header]
            header[:] = [*filter(None, own), *more]
    columns = [pd.Series(column[kept]).infer_objects() for column in cells]
    return replace(table, columns=columns, index=table.index[kept]), headers


def _letters(name: Any) -> str:
    return re.sub(r"[\W\d_]", "", str(name).lower())


def _named(name: Any, headers: list[list[Any]]) -> list[tuple[int, Any]]:
    found = [at for at, header in enumerate(headers) if name in header or name == tuple(header)]
    if not found:
        known = dict.fromkeys(part for header in headers for part in header)
        raise ValueError(f"prices has no column {name!r}. It has {', '.join(map(repr, known))}.")
    return [(at, name) for at in found]


def _closes(table: Columns, headers: list[list[Any]]) -> list[tuple[int, Any]]:
    """The best kind of closing price, if the table is a download and not a panel of assets."""
    fields = [{_letters(part): part for part in header} for header in headers]
    known = {name for names in fields for name in names if name in _CLOSES + _OTHER_FIELDS}
    for close in (name for name in _CLOSES if name in known):
        found = [(at, names[close]) for at, names in enumerate(fields) if close in names]
        others = (c for c, names in zip(table.columns, fields) if close not in names)
        if len(known) == 1 and any(map(holds_numbers, others)):
            return []
        if not all(pd.isna(table.columns[at]).all() for at, _ in found):
            return found
    return []


def _counts_rows(table: Columns, at: int) -> bool:
    """Whether this is the column of row numbers that to_csv writes."""
    return table.names[at] == "Unnamed: 0" and table.columns[at].dtype.kind == "i"
