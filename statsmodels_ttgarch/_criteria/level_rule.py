"""The level equation L(x) = 1, which restates E[x] = 1 so that trimming cannot shift it."""

import math

import numpy as np

from .._processes.compiling import jit
from .._typing import Array
from .outliers import HEAVIEST_TAIL, suspect_positions
from .ranking import Ranking
from .trimming import Trimming

RULES = ("tail", "mean", "trimmed")
# Where a real tail ends, as with earnings days, a Pareto tail runs far past it. This keeps the mean
# of z^2 above 0.83; at 1.1 the error on the paper's Pareto errors is a sixth larger again.
_MOST_OVER_MEAN = 1.2


@jit
def censored_hill(ranked: Array, k: int, m: int) -> float:
    """Hill's mean log excess over the last `m` of ascending values, the top `k` censored."""
    n = ranked.size
    floor, ceiling = ranked[n - m - 1], ranked[n - k - 1]
    if not floor > 0:
        return math.inf
    total = 0.0
    for i in range(n - m, n):
        total += math.log(min(ranked[i], ceiling) / floor)
    return total / (m - k)


def tail_model(ranking: Ranking) -> tuple[int, int, float, float]:
    """k, m, the largest value that is kept, and the tail's g."""
    top, k, m = ranking.top, ranking.fractiles.k_level, ranking.tail_size
    return k, m, top.item(-k - 1), min(HEAVIEST_TAIL, censored_hill(top, k, m))


def level(rule: str, ranking: Ranking, kept: Array, suspects: int | None) -> tuple[float, float]:
    """L(x), and the same under the tail rule's ceiling.

    That is a little over the mean, with the `suspects` pulled in. With None there is no ceiling.
    """
    x = ranking.x
    if rule != "tail":
        mean = float(x.sum()) / x.size if rule == "mean" else float(x[kept].mean())
        return mean, mean
    k, m, edge, g = tail_model(ranking)
    body, sound = _clipped_means(x, edge, ranking.top.item(-1 - min(suspects or 0, m)))
    value = body + k * edge * g / (1 - g) / x.size
    return value, value if suspects is None else min(value, _MOST_OVER_MEAN * sound)


@jit
def _clipped_means(x: Array, one_limit: float, other_limit: float) -> tuple[float, float]:
    one = other = 0.0
    for t in range(x.size):
        one += one_limit if x[t] > one_limit else x[t]
        other += other_limit if x[t] > other_limit else x[t]
    return one / x.size, other / x.size


def level_influence(rule: str, ranking: Ranking, kept: Array, x: Array) -> Array:
    """The influence function of L at `x`, up to a constant."""
    if rule == "mean":
        return x
    if rule == "trimmed":
        return np.clip(x, ranking.lower, ranking.upper) / kept.mean()
    k, m, edge, g = tail_model(ranking)
    if k == 0:
        return x
    influence = np.minimum(x, edge)
    floor = ranking.top[-m - 1]
    if floor > 0:
        tail = np.flatnonzero(x > floor)
        beyond = x[tail] > edge
        # The edge moves with the count beyond it, and g with the log excesses.
        through_g = (np.log(influence[tail] / floor) - g * ~beyond) * k / ((m - k) * (1 - g) ** 2)
        influence[tail] += edge * (beyond * g / (1 - g) + through_g)
    return influence


def unit_variance_scale(z: Array) -> float:
    """The standard deviation of residuals about zero, by the default level rule."""
    ranking = Ranking(z * z, Trimming(k1=0).fractiles(z.size))
    return math.sqrt(level("tail", ranking, ranking.inside(), suspect_positions(z).size)[1]) or 1.0


def resample_with_tail(z: Array, k: int, rng: np.random.Generator) -> Array:
    """Draw from the residuals, with the k largest redrawn from the level rule's Pareto tail.

    A sample holds no value beyond its maximum, so plain resampling understates a heavy tail.
    """
    _, _, edge, g = tail_model(Ranking(z * z, Trimming(0, k).fractiles(z.size)))
    draws = rng.choice(z, z.size)
    far = draws * draws > edge
    draws[far] = np.sign(draws[far]) * np.sqrt(edge * (1 - rng.random(far.sum())) ** -g)
    return draws
