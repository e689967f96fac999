"""The estimates by name, with their standard errors and intervals, and the criteria of fit."""

import math
import threading
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .._fitting.filtered import Filtered
from .._input.options import choose, number_between
from .._typing import Array
from . import score_intervals

INTERVALS = ("normal", "log", "score")


@lru_cache(maxsize=64)
def _index_of(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(list(names))


def name_index(filtered: Filtered) -> pd.Index:
    """The parameters' names."""
    return _index_of(filtered.problem.names).view()


@lru_cache(maxsize=64)
def _template(names: tuple[str, ...], name: str, thread: int) -> tuple[Array, pd.Series]:
    """An array, and a Series that shows it. Each thread gets its own, since it writes there."""
    buffer = np.empty(len(names))
    return buffer, pd.Series(buffer, index=_index_of(names), name=name, copy=False)


def by_name(filtered: Filtered, values: Array, name: str) -> pd.Series:
    """A new Series with one of the values for each parameter."""
    # Building a Series costs a tenth of a fit; copying one costs a third of that.
    buffer, series = _template(filtered.problem.names, name, threading.get_ident())
    buffer[:] = values
    return series.copy()


def df_resid(filtered: Filtered) -> int:
    """The number of observations that the estimates rest on, less the free parameters."""
    return filtered.fit.outcome.nobs - filtered.free_parameters


def params(filtered: Filtered) -> pd.Series:
    """The estimates by name, in the data's units: those of a GARCH omega are squared."""
    return by_name(filtered, filtered.fit.params, "params")


def bse(filtered: Filtered) -> pd.Series:
    """The standard errors of `params`: 0 for a fixed one, and infinite for an unidentified one."""
    return by_name(filtered, filtered.fit.errors, "bse")


def tvalues(filtered: Filtered) -> pd.Series:
    """Each estimate over its standard error, by name; NaN for a fixed parameter."""
    errors = np.where(filtered.fit.errors > 0, filtered.fit.errors, np.nan)
    return by_name(filtered, filtered.fit.params / errors, "tvalues")


def pvalues(filtered: Filtered) -> pd.Series:
    """The two-sided p-value of each of `tvalues`, by name."""
    sizes = np.abs(tvalues(filtered).to_numpy())
    tail = special.stdtr(df_resid(filtered), -sizes) if filtered.fit.use_t else special.ndtr(-sizes)
    return by_name(filtered, 2 * tail, "pvalues")


def llf(filtered: Filtered) -> float:
    """The log-likelihood over all observations, trimmed or not, as arch computes it."""
    return float(filtered.loglikeobs.sum())


def aic(filtered: Filtered) -> float:
    """Akaike's criterion, ``2 k - 2 llf`` for k free parameters. Lower is better."""
    return 2 * filtered.free_parameters - 2 * llf(filtered)


def bic(filtered: Filtered) -> float:
    """Schwarz's criterion, ``k ln(nobs) - 2 llf`` for k free parameters."""
    return math.log(filtered.problem.nobs) * filtered.free_parameters - 2 * llf(filtered)


def cov_params(
    filtered: Filtered, r_matrix: Any, column: Any, scale: float | None, cov_p: Any, other: Any
) -> pd.DataFrame | Array | float:
    """The covariance, or the part of it that statsmodels' arguments ask for."""
    if r_matrix is not None and column is None:
        right = r_matrix if other is None else other
        product = covariance_of(filtered, np.asarray(r_matrix), np.asarray(right), cov_p)
        return product if scale is None else product * scale
    if r_matrix is not None or other is not None:
        raise ValueError("Give column alone, or r_matrix with or without other.")
    cov, unidentified = _covariance(filtered, cov_p)
    if scale is not None:
        cov = cov * scale
    cov[unidentified, unidentified] = np.inf
    frame = pd.DataFrame(cov, index=name_index(filtered), columns=name_index(filtered))
    if column is None:
        return frame
    if _are_positions(column):
        return frame.iloc[column, column]
    return frame.loc[column, column]


def _covariance(filtered: Filtered, given: Any) -> tuple[Array, list[int]]:
    """A copy of the fit's covariance or of the one given, and the unidentified positions in it."""
    if given is None:
        return filtered.fit.cov.copy(), list(filtered.fit.outcome.unidentified)
    return np.array(given, dtype=float), []


def covariance_of(filtered: Filtered, left: Array, right: Array, cov_p: Any = None) -> Array:
    """``left @ cov @ right.T``, infinite where both sides weigh an unidentified parameter."""
    cov, unidentified = _covariance(filtered, cov_p)
    unbounded = np.abs(left[..., unidentified]) @ np.abs(right[..., unidentified]).T > 0
    return np.where(unbounded, np.inf, left @ cov @ right.T)[()]


def _are_positions(keys: Any) -> bool:
    return np.asarray(keys).dtype.kind in "iu"


def critical_value(filtered: Filtered, alpha: float) -> float:
    """The number of standard errors beyond which a two-sided test at this level rejects."""
    upper = 1 - number_between("alpha", alpha, 0, 1) / 2
    if filtered.fit.use_t:
        return float(special.stdtrit(df_resid(filtered), upper))
    return float(special.ndtri(upper))


def conf_int(
    filtered: Filtered, alpha: float = 0.05, cols: Any = None, *, method: str = "normal"
) -> pd.DataFrame:
    """Confidence intervals for the parameters.

    Parameters
    ----------
    alpha : float
        One minus the coverage.
    cols : sequence of int or str, optional
        The parameters wanted. By default, all.
    method : {"normal", "log", "score"}
        "log" builds the interval for the logarithm of omega and of each alpha, which keeps
        it positive and covers better on very heavy tails. "score" spans the values that the
        score test does not reject. It covers in short samples too, stays within the model's
        bounds and does not depend on `cov_type`, but fits again many times for each of `cols`.

    Returns
    -------
    pandas.DataFrame
        A row for each parameter, in its own units, with the lower limit in column 0 and the upper
        limit in column 1.
    """
    critical = critical_value(filtered, alpha)
    method = choose("method", method, INTERVALS)
    positions = pd.Series(np.arange(filtered.fit.params.size), name_index(filtered))
    if cols is not None:
        cols = [cols] if np.ndim(cols) == 0 else list(cols)
        positions = positions.iloc[cols] if _are_positions(cols) else positions.loc[cols]
    if method == "score":
        limits = score_intervals.parameter_limits(filtered, positions.tolist(), critical)
    else:
        limits = _wald_limits(filtered, critical, in_logs=method == "log")[positions.to_numpy()]
    return pd.DataFrame(limits, index=positions.index)


def _wald_limits(filtered: Filtered, critical: float, in_logs: bool) -> Array:
    """The lower and upper limit of every parameter, as (parameters, 2)."""
    estimates = filtered.fit.params
    half_width = critical * filtered.fit.errors
    limits = np.column_stack([estimates - half_width, estimates + half_width])
    if not in_logs:
        return limits
    omega_and_alphas = filtered.process.k_mean + np.array(filtered.process.vol.sizes(), dtype=int)
    logged = np.isin(np.arange(estimates.size), omega_and_alphas) & (estimates > 0)
    logged[list(filtered.fit.outcome.on_bound)] = False
    # The standard error of ln(x) is that of x over x.
    log_half_width = half_width[logged] / estimates[logged]
    with np.errstate(over="ignore"):
        factors = np.exp(np.outer(log_half_width, [-1, 1]))
    limits[logged] = estimates[logged, None] * factors
    return limits
