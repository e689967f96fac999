"""From a problem and a method to a fit: pilot, tuning, solution."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._criteria.level_rule import unit_variance_scale
from .._criteria.terms import Terms
from .._equations.equations import Equations, invert_degrees
from .._equations.likelihood import MANY_PARAMETERS
from .._equations.sums import mean_square
from .._filtering.filter import Filter
from .._solver.region import Region
from .._solver.search import Solution, solve
from .._solver.small_algebra import identity_of
from .._typing import Array
from .assessment import collapse, concluded, idle_parameters
from .coordinates import FITTED_MARGIN, Coordinates
from .fit import FilterStart, Fit, Outcome
from .fit_options import FitOptions
from .method import Method
from .pilot import grid, pilot_from, pilots
from .problem import Problem
from .tuning import suspect_count, tune

_NO_START = (
    "No start satisfies the model's constraints and gives a positive, finite variance. "
    "Check start_params and any fixed values against the bounds and stationary=True."
)
# A rival's cap and stationarity depend on its scale, which is settled in a few rounds.
_SCALE_ROUNDS = 5
_SCALE_TOLERANCE = 1e-3
# One for each round. They widen in case the shocks keep moving with the estimate.
_STATIONARY_MARGINS = [FITTED_MARGIN] * 7 + [FITTED_MARGIN * 3**j for j in range(1, 6)]


class _Attempt(NamedTuple):
    """A search from one pilot: the method tuned there, its equations, and where they led."""

    method: Method
    equations: Equations
    solution: Solution


def estimate(
    problem: Problem, method: Method, options: FitOptions, start: Array | None = None
) -> Fit:
    """Solve the method's equations. A `start`, in the user's units, takes the place of the grid."""
    penalty = method.penalty
    if penalty is None or penalty.fallback_weight is None:
        return _estimate(problem, method, options, start)
    # Days without trading pass for a collapse of the variance, and the dynamics bend to follow.
    if "stale" not in problem.concerns:
        fit = _estimate(problem, method, options, start)
        if not fit.reason:
            return fit
    firm = penalty.fallback(problem.sample.y)
    return _estimate(problem, replace(method, penalty=firm), options, None)


def _estimate(problem: Problem, method: Method, options: FitOptions, start: Array | None) -> Fit:
    concerns = problem.concerns  # first, since it refuses a sample that cannot be fitted
    if method.tuning is not None:
        method = replace(method, tuning=None)
    with np.errstate(all="ignore"):
        scale = _pilot_scale(problem, method) if method.has_own_scale else 1.0
        filter_start = FilterStart.of(problem, options.backcast, scale)
        for rounds_left in reversed(range(_SCALE_ROUNDS)):
            coordinates = Coordinates.of(problem, method.density, filter_start)
            run = filter_start.filter(problem, coordinates.unit)
            tuned, equations, solution = _search(problem, method, coordinates, run, options, start)
            if not method.has_own_scale:
                break
            scale = unit_variance_scale(equations.terms(solution.theta).z)
            if problem.process.cap is None and not problem.constraints.stationary:
                filter_start = replace(filter_start, scale=scale)
                break
            if not rounds_left or abs(scale / filter_start.scale - 1) < _SCALE_TOLERANCE:
                break
            filter_start = replace(filter_start, scale=scale)
        if coordinates.holds_stationary and solution.converged:
            coordinates, solution = _held_stationary(coordinates, equations, solution, options)
        return concluded(
            problem, tuned, options, filter_start, coordinates, equations, solution, concerns
        )


def followed(problem: Problem, earlier: Fit, tol: float) -> Fit | None:
    """An `earlier` fit moved on to nearly the same data, or None if that needs `estimate`.

    It keeps the earlier tuning, and has no covariance.
    """
    method = earlier.method
    options = earlier.options
    takes_rounds = method.has_own_scale or method.instruments
    doubtful_sample = problem.concerns.keys() - {"intraday"}
    fell_back = method.penalty is not None and method.penalty.weight > 1
    if takes_rounds or doubtful_sample or fell_back or method.tuning is None:
        return None
    filter_start = FilterStart.of(problem, options.backcast)
    with np.errstate(all="ignore"):
        coordinates = Coordinates.of(problem, method.density, filter_start)
        equations = method.equations(problem, filter_start.filter(problem, coordinates.unit))
        region = coordinates.region()
        inside = _nearest(region, coordinates.from_user(earlier.params))
        if inside is None:
            return None
        if method.trims:
            # Trimmed equations can have several roots, and the estimate is the pilot's nearest.
            k = problem.process.k_params
            shapeless = coordinates.without_shape()
            area = region if shapeless is coordinates else shapeless.region()
            inside[:k] = pilot_from(equations.filter, area, inside[:k], equations.pull, 3 * tol)
        solution = solve(equations, region, inside, options.maxiter, tol)
        if coordinates.holds_stationary and solution.converged:
            coordinates, solution = _held_stationary(
                coordinates, equations, solution, replace(options, tol=tol)
            )
        run = equations.filter.run(solution.theta)
        suspects = None if method.tuning.suspects is None else suspect_count(run)
        if not solution.converged or suspects != method.tuning.suspects:
            return None
        if collapse(run, 1.0, stale=False) or idle_parameters(coordinates, solution.theta):
            return None
    params = coordinates.to_user(solution.theta)
    for position, value in problem.constraints.fixed.items():
        params[position] = value
    outcome = Outcome(problem.nobs, iterations=solution.iterations, remaining=solution.remaining)
    return Fit(params, np.full_like(earlier.cov, np.nan), method, filter_start, options, outcome)


def pilot_fit(
    problem: Problem, method: Method, filter_start: FilterStart
) -> tuple[Method, Array, Array]:
    """The method tuned at the pilot estimate, that estimate, and its standardised residuals."""
    coordinates = Coordinates.of(problem.under(None), method.density, filter_start)
    run = filter_start.filter(problem, coordinates.unit)
    method = replace(method, tuning=None)
    with np.errstate(all="ignore"):
        starts = _starts(problem, coordinates, None)
        region = coordinates.region()
        first = next(_tuned_pilots(problem, method, coordinates, run, starts, region), None)
    if first is None:
        raise ValueError(_NO_START)
    tuned, theta = first
    return tuned, coordinates.to_user(theta), run.z


def _nearest(region: Region, theta: Array) -> Array | None:
    """A point of the region near `theta`, if one is found."""
    return region.nearest(theta, identity_of(theta.size))


def _pilot_scale(problem: Problem, method: Method) -> float:
    """A first estimate of the standard deviation of a rival's shocks."""
    tuned, _, z = pilot_fit(problem, method, FilterStart.of(problem))
    return unit_variance_scale(z) / Terms(tuned.criterion(z.size), z, ()).balancing_scale()


