"""Engle and Sheppard's (2001) test of constant correlation, taken over pairs of assets.

Whiten a pair's news by their constant correlation r. The product of the two is then

    Y = (x y - r (x^2 + y^2) / 2) / (1 - r^2),

and if the correlation is constant, Y's past does not predict it. The test is that of the pooled
regression of Y on its lags. It differs from theirs in three ways:

- Each pair is whitened alone, over its own periods, so a panel may be ragged and wide.
- Y has the weights of a t likelihood, so that a few crashes do not decide the test.
- The variance of the slopes comes from sums by period, which allows for pairs that move together.

Y has a mean of zero by construction, so the regression's constant counts as no degree of freedom.
"""

from typing import Any

import numpy as np

from .._inference.hypothesis import HypothesisTest
from .._input.options import whole_number
from .._typing import Array
from .pair_likelihood import DEGREES
from .pairs import chosen_pairs

_PERIODS_FOR_A_LAG = 10


def constancy_test(news: Array, twins: Array, lags: Any) -> HypothesisTest:
    """From (periods, assets) news of unit variance. `twins` are pairs that say nothing."""
    lags = whole_number("lags", lags, 1)
    most_lags = len(news) // _PERIODS_FOR_A_LAG
    if lags > most_lags:
        raise ValueError(f"{len(news)} periods allow at most lags={most_lags}, not {lags}.")
    members = chosen_pairs(news, twins)
    if not len(members):
        raise ValueError("The series are copies of each other, so there is nothing to test.")
    scores = np.zeros((len(news), lags))
    for first, second in members.tolist():
        periods = np.flatnonzero(~np.isnan(news[:, first] + news[:, second]))
        products = _whitened_products(news[periods, first], news[periods, second])
        # Taking out its mean gives each product this covariance with any other.
        bias = -(products**2) / (periods.size - 1)
        for lag in range(1, lags + 1):
            scores[periods[lag:], lag - 1] += products[lag:] * products[:-lag] - bias[lag:]
    total = scores.sum(axis=0)
    statistic = total @ np.linalg.solve(scores.T @ scores, total)
    name = "Engle-Sheppard test of constant correlation"
    return HypothesisTest(name, "the correlations are constant", float(statistic), lags)


def _whitened_products(x: Array, y: Array) -> Array:
    """Y in each period, weighted and less its mean."""
    x = x / np.sqrt(np.mean(x**2))
    y = y / np.sqrt(np.mean(y**2))
    r = np.mean(x * y)
    distance = (x**2 + y**2 - 2 * r * x * y) / (1 - r**2)
    products = (x * y - r * (x**2 + y**2) / 2) / (1 - r**2)
    weighted = products / (DEGREES - 2 + distance)
    return weighted - weighted.mean()
