"""The three residual tests of statsmodels' ARIMA results, with their arguments and layout.

Each array has a first axis of length 1, where statsmodels has one entry for each series.
"""

from collections.abc import Sequence

import numpy as np
from scipy import stats
from statsmodels.stats.stattools import jarque_bera

from .._input.messages import warn
from .._input.options import choose, flag
from .._typing import Array
from .diagnostics import Residuals, autocorrelations, read_lags

# Each of statsmodels' alternatives, as SciPy names it for the later variance against the earlier.
_ALTERNATIVES = {"two-sided": "two-sided", "increasing": "greater", "decreasing": "less"}
_USUAL_LEVEL = 0.05


def normality(residuals: Residuals, method: str | None = None) -> Array:
    """Jarque and Bera's test that the standardised residuals are normal.

    Returns nearly always fail it. The robust estimators do not need them to pass.

    Parameters
    ----------
    method : {"jarquebera"}, optional
        As in statsmodels, which has no other.

    Returns
    -------
    numpy.ndarray
        Of shape (1, 4): the statistic, its p-value, the skewness and the kurtosis.

    References
    ----------
    Jarque, C. M. and Bera, A. K. (1980). Efficient tests for normality, homoscedasticity and serial
    independence of regression residuals. Economics Letters 6, 255-259.
    """
    if method is not None:
        choose("method", method, ("jarquebera",))
    return np.array([list(jarque_bera(residuals.z))])


def serial_correlation(
    residuals: Residuals,
    method: str | None = None,
    df_adjust: bool = False,
    lags: int | Sequence[int] | None = None,
) -> Array:
    """Test for autocorrelation in the standardised residuals, up to each lag.

    `ljung_box` has a form on ranks, which a few huge residuals cannot blunt.

    Parameters
    ----------
    method : {"ljungbox", "boxpierce"}, optional
        The statistic; by default Ljung and Box's.
    df_adjust : bool
        Take the mean's ARMA terms off the degrees of freedom. Where none remain, p is NaN.
    lags : int or sequence of int, optional
        The last lag, or the lags to report. By default 10, or a fifth of a short sample.

    Returns
    -------
    numpy.ndarray
        Of shape (1, 2, lags): the statistics, and then their p-values.

    References
    ----------
    Ljung, G. M. and Box, G. E. P. (1978). On a measure of lack of fit in time series models.
    Biometrika 65, 297-303.
    """
    method = "ljungbox" if method is None else choose("method", method, ("ljungbox", "boxpierce"))
    n = residuals.z.size
    reported = _reported_lags(residuals, min(10, n // 5) if lags is None else lags)
    each_lag = np.arange(1, reported.max() + 1)
    terms = n * autocorrelations(residuals.z, each_lag.size) ** 2
    if method == "ljungbox":
        terms *= (n + 2) / (n - each_lag)
    statistics = terms.cumsum()[reported - 1]
    df = reported - residuals.arma_terms if flag("df_adjust", df_adjust) else reported
    return np.array([[statistics, stats.chi2.sf(statistics, df)]])


def _reported_lags(residuals: Residuals, lags: int | Sequence[int]) -> Array:
    given = np.asarray(lags, dtype=object)
    if given.size == 0:
        raise ValueError("lags is empty. Give the last lag, or a list of the lags to report.")
    checked = np.array([read_lags(residuals.z.size, lag) for lag in given.ravel()])
    return checked if given.ndim else np.arange(1, checked[0] + 1)


def heteroskedasticity(
    residuals: Residuals,
    method: str | None = None,
    alternative: str = "two-sided",
    use_f: bool = True,
    *,
    robust: bool | None = None,
) -> Array:
    """Test that the standardised residuals vary as much in the last third as in the first.

    This finds a shift in the level of the variance. `arch_lm_test` finds clustering.

    Parameters
    ----------
    method : {"breakvar"}, optional
        As in statsmodels, which has no other.
    alternative : {"two-sided", "increasing", "decreasing"}
        The change in the variance that would reject.
    use_f : bool
        Take the p-value from the F distribution, not chi-square.
    robust : bool, optional
        True takes the p-value from the ranks of the squares, by Mann and Whitney's test. False
        gives statsmodels' p-value, which assumes normal errors and rejects too often on heavy
        tails. The default is statsmodels' too, with a warning if the tails may be why it rejects.

    Returns
    -------
    numpy.ndarray
        Of shape (1, 2): the later sum of squares over the earlier, and the p-value. For
        "decreasing" the ratio is the other way round.

    References
    ----------
    Harvey, A. C. (1989). Forecasting, Structural Time Series Models and the Kalman Filter.
    Cambridge University Press, section 5.4.
    """
    if method is not None:
        choose("method", method, ("breakvar",))
    alternative = choose("alternative", alternative, _ALTERNATIVES)
    z = residuals.z
    third = round(z.size / 3)
    earlier = z[:third] ** 2
    later = z[-third:] ** 2
    ratio = later.sum() / earlier.sum()
    if alternative == "decreasing":
        ratio = 1 / ratio

    by_ranks = stats.mannwhitneyu(later, earlier, alternative=_ALTERNATIVES[alternative]).pvalue
    if robust is not None and flag("robust", robust):
        return np.array([[ratio, by_ranks]])

    law = stats.f(third, third) if flag("use_f", use_f) else stats.chi2(third, scale=1 / third)
    pvalue = law.sf(ratio)
    if alternative == "two-sided":
        pvalue = 2 * min(pvalue, law.cdf(ratio))
    if robust is None and pvalue < _USUAL_LEVEL <= by_ranks:
        _warn_if_tails_are_heavy(z, by_ranks)
    return np.array([[ratio, pvalue]])


def _warn_if_tails_are_heavy(z: Array, by_ranks: float) -> None:
    _, pvalue, _, kurtosis = jarque_bera(z)
    if pvalue < _USUAL_LEVEL and kurtosis > 3:
        warn(
            "This p-value assumes normal errors, and is too small for these, whose kurtosis is "
            f"{kurtosis:.1f}. On ranks it is {by_ranks:.2f}: pass robust=True.",
            UserWarning,
        )