def _starts(problem: Problem, coordinates: Coordinates, start: Array | None) -> Array:
    """Where the pilot may start, in rows."""
    if start is not None:
        return coordinates.from_user(start)[None]
    process = problem.process
    linear = problem.linear_mean
    if not linear.size:
        return grid(process, linear)
    mean = np.concatenate([linear, np.zeros(process.k_mean - linear.size)])
    return grid(process, process.mean.rescale(mean, 1 / coordinates.unit)[: linear.size])


def _tuned_pilots(
    problem: Problem,
    method: Method,
    coordinates: Coordinates,
    run: Filter,
    starts: Array,
    region: Region,
) -> Iterator[tuple[Method, Array]]:
    """The smooth robust fit that every estimator starts from, then fallbacks."""
    if coordinates.density.names:
        region = coordinates.without_shape().region()
        starts = starts[:, : run.process.k_params].copy()
    pull = method.pull(problem, coordinates.unit)
    for first in pilots(run, region, starts, pull):
        # The pilot saw only the start of a long sample.
        if math.isfinite(mean_square(run.run(first).z)):
            tuned, shape = tune(method, run)
            yield tuned, np.concatenate([first, invert_degrees(method.density, shape)])


def _search(
    problem: Problem,
    method: Method,
    coordinates: Coordinates,
    run: Filter,
    options: FitOptions,
    start: Array | None,
) -> _Attempt:
    """Solve from one pilot after another until that succeeds, then finish as the method asks."""
    starts = _starts(problem, coordinates, start)
    region = coordinates.region()
    attempts = []
    for tuned, theta in _tuned_pilots(problem, method, coordinates, run, starts, region):
        inside = _nearest(region, theta)
        if inside is None:
            continue
        equations = tuned.equations(problem, run)
        solution = solve(equations, region, inside, options.maxiter, options.tol)
        attempts.append(_Attempt(tuned, equations, solution))
        if solution.converged or equations.is_hopeless(solution.theta):
            break
    if not attempts:
        raise ValueError(_NO_START)
    tuned, equations, solution = attempts[0]
    if len(attempts) > 1:
        tuned, equations, solution = min(attempts, key=_distance_from_a_root)
        equations = replace(equations)  # drops its latest terms, since attempts share one filter
    if equations.criterion.is_likelihood and not equations.is_hopeless(solution.theta):
        solution = _highest_peak(equations, region, solution, starts, options)
    if tuned.tuning and tuned.instruments and solution.converged:
        # The second step of GMM weighs the moments by the squared terms of the first.
        squares = equations.terms(solution.theta).scale ** 2
        second = replace(tuned.tuning, instrument_variances=squares / squares.mean())
        tuned = replace(tuned, tuning=second)
        equations = tuned.equations(problem, run)
        again = solve(equations, region, solution.theta, options.maxiter, options.tol)
        solution = replace(again, iterations=solution.iterations + again.iterations)
    return _Attempt(tuned, equations, solution)


