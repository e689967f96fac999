"""Whether a regressor holds the outcome of the very period that it is meant to forecast."""

import math
import re

import numpy as np

from .._typing import Array
from .sample import Regressors

_MOST_ROWS = 5000
_SIGNIFICANT = 5.0  # standard errors of a rank correlation
# The day's range has a rank correlation of about 0.65 with the size of that day's return, and of
# 0.3 with the next day's.
_LEAST_WITH_SIZE = 0.4
_LEAST_LEAD_OVER_NEIGHBOURS = 0.12
# An implied volatility changes against the return, at about -0.75, and a moving variance with the
# size of the return that enters it, at about 0.5.
_STRONG = 0.3
_LONGEST_LEAD = 31  # periods by which a centred window may reach ahead
_FEWEST_VALUES = 20  # a regressor with fewer is a dummy
# A dummy for announcements marks larger returns, but far from all of the largest.
_SEPARATED = 0.98
_NAMES_OF_VOLUME = re.compile(r"volume|turnover", re.IGNORECASE)


def _ranks(values: Array) -> Array:
    """Centred, with ties sharing their mean rank."""
    ordered = np.sort(values)
    twice = ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right")
    return (twice - values.size) / 2


def _correlation(one: Array, other: Array) -> float:
    """The correlation of centred values; 0 if either is constant."""
    norm = math.sqrt((one @ one) * (other @ other))
    return float(one @ other / norm) if norm else 0.0


def _rank_correlation(one: Array, other: Array) -> float:
    return _correlation(_ranks(one), _ranks(other))


def _by_chance(count: int) -> float:
    """The largest rank correlation that chance gives."""
    return _SIGNIFICANT / math.sqrt(max(count, 1))


def _moves_with(column: Array, outcome: Array) -> bool:
    return abs(_rank_correlation(column, outcome)) > max(_STRONG, _by_chance(outcome.size))


def _holds_the_outcome(column: Array, name: str, residuals: Array) -> bool:
    sizes = np.abs(residuals)
    if np.unique(column).size < _FEWEST_VALUES:
        return _separates(column, sizes) or _separates(column, residuals)
    changes = np.diff(column)
    # A volume follows the return too loosely to be told from a good predictor, but for its name.
    least = 0.0 if _NAMES_OF_VOLUME.search(name) else _STRONG
    return (
        _moves_with(changes, residuals[1:])
        or _changes_with_later_sizes(changes, sizes[1:], least)
        or _peaks_with_own_size(column, sizes)
    )


def _separates(dummy: Array, outcome: Array) -> bool:
    """Whether nearly every marked outcome lies above every other one, or below."""
    marked = dummy == dummy.max()
    if min(marked.sum(), (~marked).sum()) < _FEWEST_VALUES:
        return False
    ranks = _ranks(outcome)
    # The share of the pairs in which the marked one is larger is 1/2 plus this (Mann-Whitney).
    lead = (ranks[marked].mean() - ranks[~marked].mean()) / outcome.size
    return bool(0.5 + abs(lead) > _SEPARATED)


def _changes_with_later_sizes(changes: Array, sizes: Array, least: float) -> bool:
    """Whether the column takes in the size of this period's return, or of a later one."""
    change_ranks = _ranks(changes)
    size_ranks = _ranks(sizes)
    count = sizes.size
    leads = range(min(_LONGEST_LEAD, count // 10) + 1)
    strongest = max(_correlation(change_ranks[: count - k], size_ranks[k:]) for k in leads)
    return strongest > max(least, _by_chance(count))


def _peaks_with_own_size(column: Array, sizes: Array) -> bool:
    """Whether a row says more of its own return's size than the rows beside it do."""
    sizes = sizes[1:-1]
    own = _rank_correlation(column[1:-1], sizes)
    neighbours = max(_rank_correlation(column[:-2], sizes), _rank_correlation(column[2:], sizes))
    least_lead = max(_LEAST_LEAD_OVER_NEIGHBOURS, _by_chance(sizes.size) / 2)
    return own > _LEAST_WITH_SIZE and own - neighbours > least_lead


def variance_look_ahead(block: Regressors, residuals: Array) -> str:
    """What to say if a variance regressor knows its own period's return; otherwise ""."""
    count = min(residuals.size, _MOST_ROWS)
    for column, name in zip(block.values, block.names):
        if _holds_the_outcome(column[-count:], name, residuals[-count:]):
            return (
                f"The variance regressor {name!r} moves with the return of its own period or a "
                "later one, as that day's range, volume, closing implied volatility or moving "
                "variance does. Row t must be known before period t, or every forecast sees its "
                "outcome: lag it with shift(1)."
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
