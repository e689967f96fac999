"""The solver's coordinates, and the constraints in them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._criteria.outliers import suspect_positions
from .._equations.covariance import Sandwich, TargetError
from .._equations.equations import invert_degrees
from .._equations.sums import mean_square
from .._filtering.filter import Filter
from .._processes.distributions import Density, Distribution, Normal
from .._processes.process import Process
from .._processes.shocks import CappedShocks, PooledShocks
from .._processes.variance.base import Shocks
from .._solver.differences import jacobian
from .._solver.region import Conditions, Linear, Region
from .._solver.small_algebra import identity_of
from .._typing import Array
from .fit import FilterStart
from .future_news import future_news, news_sets_level
from .problem import Constraints, Problem
from .targeting import VarianceTarget
from .user_bounds import UserBounds

STATIONARY = "persistence < 1"
STATIONARY_UNDER_EACH_LAW = STATIONARY, "persistence < 1 under the residuals"
_MARGIN = 1e-6
# Wider, since the distribution moves a little each time that the fit is held to it.
FITTED_MARGIN = 4e-5


@dataclass(frozen=True)
class Coordinates:
    """Parameters for the data divided by `unit`, with degrees of freedom as 1 / nu."""

    process: Process
    density: Density
    unit: float
    typical_variance: float
    constraints: Constraints
    shock_scale: float
    # The sample size, if the filter must be kept where it forgets its start.
    forgetting: int | None = None
    target: VarianceTarget | None = None
    # The shocks under which the model must be stationary, and the variance around which that is
    # judged, once they are known.
    laws: tuple[Shocks, ...] = ()
    median_variance: float = 1.0
    # How far below 1 the persistence is held under those.
    margin: float = FITTED_MARGIN

    @classmethod
    def of(
        cls,
        problem: Problem,
        density: Density,
        filter_start: FilterStart,
        unit: float | None = None,
    ) -> "Coordinates":
        """By default, those in which the data have unit scale."""
        unit = unit or (problem.spread if problem.process.vol.knows_units else 1.0)
        typical = (problem.spread / unit) ** 2
        process = filter_start.process(problem.process)
        # A restriction on the dynamics is the user's word against that.
        restriction = problem.constraints.restriction
        free = restriction is None or not restriction[0][:, process.vol_slice][:, 1:].any()
        forgetting = problem.nobs if problem.robust and free else None
        constraints = problem.constraints
        target = None
        if constraints.variance_targeting and not news_sets_level(process):
            target = VarianceTarget.of(problem, unit)
        return cls(
            process,
            density,
            unit,
            typical,
            constraints,
            filter_start.scale,
            forgetting,
            target,
        )

    @property
    def holds_stationary(self) -> bool:
        """Whether stationarity constrains the estimates."""
        return self.constraints.stationary and not news_sets_level(self.process)

    def under_shocks_at(self, theta: Array, run: Filter) -> "Coordinates":
        """With stationarity judged under every law that a fit at `theta` would simulate from.

        Falls are larger than rises in the residuals, but not in a symmetric distribution. So an
        asymmetric model can be stationary under the one and explosive under the other.
        """
        run = run.run(theta)
        fitted = self._shocks(theta)
        # Under a cap an error adds little, and without one it would decide the matter alone.
        errors = suspect_positions(run.z) if fitted.cap is None else np.empty(0, dtype=np.intp)
        pool = np.delete(run.z, errors)
        # A mean square over 1 is a matter of the level, which a lower persistence only worsens.
        pool /= max(math.sqrt(mean_square(pool)) / self.shock_scale, 1.0)
        laws: tuple[Shocks, ...] = fitted, PooledShocks(pool, fitted.cap)
        if self.process.news is not None:
            laws = (future_news(run, theta, fitted, None, errors),)
        return replace(self, laws=laws, median_variance=float(np.median(run.variance)))

    def without_shape(self) -> "Coordinates":
        """Without the distribution's parameters, or the restrictions on them."""
        if not self.density.names:
            return self
        restriction = self.constraints.restriction
        k = self.process.k_params
        if restriction is not None:
            rows, values = restriction
            kept = ~rows[:, k:].any(axis=1)
            restriction = (rows[kept, :k], values[kept]) if kept.any() else None
        constraints = replace(self.constraints, restriction=restriction)
        return replace(self, density=Normal(), constraints=constraints)

    @cached_property
    def _factors(self) -> Array | None:
        """What takes each parameter to the user's units, if a factor does."""
        powers = self.process.unit_powers
        if powers is None:
            return None
        factors = self.unit**powers
        return (
            np.append(factors, [1.0] * len(self.density.names)) if self.density.names else factors
        )

    def to_user(self, theta: Array) -> Array:
        """The parameters in the user's units, with degrees of freedom as nu."""
        factors = self._factors
        k = self.process.k_params
        params = self.process.rescale(theta, self.unit) if factors is None else theta * factors
        if self.density.degrees_of_freedom:
            params[k] = 1 / params[k]
        return params

    def from_user(self, params: Array) -> Array:
        """The inverse of `to_user`."""
        theta = self.process.rescale(params, 1 / self.unit)
        k = self.process.k_params
        theta[k:] = invert_degrees(self.density, theta[k:])
        return theta

    def jacobian(self, theta: Array) -> Array:
        """d params / d theta, in general by a complex step, which is exact to rounding."""
        if self._factors is not None:
            slopes = identity_of(theta.size) * self._factors
            if self.density.degrees_of_freedom:
                slopes[self.process.k_params] *= -(theta[self.process.k_params] ** -2)
            return slopes
        moved = [self.to_user(point).imag for point in theta + 1e-30j * np.eye(theta.size)]
        return np.reshape(moved, (theta.size, theta.size)).T * 1e30

    @cached_property
    def _limits(self) -> UserBounds | None:
        if self.constraints.limits is None:
            return None
        example = self.example()

        def to_theta(position: int, value: float) -> float:
            params = self.to_user(example)
            params[position] = value
            return float(self.from_user(params)[position])

        return self.constraints.limits.placed(self._own_bounds(), self.jacobian(example), to_theta)

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        return (self._limits.lower, self._limits.upper) if self._limits else self._own_bounds()

    def _own_bounds(self) -> tuple[Array, Array]:
        lower, upper = self.process.bounds
        if not self.density.names:
            return lower, upper
        ends = [invert_degrees(self.density, end) for end in np.array(self.density.bounds).T]
        return np.append(lower, np.minimum(*ends)), np.append(upper, np.maximum(*ends))

    def conditions(self, theta: Array) -> dict[str, float]:
        """Each inequality's slack, by what it requires."""
        process = self.process
        own = theta[process.vol_slice]
        p = own.tolist() + process.settings(self.unit)
        slack = process.vol.conditions(p)
        limits = self._limits
        if limits is not None and limits.replace_conditions:
            slack = {}
        if limits is not None and limits.floors.size:
            slack |= limits.slack(self.to_user(theta))
        if self.forgetting:
            slack |= process.vol.forgetting(p, self.forgetting)
        budget = self.constraints.budget
        for name, law in zip(STATIONARY_UNDER_EACH_LAW, self.laws):
            slack[name] = 1 - self.margin - process.vol.persistence(p, law, self.median_variance)
        if self.holds_stationary and budget is None and not self.laws:
            # Normal moments will do until the distribution has been fitted.
            shocks = CappedShocks(Normal(), (), process.cap, self.shock_scale)
            slack[STATIONARY] = (
                1 - _MARGIN - process.vol.persistence(p, shocks, self.typical_variance)
            )
        if budget is not None:
            name = "sum of the coefficients < 1" if self.laws else STATIONARY
            slack[name] = 1 - _MARGIN - float(budget @ own)
        return slack

    def stationary_slack(self, theta: Array) -> float:
        """The least slack in the conditions on the persistence."""
        slack = self.conditions(theta)
        return min(slack.get(name, math.inf) for name in STATIONARY_UNDER_EACH_LAW)

    def _inequalities(self, example: Array) -> Conditions | None:
        count = len(self.conditions(example))
        if not count:
            return None
        if count == 1 and self.constraints.budget is not None:
            row = np.zeros((1, example.size))
            row[0, self.process.vol_slice] = -self.constraints.budget
            return Linear(row, np.array([1 - _MARGIN]))
        return lambda theta: np.array(list(self.conditions(theta).values()))

    def _equalities(self, example: Array) -> Conditions | None:
        """The tie to the variance target, then the user's restrictions."""
        parts: list[Conditions] = []
        if self.target is not None:
            parts.append(self._target_gap)
        if self.constraints.restriction is not None:
            rows, values = self.constraints.restriction
            sizes = np.linalg.norm(rows @ self.jacobian(example), axis=1)
            parts.append(lambda theta: (rows @ self.to_user(theta) - values) / sizes)
        if not parts:
            return None
        return lambda theta: np.concatenate([part(theta) for part in parts])

    def region(self) -> Region:
        example = self.example()
        return Region(*self.bounds, self._inequalities(example), self._equalities(example))

    def _shocks(self, theta: Array) -> CappedShocks:
        """The law of the shocks at `theta`, whose shape may have strayed past its bounds."""
        if not (self.density.names and isinstance(self.density, Distribution)):
            return CappedShocks(Normal(), (), self.process.cap, self.shock_scale)
        inside = np.clip(theta, *self._own_bounds())
        shape = invert_degrees(self.density, inside[self.process.k_params :])
        return CappedShocks(self.density, tuple(shape.tolist()), self.process.cap)

    def _target_gap(self, theta: Array) -> Array:
        assert self.target is not None
        _, p, loadings = self.process.split(theta, self.process.settings(self.unit))
        return np.array([self.target.gap(self.process, p, loadings, self._shocks(theta))])

    def equality_rows(self, theta: Array, to_user: Array) -> Array:
        """The gradients of the tie to the target, which comes first, and of the restrictions.

        They are in those coordinates for which `to_user` is d params / d coordinates.
        """
        rows = np.empty((0, theta.size))
        if self.target is not None:
            rows = np.linalg.solve(self.jacobian(theta).T, jacobian(self._target_gap, theta).T).T
        if self.constraints.restriction is not None:
            rows = np.vstack([rows, self.constraints.restriction[0]])
        return rows @ to_user

    def with_target_error(
        self, parts: Sandwich, theta: Array, run: Filter, influences: Callable[[], Array]
    ) -> Sandwich:
        """The sandwich, allowing for the noise in a variance target if there is one.

        `influences` gives each period's part in the equations, as (equations, periods).
        """
        if self.target is None:
            return parts
        p = self.process.split(theta, self.process.settings(self.unit))[1]
        errors = self.target.errors(run.run(theta), p, self._shocks(theta))
        return parts._replace(target=TargetError.of(errors, influences()))

    def example(self) -> Array:
        """Some point at which the model is defined."""
        start = self.process.starts[0]
        if not self.density.names:
            return start
        return np.append(start, invert_degrees(self.density, np.array(self.density.starts[0])))
