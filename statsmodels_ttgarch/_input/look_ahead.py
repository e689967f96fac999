"""Whether a regressor holds the outcome of the very period that it is meant to forecast."""

import math

import numpy as np

from .._typing import Array
from .sample import Regressors

_MOST_ROWS = 5000
_SIGNIFICANT = 5.0  # standard errors of a rank correlation
# The day's range has a rank correlation of about 0.65 with the size of that day's return, and of
# 0.3 with the next day's. An implied volatility changes against the return, at about -0.75.
_LEAST_WITH_SIZE = 0.4
_LEAST_LEAD_OVER_NEIGHBOURS = 0.12
_LEAST_WITH_SIGN = 0.3
_FEWEST_VALUES = 20  # a calendar dummy has fewer, and is known beforehand


def _rank_correlation(one: Array, other: Array) -> float:
    ranks = [_ranks(values) for values in (one, other)]
    norm = math.sqrt((ranks[0] ** 2).sum() * (ranks[1] ** 2).sum())
    return float((ranks[0] * ranks[1]).sum() / norm) if norm else 0.0


def _ranks(values: Array) -> Array:
    """Centred, with ties sharing their mean rank."""
    ordered = np.sort(values)
    twice = ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right")
    return (twice - values.size) / 2


def _moves_with(column: Array, outcome: Array) -> bool:
    least = max(_LEAST_WITH_SIGN, _SIGNIFICANT / math.sqrt(outcome.size))
    return abs(_rank_correlation(column, outcome)) > least


def _holds_the_outcome(column: Array, residuals: Array) -> bool:
    if np.unique(column).size < _FEWEST_VALUES:
        return False
    if _moves_with(np.diff(column), residuals[1:]):
        return True
    sizes = np.abs(residuals[1:-1])
    own = _rank_correlation(column[1:-1], sizes)
    neighbours = max(_rank_correlation(column[:-2], sizes), _rank_correlation(column[2:], sizes))
    least_lead = max(_LEAST_LEAD_OVER_NEIGHBOURS, _SIGNIFICANT / 2 / math.sqrt(sizes.size))
    return own > _LEAST_WITH_SIZE and own - neighbours > least_lead


def variance_look_ahead(block: Regressors, residuals: Array) -> str:
    """What to say if a variance regressor knows its own period's return; otherwise ""."""
    count = min(residuals.size, _MOST_ROWS)
    for column, name in zip(block.values, block.names):
        if _holds_the_outcome(column[-count:], residuals[-count:]):
            return (
                f"The variance regressor {name!r} moves with the return of its own period, as that "
                "day's range, volume or closing implied volatility does. Row t must be known "
                "before period t, or every forecast sees its outcome: lag it with shift(1)."
            )
    return ""


def mean_look_ahead(block: Regressors, y: Array) -> str:
    """What to say in a backtest if a regressor of the mean does so; otherwise ""."""
    count = min(y.size, _MOST_ROWS)
    for column, name in zip(block.values, block.names):
        if _moves_with(column[-count:], y[-count:]):
            return (
                f"The regressor {name!r} moves with the return of its own period, so these are "
                "forecasts of the risk that is left once it is known. For what could have been "
                "said beforehand, lag it with shift(1)."
            )
    return ""
