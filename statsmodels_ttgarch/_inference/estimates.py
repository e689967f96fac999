"""Standard errors, intervals and tests of the parameters."""

import math
import threading
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import special
from statsmodels.stats.contrast import ContrastResults, WaldTestResults

from .._fitting.filtered import Filtered
from .._input.options import choose, number_between
from .._input.restrictions import read_restriction
from .._solver.differences import jacobian
from .._typing import Array
from . import score_intervals
from .contrasts import JointTest, SeparateTests, TermTests, spelled

INTERVALS = ("normal", "log", "score")


@lru_cache(maxsize=64)
def _index_of(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(list(names))


def name_index(filtered: Filtered) -> pd.Index:
    """The parameters' names."""
    return _index_of(filtered.problem.names).view()


@lru_cache(maxsize=64)
def _template(names: tuple[str, ...], name: str, thread: int) -> tuple[Array, pd.Series]:
    values = np.empty(len(names))
    return values, pd.Series(values, index=_index_of(names), name=name, copy=False)


def by_name(filtered: Filtered, values: Array, name: str) -> pd.Series:
    """A copy of one value for each parameter."""
    # Building a Series costs a tenth of a fit; copying one costs a third of that.
    behind, series = _template(filtered.problem.names, name, threading.get_ident())
    behind[:] = values
    return series.copy()


def df_resid(filtered: Filtered) -> int:
    """The observations that the estimates rest on, less the free parameters."""
    return filtered.fit.outcome.nobs - filtered.free_parameters


def params(filtered: Filtered) -> pd.Series:
    """The estimates, in the data's units."""
    return by_name(filtered, filtered.fit.params, "params")


def bse(filtered: Filtered) -> pd.Series:
    """Standard errors: 0 for a fixed parameter, and infinite for an unidentified one."""
    return by_name(filtered, filtered.fit.errors, "bse")


def llf(filtered: Filtered) -> float:
    """The log-likelihood over all observations, trimmed or not, as arch computes it."""
    return float(filtered.loglikeobs.sum())


def aic(filtered: Filtered) -> float:
    """Akaike's criterion, from `llf`."""
    return 2 * filtered.free_parameters - 2 * llf(filtered)


def bic(filtered: Filtered) -> float:
    """Schwarz's criterion, from `llf`."""
    return math.log(filtered.problem.nobs) * filtered.free_parameters - 2 * llf(filtered)


def tvalues(filtered: Filtered) -> pd.Series:
    """Estimates over their standard errors."""
    errors = filtered.fit.errors
    return by_name(filtered, filtered.fit.params / np.where(errors > 0, errors, np.nan), "tvalues")


def pvalues(filtered: Filtered) -> pd.Series:
    """Two-sided p-values of `tvalues`."""
    sizes = -np.abs(tvalues(filtered).to_numpy())
    tail = special.stdtr(df_resid(filtered), sizes) if filtered.fit.use_t else special.ndtr(sizes)
    return by_name(filtered, 2 * tail, "pvalues")


def cov_params(
    filtered: Filtered,
    r_matrix: Any = None,
    column: Any = None,
    scale: Any = None,
    cov_p: Any = None,
    other: Any = None,
) -> Any:
    """The covariance of the estimates.

    Parameters
    ----------
    r_matrix, other : array_like, optional
        Return ``r_matrix @ cov @ other.T``; `other` defaults to `r_matrix`.
    column : int, str or sequence, optional
        Return the block of these parameters.
    scale : float, optional
        Multiplies the covariance.
    cov_p : array_like, optional
        A covariance to use in place of the fit's.

    Returns
    -------
    pandas.DataFrame, numpy.ndarray or float
    """
    cov = np.array(filtered.fit.cov if cov_p is None else cov_p) * (1.0 if scale is None else scale)
    lost = list(filtered.fit.outcome.unidentified) if cov_p is None else []
    if r_matrix is not None and column is None:
        left = np.asarray(r_matrix)
        right = left if other is None else np.asarray(other)
        unbounded = np.abs(left[..., lost]) @ np.abs(right[..., lost]).T > 0
        return np.where(unbounded, np.inf, left @ cov @ right.T)[()]
    if r_matrix is not None or other is not None:
        raise ValueError("Give column alone, or r_matrix with or without other.")
    cov[lost, lost] = np.inf
    frame = pd.DataFrame(cov, index=name_index(filtered), columns=name_index(filtered))
    if column is None:
        return frame
    return (frame.iloc if np.asarray(column).dtype.kind in "iu" else frame.loc)[column, column]


def critical_value(filtered: Filtered, alpha: float) -> float:
    """Of a two-sided test at this level, in standard errors."""
    upper = 1 - number_between("alpha", alpha, 0, 1) / 2
    return float(
        special.stdtrit(df_resid(filtered), upper) if filtered.fit.use_t else special.ndtri(upper)
    )


def conf_int(
    filtered: Filtered, alpha: float = 0.05, cols: Any = None, *, method: str = "normal"
) -> pd.DataFrame:
    """Confidence intervals.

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
        Lower limits in column 0 and upper limits in column 1.
    """
    critical, method = critical_value(filtered, alpha), choose("method", method, INTERVALS)
    wanted = pd.Series(np.arange(filtered.fit.params.size), name_index(filtered))
    if cols is not None:
        cols = [cols] if np.ndim(cols) == 0 else list(cols)
        wanted = (wanted.iloc if np.asarray(cols).dtype.kind in "iu" else wanted.loc)[cols]
    if method == "score":
        limits = score_intervals.parameter_limits(filtered, wanted.tolist(), critical)
    else:
        limits = _wald_limits(filtered, critical, method == "log")[wanted.to_numpy()]
    return pd.DataFrame(limits, index=wanted.index)


def _wald_limits(filtered: Filtered, critical: float, in_logs: bool) -> Array:
    params, reach = filtered.fit.params, critical * filtered.fit.errors
    limits = np.column_stack([params - reach, params + reach])
    if in_logs:
        sizes = filtered.process.k_mean + np.array(filtered.process.vol.sizes(), dtype=int)
        logged = np.isin(np.arange(params.size), sizes) & (params > 0)
        logged[list(filtered.fit.outcome.on_bound)] = False
        with np.errstate(over="ignore"):
            factors = np.exp(np.outer(reach[logged] / params[logged], [-1, 1]))
        limits[logged] = params[logged, None] * factors
    return limits


def t_test(
    filtered: Filtered, r_matrix: Any, cov_p: Any = None, use_t: bool | None = None
) -> ContrastResults:
    """Test linear restrictions one at a time.

    Parameters
    ----------
    r_matrix : str, array_like or (R, q)
        Such as ``"alpha[1] + beta[1] = 1"``.
    cov_p : array_like, optional
        A covariance to use in place of the fit's.
    use_t : bool, optional
        Take p-values from the t distribution, not the normal.

    Returns
    -------
    statsmodels.stats.contrast.ContrastResults
    """
    rows, targets = read_restriction(r_matrix, filtered.problem.names)
    effect = rows @ filtered.fit.params
    errors = np.sqrt(_tested_covariance(filtered, rows, cov_p).diagonal())
    statistic = (effect - targets) / errors
    shared = {"effect": effect, "sd": errors, "df_denom": df_resid(filtered)}
    restrictions = spelled(rows, targets, filtered.problem.names)
    if filtered.fit.use_t if use_t is None else use_t:
        return SeparateTests(restrictions, t=statistic, **shared)
    return SeparateTests(restrictions, statistic=statistic, distribution="norm", **shared)


def wald_test(
    filtered: Filtered,
    r_matrix: Any,
    cov_p: Any = None,
    invcov: Any = None,
    use_f: bool | None = None,
    df_constraints: int | None = None,
    scalar: bool = True,
) -> ContrastResults:
    """Test linear or nonlinear restrictions jointly.

    Parameters
    ----------
    r_matrix : str, array_like, (R, q) or callable
        Linear restrictions as in `t_test`, or a function of the `params` Series that is
        zero under the null.
    cov_p : array_like, optional
        A covariance to use in place of the fit's.
    invcov : array_like, optional
        The inverse covariance of the restrictions, if known.
    use_f : bool, optional
        Use the F distribution, not chi-square.
    df_constraints : int, optional
        Degrees of freedom, if not the number of restrictions.
    scalar : bool
        False gives the statistic as a 1 x 1 array.

    Returns
    -------
    statsmodels.stats.contrast.ContrastResults
    """
    if callable(r_matrix):
        gaps, rows = _linearise(filtered, lambda at: r_matrix(by_name(filtered, at, "params")))
        null = "The function of the parameters is zero."
    else:
        rows, targets = read_restriction(r_matrix, filtered.problem.names)
        gaps = rows @ filtered.fit.params - targets
        null = ", ".join(spelled(rows, targets, filtered.problem.names))
    if invcov is None:
        covariance = _tested_covariance(filtered, rows, cov_p)
        if np.isinf(covariance).any():
            raise ValueError("The restriction involves an unidentified parameter; see the summary.")
        # As correlations, so that a tiny omega does not pass for a lost rank.
        errors = np.sqrt(covariance.diagonal())
        gaps, correlation = gaps / errors, covariance / errors / errors[:, None]
        if np.linalg.matrix_rank(correlation, 1e-12) < gaps.size:
            raise ValueError("The restrictions are not independent. Remove the redundant one.")
        invcov = np.linalg.inv(correlation)
    value = float(gaps @ np.asarray(invcov) @ gaps)
    statistic, df = value if scalar else np.array([[value]]), df_constraints or gaps.size
    if filtered.fit.use_t if use_f is None else use_f:
        return JointTest(null, F=statistic / df, df_denom=df_resid(filtered), df_num=df)
    return JointTest(
        null, chi2=statistic, df_denom=df, statistic=statistic, distribution="chi2", distargs=(df,)
    )


def wald_test_terms(
    filtered: Filtered,
    skip_single: bool = False,
    extra_constraints: Any = None,
    combine_terms: Sequence[str] | None = None,
    scalar: bool = True,
) -> WaldTestResults:
    """Test that each term of the formulas is zero, and each other parameter.

    Parameters
    ----------
    skip_single : bool
        Leave out the terms that have one parameter.
    extra_constraints : list of (str, array_like), optional
        More tests, each a name and its restrictions.
    combine_terms : list of str, optional
        For each text, also test together all the terms whose names contain it.
    scalar : bool
        As for `wald_test`.

    Returns
    -------
    statsmodels.stats.contrast.WaldTestResults
    """
    unit, terms = np.eye(filtered.fit.params.size), _terms(filtered)
    tests = [(name, unit[at]) for name, at in terms.items() if len(at) > 1 or not skip_single]
    for text in combine_terms or ():
        tests.append((text, unit[[i for name, at in terms.items() if text in name for i in at]]))
    use_t, rows = filtered.fit.use_t, []
    tests += extra_constraints or ()
    for _, restrictions in tests:
        test = wald_test(filtered, restrictions, scalar=scalar)
        freedom = [test.df_num, test.df_denom] if use_t else [test.df_denom]
        rows.append([test.statistic, test.pvalue, *freedom])
    columns = ["statistic", "pvalue", "df_constraint", "df_denom"][: 3 + use_t]
    table = pd.DataFrame(rows, [name for name, _ in tests], columns)
    return TermTests(None, "F" if use_t else "chi2", None, table=table)


def _terms(filtered: Filtered) -> dict[str, list[int]]:
    """The positions of each term's parameters."""
    problem, process = filtered.problem, filtered.process
    labels, formula = list(problem.names), problem.reader.formula
    for role, first in (
        ("exog", process.k_linear - process.k_exog),
        ("exog_vol", process.vol_slice.stop),
    ):
        columns = problem.sample.columns(role).names
        for term, own in (formula.terms(role) if formula else {}).items():
            label = term + "_vol" * (role == "exog_vol" and term in labels[:first])
            for name in set(own) & set(columns):
                labels[first + columns.index(name)] = label
    return {label: [i for i, other in enumerate(labels) if other == label] for label in labels}


def _tested_covariance(filtered: Filtered, rows: Array, cov_p: Any) -> Array:
    covariance = cov_params(filtered, rows, cov_p=cov_p)
    spread = np.abs(rows) @ np.sqrt(np.abs(filtered.fit.cov.diagonal()))
    floor = 1e-14 * spread**2 if cov_p is None else 0.0
    if not (covariance.diagonal() > floor).all():
        raise ValueError(
            "The restriction has no sampling variance here: it concerns values that were "
            "fixed. Test it on the unrestricted fit, or use score_test()."
        )
    return covariance


def _linearise(filtered: Filtered, function: Callable[[Array], Any]) -> tuple[Array, Array]:
    def values(at: Array) -> Array:
        return np.atleast_1d(np.asarray(function(at), dtype=float)).ravel()

    params, errors = filtered.fit.params, np.sqrt(np.abs(filtered.fit.cov.diagonal()))
    steps = np.where(errors > 0, 1e-4 * errors, 1e-7 * np.abs(params) + 1e-300)
    shape = steps[filtered.process.k_params :]
    np.minimum(shape, 1e-4, out=shape)  # a vague nu must not step across its limit of 2
    with np.errstate(invalid="ignore"):
        return values(params), jacobian(values, params, steps)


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
        Columns "estimate", "std err", "lower" and "upper".
    """
    critical = critical_value(filtered, alpha)

    def error(function: Callable[[Array], float]) -> float:
        value, rows = _linearise(filtered, function)
        if not (np.isfinite(value).all() and np.isfinite(rows).all()):
            return np.nan
        return float(np.sqrt(np.maximum(cov_params(filtered, rows)[0, 0], 0.0)))

    persistence, spread = filtered.persistence(filtered.fit.params), error(filtered.persistence)
    low, high = persistence - critical * spread, persistence + critical * spread
    life = half_life(filtered, persistence)
    variance = np.float64(filtered.long_run_variance(filtered.fit.params))
    life_error = life**2 / (persistence * np.log(2)) * spread if 0 < life < np.inf else np.nan
    variance_error = error(filtered.long_run_variance)
    with np.errstate(all="ignore"):
        ends = variance * np.exp(np.array([-1, 1]) * critical * variance_error / variance)
    if choose("method", method, ("normal", "score")) == "score":
        low, high = score_intervals.persistence_limits(filtered, critical)
    lives = [np.nan if np.isnan(end) else half_life(filtered, end) for end in (low, high)]
    rows = {
        "persistence": [persistence, spread, low, high],
        "half_life": [life, life_error, *lives],
        "long_run_variance": [variance, variance_error, ends[0], np.inf if high >= 1 else ends[1]],
    }
    return pd.DataFrame.from_dict(rows, "index", columns=["estimate", "std err", "lower", "upper"])


def half_life(filtered: Filtered, persistence: float) -> float:
    """Periods for a geometric decay to halve; NaN if the model's is not geometric."""
    if not filtered.process.vol.has_half_life:
        return math.nan
    if persistence >= 1 - 1e-9:
        return math.inf
    return math.log(0.5) / math.log(persistence) if persistence > 0 else 0.0
