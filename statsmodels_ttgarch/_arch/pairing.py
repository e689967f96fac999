"""Regressors as arch reads them: paired with the returns by position."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._input.dates import as_dates
from .._input.future import ByOrigin, future_regressors, has_columns
from .._input.messages import show_label, warn
from .._input.numbers import as_frame, split_columns
from .._input.options import WrongType
from .._input.price_data import Prices
from .._input.sample import Sample, same_rows
from .._limits import require_memory


class MissingRegressor(KeyError, ValueError):
    """A mapping lacks a regressor. Programs catch this as either error."""

    __str__ = ValueError.__str__


def _labels(index: pd.Index) -> pd.Index:
    dates = as_dates(index)
    return index if dates is None else dates


def pairs_by_position(own: pd.Index, index: pd.Index, name: str) -> bool:
    """Whether rows labelled `own` go beside `index` as they stand. Any difference is said."""
    if len(own) != len(index) or own.equals(index):
        return False
    ours = _labels(index)
    theirs = _labels(own)
    if ours.equals(theirs):
        return False
    if set(ours) == set(theirs) and ours.is_unique:
        warn(f"{name} has the labels of y in another order, so its rows are matched by label.")
        return False
    at = next(i for i, pair in enumerate(zip(ours, theirs)) if pair[0] != pair[1])
    warn(
        f"{name} and y have different indexes. As in arch their rows pair by position: y at "
        f"{show_label(ours[at])} goes with {name} at {show_label(theirs[at])}. If that is meant, "
        f"give {name} the index of y; to match by label, reindex it."
    )
    return True


def paired(data: Any, y: Any, name: str) -> Any:
    """`data` under the labels of `y`, if it has as many rows but other labels.

    `Prices` have a row more than their returns, so what goes with them is matched by date.
    """
    if data is None or y is None or isinstance(y, Prices) or np.isscalar(y) or np.isscalar(data):
        return data
    source = split_columns(data, name)
    endog = split_columns(y, "endog")
    if source.index is None or endog.index is None or same_rows(source, endog):
        return data
    if not source.columns or not pairs_by_position(source.index, endog.index, name):
        return data
    if isinstance(data, pd.Series):
        return data.set_axis(endog.index)
    table = pd.DataFrame(source.to_floats(name).T, endog.index)
    return table.set_axis(source.labels, axis=1)


def future(x: Any, sample: Sample, start: int, horizon: int) -> ByOrigin | None:
    """Future regressors for the origins from row `start` on. A NaN gives a NaN mean, as in arch."""
    names = sample.columns("exog").names
    if x is None and not names:
        return None
    if x is None or not names:
        raise WrongType(
            f"The forecast needs future values of {', '.join(names)}: pass x= with {horizon} "
            "step(s) for each origin."
            if names
            else "x was given, but the model has no regressors."
        )
    if isinstance(x, Mapping) and not has_columns(x, names):
        raise MissingRegressor(f"x has {list(x)}, but the model needs {list(names)}.")
    rows = np.arange(start, sample.length)
    observed = sample.rows[sample.rows >= start]
    shape = len(names), rows.size, horizon
    require_memory(
        32.0 * math.prod(shape), "This forecast", "Use a shorter horizon or a later start."
    )
    values = np.full(shape, np.nan)
    for origins in (rows, observed) if rows.size > observed.size else (rows,):
        try:
            values[:, origins - start] = future_regressors(
                as_frame(x), names, "x", horizon, origins, sample.length, with_gaps=True
            )
            break
        except ValueError:
            if origins.size == observed.size:
                raise
    return ByOrigin(values, start)
