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
from .._filtering.filter import CompiledFilter, Filter, mute_mean, run_filter
from .._processes.distributions import Normal
from .._solver.search import Point
from .._typing import Array
from .equations import lagged_positions
from .one_pass import Evaluation, Evaluator, Inputs, OnePassEquations, TrimmingRule
from .sums import MANY_ROWS, Weights, log_sum, weighed_sums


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


class GaussianEquations(OnePassEquations):
    """Plain QML, or trimming by rank under the tail rule."""

    def __post_init__(self) -> None:
        super().__post_init__()
        criterion = self.criterion
        k1, k2, k_lag, k_level = criterion.fractiles
        tail = tail_size(self.filter.nobs, k_level)
        suspects = min(criterion.suspects or 0, tail)
        transformed = criterion.transform is not None
        muted = self._periods_muted
        self._rule = TrimmingRule(k1, k2, k_lag, k_level, tail, suspects, transformed, muted)
        self._weights = Weights(*map(float, self.weights))
        self._is_likelihood = criterion.is_likelihood

    def at(self, theta: Array) -> Point | None:
        run = self.filter.run(theta)
        self._latest = None
        k = theta.size
        if self._is_likelihood:
            point = Point(*_likelihood(run.z, run.variance, run.slopes, k, self._weights))
            return self._penalised(point, theta)
        lagged = self._dropped()
        total, information = _trimmed(run.z, run.slopes, k, lagged, self._rule, self._weights)
        return self._penalised(Point(total, information, None), theta)

    def _evaluator(self, run: CompiledFilter) -> tuple[Evaluator, Inputs]:
        if self._is_likelihood:
            return _likelihood_at, Inputs(run, self._weights)
        lagged = np.empty(0, dtype=np.int64)
        if not self._rule.periods_muted:  # without a mean, the residuals are the returns
            lagged = lagged_positions(run.y, run.news, self._rule.k_lag)
        return _trimmed_at, Inputs(run, self._weights, self._rule, lagged)


@jit
def _likelihood_at(inputs: Inputs, theta: Array) -> Evaluation:
    run = inputs.run
    run_filter(run, theta)
    return _likelihood(run.z, run.variance, run.slopes, theta.size, inputs.weights)


@jit
def _likelihood(z: Array, variance: Array, slopes: Array, k: int, weights: Weights) -> Evaluation:
    term = np.empty(z.size)
    squares = 0.0
    for t in range(z.size):
        term[t] = z[t] * z[t] - 1
        squares += z[t] * z[t]
    total, information = weighed_sums(slopes, k, term, 0.0, z, weights)
    objective = -0.5 * (z.size * math.log(2 * math.pi) + squares + log_sum(variance))
    return total, information, -math.inf if math.isnan(objective) else objective


@jit
def _trimmed_at(inputs: Inputs, theta: Array) -> Evaluation:
    run, weights, rule, lagged = inputs
    k = theta.size
    run_filter(run, theta)
    if rule.periods_muted:
        lagged = lagged_positions(run.resid, run.news, rule.k_lag)
        mute_mean(run.slopes[k:], lagged, rule.periods_muted, run.is_current)
    total, information = _trimmed(run.z, run.slopes, k, lagged, rule, weights)
    return total, information, math.nan


@jit
def _trimmed(
    z: Array, slopes: Array, k: int, lagged: Array, rule: TrimmingRule, weights: Weights
) -> tuple[Array, Array]:
    term, top, kept, _, _ = ranked(z, rule.k1, rule.k2, rule.tail)
    level, sound = tail_level(term, top, rule.k_level, rule.tail, rule.suspects)
    for position in lagged:
        kept[position] = False
    for t in range(z.size):
        term[t] -= 1
    if rule.transformed:
        centre_over_all(term, kept)
    else:
        centre_over_kept(term, kept, not rule.transformed)  # a literal True would compile it again
    limit = location_limit(rule.k_level, top[top.size - rule.k_level - 1])
    location = np.empty(z.size if len(slopes) > k else 0)
    for t in range(location.size):
        location[t] = min(max(z[t], -limit), limit)
    log_level = np.log(min(level, MOST_OVER_MEAN * sound))
    return weighed_sums(slopes, k, term, log_level, location, weights)
