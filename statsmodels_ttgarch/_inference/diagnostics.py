"""Tests on the standardised residuals.

The usual forms need a fourth moment of z, or an eighth. The rank forms need none.
"""

import numpy as np
import pandas as pd
from scipy import stats

from .._criteria.tail_index import TailIndex, tail_index
from .._fitting.filtered import Filtered
from .._input.options import flag, number_between, whole_number
from .._typing import Array
from .hypothesis import HypothesisTest


def autocorrelations(values: Array, lags: int) -> Array:
    """At lags 1 to `lags`."""
    centred = values - values.mean()
    return np.array([centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)]) / (
        centred @ centred
    )


def explained(target: Array, columns: list[Array]) -> float:
    """R squared of a regression with a constant."""
    design = np.column_stack(columns)
    design, target = design - design.mean(axis=0), target - target.mean()
    fitted = design @ np.linalg.lstsq(design, target, rcond=None)[0]
    return float(fitted @ fitted / (target @ target))


def on_own_lags(values: Array, lags: int) -> float:
    """R squared of a series on its lags."""
    return explained(values[lags:], [values[lags - lag : -lag] for lag in range(1, lags + 1)])


def _form(values: Array, robust: bool) -> tuple[Array, str]:
    return (stats.rankdata(values), " (ranks)") if flag("robust", robust) else (values, "")


def read_lags(filtered: Filtered, lags: int) -> int:
    """Refuse more lags than the sample can bear."""
    if whole_number("lags", lags, 1) > (nobs := filtered.problem.nobs) // 3:
        raise ValueError(f"lags={lags} is too many for {nobs} observations; use a third at most.")
    return lags


def ljung_box(
    filtered: Filtered, lags: int = 10, *, squared: bool = False, robust: bool = True
) -> HypothesisTest:
    """Test for autocorrelation in the standardised residuals.

    Parameters
    ----------
    lags : int
        The number of autocorrelations. ARMA terms are taken off the degrees of freedom.
    squared : bool
        Test their squares, for variance dynamics that the model has missed.
    robust : bool
        Use ranks, which stay valid when the fourth moment is infinite.

    Returns
    -------
    HypothesisTest
    """
    z, n, mean = filtered.run.z, filtered.problem.nobs, filtered.process.mean
    values, form = _form(z * z if flag("squared", squared) else z, robust)
    fitted = 0 if squared else len(mean.windows) + mean.ma
    if read_lags(filtered, lags) <= fitted:
        raise ValueError(f"lags must be above the {fitted} ARMA terms of the mean.")
    weighted = autocorrelations(values, lags) ** 2 / (n - np.arange(1, lags + 1))
    name = f"Ljung-Box on {'z^2' if squared else 'z'}{form}"
    null = f"No autocorrelation up to lag {lags}."
    return HypothesisTest(name, null, float(n * (n + 2) * weighted.sum()), lags - fitted)


def arch_lm_test(filtered: Filtered, lags: int = 10, *, robust: bool = True) -> HypothesisTest:
    """Engle's test for ARCH effects left in the standardised residuals.

    Parameters
    ----------
    lags : int
        Lags of the squared residual in the regression.
    robust : bool
        Use ranks, which stay valid when the fourth moment is infinite.

    Returns
    -------
    HypothesisTest
    """
    values, form = _form(filtered.run.z**2, robust)
    statistic = (filtered.problem.nobs - read_lags(filtered, lags)) * on_own_lags(values, lags)
    return HypothesisTest(f"ARCH-LM{form}", "No ARCH effects remain.", statistic, lags)


def sign_bias_test(filtered: Filtered, *, robust: bool = True) -> HypothesisTest:
    """Engle and Ng's joint test for asymmetry that the model has missed.

    Parameters
    ----------
    robust : bool
        Use ranks, which stay valid when the fourth moment is infinite.

    Returns
    -------
    HypothesisTest
    """
    target, form = _form(filtered.run.z[1:] ** 2, robust)
    size, falls = _form(np.abs(filtered.run.resid[:-1]), robust)[0], filtered.run.resid[:-1] < 0
    size = size / size.mean()
    statistic = target.size * explained(target, [falls * 1.0, falls * size, ~falls * size])
    null = "The last shock's sign and size do not predict z^2."
    return HypothesisTest(f"Sign bias{form}", null, statistic, 3)


def diagnostics(filtered: Filtered, lags: int = 10, *, robust: bool = True) -> pd.DataFrame:
    """The Ljung-Box, ARCH-LM and sign bias tests in one table.

    Parameters
    ----------
    lags : int
        Lags for the first three.
    robust : bool
        Use ranks, which stay valid when the fourth moment is infinite.

    Returns
    -------
    pandas.DataFrame
        Columns "statistic", "df" and "pvalue".
    """
    tests = [
        ljung_box(filtered, lags, robust=robust),
        ljung_box(filtered, lags, squared=True, robust=robust),
        arch_lm_test(filtered, lags, robust=robust),
        sign_bias_test(filtered, robust=robust),
    ]
    rows = {test.name: (test.statistic, test.df, test.pvalue) for test in tests}
    return pd.DataFrame.from_dict(rows, "index", columns=["statistic", "df", "pvalue"])


def tail_estimate(
    filtered: Filtered, alpha: float = 0.05, tail_size: int | None = None
) -> TailIndex:
    """The residuals' tail index with an interval. Print it to read what it implies.

    Parameters
    ----------
    alpha : float
        One minus the interval's coverage.
    tail_size : int, optional
        How many of the largest residuals to use. By default, as many as the level rule.

    Returns
    -------
    TailIndex
    """
    return tail_index(filtered.shocks, number_between("alpha", alpha, 0, 1), tail_size)
