"""The composite likelihood: a bivariate t for each pair of assets, over the periods both have.

Its scale is free, so it stays consistent for any elliptical shocks, and its scores are bounded.
"""

import math
from dataclasses import dataclass

import numpy as np

from .._compiler.jit import jit
from .._typing import Array
from .target import FEWEST_SHARED, pairwise_correlation, shared_periods

DEGREES = 5
# All the pairs of 63 assets. More would cost time and add next to no precision.
_MOST_PAIRS = 2000
# Beyond this two series are all but one, and rounding would drive their likelihood.
_MOST_CORRELATION = 0.999


@dataclass(frozen=True, eq=False)
class Pairs:
    """`news` is (assets, periods), and `members` has the two assets of each pair.

    A `theta` is a, b and the log of the t's squared scale.
    """

    news: Array
    members: Array

    @classmethod
    def of(cls, news: Array, twins: Array) -> "Pairs":
        """From (periods, assets) news. The choice does not depend on the order of the assets."""
        correlation = pairwise_correlation(news)
        usable = (shared_periods(news) >= FEWEST_SHARED) & ~twins
        usable &= np.abs(correlation) < _MOST_CORRELATION
        # Nearest neighbours in this order come first, and they listed at about the same time.
        order = np.lexsort((correlation.sum(axis=0), np.isnan(news).argmin(axis=0)))
        first, second = np.nonzero(np.triu(usable[np.ix_(order, order)], 1))
        chosen = np.argsort(second - first, kind="stable")[:_MOST_PAIRS]
        members = np.column_stack([order[first[chosen]], order[second[chosen]]])
        return cls(np.ascontiguousarray(news.T), members)

    def sums(
        self, theta: Array, left: Array | None = None, right: Array | None = None, shift: float = 0
    ) -> Array:
        """For each pair: the log-likelihood, its three slopes, and the count of periods.

        `left` or `right` stands in for that member's news. `shift` moves atanh of each target.
        """
        left, right = (self.news if side is None else side for side in (left, right))
        totals, nothing = np.zeros((len(self.members), 5)), np.empty((0, 3))
        _accumulate(left, right, self.members, theta, float(shift), nothing, totals, nothing)
        return totals

    def scores(self, theta: Array, pulls: Array) -> Array:
        """Each period's slopes, with its effect on them through the targets.

        `pulls` is how each pair's slopes respond to the `shift` of its target.
        """
        totals, scores = np.zeros((len(self.members), 5)), np.zeros((self.news.shape[1], 3))
        _accumulate(self.news, self.news, self.members, theta, 0.0, pulls, totals, scores)
        return scores


@jit
def _accumulate(
    left: Array,
    right: Array,
    members: Array,
    theta: Array,
    shift: float,
    pulls: Array,
    totals: Array,
    scores: Array,
) -> None:
    """Names that end in _a and _b are derivatives. The target is profiled out, as by Aielli."""
    a, b, spread = theta[0], theta[1], DEGREES * math.exp(theta[2])
    rest, length = 1 - a - b, left.shape[1]
    work, periods = np.empty((6, length)), np.empty(length, np.intp)
    for pair in range(len(members)):
        xs, ys, n = left[members[pair, 0]], right[members[pair, 1]], 0
        p = q = 1.0  # the diagonal of Q
        p_a = p_b = q_a = q_b = xy = xy_a = xy_b = xx = xx_a = xx_b = yy = yy_a = yy_b = 0.0
        for t in range(length):
            x2, y2 = xs[t] * xs[t], ys[t] * ys[t]
            if math.isnan(x2 + y2):
                continue
            root, half = math.sqrt(p * q), 0.5 / (p * q)
            log_a, log_b = (p_a * q + q_a * p) * half, (p_b * q + q_b * p) * half
            product, periods[n] = xs[t] * ys[t], t
            work[0, n], work[1, n], work[2, n], work[3, n] = product, x2 + y2, root, log_a
            work[4, n], work[5, n] = log_b, p * (x2 - 1) + q * (y2 - 1)
            news, n = root * product, n + 1
            xy, xy_a, xy_b = xy + news, xy_a + news * log_a, xy_b + news * log_b
            xx, xx_a, xx_b = xx + p * x2, xx_a + p_a * x2, xx_b + p_b * x2
            yy, yy_a, yy_b = yy + q * y2, yy_a + q_a * y2, yy_b + q_b * y2
            kept = a * x2 + b
            p, p_a, p_b = rest + kept * p, p * x2 - 1 + kept * p_a, p - 1 + kept * p_b
            kept = a * y2 + b
            q, q_a, q_b = rest + kept * q, q * y2 - 1 + kept * q_a, q - 1 + kept * q_b
        norm = math.sqrt(xx * yy)
        s = xy / norm
        s_a = xy_a / norm - 0.5 * s * (xx_a / xx + yy_a / yy)
        s_b = xy_b / norm - 0.5 * s * (xx_b / xx + yy_b / yy)
        s += shift * (1 - s * s)
        # A surprise in one period lasts, so its effect on the target is this many times its own.
        lasting = (1 - b) / (rest * n * (1 - s * s))
        c, c_a, c_b = s, s_a, s_b  # the corner of Q
        value = value_a = value_b = value_scale = 0.0
        for k in range(n):
            product, root, log_a, log_b = work[0, k], work[2, k], work[3, k], work[4, k]
            rho, news = c / root, root * product
            room = 1 - rho * rho
            distance = (work[1, k] - 2 * rho * product) / room
            weight = (DEGREES + 2) / (spread + distance)
            slope = (rho + weight * (product - rho * distance)) / (room * root)
            by_a, by_b = slope * (c_a - c * log_a), slope * (c_b - c * log_b)
            by_scale = 0.5 * weight * distance - 1
            value -= 0.5 * math.log(room * (1 + distance / spread) ** (DEGREES + 2)) + theta[2]
            value_a, value_b, value_scale = value_a + by_a, value_b + by_b, value_scale + by_scale
            if len(scores):
                moved, t = lasting * (news - c - 0.5 * s * work[5, k]), periods[k]
                scores[t, 0] += by_a + moved * pulls[pair, 0]
                scores[t, 1] += by_b + moved * pulls[pair, 1]
                scores[t, 2] += by_scale + moved * pulls[pair, 2]
            c_a = rest * s_a - s + news * (1 + a * log_a) + b * c_a
            c_b = rest * s_b - s + a * news * log_b + c + b * c_b
            c = rest * s + a * news + b * c
        totals[pair, 0], totals[pair, 1], totals[pair, 2] = value, value_a, value_b
        totals[pair, 3], totals[pair, 4] = value_scale, n
