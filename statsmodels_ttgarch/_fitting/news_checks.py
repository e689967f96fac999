"""Signs that bars or realised variances are not what they are taken for."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from .._input.sample import Sample
from .._input.screening import OTHER_SCALE
from .._typing import Array
from .news import FEWEST_TO_JUDGE, ROUNDING, Condition, Measures, rank_correlation, typical_size

# In real files over 90% of the bars reach beyond the open and the close.
_FEWEST_BEYOND = 0.1
# And the rank correlation of the range with the size of the return is over 0.5.
_LEAST_CORRELATION = 0.2
_STRETCH = 20  # periods: enough to tell a change in the data from chance


def fault_of_bars(sample: Sample) -> str:
    """Why the sample's bars would forecast no better than its closes, or "" if they are sound."""
    measures = Measures.of(sample, "range")
    if not measures.are_mostly_usable:
        return "most bars are missing, flat or impossible"
    used = measures.conditions == Condition.USED
    if used.sum() < FEWEST_TO_JUDGE:
        return ""
    bars = sample.regressors["bars"].values[:, used]
    _, high, low, close = bars
    width = high - low
    if _reach_beyond(bars).mean() < _FEWEST_BEYOND:
        return "the highs and lows only repeat the opens and closes"
    if np.ptp(width) < ROUNDING or rank_correlation(width, np.abs(close)) < _LEAST_CORRELATION:
        return "the range from low to high is unrelated to the size of the return"
    return ""


def _reach_beyond(bars: Array) -> Array:
    """Whether each bar's range is wider than the move from its open to its close."""
    opening, high, low, close = bars
    body = np.abs(close - np.clip(np.nan_to_num(opening), low, high))
    return np.asarray(high - low > body + ROUNDING)


def filled_in_stretch(sample: Sample) -> str:
    """What to say if a long run of bars only repeat their opens and closes; otherwise ""."""
    rows = np.flatnonzero(Measures.of(sample, "range").conditions == Condition.USED)
    real = np.flatnonzero(_reach_beyond(sample.regressors["bars"].values[:, rows]))
    edges = np.concatenate([[-1], real, [rows.size]])
    longest = int(np.diff(edges).argmax())
    stretch = rows[edges[longest] + 1 : edges[longest + 1]]
    if stretch.size < _STRETCH:
        return ""
    return (
        f"From {sample.label(stretch[0])} to {sample.label(stretch[-1])} the highs and lows only "
        "repeat the opens and closes. Beside real bars they pass for calm days, which biases every "
        "forecast. Set those highs and lows to NaN."
    )


def _changes_scale(measures: Measures, residuals: Array) -> bool:
    """Whether the news's size, relative to the returns', differs far between two stretches."""
    known = (measures.conditions == Condition.USED) & (residuals != 0)
    ratios = np.log(measures.size[known] / np.abs(residuals[known]))
    stretches = ratios[ratios.size % _STRETCH :].reshape(-1, _STRETCH)
    return len(stretches) > 1 and bool(np.ptp(np.median(stretches, axis=1)) > np.log(OTHER_SCALE))


def doubts(measures: Measures, residuals: Array) -> Iterator[str]:
    """Signs that a series given as news is not each period's own realised variance."""
    used = measures.conditions == Condition.USED
    if used.sum() < FEWEST_TO_JUDGE or np.ptp(measures.size[used]) == 0:
        return
    if _changes_scale(measures, residuals):
        yield (
            "The size of news, relative to the returns, changes by a large factor within the "
            "sample. Were variances in different units joined? Put all in one unit."
        )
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
