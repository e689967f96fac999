"""The one solver: damped scoring for equations that may jump.

A trimmed criterion jumps whenever the trimmed set changes, so its root is sought and not its
minimum. Lengths are measured with the information matrix, which makes them standard errors.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy import optimize

from .._typing import Array
from .flat_search import CompiledSystem, Scored, score_whole
from .region import Region
from .scoring import BRACKET, Peak, Probe, score
from .small_algebra import inner

_BALANCE = 1e-2  # standard errors
_PATIENCE = 40  # steps
_NO_PEAK = Peak(np.empty(0), math.nan)


class Point(NamedTuple):
    """The equations at some parameters, minus their expected slope, and the log-likelihood."""

    total: Array
    information: Array
    objective: float | None

    def if_finite(self) -> "Point | None":
        """This point, or None if it holds a NaN or an infinity."""
        return self if math.isfinite(sum(self.total.tolist()) + (self.objective or 0.0)) else None


class System(Protocol):
    """Equations to find a root of."""

    @property
    def longest_step(self) -> float:
        """In standard errors."""

    def at(self, theta: Array) -> Point | None:
        """The equations at `theta`, or None where they are undefined."""

    def compiled(self, theta: Array) -> CompiledSystem | None:
        """`at` as machine code, if it has that form. Such equations are never hopeless."""

    def is_hopeless(self, theta: Array) -> bool:
        """Whether a search that is still here after many steps should stop."""


@dataclass(frozen=True)
class Solution:
    """Where the solver stopped. `remaining` is the step still asked for, in standard errors."""

    theta: Array
    converged: bool
    iterations: int
    remaining: float
    objective: float | None = None
    at_jump: bool = False


class _Search:
    """The state of one call of `solve`."""

    def __init__(self, equations: System, region: Region, maxiter: int) -> None:
        self.equations = equations
        self.region = region
        self.maxiter = maxiter
        self.iterations = 0

    def probe(self, theta: Array, point: Point | None = None) -> Probe | None:
        """The equations at `theta` and their step, or None where either is undefined."""
        if point is None:
            point = self.equations.at(theta)
        if point is None:
            return None
        step, active, size = self.region.step(theta, point.total, point.information)
        if not math.isfinite(size):
            return None
        objective = math.nan if point.objective is None else point.objective
        return Probe(theta, point.total, point.information, objective, step, active, size)

    def move(self, here: Probe, step: Array) -> Probe:
        """Take a step, back into the region if it leaves it. This counts as one iteration."""
        self.iterations += 1
        if self.iterations >= _PATIENCE and self.equations.is_hopeless(here.theta):
            self.maxiter = self.iterations
        theta = self.region.nearest(here.theta + step, here.information)
        there = None if theta is None else self.probe(theta)
        return here._replace(size=math.inf) if there is None else there

    def may_go_on(self) -> bool:
        """Whether another step is allowed."""
        return self.iterations < self.maxiter

    def score_whole(self, starts: Array, tol: float, known: Peak) -> Scored | None:
        """`score` in machine code from the best of the starts, if that can do it."""
        first = starts[0]
        system = self.equations.compiled(first)
        region = None if system is None else self.region.as_flat(first)
        if system is None or region is None:
            return None
        left = self.maxiter - self.iterations
        scored = score_whole(system, region, starts, left, tol, self.equations.longest_step, known)
        if scored is not None:
            self.iterations += scored.steps
        return scored

    def bracket(self, here: Probe, tol: float) -> tuple[Probe, bool]:
        """Slide along jumps until the steps asked for on their sides cancel."""
        radius = min(0.05, here.size)
        nearby = [here]
        while here.size > tol and self.may_go_on():
            nearby = [p for p in nearby if _length(p.theta - here.theta, here) <= 2 * radius]
            direction = _shortest_blend(here, nearby[-4 * here.theta.size :])
            length = _length(direction, here)
            if length < _BALANCE and radius <= BRACKET:
                return here, True
            if length < max(_BALANCE, 0.5 * radius):
                radius = max(0.25 * radius, BRACKET)
                continue
            trial = self.move(here, direction * (radius / length))
            if math.isinf(trial.size):
                radius *= 0.5
                continue
            nearby.append(trial)
            if direction @ here.information @ trial.step > 0.3 * length**2:
                here = trial
                radius = min(1.5 * radius, 0.5)
            elif len(nearby) > 4 * here.theta.size:
                radius *= 0.5
        return here, here.size <= tol


def _length(move: Array, at: Probe) -> float:
    """The length of a move, in the standard errors of a point."""
    return math.sqrt(max(inner(move, at.information, move), 0.0))


def _shortest_blend(here: Probe, nearby: list[Probe]) -> Array:
    """The shortest weighted average of the steps."""
    steps = np.array([here.step] + [probe.step for probe in nearby if probe is not here])
    values, vectors = np.linalg.eigh(steps @ here.information @ steps.T)
    system = np.vstack([(vectors * np.sqrt(np.maximum(values, 0))).T, np.ones(len(steps))])
    try:
        shares = optimize.nnls(system, np.eye(len(system))[-1], maxiter=50 * len(steps))[0]
    except (RuntimeError, ValueError, np.linalg.LinAlgError):  # SciPy 1.13 raises all three
        return here.step
    return shares @ steps / shares.sum()


def solve(
    equations: System,
    region: Region,
    start: Array,
    maxiter: int,
    tol: float,
    point: Point | None = None,
    known: Solution | None = None,
) -> Solution:
    """Find where the equations are zero, or push against the region's edge.

    `point` has the equations at `start`, if they have been evaluated. A climb that is plainly
    heading for a `known` peak ends there at once.
    """
    search = _Search(equations, region, maxiter)
    peak = _NO_PEAK
    if known is not None and known.objective is not None:
        peak = Peak(known.theta, known.objective)

    scored = None
    if maxiter > 0:
        scored = search.score_whole(np.array([start]), tol, peak)
    if scored is not None:
        if known is not None and scored.rejoined:
            return known
        if scored.size <= tol:
            return _solution(scored, search.iterations, True, tol)
        start = scored.theta
        point = None

    here = search.probe(start, point)
    if here is None:
        return Solution(start, False, search.iterations, math.inf)
    converged = here.size <= tol
    has_stalled = scored is not None
    while not converged and search.may_go_on():
        if has_stalled:
            here, converged = search.bracket(here, tol)
        else:
            here, rejoined = score(search, here, tol, equations.longest_step, peak)
            if known is not None and rejoined:
                return known
            converged = here.size <= tol
        has_stalled = not has_stalled
    return _solution(here, search.iterations, converged, tol)


def solve_from_best(
    equations: System, region: Region, starts: Array, maxiter: int, tol: float
) -> Solution | None:
    """`solve` from the row of `starts` with the highest objective, if machine code converges."""
    scored = _Search(equations, region, maxiter).score_whole(starts, tol, _NO_PEAK)
    if scored is None or scored.size > tol:
        return None
    return _solution(scored, scored.steps, True, tol)


def _solution(end: Probe | Scored, iterations: int, converged: bool, tol: float) -> Solution:
    objective = None if math.isnan(end.objective) else end.objective
    at_jump = converged and end.size > tol
    return Solution(end.theta, converged, iterations, end.size, objective, at_jump)
