"""Tests on the standardised residuals.

The usual forms need a fourth moment of z, or an eighth. The rank forms need none.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from .._criteria.tail_index import TailIndex, tail_index
from .._fitting.filtered import Filtered
from .._input.options import flag, number_between, whole_number
from .._typing import Array
from .hypothesis import HypothesisTest

# The sign bias test has four coefficients, and the others need a few periods for each lag.
_FEWEST_TO_TEST = 6


class Residuals(NamedTuple):
    """Residuals, the same standardised, and how many ARMA terms the mean has spent on them."""

    raw: Array
    z: Array
    arma_terms: int

    @classmethod
    def of(cls, filtered: Filtered, first: int) -> "Residuals":
        """The residuals of the periods from `first` on, if they are enough for a test."""
        z = filtered.run.z[first:]
        if z.size < _FEWEST_TO_TEST:
            raise ValueError(f"{z.size} residual(s) are too few to test. Use a longer sample.")
        mean = filtered.process.mean
        return cls(filtered.run.resid[first:], z, len(mean.windows) + mean.ma)


def autocorrelations(values: Array, lags: int) -> Array:
    """The autocorrelations at lags 1 to `lags`."""
    centred = values - values.mean()
    products = [centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)]
    return np.array(products) / (centred @ centred)


def r_squared(target: Array, columns: list[Array]) -> float:
    """The R squared of a regression on these columns and a constant."""
    design = np.column_stack(columns).astype(float)
    design -= design.mean(axis=0)
    centred = target - target.mean()
    fitted = design @ np.linalg.lstsq(design, centred, rcond=None)[0]
    return float(fitted @ fitted / (centred @ centred))


def r_squared_on_lags(values: Array, lags: int) -> float:
    """The R squared of a regression of a series on its own lags and a constant."""
    return r_squared(values[lags:], [values[lags - lag : -lag] for lag in range(1, lags + 1)])


def _tested(values: Array, robust: bool) -> Array:
    """What a test runs on: the ranks of the values in its robust form, else the values."""
    return stats.rankdata(values) if flag("robust", robust) else values


def _named(test: str, robust: bool) -> str:
    return f"{test} (ranks)" if robust else test


def read_lags(nobs: int, lags: int) -> int:
    """The number of lags, unless it is more than this many observations can bear."""
    if whole_number("lags", lags, 1) > nobs // 3:
        raise ValueError(f"lags={lags} is too many for {nobs} observations; use a third at most.")
    return lags


def ljung_box(
    residuals: Residuals, lags: int = 10, *, squared: bool = False, robust: bool = True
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
        It unpacks as ``statistic, pvalue, df``.

    References
    ----------
    Ljung, G. M. and Box, G. E. P. (1978). On a measure of lack of fit in time series models.
    Biometrika 65, 297-303.
    """
    squared = flag("squared", squared)
    z = residuals.z
    values = _tested(z**2 if squared else z, robust)
    spent = 0 if squared else residuals.arma_terms
    if read_lags(residuals.z.size, lags) <= spent:
        raise ValueError(f"lags must be above the {spent} ARMA terms of the mean.")
    n = residuals.z.size
    weighted = autocorrelations(values, lags) ** 2 / (n - np.arange(1, lags + 1))
    statistic = float(n * (n + 2) * weighted.sum())
    name = _named("Ljung-Box on z^2" if squared else "Ljung-Box on z", robust)
    return HypothesisTest(name, f"No autocorrelation up to lag {lags}.", statistic, lags - spent)


def arch_lm_test(residuals: Residuals, lags: int = 10, *, robust: bool = True) -> HypothesisTest:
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
        It unpacks as ``statistic, pvalue, df``.

    References
    ----------
    Engle, R. F. (1982). Autoregressive conditional heteroscedasticity with estimates of the
    variance of United Kingdom inflation. Econometrica 50, 987-1007.
    """
    values = _tested(residuals.z**2, robust)
    rows = residuals.z.size - read_lags(residuals.z.size, lags)
    statistic = rows * r_squared_on_lags(values, lags)
    return HypothesisTest(_named("ARCH-LM", robust), "No ARCH effects remain.", statistic, lags)


def sign_bias_test(residuals: Residuals, *, robust: bool = True) -> HypothesisTest:
    """Engle and Ng's joint test for asymmetry that the model has missed.

    Parameters
    ----------
    robust : bool
        Use ranks, which stay valid when the fourth moment is infinite.

    Returns
    -------
    HypothesisTest
        It unpacks as ``statistic, pvalue, df``.

    References
    ----------
    Engle, R. F. and Ng, V. K. (1993). Measuring and testing the impact of news on volatility.
    Journal of Finance 48, 1749-1778.
    """
    target = _tested(residuals.z[1:] ** 2, robust)
    previous = residuals.raw[:-1]
    fell = previous < 0
    size = _tested(np.abs(previous), robust)
    size = size / size.mean()
    size_of_fall = np.where(fell, size, 0.0)
    size_of_rise = np.where(fell, 0.0, size)
    statistic = target.size * r_squared(target, [fell, size_of_fall, size_of_rise])
    null = "The last shock's sign and size do not predict z^2."
    return HypothesisTest(_named("Sign bias", robust), null, statistic, 3)


def diagnostics(residuals: Residuals, lags: int = 10, *, robust: bool = True) -> pd.DataFrame:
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
        A row for each of the four tests, and the columns "statistic", "df" and "pvalue".
    """
    tests = [
        ljung_box(residuals, lags, robust=robust),
        ljung_box(residuals, lags, squared=True, robust=robust),
        arch_lm_test(residuals, lags, robust=robust),
        sign_bias_test(residuals, robust=robust),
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
        Its `estimate`, `lower` and `upper` are orders of moments: those above it are infinite.

    References
    ----------
    Hill, B. M. (1975). A simple general approach to inference about the tail of a distribution.
    Annals of Statistics 3, 1163-1174.
    """
    return tail_index(filtered.shocks, number_between("alpha", alpha, 0, 1), tail_size)
