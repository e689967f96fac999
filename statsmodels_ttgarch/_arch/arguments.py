"""Arguments in the shapes that arch takes."""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._input.dates import as_dates, position_of
from .._input.options import WrongType, parameter_vector, real_array
from .._input.price_data import Prices
from .._typing import Array


def vector(name: str, values: Any, size: int | None = None) -> Array:
    """One row or column of numbers, which may hold NaN."""
    array = real_array(name, values)
    if sum(length > 1 for length in array.shape) > 1 or size not in (None, array.size):
        wanted = "one row or column of numbers" if size is None else f"{size} number(s)"
        raise ValueError(f"{name} must be {wanted}, not of shape {array.shape}.")
    return array.ravel()


def parameters(name: str, values: Any, names: Sequence[str]) -> Array:
    """`parameter_vector`, which may also be one number, one row or one column."""
    by_name = isinstance(values, dict | pd.Series)
    return parameter_vector(name, values if by_name else vector(name, values), names)


def residuals(resids: Any) -> Array:
    """The user's residuals as a vector, which must not be empty."""
    values = vector("resids", resids)
    if not values.size:
        raise ValueError("resids is empty. Pass at least one residual.")
    return np.ascontiguousarray(values)


def less_regression(y: Any, regressors: Any, slopes: Array, constant: bool) -> Array:
    """``y - regressors @ slopes``. An intercept alone needs no regressors."""
    values = vector("y", y)
    if regressors is None and slopes.size == int(constant):
        return values - slopes.sum()
    design = real_array("regressors", regressors)
    if design.shape != (values.size, slopes.size):
        raise ValueError(
            f"regressors must have shape ({values.size}, {slopes.size}), not {design.shape}."
        )
    return values - design @ slopes


def position(when: Any, index: pd.Index, name: str) -> int:
    """`position_of`, where what is neither a whole number nor a date is of the wrong type."""
    if isinstance(when, np.bool_ | float | np.floating | complex | list | tuple):
        raise WrongType(f"{name} must be a whole number or a date, not {when!r}.")
    try:
        return position_of(when, index, name)
    except ValueError as error:
        if isinstance(when, numbers.Integral) or as_dates(index) is not None:
            raise
        raise WrongType(str(error)) from None


def series(y: Any) -> Any:
    """The returns, which may lie in the one row of an array or a nested list."""
    in_a_row = isinstance(y, np.ndarray | list | tuple) and np.ndim(y) == 2 and len(y) == 1
    return np.ravel(y) if in_a_row else y


def one_period(x: Any, y: Any) -> Any:
    """Beside a single return, one number or a flat sequence is that period's regressors."""
    flat = np.isscalar(x) or (isinstance(x, np.ndarray | list | tuple) and np.ndim(x) < 2)
    is_single = flat and not isinstance(y, Prices) and np.size(y) == 1
    return np.reshape(x, (1, -1)) if is_single else x
