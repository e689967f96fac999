"""Many series in one object, taken apart."""

from collections.abc import Mapping, Sized
from typing import Any

import numpy as np
import pandas as pd

from .alignment import is_staggered
from .date_column import may_name_dates
from .dates import UNSTACK, as_dates, mostly_shared, refuse_long_panel
from .numbers import Columns, holds_numbers, split_columns
from .price_data import KEPT_FIELDS, Prices


def split_panel(data: Any) -> tuple[pd.Index, list[Any]]:
    """The labels of the series in a frame, mapping, 2-d array or `Prices`, and each series.

    Each series keeps its own dates. Of `Prices`, each is the `Prices` of one asset.
    """
    if isinstance(data, Prices):
        labels = data.assets
        series = [data[name] for name in labels]
    elif isinstance(data, Mapping) and not _has_date_column(data):
        labels = pd.Index(list(data))
        series = [_named(one, key) for key, one in data.items()]
    else:
        source = split_columns(data, "data")
        refuse_long_table(source)
        labels = source.labels
        series = source.columns
        if source.dated_by_column:
            series = [
                pd.Series(column).set_axis(source.index).rename(label)
                for column, label in zip(series, labels)
            ]
        if _is_staggered(source):
            series = [pd.Series(column).dropna() for column in series]
    if len(labels) == 0:
        raise ValueError("data has no series.")
    if not labels.is_unique:
        raise ValueError(f"Two series are called {labels[labels.duplicated()][0]!r}. Rename one.")
    return labels, series


def _is_staggered(source: Columns) -> bool:
    if not isinstance(source.index, pd.DatetimeIndex) or not source.columns:
        return False
    if source.index.hasnans or not source.index.is_unique:
        return False
    # Arrays, since pandas would wrap each answer in a Series.
    known = [pd.notna(np.asarray(column)) for column in source.columns]
    return is_staggered(source.index, np.column_stack(known))


def _named(series: Any, key: Any) -> Any:
    """A mapping's value under its key. Returns that have a name of their own keep it."""
    if isinstance(series, Prices):
        return named_prices(series, key)
    if isinstance(series, pd.Series) and series.name is None:
        return series.rename(key)
    return series


def named_prices(prices: Prices, name: Any) -> Prices:
    """The prices of one asset, under another name."""
    if len(prices.assets) > 1:
        raise ValueError(
            f"The prices under {name!r} are a panel of {len(prices.assets)} assets. Give each "
            "name one asset, or pass the panel itself."
        )
    asset = prices[prices.assets[0]]
    bars = {field: getattr(asset, field) for field in KEPT_FIELDS}
    renamed = {field: values.rename(name) for field, values in bars.items() if values is not None}
    return Prices(**renamed, notes=asset.notes, doubts=asset.doubts)


def split_update(data: Any, known: pd.Index) -> dict[Any, Any]:
    """Later returns by series. One period may come as a row: a Series or array over the series."""
    if isinstance(data, pd.Series):
        data = (
            data.to_frame().T.infer_objects() if data.index.isin(known).any() else data.to_frame()
        )
    elif isinstance(data, np.ndarray | list) and np.ndim(data) == 1:
        data = np.asarray(data)[None]
    labels, series = split_panel(data)
    if not labels.isin(known).any():
        raise ValueError(
            f"The new data have none of the series, which are {list(known[:3])} and so on; they "
            f"have {list(labels[:3])}. Give a column for each series, under the same name."
        )
    return dict(zip(labels, series))


def is_blank(series: Any) -> bool:
    """Whether a series has no value at all."""
    if isinstance(series, Prices):
        return bool(series.close.isna().to_numpy().all())
    source = split_columns([series] if np.isscalar(series) else series, "data")
    return bool(np.isnan(source.to_floats("data")).all())


def _has_date_column(data: Mapping[Any, Any]) -> bool:
    """Whether a mapping is a table with dates among its columns."""
    if any(isinstance(series, Prices) for series in data.values()):
        return False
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
