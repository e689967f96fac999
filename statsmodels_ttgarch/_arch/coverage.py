"""arch's tests of a series of value-at-risk figures, on the statistics of our backtests."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .._backtest import coverage_tests
from .._inference.hypothesis import HypothesisTest
from .._input.messages import warn
from .._input.options import number_between, whole_number
from .._typing import Array
from . import arguments
from .hypothesis_tests import CoverageTestStatistic


@dataclass(frozen=True)
class TrafficLightResult:
    """The Basel zone of a number of exceptions.

    Attributes
    ----------
    zone : {"green", "yellow", "red"}
        The verdict.
    exceptions, nobs : int
        The exceptions, and the periods that they were counted in.
    probability, type1_error : float
        The chance that a right model has at most this many, and at least this many.
    p : float
        The tail probability of the value at risk.
    """

    zone: str
    exceptions: int
    probability: float
    type1_error: float
    nobs: int
    p: float


def _on_shared_labels(returns: pd.Series, var: pd.Series) -> tuple[pd.Series, pd.Series]:
    if returns.index.equals(var.index):
        return returns, var
    if not (returns.index.is_unique and var.index.is_unique):
        raise ValueError(
            "returns and var have different indexes with repeated labels, so they cannot be "
            "matched. Remove the duplicates, or pass arrays to match them by position."
        )
    returns = returns[returns.index.isin(var.index)]
    return returns, var.reindex(returns.index)


def _finite(name: str, values: Any) -> Array:
    vector = arguments.vector(name, values)
    if not np.isfinite(vector).all():
        raise ValueError(f"{name} must be finite. Remove the periods that lack it, with dropna().")
    return vector


def var_exceptions(returns: Any, var: Any) -> pd.Series:
    """Mark the periods whose loss exceeds their value at risk.

    Parameters
    ----------
    returns, var : array_like
        The returns, and each period's value at risk as a positive loss in the same units. Two
        Series are matched on the labels that they share, and anything else by position.

    Returns
    -------
    pandas.Series
        True where ``-returns > var``. It is an array if neither argument is a pandas object.
    """
    if isinstance(returns, pd.Series) and isinstance(var, pd.Series):
        returns, var = _on_shared_labels(returns, var)
    losses = -_finite("returns", returns)
    limits = _finite("var", var)
    if losses.size != limits.size:
        raise ValueError(
            f"returns has {losses.size} values and var has {limits.size}. Give one of each for "
            "every period, or two Series to match them by label."
        )
    if not losses.size:
        raise ValueError("returns and var have no period in common.")
    if (limits < 0).all():
        warn("var is negative throughout, but it must be a positive loss. Pass -var.", UserWarning)
    exceeded = losses > limits
    for given in (returns, var):
        if isinstance(given, pd.Series | pd.DataFrame):
            return pd.Series(exceeded, given.index, name="exception")
    return exceeded


def _exceptions(returns: Any, var: Any, fewest: int = 1) -> Array:
    exceptions = np.asarray(var_exceptions(returns, var), dtype=np.intp)
    if exceptions.size < fewest:
        raise ValueError(f"This test needs {fewest} periods, and there are {exceptions.size}.")
    return exceptions


def _tail_probability(p: Any) -> float:
    # Unlike ours, arch's includes a half.
    return number_between("p", p, 0, math.nextafter(0.5, 1))


def _as_archs(test: HypothesisTest) -> CoverageTestStatistic:
    return CoverageTestStatistic(test.name, test.null, test.statistic, test.df)


def kupiec_pof(returns: Any, var: Any, p: float = 0.05) -> CoverageTestStatistic:
    """Kupiec's (1995) test that the share of exceptions is `p`.

    Parameters
    ----------
    returns, var : array_like
        As for `var_exceptions`.
    p : float
        The tail probability of `var`.

    Returns
    -------
    WaldTestStatistic
        A likelihood ratio with one degree of freedom, in `stat` and `pval`.
    """
    return _as_archs(coverage_tests.kupiec(_exceptions(returns, var), _tail_probability(p)))


def christoffersen_independence(returns: Any, var: Any) -> CoverageTestStatistic:
    """Christoffersen's (1998) test that one exception does not make the next more likely.

    Parameters
    ----------
    returns, var : array_like
        As for `var_exceptions`.

    Returns
    -------
    WaldTestStatistic
        A likelihood ratio with one degree of freedom, in `stat` and `pval`.
    """
    return _as_archs(coverage_tests.independence(_exceptions(returns, var, fewest=2)))


def christoffersen_conditional_coverage(
    returns: Any, var: Any, p: float = 0.05
) -> CoverageTestStatistic:
    """Christoffersen's (1998) joint test of the share and the independence of the exceptions.

    Parameters
    ----------
    returns, var, p
        As for `kupiec_pof`.

    Returns
    -------
    WaldTestStatistic
        A likelihood ratio with two degrees of freedom, in `stat` and `pval`.
    """
    exceptions = _exceptions(returns, var, fewest=2)
    return _as_archs(coverage_tests.conditional_coverage(exceptions, _tail_probability(p)))


def traffic_light(returns: Any, var: Any, p: float = 0.01, window: int = 250) -> TrafficLightResult:
    """The zone of the Basel Committee (1996) for the latest exceptions.

    Parameters
    ----------
    returns, var, p
        As for `kupiec_pof`.
    window : int
        The number of periods, at the end, in which exceptions count.

    Returns
    -------
    TrafficLightResult
    """
    p = _tail_probability(p)
    window = whole_number("window", window, 1)
    light = coverage_tests.traffic_light(_exceptions(returns, var, fewest=window)[-window:], p)
    at_least = float(special.bdtrc(light.exceptions - 1, window, p))
    return TrafficLightResult(light.zone, light.exceptions, light.probability, at_least, window, p)
