"""Engle and Manganelli's (2004) test that nothing known in advance predicts an exception."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from .._inference.hypothesis import HypothesisTest, described
from .._typing import Array

DEFAULT_LAGS = 4  # as in their paper
# The simulation draws about this many exceptions in all, so that a long record takes no longer.
_EXCEPTIONS_DRAWN = 100_000
_FEWEST_RECORDS = 1_999
_MOST_RECORDS = 9_999
_ROUNDING = 1e-9


@dataclass(frozen=True, repr=False)
class DynamicQuantileTest(HypothesisTest):
    """A test whose p-value is simulated. It unpacks as ``statistic, pvalue, df``.

    Attributes
    ----------
    name, null : str
        Which test it is, and what it tests.
    statistic : float
        Large values speak against the null.
    df : int
        The number of regressors.
    simulated_pvalue : float
        The same as `pvalue`.
    """

    simulated_pvalue: float

    @property
    def pvalue(self) -> float:
        """The share of a right model's simulated records that have a statistic this large."""
        return self.simulated_pvalue

    @property
    def asymptotic_pvalue(self) -> float:
        """The chi-square p-value that other programs print. With few exceptions it is too small."""
        return float(special.chdtrc(self.df, self.statistic))

    def __repr__(self) -> str:
        return described(self.name, self.null, "DQ", self.statistic, self.pvalue)


def dynamic_quantile(
    exceptions: Array, value_at_risk: Array, level: float, lags: int = DEFAULT_LAGS
) -> DynamicQuantileTest:
    """The test of a record of exceptions, as 0 and 1, and of the value at risk in each period.

    With y = exceptions - level, and X = (1, value at risk, the last `lags` exceptions), the
    statistic is y'X (X'X)^-1 X'y / (level (1 - level)). The p-value ranks it among those of
    independent exceptions beside the same value at risk. The draws are the same at each call.
    """
    periods = exceptions.size
    fixed = _fixed_regressors(value_at_risk[lags:])
    observed = _statistics(sparse.csc_array(exceptions[None].astype(float)), fixed, level)[0]
    records = int(np.clip(_EXCEPTIONS_DRAWN / (level * periods), _FEWEST_RECORDS, _MOST_RECORDS))
    simulated = _statistics(_independent_records(records, periods, level), fixed, level)
    as_large = np.count_nonzero(simulated >= observed * (1 - _ROUNDING))
    return DynamicQuantileTest(
        "Engle-Manganelli dynamic quantile test",
        f"Exceptions have probability {level:g}, whatever the value at risk and the last {lags}.",
        float(observed),
        fixed.shape[1] + lags,
        (as_large + 1) / (records + 1),
    )


def fewest_periods(lags: int = DEFAULT_LAGS) -> int:
    """The shortest record that leaves the regression more rows than regressors."""
    return 2 * lags + 3


def _fixed_regressors(value_at_risk: Array) -> Array:
    """A constant, and the standardised value at risk unless that is constant too."""
    constant = np.ones(value_at_risk.size)
    spread = value_at_risk.std()
    if spread <= _ROUNDING * np.abs(value_at_risk).max():
        return constant[:, None]
    return np.column_stack([constant, (value_at_risk - value_at_risk.mean()) / spread])


def _independent_records(records: int, periods: int, level: float) -> sparse.csc_array:
    """A right model's exceptions, as (records, periods). The gaps between them are geometric."""
    cells = records * periods
    expected = level * cells
    enough = int(expected + 10 * np.sqrt(expected)) + 10
    positions = np.random.default_rng(0).geometric(level, enough).cumsum() - 1
    period, record = np.divmod(positions[positions < cells], records)
    return sparse.csc_array((np.ones(period.size), (record, period)), shape=(records, periods))


def _statistics(exceptions: sparse.csc_array, fixed: Array, level: float) -> Array:
    """The statistic of each record. `fixed` has a row for each period after the lags."""
    records, periods = exceptions.shape
    rows, width = fixed.shape
    lags = periods - rows
    lagged = [exceptions[:, lags - lag : periods - lag] for lag in range(lags + 1)]

    # The cross products of the fixed regressors, the exception itself and its lags, in that order.
    products = np.empty((records, width + lags + 1, width + lags + 1))
    products[:, :width, :width] = fixed.T @ fixed
    for i, one in enumerate(lagged, width):
        products[:, i, :width] = products[:, :width, i] = one @ fixed
        for j, other in enumerate(lagged[: i - width + 1], width):
            products[:, i, j] = products[:, j, i] = one.multiply(other) @ np.ones(rows)

    with_regressors = np.delete(products, width, axis=1)
    x_y = with_regressors[:, :, width] - level * with_regressors[:, :, 0]
    x_x = np.delete(with_regressors, width, axis=2)
    # A record without exceptions has empty regressors, which the small ridge gives no weight.
    x_x += _ROUNDING * np.eye(width + lags)
    coefficients = np.linalg.solve(x_x, x_y[:, :, None])[:, :, 0]
    return (x_y * coefficients).sum(axis=1) / (level * (1 - level))
