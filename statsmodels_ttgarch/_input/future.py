"""Future values of regressors, in the shapes that arch and statsmodels users pass."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array
from .dates import as_dates, time_order
from .numbers import split_columns
from .options import real_array


@dataclass(frozen=True)
class ByOrigin:
    """Values that have been read already, as (regressors, every row from `first` on, horizon)."""

    values: Array
    first: int


def has_columns(data: Any, names: Sequence[str]) -> bool:
    """Whether `data` holds these regressors under their own names."""
    return isinstance(data, Mapping | pd.DataFrame) and set(names) <= set(map(str, data))


def _in_time_order(data: Any, role: str) -> Any:
    """A frame or Series oldest first and without its date column; anything else as it is."""
    if isinstance(data, Mapping):
        return {key: _in_time_order(value, role) for key, value in data.items()}
    if not (isinstance(data, pd.Series) or hasattr(type(data), "columns")):
        return data
    source = split_columns(data, role)
    if source.index is None or as_dates(source.index) is None:
        return data
    if not isinstance(data, pd.Series):
        data = pd.DataFrame(dict(enumerate(map(np.asarray, source.columns))))
        data.columns = source.labels
    order = time_order(source.index, np.ones(len(data), dtype=bool))
    return data if order is None else data.iloc[order]


def future_regressors(
    data: Any,
    names: Sequence[str],
    role: str,
    horizon: int,
    origins: Array,
    length: int,
    with_gaps: bool = False,
) -> Array:
    """Values as (regressors, origins, horizon). `origins` are rows among the `length` given."""
    if isinstance(data, ByOrigin):
        return data.values[:, origins - data.first]
    if not names:
        if data is not None:
            raise ValueError(f"{role} was given, but the model has no such regressors.")
        return np.empty((0, origins.size, horizon))
    if data is None:
        raise ValueError(
            f"The forecast needs future values of {', '.join(names)}: pass {role}= with "
            f"{horizon} row(s), one for each step ahead."
        )
    blocks = _one_block_each(_in_time_order(data, role), names, role, horizon)
    # One step ahead, a column has a value for each origin.
    shaped = [
        block.reshape(-1, 1) if horizon == 1 and block.ndim == 1 else np.atleast_2d(block)
        for block in blocks
    ]
    shaped = [block[origins] if len(block) == length else block for block in shaped]
    if len(shaped) != len(names) or any(block.shape != (origins.size, horizon) for block in shaped):
        raise ValueError(
            f"{role} must give {horizon} step(s) of {', '.join(names)} for each of the "
            f"{origins.size} origin(s): a ({horizon}, {len(names)}) table for one origin, or an "
            f"array of shape ({len(names)}, {origins.size}, {horizon})."
        )
    values = np.array(shaped)
    if (np.isinf(values) if with_gaps else ~np.isfinite(values)).any():
        raise ValueError(f"{role} has missing or infinite values. Give a number for every step.")
    return values


def _one_block_each(data: Any, names: Sequence[str], role: str, horizon: int) -> list[Array]:
    """Each regressor's values, found by name or else by position."""
    if has_columns(data, names):
        by_name = {str(key): data[key] for key in data}
        return [real_array(role, by_name[name]) for name in names]
    if isinstance(data, Mapping) or (isinstance(data, pd.DataFrame) and len(names) > 1):
        raise ValueError(f"{role} has {list(data)}, but the model needs {list(names)}.")
    array = real_array(role, data)
    if array.ndim == 2 and array.shape == (horizon, len(names)):
        array = array.T
    elif array.ndim < 3 and len(names) == 1:
        array = array[None]
    return list(np.atleast_1d(array))
