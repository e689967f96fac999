"""The score test of one quantity at value after value, and the interval that it leaves.

Each end is sought on its own, with the quantity held at or beyond a value. If the equations push
it further out, they have a root there, and the value lies inside the hull of what is accepted.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._equations.covariance import Sandwich, restricted_inverse
from .._fitting.assessment import sandwich_of
from .._fitting.filtered import Filtered
from .._solver.crossing import last_crossing
from .._solver.differences import jacobian
from .._solver.region import Region
from .._solver.search import solve
from .._typing import Array

# In standard errors. The statistic allows for what is left of the other parameters' equations,
# so they need no exact root.
_TOLERANCE = 0.03
_USABLE = 1.0
_MAXITER = 60
_TOUCHING = 1e-8


Interval = tuple[float, float]


class _Solved(NamedTuple):
    theta: Array
    information: Array
    pull: float


@dataclass(frozen=True)
class _Target:
    """A function of the solver's coordinates, with its range. It may be just one of them."""

    of: Callable[[Array], float]
    lowest: float
    highest: float
    position: int | None = None

    def gradient(self, theta: Array) -> Array:
        if self.position is not None:
            return np.eye(theta.size)[self.position]
        return jacobian(lambda at: np.array([self.of(at)]), theta)[0]


class Profile:
    """A fit's tuned equations, ready to be solved again with one quantity held."""

    def __init__(self, filtered: Filtered, critical: float) -> None:
        self.equations, coordinates = filtered.equations()
        if coordinates.holds_stationary:
            estimate = coordinates.from_user(filtered.fit.params)
            coordinates = coordinates.under_shocks_at(estimate, self.equations.filter)
        self.coordinates = coordinates
        self.region = coordinates.region()
        self.critical = critical
        self.fit = filtered.fit
        self.theta = coordinates.from_user(filtered.fit.params)
        point = self.equations.at(self.theta)
        assert point is not None
        self.information = point.information
        self.parts = sandwich_of(self.equations, coordinates, self.theta)
        self.total = point.total
        self.binds = self.region.slack(self.theta) <= _TOUCHING

    def parameter(self, position: int) -> Interval:
        """The interval of one parameter, in the user's units."""
        lowest, highest = (float(bound[position]) for bound in self.coordinates.bounds)
        lowest = 0.0 if 0 < lowest <= _TOUCHING else lowest  # it stands for "above zero"
        if position in self.coordinates.constraints.fixed:
            return self.fit.params[position], self.fit.params[position]
        if np.count_nonzero(self.coordinates.jacobian(self.theta)[position]) > 1:
            # Its units depend on other parameters, as those of APARCH's omega do.
            floor = 0.0 if lowest >= 0 else -math.inf
            return self.function(lambda params: params[position], floor, math.inf)
        target = _Target(lambda theta: theta[position], lowest, highest, position)
        found = self._interval(target, math.inf)
        ends = [np.where(target.gradient(self.theta), end, self.theta) for end in found]
        lower, upper = sorted(self.coordinates.to_user(end)[position] for end in ends)
        return lower, upper

    def function(
        self, of: Callable[[Array], float], lowest: float, highest: float, step: float = math.inf
    ) -> Interval:
        """The interval of a function of the user's parameters. `step` limits the first move."""
        target = _Target(lambda theta: of(self.coordinates.to_user(theta)), lowest, highest)
        return self._interval(target, step)

    def restrictions(self, theta: Array) -> Array:
        """The gradients of the fit's tie to a variance target, and of its restrictions."""
        return self.coordinates.equality_rows(theta, self.coordinates.jacobian(theta))

    def statistic(self, theta: Array, total: Array, parts: Sandwich, tested: Array) -> float:
        """The score test as a z statistic: positive if the equations would raise the quantity."""
        move, error = _response(parts, tested, self._held(theta, tested))
        return float(move @ total) / error if error > 0 else 0.0

    def idle(self, theta: Array) -> set[int]:
        """The parameters with no effect of their own, as omega and beta are when alpha is 0."""
        process = self.coordinates.process
        return {process.k_mean + i for i in process.vol.unidentified(process.split(theta)[1])}

    def _held(self, theta: Array, tested: Array) -> Array:
        """The restrictions and what binds: a score against a bound is no evidence.

        A constraint on several parameters, such as stationarity, counts only if it also stopped
        the estimate. Otherwise the search would walk along it to values that the data reject.
        """
        held = self.restrictions(theta)
        rows = self.region.rows(theta)
        counts = self.binds | (np.count_nonzero(rows, axis=1) == 1)
        binding = rows[counts & (self.region.slack(theta) <= _TOUCHING)]
        every = np.vstack([held, binding])
        if _adds_to(every, tested):
            return every
        for row in binding:
            more = np.vstack([held, row])
            if _adds_to(more, tested):
                held = more
        return held

    def _interval(self, target: _Target, step: float) -> Interval:
        centre = float(target.of(self.theta))
        row = target.gradient(self.theta)
        if not (math.isfinite(centre) and np.isfinite(row).all()):
            return math.nan, math.nan
        held = self.restrictions(self.theta)
        if not _adds_to(held, row):
            # Only an error in the variance target can move it, if there is one.
            reach = self.critical * _response(self.parts, row, held)[1]
            reach = 0.0 if self.parts.target is None else reach
            return centre - reach, centre + reach
        lost = {i for i in self.fit.outcome.unidentified if row[i]}
        if not lost <= self.idle(self.theta):
            return target.lowest, target.highest
        scale = min(_response(self.parts, row, held)[1] or math.inf, step)
        scale = scale if not lost and math.isfinite(scale) else 0.1 * abs(centre) + 0.01
        below = _Side(self, target, centre, -1, scale, bool(lost))
        above = _Side(self, target, centre, 1, scale, bool(lost))
        return below.end(), above.end()


