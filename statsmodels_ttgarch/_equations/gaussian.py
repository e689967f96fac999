"""The equations of the default estimators, evaluated in one compiled call.

`Equations` states them for any criterion, in many small steps whose overhead would be most of a
fit's time. These are the same sums for a normal density, and a test holds the two together.
"""

import math

import numpy as np

from .._compiler.jit import jit
from .._criteria.level_rule import MOST_OVER_MEAN, tail_level
from .._criteria.ranking import ranked, tail_size
from .._criteria.terms import Criterion, centre_over_all, centre_over_kept, location_limit
from .._filtering.filter import Filter
from .._processes.distributions import Normal
from .._solver.search import Point
from .._typing import Array
from .equations import Equations
from .sums import MANY_ROWS, log_sum, weighed_sums


def is_gaussian(criterion: Criterion, run: Filter) -> bool:
    """Whether `GaussianEquations` covers this criterion."""
    if type(criterion.density) is not Normal or run.process.k_params >= MANY_ROWS:
        return False
    plain = criterion.transform in (None, "simple") and criterion.widening == 1
    return criterion.is_likelihood or (
        plain
        and criterion.trims
        and criterion.level_rule == "tail"
        and criterion.suspects is not None
    )


class GaussianEquations(Equations):
    """Plain QML, or trimming by rank under the tail rule."""

    def __post_init__(self) -> None:
        super().__post_init__()
        criterion, run = self.criterion, self.filter
        k1, k2, _, k_level = criterion.fractiles
        tail = tail_size(run.nobs, k_level)
        self._counts = k1, k2, k_level, tail, min(criterion.suspects or 0, tail)
        self._weights = tuple(map(float, self.weights))
        self._is_likelihood = criterion.is_likelihood

    def at(self, theta: Array) -> Point | None:
        run, criterion = self.filter.run(theta), self.criterion
        self._latest, k = None, theta.size
        if self._is_likelihood:
            point = Point(*_likelihood(run.z, run.variance, run.slopes, k, self._weights))
            return self._penalised(point, theta)
        lagged, transformed = self._dropped(), criterion.transform is not None
        total, information = _trimmed(
            run.z, run.slopes, k, lagged, transformed, self._counts, self._weights
        )
        return self._penalised(Point(total, information, None), theta)


@jit
def _likelihood(
    z: Array, variance: Array, slopes: Array, k: int, weights: tuple[float, ...]
) -> tuple[Array, Array, float]:
    term, squares = np.empty(z.size), 0.0
    for t in range(z.size):
        term[t] = z[t] * z[t] - 1
        squares += z[t] * z[t]
    total, information = weighed_sums(slopes, k, term, 0.0, z, weights)
    return total, information, -0.5 * (z.size * math.log(2 * math.pi) + squares + log_sum(variance))


@jit
def _trimmed(
    z: Array,
    slopes: Array,
    k: int,
    lagged: Array,
    transformed: bool,
    counts: tuple[int, ...],
    weights: tuple[float, ...],
) -> tuple[Array, Array]:
    k1, k2, k_level, tail, suspects = counts
    term, top, kept, _, _ = ranked(z, k1, k2, tail)
    level, sound = tail_level(term, top, k_level, tail, suspects)
    for position in lagged:
        kept[position] = False
    for t in range(z.size):
        term[t] -= 1
    if transformed:
        centre_over_all(term, kept)
    else:
        centre_over_kept(term, kept, not transformed)  # a literal True would compile it again
    limit = location_limit(k_level, top[top.size - k_level - 1])
    location = np.empty(z.size if len(slopes) > k else 0)
    for t in range(location.size):
        location[t] = min(max(z[t], -limit), limit)
    return weighed_sums(
        slopes, k, term, np.log(min(level, MOST_OVER_MEAN * sound)), location, weights
    )
