"""Many series in one object, taken apart."""

from collections.abc import Mapping, Sized
from typing import Any

import pandas as pd

from .date_column import may_name_dates
from .dates import UNSTACK, as_dates, mostly_shared, refuse_long_panel
from .numbers import Columns, holds_numbers, split_columns


def split_panel(data: Any) -> tuple[pd.Index, list[Any]]:
    """The labels of the series in a frame, mapping or 2-d array, and each series on its dates."""
    if isinstance(data, Mapping) and not _has_date_column(data):
        labels = pd.Index(list(data))
        series = [
            s.rename(key) if isinstance(s, pd.Series) and s.name is None else s
            for key, s in data.items()
        ]
    else:
        source = split_columns(data, "data")
        refuse_long_table(source)
        labels, series = source.labels, source.columns
        if source.dated_by_column:
            series = [
                pd.Series(column).set_axis(source.index).rename(label)
                for column, label in zip(series, labels)
            ]
    if len(labels) == 0:
        raise ValueError("data has no series.")
    if not labels.is_unique:
        raise ValueError(f"Two series are called {labels[labels.duplicated()][0]!r}. Rename one.")
    return labels, series


def _has_date_column(data: Mapping[Any, Any]) -> bool:
    """Whether a mapping is a table with dates among its columns."""
    if not any(map(may_name_dates, data)) or not all(isinstance(s, Sized) for s in data.values()):
        return False
    return len(set(map(len, data.values()))) == 1 and split_columns(data, "data").dated_by_column


def refuse_long_table(source: Columns) -> None:
    """Refuse a table that has a row for each date and series."""
    dates = None if source.index is None else as_dates(source.index)
    if dates is None or not mostly_shared(dates.dropna()):
        return
    refuse_long_panel(source.index, dates)
    for column, name in zip(source.columns, source.names):
        if not holds_numbers(column) and pd.Series(column).nunique() > 1:
            raise ValueError(
                f"Most dates have several rows, and the column {name!r} tells them apart, so this "
                f"looks like a panel of series in long form: {UNSTACK}."
            )
