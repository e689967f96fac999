"""The level equation L(x) = 1, which restates E[x] = 1 so that trimming cannot shift it."""

import math

import numpy as np

from .._compiler.jit import jit
from .._typing import Array
from .outliers import HEAVIEST_TAIL, suspect_positions
from .ranking import Ranking
from .trimming import Trimming

RULES = ("tail", "mean", "trimmed")
# Where a real tail ends, as with earnings days, a Pareto tail runs far past it. This keeps the mean
# of z^2 above 0.83; at 1.1 the error on the paper's Pareto errors is a sixth larger again.
MOST_OVER_MEAN = 1.2


@jit
def censored_hill(ranked: Array, k: int, m: int) -> float:
    """Hill's mean log excess over the last `m` of ascending values, the top `k` censored."""
    n = ranked.size
    floor = ranked[n - m - 1]
    ceiling = ranked[n - k - 1]
    if not floor > 0:
        return math.inf
    total = 0.0
    for i in range(n - m, n):
        total += math.log(min(ranked[i], ceiling) / floor)
    return total / (m - k)


def tail_model(ranking: Ranking) -> tuple[int, int, float, float]:
    """k, m, the largest value that is kept, and the tail's g."""
    top = ranking.top
    k = ranking.fractiles.k_level
    m = ranking.tail_size
    return k, m, top.item(-k - 1), min(HEAVIEST_TAIL, censored_hill(top, k, m))


def level(rule: str, ranking: Ranking, kept: Array, suspects: int | None) -> tuple[float, float]:
    """L(x), and the same under the tail rule's ceiling.

    That is a little over the mean, with the `suspects` pulled in. With None there is no ceiling.
    """
    x = ranking.x
    k = ranking.fractiles.k_level
    m = ranking.tail_size
    if rule != "tail":
        mean = float(x.sum()) / x.size if rule == "mean" else float(x[kept].mean())
        return mean, mean
    value, sound = tail_level(x, ranking.top, k, m, min(suspects or 0, m))
    if suspects is None:
        return value, value
    return value, min(value, MOST_OVER_MEAN * sound)


@jit
def tail_level(x: Array, top: Array, k: int, m: int, suspects: int) -> tuple[float, float]:
    """The mean with the k largest replaced by their expectation, and with the suspects clipped."""
    edge = top[top.size - k - 1]
    largest_sound = top[top.size - suspects - 1]
    body = 0.0
    sound = 0.0
    for t in range(x.size):
        body += edge if x[t] > edge else x[t]
        sound += largest_sound if x[t] > largest_sound else x[t]
    g = min(HEAVIEST_TAIL, censored_hill(top, k, m))
    return (body + k * edge * g / (1 - g)) / x.size, sound / x.size


def level_influence(rule: str, ranking: Ranking, kept: Array, x: Array) -> Array:
    """The influence function of L at `x`, up to a constant."""
    if rule == "mean":
        return x
    if rule == "trimmed":
        return np.clip(x, ranking.lower, ranking.upper) / kept.mean()
    k, m, edge, g = tail_model(ranking)
    return _tail_influence(x, k, m, ranking.top.item(-m - 1), edge, g) if k else x


@jit
def _tail_influence(x: Array, k: int, m: int, floor: float, edge: float, g: float) -> Array:
    influence = np.empty(x.size)
    for t in range(x.size):
        influence[t] = edge if x[t] > edge else x[t]
    for t in [t for t in range(x.size) if x[t] > floor > 0]:
        # The edge moves with the count beyond it, and g with the log excesses.
        through_g = math.log(influence[t] / floor) - (0.0 if x[t] > edge else g)
        through_g *= k / ((m - k) * (1 - g) ** 2)
        influence[t] += edge * (through_g + (g / (1 - g) if x[t] > edge else 0.0))
    return influence


def unit_variance_scale(z: Array) -> float:
    """The standard deviation of residuals about zero, by the default level rule."""
    ranking = Ranking(z, Trimming(k1=0).fractiles(z.size))
    _, variance = level("tail", ranking, ranking.inside, suspect_positions(z).size)
    return math.sqrt(variance) or 1.0


def resample_with_tail(z: Array, k: int, rng: np.random.Generator) -> Array:
    """Draw from the residuals, with the k largest redrawn from the level rule's Pareto tail.

    A sample holds no value beyond its maximum, so plain resampling understates a heavy tail.
    """
    _, _, edge, g = tail_model(Ranking(z, Trimming(0, k).fractiles(z.size)))
    draws = rng.choice(z, z.size)
    far = draws * draws > edge
    draws[far] = np.sign(draws[far]) * np.sqrt(edge * (1 - rng.random(far.sum())) ** -g)
    return draws
