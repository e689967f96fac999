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
from .region import Region
from .small_algebra import broyden_in_place, identity_of, inner, sharpen_in_place

# A root that falls inside a jump is accepted when bracketed this closely.
_BRACKET = 2e-3
_BALANCE = 1e-2
_NEAR = 3.0  # standard errors
_PATIENCE = 40  # steps
_STALLED = 25  # steps without progress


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


@dataclass(slots=True)
class _Probe:
    """A point, the step that it asks for, the constraints that stop that, and its length."""

    theta: Array
    point: Point
    step: Array
    active: bytes
    size: float

    def length(self, move: Array) -> float:
        """The length of a move, in the standard errors of this point."""
        return math.sqrt(max(inner(move, self.point.information, move), 0.0))


class _Search:
    """The state of one call of `solve`."""

    def __init__(
        self, equations: System, region: Region, maxiter: int, known: Solution | None
    ) -> None:
        self.equations = equations
        self.region = region
        self.maxiter = maxiter
        self.iterations = 0
        self.known = known
        self.rejoined = False

    def heads_for_known(self, here: _Probe) -> bool:
        """Whether the known peak is close, and where the next step leads and as high as it says."""
        if self.known is None or here.size > _NEAR or here.point.objective is None:
            return False
        missed = here.length(here.theta + here.step - self.known.theta)
        gain = (self.known.objective or -math.inf) - here.point.objective
        # On a ridge with several peaks, the gain is far from the quadratic's half a squared step.
        return missed < 0.3 * here.size and 0.35 < gain / here.size**2 < 0.7

    def probe(self, theta: Array | None, point: Point | None = None) -> _Probe | None:
        """The equations at `theta` and their step, or None where either is undefined."""
        if theta is None:
            return None
        if point is None:
            point = self.equations.at(theta)
        if point is None:
            return None
        step, active, size = self.region.step(theta, point.total, point.information)
        return _Probe(theta, point, step, active, size) if math.isfinite(size) else None

    def move(self, here: _Probe, step: Array) -> _Probe | None:
        """Take a step, back into the region if it leaves it. This counts as one iteration."""
        self.iterations += 1
        if self.iterations >= _PATIENCE and self.equations.is_hopeless(here.theta):
            self.maxiter = self.iterations
        return self.probe(self.region.nearest(here.theta + step, here.point.information))

    def score(self, here: _Probe, tol: float) -> _Probe:
        """Scoring steps, sharpened by Broyden's secant rule, until they converge or stall."""
        radius = longest = self.equations.longest_step
        identity = identity_of(here.theta.size)
        correction = identity.copy()
        smallest = here.size
        since_progress = 0
        while here.size > tol and self.iterations < self.maxiter and since_progress < _STALLED:
            if self.heads_for_known(here):
                self.rejoined = True
                break
            step = here.step.copy()
            length = sharpen_in_place(step, correction, here.point.information, radius)
            trial = self.move(here, step)
            if trial is None or not _improves(here, trial, length):
                radius = 0.3 * length
                correction = identity.copy()
                if radius < 0.01 * min(here.size, _BRACKET):
                    break
            else:
                if trial.active == here.active:
                    moved = trial.theta - here.theta
                    removed = here.step - trial.step
                    broyden_in_place(correction, here.point.information, moved, removed)
                else:
                    correction = identity.copy()
                here = trial
                radius = min(max(radius, 2 * length), longest)
            if here.size < 0.9 * smallest:
                smallest = here.size
                since_progress = 0
            else:
                since_progress += 1
        return here

    def bracket(self, here: _Probe, tol: float) -> tuple[_Probe, bool]:
        """Slide along jumps until the steps asked for on their sides cancel."""
        radius = min(0.05, here.size)
        nearby = [here]
        while here.size > tol and self.iterations < self.maxiter:
            nearby = [p for p in nearby if here.length(p.theta - here.theta) <= 2 * radius]
            direction = _shortest_blend(here, nearby[-4 * here.theta.size :])
            length = here.length(direction)
            if length < _BALANCE and radius <= _BRACKET:
                return here, True
            if length < max(_BALANCE, 0.5 * radius):
                radius = max(0.25 * radius, _BRACKET)
                continue
            trial = self.move(here, direction * (radius / length))
            if trial is None:
                radius *= 0.5
                continue
            nearby.append(trial)
            if direction @ here.point.information @ trial.step > 0.3 * length**2:
                here = trial
                radius = min(1.5 * radius, 0.5)
            elif len(nearby) > 4 * here.theta.size:
                radius *= 0.5
        return here, here.size <= tol


def _improves(here: _Probe, trial: _Probe, length: float) -> bool:
    """Whether to accept a step of this length, from `here` to `trial`."""
    if here.point.objective is not None and trial.point.objective is not None and length > 0.01:
        return trial.point.objective > here.point.objective
    if trial.size < 0.5 * here.size:
        return True
    # The trapezoid rule gives the gain of the criterion that the equations are the gradient of.
    gain = (trial.theta - here.theta) @ (here.point.total + trial.point.total)
    return gain > 0 and trial.size < 1 + 5 * here.size


def _shortest_blend(here: _Probe, nearby: list[_Probe]) -> Array:
    """The shortest weighted average of the steps."""
    steps = np.array([here.step] + [probe.step for probe in nearby if probe is not here])
    values, vectors = np.linalg.eigh(steps @ here.point.information @ steps.T)
    system = np.vstack([(vectors * np.sqrt(np.maximum(values, 0))).T, np.ones(len(steps))])
    try:
        shares = optimize.nnls(system, np.eye(len(system))[-1], maxiter=50 * len(steps))[0]
    except (RuntimeError, np.linalg.LinAlgError):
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

    A climb that is plainly heading for a `known` peak ends there at once.
    """
    search = _Search(equations, region, maxiter, known)
    here = search.probe(start, point)
    if here is None:
        return Solution(start, False, 0, math.inf)
    converged = False
    while not converged and search.iterations < search.maxiter:
        here = search.score(here, tol)
        if known is not None and search.rejoined:
            return known
        converged = here.size <= tol
        if not converged:
            here, converged = search.bracket(here, tol)
    converged = converged or here.size <= tol
    at_jump = converged and here.size > tol
    return Solution(
        here.theta, converged, search.iterations, here.size, here.point.objective, at_jump
    )
