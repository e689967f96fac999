"""Signs that bars or realised variances are not what they are taken for."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from .._input.sample import Sample
from .._typing import Array
from .news import FEWEST_TO_JUDGE, ROUNDING, Condition, Measures, rank_correlation, typical_size

# In real files over 90% of the bars reach beyond the open and the close.
_FEWEST_BEYOND = 0.1
# And the rank correlation of the range with the size of the return is over 0.5.
_LEAST_CORRELATION = 0.2


def fault_of_bars(sample: Sample) -> str:
    """Why the sample's bars would forecast no better than its closes, or "" if they are sound."""
    measures = Measures.of(sample, "range")
    if not measures.are_mostly_usable:
        return "most bars are missing, flat or impossible"
    used = measures.conditions == Condition.USED
    if used.sum() < FEWEST_TO_JUDGE:
        return ""
    opening, high, low, close = sample.regressors["bars"].values[:, used]
    width = high - low
    body = np.abs(close - np.clip(np.nan_to_num(opening), low, high))
    if np.mean(width > body + ROUNDING) < _FEWEST_BEYOND:
        return "the highs and lows only repeat the opens and closes"
    if np.ptp(width) < ROUNDING or rank_correlation(width, np.abs(close)) < _LEAST_CORRELATION:
        return "the range from low to high is unrelated to the size of the return"
    return ""


def doubts(measures: Measures, residuals: Array) -> Iterator[str]:
    """Signs that a series given as news is not each period's own realised variance."""
    used = measures.conditions == Condition.USED
    if used.sum() < FEWEST_TO_JUDGE or np.ptp(measures.size[used]) == 0:
        return
    ranks = np.zeros(used.size)
    ranks[used] = stats.rankdata(measures.size[used]) / (used.sum() + 1) - 0.5
    moves = stats.rankdata(np.abs(residuals)) / (used.size + 1) - 0.5
    # Rank correlations of the news with the size of its own row's return, the next and the last.
    per_period = 12 / used.sum()  # ranks on (-1/2, 1/2) have a variance of 1/12
    own = per_period * (ranks @ moves)
    following = per_period * (ranks[:-1] @ moves[1:])
    preceding = per_period * (ranks[1:] @ moves[:-1])
    margin = 0.05 + 2 / np.sqrt(used.sum())
    if following > own + margin:
        yield (
            "news tracks the return of the next row more than that of its own, so it seems to be "
            "dated a period early and the forecasts would look ahead. Row t must hold the variance "
            "realised during return t: use shift(1)."
        )
    elif preceding > own + margin:
        yield (
            "news tracks the return of the row before more than that of its own, so it seems to be "
            "a period late. Row t must hold the variance realised during return t; the model lags "
            "it itself."
        )
    elif _rises_like_a_volatility(measures.size[used], residuals[used]):
        yield (
            "Squared returns grow about as the square of news, so it seems to be a volatility. "
            "Square it to give a variance."
        )


def _rises_like_a_volatility(size: Array, residuals: Array) -> bool:
    """Whether the returns' size grows nearer to the square of the news's size than to that size."""
    quarter = size.size // 4
    order = np.argsort(size)
    calm = order[:quarter]
    turbulent = order[-quarter:]
    low = np.array([typical_size(size[calm], 1.0), typical_size(residuals[calm], 1.0)])
    high = np.array([typical_size(size[turbulent], 1.0), typical_size(residuals[turbulent], 1.0)])
    if not (low.all() and high.all()):
        return False
    rise_of_news, rise_of_returns = np.log(high / low)
    return bool(rise_of_returns > 1.7 * rise_of_news + 3 / np.sqrt(quarter))
