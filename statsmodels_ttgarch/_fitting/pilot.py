"""The start: a smooth robust fit, with a Student-t likelihood of 4 degrees of freedom."""

from collections.abc import Iterator

from .._compiler.allowance import ALLOWANCE
from .._equations.penalty import PenaltyTerm
from .._equations.student import PilotEquations
from .._filtering.filter import Filter
from .._processes.process import Process
from .._solver.region import Region
from .._solver.search import Point, Solution, solve, solve_from_best
from .._solver.small_algebra import identity_of
from .._typing import Array

_OBSERVATIONS = 10_000  # enough to start from, however long the sample
# Tight enough that the estimate does not depend on where the pilot began.
_TOLERANCE = 1e-3
_MAXITER = 100
_EVALUATIONS_A_FIT = 25  # a model too large to interpret shows it at the first


def grid(process: Process, linear_mean: Array) -> Array:
    """A few starts, in rows: the variance model's own, with the mean by least squares."""
    starts = process.starts.copy()
    starts[:, : linear_mean.size] = linear_mean
    return starts


def pilot_from(
    run: Filter, region: Region, start: Array, pull: PenaltyTerm | None, tol: float
) -> Array:
    """The pilot estimate, from a start that is known to be near it."""
    return solve(PilotEquations(run.head(_OBSERVATIONS), pull), region, start, _MAXITER, tol).theta


def pilots(run: Filter, region: Region, starts: Array, pull: PenaltyTerm | None) -> Iterator[Array]:
    """The pilot estimate from the best start; if that is not enough, the starts themselves."""
    equations = PilotEquations(run.head(_OBSERVATIONS), pull)
    best = solve_from_best(equations, region, starts, _MAXITER, _TOLERANCE)
    if best is not None and _is_a_peak(best, run.process):
        yield best.theta
        yield from (theta for theta, _ in _usable(equations, region, starts))
        return

    usable = _usable(equations, region, starts)
    solutions: list[Solution] = []
    for theta, point in usable:
        solutions.append(solve(equations, region, theta, _MAXITER, _TOLERANCE, point))
        if equations.is_hopeless(solutions[-1].theta) or _is_a_peak(solutions[0], run.process):
            break
    if solutions:
        yield max(solutions, key=lambda found: (found.converged, found.objective or 0.0)).theta
    yield from (theta for theta, _ in usable)


def _is_a_peak(solution: Solution, process: Process) -> bool:
    """With no weight on news the likelihood has a plateau, which is often not its peak."""
    own = solution.theta[process.vol_slice]
    return solution.converged and not process.vol.unidentified(own)


def _usable(equations: PilotEquations, region: Region, starts: Array) -> list[tuple[Array, Point]]:
    """The starts, moved into the region, at which the likelihood is defined: the highest first."""
    identity = identity_of(starts.shape[1])
    usable = []
    for start in starts:
        theta = region.nearest(start, identity)
        if theta is None:
            continue
        with ALLOWANCE.to_be_repeated(_EVALUATIONS_A_FIT):
            point = equations.at(theta)
        if point is not None:
            usable.append((theta, point))
    return sorted(usable, key=lambda pair: -(pair[1].objective or 0.0))
