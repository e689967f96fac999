"""The pilot's equations: the likelihood of a Student t with 4 degrees of freedom."""

import math

import numpy as np

from .._compiler.jit import jit
from .._criteria.terms import Criterion
from .._filtering.filter import CompiledFilter, Filter, run_filter
from .._processes.distributions import StudentT
from .._solver.search import Point
from .._typing import Array
from .one_pass import Evaluation, Evaluator, Inputs, OnePassEquations
from .penalty import PenaltyTerm
from .sums import MANY_ROWS, Weights, accumulate, log_sum, weighed_sums

# The information of that t for ln h and for the mean.
_WEIGHTS = Weights(4 / 7, 2 / 7, 10 / 7, 10 / 7)
_CRITERION = Criterion(StudentT())


class PilotEquations(OnePassEquations):
    """Half of a fit's evaluations are the pilot's, so its terms are computed in one pass."""

    def __init__(self, run: Filter, pull: PenaltyTerm | None) -> None:
        super().__init__(run, _CRITERION, _WEIGHTS, pull=pull)

    def at(self, theta: Array) -> Point | None:
        run = self.filter.run(theta)
        k = theta.size
        if k < MANY_ROWS:
            point = Point(*_t4_likelihood(run.z, run.variance, run.slopes, k, _WEIGHTS))
            return self._penalised(point, theta)
        scale, location, objective = _t4_terms(run.z, run.variance)
        total = np.zeros(k)
        information = np.zeros((k, k))
        accumulate(run.log_variance_slopes, scale, 0.5, 0.0, _WEIGHTS.scale, total, information)
        accumulate(run.mean_slopes, location, 1.0, 0.0, _WEIGHTS.location, total, information)
        return self._penalised(Point(total, information, objective), theta)

    def _evaluator(self, run: CompiledFilter) -> tuple[Evaluator, Inputs]:
        return _t4_likelihood_at, Inputs(run, _WEIGHTS)


@jit
def _t4_likelihood_at(inputs: Inputs, theta: Array) -> Evaluation:
    run = inputs.run
    run_filter(run, theta)
    return _t4_likelihood(run.z, run.variance, run.slopes, theta.size, inputs.weights)


@jit
def _t4_likelihood(
    z: Array, variance: Array, slopes: Array, k: int, weights: Weights
) -> Evaluation:
    scale, location, objective = _t4_terms(z, variance)
    total, information = weighed_sums(slopes, k, scale, 0.0, location, weights)
    return total, information, -math.inf if math.isnan(objective) else objective


@jit
def _t4_terms(z: Array, variance: Array) -> tuple[Array, Array, float]:
    """Each period's scale score and location score, and the log-likelihood."""
    scale = np.empty(z.size)
    location = np.empty(z.size)
    densities = np.empty(z.size)
    for t in range(z.size):
        tail = 2 + z[t] * z[t]
        location[t] = 5 * z[t] / tail
        scale[t] = z[t] * location[t] - 1
        densities[t] = variance[t] * (tail / 3) ** 5  # over 3, to keep their product near 1
    return scale, location, -0.5 * log_sum(densities)
