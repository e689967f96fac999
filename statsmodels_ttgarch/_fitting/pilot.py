"""The start: a smooth robust fit, with a Student-t likelihood of 4 degrees of freedom."""

from collections.abc import Iterator

import numpy as np

from .._compiler.jit import jit
from .._criteria.terms import Criterion
from .._equations.equations import Equations, Weights
from .._equations.penalty import PenaltyTerm
from .._equations.sums import MANY_ROWS, accumulate, log_sum, weighed_sums
from .._filtering.filter import Filter
from .._processes.distributions import StudentT
from .._processes.process import Process
from .._solver.region import Region
from .._solver.search import Point, Solution, solve
from .._solver.small_algebra import identity_of
from .._typing import Array

_OBSERVATIONS = 10_000  # enough to start from, however long the sample
# Tight enough that the estimate does not depend on where the pilot began.
_TOLERANCE = 1e-3
_MAXITER = 100
# The information of that t for ln h and for the mean.
_WEIGHTS = Weights(4 / 7, 2 / 7, 10 / 7, 10 / 7)
_PLAIN_WEIGHTS = tuple(_WEIGHTS)
_CRITERION = Criterion(StudentT())


@jit
def _t4_terms(z: Array, variance: Array, work: Array) -> float:
    """Fill the rows of `work` with the two scores, and return the log-likelihood."""
    scale = work[0]
    location = work[1]
    densities = work[2]
    for t in range(z.size):
        tail = 2 + z[t] * z[t]
        location[t] = 5 * z[t] / tail
        scale[t] = z[t] * location[t] - 1
        densities[t] = variance[t] * (tail / 3) ** 5  # over 3, to keep their product near 1
    return -0.5 * log_sum(densities)


@jit
def _t4_point(
    z: Array, variance: Array, slopes: Array, k: int, work: Array
) -> tuple[Array, Array, float]:
    objective = _t4_terms(z, variance, work)
    return (*weighed_sums(slopes, k, work[0], 0.0, work[1], _PLAIN_WEIGHTS), objective)


class _PilotEquations(Equations):
    """Half of a fit's evaluations are the pilot's, so its terms are computed in one pass."""

    def __init__(self, run: Filter, pull: PenaltyTerm | None) -> None:
        super().__init__(run, _CRITERION, _WEIGHTS, pull=pull)
        self._work = np.empty((3, run.nobs))

    def at(self, theta: Array) -> Point | None:
        run = self.filter.run(theta)
        k = theta.size
        work = self._work
        if k < MANY_ROWS:
            return self._penalised(
                Point(*_t4_point(run.z, run.variance, run.slopes, k, work)), theta
            )
        objective = _t4_terms(run.z, run.variance, work)
        scale, location, _ = work
        total = np.zeros(k)
        information = np.zeros((k, k))
        accumulate(run.log_variance_slopes, scale, 0.5, 0.0, _WEIGHTS.scale, total, information)
        accumulate(run.mean_slopes, location, 1.0, 0.0, _WEIGHTS.location, total, information)
        return self._penalised(Point(total, information, objective), theta)


def grid(process: Process, linear_mean: Array) -> list[Array]:
    """A few starts: the variance model's own, with the mean by least squares."""
    starts = process.starts.copy()
    starts[:, : linear_mean.size] = linear_mean
    return list(starts)


def pilot_from(
    run: Filter, region: Region, start: Array, pull: PenaltyTerm | None, tol: float
) -> Array:
    """The pilot estimate, from a start that is known to be near it."""
    return solve(_PilotEquations(run.head(_OBSERVATIONS), pull), region, start, _MAXITER, tol).theta


def pilots(
    run: Filter, region: Region, starts: list[Array], pull: PenaltyTerm | None
) -> Iterator[Array]:
    """The pilot estimate from the best start; if that is not enough, the starts themselves."""
    equations = _PilotEquations(run.head(_OBSERVATIONS), pull)
    identity = identity_of(starts[0].size)
    usable = []
    for start in starts:
        theta = region.nearest(start, identity)
        point = None if theta is None else equations.at(theta)
        if theta is not None and point is not None:
            usable.append((theta, point))
    usable.sort(key=lambda pair: -(pair[1].objective or 0.0))
    solutions: list[Solution] = []
    for theta, point in usable:
        solutions.append(solve(equations, region, theta, _MAXITER, _TOLERANCE, point))
        if equations.is_hopeless(solutions[-1].theta):
            break
        # With no weight on news the likelihood has a plateau, which is often not its peak.
        own = solutions[0].theta[run.process.vol_slice]
        if solutions[0].converged and not run.process.vol.unidentified(own):
            break
    if solutions:
        yield max(solutions, key=lambda found: (found.converged, found.objective or 0.0)).theta
    yield from (theta for theta, _ in usable)
