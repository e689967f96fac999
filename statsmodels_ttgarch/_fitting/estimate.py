"""From data to a solved set of equations: pilot, tuning, solution."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._criteria.terms import Criterion, Terms
from .._criteria.trimming import Fractiles
from .._processes.distributions import Normal
from .._processes.filtering import Filter
from .._solver.region import Region
from .._solver.search import Solution, solve
from .._typing import Array
from . import tuning
from .coordinates import Coordinates
from .equations import Equations, Weights, invert_degrees, lagged_positions
from .instruments import Instruments
from .pilot import grid, pilots

_NO_START = (
    "No start satisfies the model's constraints and gives a positive, finite variance. "
    "Check start_params and any fixed values against the bounds and stationary=True."
)


@dataclass(frozen=True)
class Method:
    """An estimator, with what is still to be tuned from the data."""

    criterion: Criterion
    choose_trimming: bool = False
    widen: bool = False
    observation_weights: Array | None = None
    instruments: Instruments | None = None


@dataclass(frozen=True)
class Tuning:
    """The choices that a fit made from the data, which with its `Method` define its equations."""

    fractiles: Fractiles
    widening: float
    weights: Weights
    instrument_variances: Array | None = None

    @classmethod
    def of(cls, equations: Equations) -> "Tuning":
        criterion, instruments = equations.criterion, equations.instruments
        variances = None if instruments is None else instruments.variances
        return cls(criterion.fractiles, criterion.widening, equations.weights, variances)

    def equations(self, run: Filter, method: Method) -> Equations:
        criterion = replace(method.criterion, fractiles=self.fractiles, widening=self.widening)
        instruments = method.instruments and replace(
            method.instruments, variances=self.instrument_variances
        )
        return Equations(run, criterion, self.weights, method.observation_weights, instruments)


def _pilot_coordinates(coordinates: Coordinates) -> Coordinates:
    """The same coordinates, without the distribution's parameters, or the restrictions on them."""
    restriction, k = coordinates.restriction, coordinates.process.k_params
    if restriction is not None:
        own = ~restriction[0][:, k:].any(axis=1)
        restriction = (restriction[0][own, :k], restriction[1][own]) if own.any() else None
    return replace(coordinates, density=Normal(), restriction=restriction)


def tune(run: Filter, method: Method) -> tuple[Equations, Array]:
    """The equations tuned to the residuals of the latest run, and a start for the shape."""
    criterion = method.criterion
    lagged = lagged_positions(run, criterion)
    z, shape = tuning.at_level(criterion, run.z, lagged)
    if method.choose_trimming:
        criterion = tuning.least_variance(criterion, z, shape, lagged)
    if method.widen:
        criterion = tuning.widened(criterion, z, shape, lagged)
    weights = tuning.weights_for(Terms(criterion, z, shape, lagged), run.process.k_mean > 0)
    return Equations(run, criterion, weights, method.observation_weights, method.instruments), shape


def pilot_estimates(run: Filter, coordinates: Coordinates, starts: list[Array]) -> Iterator[Array]:
    """The smooth robust fit that every estimator starts from, then fallbacks."""
    region = _pilot_coordinates(coordinates).region()
    estimates = pilots(run, region, [start[: run.process.k_params] for start in starts])
    if (first := next(estimates, None)) is None:
        raise ValueError(_NO_START)
    return itertools.chain([first], estimates)


def estimate(
    run: Filter,
    coordinates: Coordinates,
    method: Method,
    linear_mean: Array,
    start: Array | None,
    maxiter: int,
    tol: float,
) -> tuple[Equations, Solution]:
    """Solve the estimator's equations. A given `start` takes the place of the grid."""
    starts = list(grid(run.process, linear_mean)) if start is None else [start]
    region, attempts = coordinates.region(), []
    for first in pilot_estimates(run, coordinates, starts):
        if not math.isfinite(run.run(first).z.sum()):
            continue  # the pilot saw only the start of a long sample
        equations, shape = tune(run, method)
        theta = np.concatenate([first, invert_degrees(coordinates.density, shape)])
        inside = region.nearest(theta, np.eye(theta.size))
        if inside is not None:
            attempts.append((equations, solve(equations, region, inside, maxiter, tol)))
            if attempts[-1][1].converged:
                break
    if not attempts:
        raise ValueError(_NO_START)
    equations, solution = min(attempts, key=lambda pair: (not pair[1].converged, pair[1].remaining))
    if equations.criterion.is_likelihood:
        solution = _highest_peak(equations, region, solution, starts, maxiter, tol)
    if method.instruments is not None and solution.converged:
        squares = equations.terms(solution.theta).scale ** 2
        second = replace(method.instruments, variances=squares / squares.mean())
        equations, spent = replace(equations, instruments=second), solution.iterations
        solution = solve(equations, region, solution.theta, maxiter, tol)
        solution = solution._replace(iterations=spent + solution.iterations)
    if len(attempts) > 1:
        equations = replace(equations)  # drops its latest terms, since attempts share one filter
    return equations, solution


def _highest_peak(
    equations: Equations,
    region: Region,
    best: Solution,
    starts: list[Array],
    maxiter: int,
    tol: float,
) -> Solution:
    """Climb from every start: outliers can put the highest peak far from the robust pilot."""
    shape = invert_degrees(
        equations.criterion.density, np.array(equations.criterion.density.starts[-1])
    )
    for start in starts:
        theta = start if start.size == best.theta.size else np.concatenate([start, shape])
        inside = region.nearest(theta, np.eye(theta.size))
        if inside is not None:
            rival = solve(equations, region, inside, maxiter, tol)
            gain = (rival.objective or -np.inf) - (best.objective or -np.inf)
            if (rival.converged, gain) > (best.converged, 1e-6):
                best = rival
    return best
