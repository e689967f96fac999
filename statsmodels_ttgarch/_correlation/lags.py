"""Markets that close at different hours.

The market that closes first takes part of the other's news a period late. So the same-day
correlation understates how they move together, and the covariance of k-period returns is

    k R + (k - 1) (G + G'),

where G[i, j] is the correlation of asset i's shock with asset j's next one (Burns, Engle and
Mezrich, 1998). A market that reopens after a weekend or a holiday takes the news of all the periods
that it missed, and G counts those too.
"""

import numpy as np

from .._input.trading import LONGEST_CLOSURE
from .._typing import Array
from .target import FEWEST_SHARED, unit_diagonal

# In standard errors. Among the 250,000 pairs of 500 assets, chance passes it about once in ten.
_SIGNIFICANT = 5.0
_SIGNIFICANT_AMONG_FEW = 4.0
_FEW_ASSETS = 20
# Stocks of one market lead and lag each other by less than this, and in both directions.
_LEAST_LAG = 0.08
_LEAST_LAG_OF_FACTORS = 0.15
_MOST_FACTORS = 6  # enough for the world's trading sessions
_RIDGE = 0.05
_LEAST_EIGENVALUE = 1e-4


def lagged_correlations(news: Array, unchanged: Array, target: Array) -> Array | None:
    """G, with 0 wherever one asset does not plainly lead the other. None if none does.

    The lag between two single stocks is often lost in noise, yet it adds up in a portfolio. So it
    is taken from the factors that move them, unless the pair's own lag is plainly another.

    `unchanged` marks the returns of exactly 0, which many files have on a market's holidays.
    """
    present = (~np.isnan(news)).astype(float)
    filled = np.nan_to_num(news)
    following = _next_shocks(np.where(unchanged, np.nan, news))
    shared = present.T @ present
    shared[shared < FEWEST_SHARED] = np.inf
    own = filled[:-1].T @ following / shared
    errors = np.sqrt(present[:-1].T @ (following != 0)) / shared
    significant = _SIGNIFICANT_AMONG_FEW if news.shape[1] <= _FEW_ASSETS else _SIGNIFICANT
    noise = significant * errors

    of_pairs = np.where(_leads(own, target, np.maximum(noise, _LEAST_LAG)), own, 0.0)
    of_factors = np.where(np.isfinite(shared), _through_factors(news, following, target), 0.0)
    lagged = np.where(np.abs(own - of_factors) > noise, of_pairs, of_factors)
    return lagged if lagged.any() else None


def _next_shocks(news: Array) -> Array:
    """For each period but the last, each asset's first shock after it; 0 if none comes soon."""
    periods = np.arange(len(news))[:, None]
    own_periods = np.where(np.isnan(news), len(news) - 1, periods)
    next_periods = np.minimum.accumulate(own_periods[::-1], axis=0)[::-1]
    shocks = np.take_along_axis(np.nan_to_num(news), next_periods, axis=0)
    return np.where(next_periods - periods <= LONGEST_CLOSURE, shocks, 0.0)[1:]


def _leads(lagged: Array, same_day: Array, least: Array) -> Array:
    """Where a lag passes `least`, runs one way, and does not undo the same day's correlation."""
    size = np.abs(lagged)
    undoes = np.sign(lagged) * same_day < -least / 2
    return (size > least) & (size > 2 * size.T) & ~undoes


def _through_factors(news: Array, following: Array, target: Array) -> Array:
    """The lags between the assets' common parts: their regressions on the principal components."""
    periods, assets = news.shape
    values, vectors = np.linalg.eigh(target)
    # The largest eigenvalue that unrelated assets would show (Marchenko and Pastur, 1967).
    chance = (1 + np.sqrt(assets / periods)) ** 2
    chosen = np.flatnonzero(values > chance)[-_MOST_FACTORS:]
    if chosen.size < 2:
        return np.zeros(target.shape)
    loadings = vectors[:, chosen] * np.sqrt(values[chosen])
    earlier = _factors(np.nan_to_num(news[:-1]), loadings)
    later = _factors(following, loadings)
    lagged = loadings @ (earlier.T @ later / periods) @ loadings.T
    common = np.linalg.norm(loadings, axis=1)
    least = max(_SIGNIFICANT_AMONG_FEW / np.sqrt(periods), _LEAST_LAG_OF_FACTORS)
    return np.where(_leads(lagged, target, least * np.outer(common, common)), lagged, 0.0)


def _factors(shocks: Array, loadings: Array) -> Array:
    """The factors in each period, from the assets that have a shock in it. The rest have 0."""
    count = loadings.shape[1]
    products = (loadings[:, :, None] * loadings[:, None, :]).reshape(len(loadings), -1)
    information = ((shocks != 0) @ products).reshape(-1, count, count)
    # A market that is closed leaves its factor all but unknown, and that is then taken as 0.
    information += _RIDGE * loadings.T @ loadings
    return np.linalg.solve(information, (shocks @ loadings)[:, :, None])[:, :, 0] * (1 + _RIDGE)


def synchronised(correlation: Array, lagged: Array | None) -> Array:
    """R + G + G': the correlations, had all the markets closed together. It is kept valid."""
    if lagged is None:
        return correlation
    matrix = correlation + lagged + lagged.T
    values, vectors = np.linalg.eigh(matrix)
    if values[0] >= _LEAST_EIGENVALUE:
        return matrix
    return unit_diagonal((vectors * np.maximum(values, _LEAST_EIGENVALUE)) @ vectors.T)
