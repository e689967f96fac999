"""The composite likelihood: a sum over pairs of assets, each over the periods that both have."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._typing import Array
from .pair_likelihood import COUNT, add_pairs
from .target import FEWEST_SHARED, pairwise_correlation, shared_periods

# All the pairs of 63 assets. More would cost time and add next to no precision.
_MOST_PAIRS = 2000
# Beyond this two series are all but one, and rounding would drive their likelihood.
_MOST_CORRELATION = 0.999


def chosen_pairs(news: Array, twins: Array) -> Array:
    """The two columns of each pair that is used, which are never those of two `twins`.

    The choice does not depend on the order of the assets.
    """
    correlation = pairwise_correlation(news)
    usable = shared_periods(news) >= FEWEST_SHARED
    usable[twins[:, 0], twins[:, 1]] = False
    usable[twins[:, 1], twins[:, 0]] = False
    usable &= np.abs(correlation) < _MOST_CORRELATION
    # Nearest neighbours in this order come first, and they listed at about the same time.
    order = np.lexsort((correlation.sum(axis=0), np.isnan(news).argmin(axis=0)))
    first, second = np.nonzero(np.triu(usable[np.ix_(order, order)], 1))
    chosen = np.argsort(second - first, kind="stable")[:_MOST_PAIRS]
    return np.column_stack([order[first[chosen]], order[second[chosen]]])


@dataclass(frozen=True, eq=False)
class Pairs:
    """`news` is (assets, periods), and `members` has the two assets of each pair.

    A `theta` is a, b, g and the log of the t's squared scale. Unless the model is `asymmetric`, g
    is 0 and its slope means nothing. `on_pass` is called after each pass over the pairs.
    """

    news: Array
    members: Array
    asymmetric: bool = False
    on_pass: Callable[[], object] = lambda: None

    def sums(
        self, theta: Array, left: Array | None = None, right: Array | None = None, shift: float = 0
    ) -> Array:
        """For each pair: the log-likelihood, its four slopes, and the count of periods.

        `left` or `right` stands in for that member's news. `shift` moves atanh of each target.
        """
        left = self.news if left is None else left
        right = self.news if right is None else right
        nothing = np.empty((0, theta.size))
        return self._pass(left, right, theta, float(shift), responses=nothing, scores=nothing)

    def scores(self, theta: Array, responses: Array) -> Array:
        """Each period's slopes, with its effect on them through the targets.

        `responses` is how each pair's slopes respond to the `shift` of its target.
        """
        scores = np.zeros((self.news.shape[1], theta.size))
        self._pass(self.news, self.news, theta, 0.0, np.ascontiguousarray(responses), scores)
        return scores

    def _pass(
        self, left: Array, right: Array, theta: Array, shift: float, responses: Array, scores: Array
    ) -> Array:
        totals = np.zeros((len(self.members), COUNT + 1))
        add_pairs(
            left, right, self.members, theta, self.asymmetric, shift, responses, totals, scores
        )
        self.on_pass()
        return totals