def _distance_from_a_root(attempt: _Attempt) -> tuple[bool, float]:
    return not attempt.solution.converged, attempt.solution.remaining


def _held_stationary(
    coordinates: Coordinates,
    equations: Equations,
    solution: Solution,
    options: FitOptions,
) -> tuple[Coordinates, Solution]:
    """Solve again until persistence is below 1 under the shocks that it has, and no further.

    The shocks move with the estimate. If the rounds do not settle, the result is the last
    stationary solution, or else a failure.
    """
    stationary = None
    for margin in _STATIONARY_MARGINS:
        theta = solution.theta
        held = replace(coordinates.under_shocks_at(theta, equations.filter), margin=margin)
        room = held.stationary_slack(theta) + margin
        # Until the shocks are known, a budget stands in for the constraint and keeps its name.
        constrained = bool(coordinates.laws) or coordinates.constraints.budget is None
        binds = constrained and coordinates.stationary_slack(theta) < 1e-8
        if room > 1e-7:
            stationary = coordinates, solution
            if room < 2 * margin or not binds:
                break
        region = held.region()
        inside = _nearest(region, theta)
        if inside is None:
            break
        again = solve(equations, region, inside, options.maxiter, options.tol)
        coordinates = held
        solution = replace(again, iterations=solution.iterations + again.iterations)
        if not solution.converged:
            break
    return stationary or (coordinates, replace(solution, converged=False))


def _highest_peak(
    equations: Equations, region: Region, best: Solution, starts: Array, options: FitOptions
) -> Solution:
    """Climb from every start: outliers can put the highest peak far from the robust pilot."""
    density = equations.criterion.density
    shape = invert_degrees(density, np.array(density.starts[-1]))
    if best.theta.size > MANY_PARAMETERS:
        starts = starts[[len(starts) // 2]]
    for start in starts:
        theta = start if start.size == best.theta.size else np.concatenate([start, shape])
        inside = _nearest(region, theta)
        if inside is None:
            continue
        # Beside a peak on a bound there is often a higher one just inside.
        known = best if best.converged and (region.slack(best.theta) > 1e-8).all() else None
        rival = solve(equations, region, inside, options.maxiter, options.tol, known=known)
        if rival.converged == best.converged:
            is_better = (rival.objective or -np.inf) - (best.objective or -np.inf) > 1e-6
        else:
            is_better = rival.converged
        if is_better:
            best = rival
    return best