class _Side:
    """The search for one end. Each solution starts from the nearest one further in."""

    def __init__(
        self, profile: Profile, target: _Target, centre: float, sign: int, scale: float, lost: bool
    ) -> None:
        self.profile = profile
        self.target = target
        self.centre = centre
        self.sign = sign
        self.scale = scale
        self.lost = lost
        self.solved = {0.0: _Solved(profile.theta, profile.information, 0.0)}

    def end(self) -> float:
        edge = self.target.highest if self.sign > 0 else self.target.lowest
        if self.lost and math.isfinite(edge):
            return edge
        room = self.sign * (edge - self.centre)
        if room <= 1e-6 * self.scale:
            return edge if room > 0 else self.centre
        distance = last_crossing(self.pull, self._limit(), self.scale, room)
        return edge if distance == room else self.centre + self.sign * distance

    def pull(self, distance: float) -> float:
        """The score statistic this far out, signed so that a pull to the estimate is positive."""
        equations = self.profile.equations
        region = self._beyond(distance)
        inner = self.solved[max(d for d in self.solved if d <= distance)]
        start = region.nearest(inner.theta, inner.information)
        if start is None:
            return math.inf
        found = solve(equations, region, start, _MAXITER, _TOLERANCE)
        theta = found.theta
        point = equations.at(found.theta)
        if point is None:
            return math.inf
        parts = sandwich_of(equations, self.profile.coordinates, theta)
        if not ((found.converged or found.remaining < _USABLE) and parts.is_finite):
            return inner.pull  # a failed search is no reason to reject a value
        pull = 0.0
        reached = self.sign * (self.target.of(theta) - self.centre)
        if reached <= distance + _TOLERANCE * self.scale and not self._is_offset(theta):
            tested = self.target.gradient(theta)
            pull = -self.sign * self.profile.statistic(theta, point.total, parts, tested)
        self.solved[distance] = _Solved(theta, point.information, pull)
        return pull

    def _is_offset(self, theta: Array) -> bool:
        """Whether an unidentified quantity is still made up for by a parameter with room left."""
        if not self.lost:
            return False
        region = self.profile.region
        others = self.profile.idle(theta) - {self.target.position}
        room = np.minimum(theta - region.lower, region.upper - theta)
        return any(room[i] > _TOUCHING for i in others)

    def _limit(self) -> float:
        """The critical value. From an estimate on a bound only the further rise counts, as in a
        likelihood ratio; the interval would otherwise shrink to nothing as that pull grew.
        """
        fit = self.profile
        if not fit.binds.any():
            return fit.critical
        tested = self.target.gradient(fit.theta)
        pull = -self.sign * fit.statistic(fit.theta, fit.total, fit.parts, tested)
        return math.hypot(fit.critical, max(pull, 0.0))

    def _beyond(self, distance: float) -> Region:
        """The part of the region in which the quantity is at least this far out."""
        whole = self.profile.region
        target = self.target
        value = self.centre + self.sign * distance
        own = None if whole.inequalities is None else whole.inequalities.value
        equalities = None if whole.equalities is None else whole.equalities.value
        if target.position is not None:
            lower = whole.lower.copy()
            upper = whole.upper.copy()
            moved = lower if self.sign > 0 else upper
            moved[target.position] = np.clip(value, lower[target.position], upper[target.position])
            return Region(lower, upper, own, equalities)

        def inequalities(theta: Array) -> Array:
            slack = self.sign * (target.of(theta) - value) / self.scale
            return np.append(own(theta) if own else [], slack)

        return Region(whole.lower, whole.upper, inequalities, equalities)


def _adds_to(rows: Array, row: Array) -> bool:
    """Whether `row` is no combination of `rows`."""
    rest = row - np.linalg.lstsq(rows.T, row, rcond=None)[0] @ rows if len(rows) else row
    return bool(np.linalg.norm(rest) > 1e-6 * np.linalg.norm(row))


def _response(parts: Sandwich, row: Array, held: Array) -> tuple[Array, float]:
    """How the quantity with this gradient moves with the equations, and its standard error."""
    inverse = restricted_inverse(parts.bread, held)[0]
    variance = float(row @ parts.covariance(inverse, held) @ row)
    return row @ inverse, math.sqrt(max(variance, 0.0))
