"""Functions of the parameters, with standard errors by the delta method."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._fitting.filtered import Filtered
from .._input.options import choose
from .._solver.differences import jacobian
from .._typing import Array
from . import score_intervals
from .estimates import covariance_of, critical_value

# Numerical derivatives step by this share of a standard error.
_STEP = 1e-4


class _Row(NamedTuple):
    estimate: float
    error: float
    lower: float
    upper: float


def linearise(filtered: Filtered, function: Callable[[Array], ArrayLike]) -> tuple[Array, Array]:
    """The function's values at the estimates, and their Jacobian as (values, parameters)."""

    def values(at: Array) -> Array:
        return np.asarray(function(at), dtype=float).ravel()

    params = filtered.fit.params
    errors = np.sqrt(np.abs(filtered.fit.cov.diagonal()))
    steps = np.where(errors > 0, _STEP * errors, 1e-7 * np.abs(params) + 1e-300)
    # A vague nu must not step across its limit of 2.
    shape = slice(filtered.process.k_params, None)
    steps[shape] = np.minimum(steps[shape], _STEP)
    with np.errstate(invalid="ignore"):
        return values(params), jacobian(values, params, steps)


def _standard_error(filtered: Filtered, function: Callable[[Array], float]) -> float:
    value, gradient = linearise(filtered, function)
    if not (np.isfinite(value).all() and np.isfinite(gradient).all()):
        return math.nan
    variance = covariance_of(filtered, gradient, gradient)[0, 0]
    return float(np.sqrt(np.maximum(variance, 0.0)))


def derived(filtered: Filtered, alpha: float = 0.05, *, method: str = "normal") -> pd.DataFrame:
    """Persistence, half-life and long-run variance, with intervals.

    The half-life's interval is that of the persistence, transformed. The long-run
    variance's is the delta method's for its logarithm, and unbounded if the persistence may be 1.

    Parameters
    ----------
    alpha : float
        One minus the coverage.
    method : {"normal", "score"}
        The interval of the persistence: by the delta method, or by the score test as in
        `conf_int`.

    Returns
    -------
    pandas.DataFrame
        The rows "persistence", "half_life" (in periods) and "long_run_variance" (of one period, in
        the data's units squared), and the columns "estimate", "std err", "lower" and "upper".
    """
    critical = critical_value(filtered, alpha)
    persistence = _persistence(filtered, critical, choose("method", method, ("normal", "score")))
    rows = {
        "persistence": persistence,
        "half_life": _half_life(filtered, persistence),
        "long_run_variance": _long_run_variance(filtered, critical, persistence),
    }
    columns = ["estimate", "std err", "lower", "upper"]
    return pd.DataFrame([list(row) for row in rows.values()], list(rows), columns)


def _persistence(filtered: Filtered, critical: float, method: str) -> _Row:
    estimate = filtered.persistence(filtered.fit.params)
    error = _standard_error(filtered, filtered.persistence)
    if method == "score":
        lower, upper = score_intervals.persistence_limits(filtered, critical)
        return _Row(estimate, error, lower, upper)
    return _Row(estimate, error, estimate - critical * error, estimate + critical * error)


def _half_life(filtered: Filtered, persistence: _Row) -> _Row:
    estimate = half_life(filtered, persistence.estimate)
    error = math.nan
    if 0 < estimate < math.inf:
        slope = estimate**2 / (persistence.estimate * math.log(2))
        error = slope * persistence.error
    lower = half_life(filtered, persistence.lower)
    upper = half_life(filtered, persistence.upper)
    return _Row(estimate, error, lower, upper)


def _long_run_variance(filtered: Filtered, critical: float, persistence: _Row) -> _Row:
    estimate = filtered.long_run_variance(filtered.fit.params)
    error = _standard_error(filtered, filtered.long_run_variance)
    with np.errstate(all="ignore"):
        factor = np.exp(critical * np.divide(error, estimate))
        lower = estimate / factor
        upper = math.inf if persistence.upper >= 1 else estimate * factor
    return _Row(estimate, error, lower, upper)


def half_life(filtered: Filtered, persistence: float) -> float:
    """The periods that a geometric decay takes to halve; NaN if the model's is not geometric."""
    if math.isnan(persistence) or not filtered.process.vol.has_half_life:
        return math.nan
    if persistence >= 1 - 1e-9:
        return math.inf
    if persistence <= 0:
        return 0.0
    return math.log(0.5) / math.log(persistence)
