"""The start: a smooth robust fit, with a Student-t likelihood of 4 degrees of freedom."""

import math
from collections.abc import Iterator

import numpy as np

from .._criteria.terms import Criterion
from .._processes.compiling import jit
from .._processes.distributions import StudentT
from .._processes.filtering import Filter
from .._processes.process import Process
from .._solver.region import Region
from .._solver.search import Point, Solution, solve
from .._solver.small_algebra import identity_of
from .._typing import Array
from .equations import Equations, Weights
from .penalty import Pull
from .sums import accumulate

_OBSERVATIONS = 10_000  # enough to start from, however long the sample
# Tight enough that the estimate does not depend on where the pilot began.
_TOLERANCE = 1e-3
_MAXITER = 100
# The information of that t for ln h and for the mean.
_WEIGHTS = Weights(4 / 7, 2 / 7, 10 / 7, 10 / 7)
_LARGE = 1e100


@jit
def _t4_terms(z: Array, variance: Array, scale: Array, location: Array, work: Array) -> float:
    """Fill the two scores and return the log-likelihood, taking a log only of a long product."""
    for t in range(z.size):
        tail = 2 + z[t] * z[t]
        location[t] = 5 * z[t] / tail
        scale[t] = z[t] * location[t] - 1
        # Over 3, which keeps the product near 1 for longer.
        work[t] = variance[t] * (tail / 3) ** 5
    total, product = 0.0, 1.0
    for t in range(z.size):
        product *= work[t]
        if not 1 / _LARGE < product < _LARGE:
            total, product = total + math.log(product), 1.0
    return -0.5 * (total + math.log(product))


class _PilotEquations(Equations):
    """Half of a fit's evaluations are the pilot's, so its terms are computed in one pass."""

    def __init__(self, run: Filter, pull: Pull | None) -> None:
        super().__init__(run, Criterion(StudentT()), _WEIGHTS, pull=pull)
        self._scale, self._location_score, self._work = np.empty((3, run.nobs))

    def at(self, theta: Array) -> Point | None:
        run = self.filter.run(theta)
        objective = _t4_terms(run.z, run.variance, self._scale, self._location_score, self._work)
        total, information = np.zeros(theta.size), np.zeros((theta.size, theta.size))
        accumulate(
            run.log_variance_slopes, self._scale, 0.5, 0.0, _WEIGHTS.scale, total, information
        )
        if run.mean_slopes.size:
            accumulate(
                run.mean_slopes,
                self._location_score,
                1.0,
                0.0,
                _WEIGHTS.location,
                total,
                information,
            )
        return self._penalised(Point(total, information, objective), theta)


def grid(process: Process, linear_mean: Array) -> list[Array]:
    """A few starts: the variance model's own, with the mean by least squares."""
    starts = process.starts.copy()
    starts[:, : linear_mean.size] = linear_mean
    return list(starts)


def pilots(run: Filter, region: Region, starts: list[Array], pull: Pull | None) -> Iterator[Array]:
    """The pilot estimate from the best start; if that is not enough, the starts themselves."""
    equations, identity = (
        _PilotEquations(run.head(_OBSERVATIONS), pull),
        identity_of(starts[0].size),
    )
    usable = []
    for start in starts:
        theta = region.nearest(start, identity)
        if theta is not None and (point := equations.at(theta)) is not None:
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
