"""The parameter space, and steps that stay inside it."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import linalg, optimize
from scipy.linalg import lapack

from .._typing import Array
from .differences import jacobian
from .small_algebra import RIDGE, solve_in_place, within

Conditions = Callable[[Array], Array]

_SLACK = 1e-11
_MANY_PARAMETERS = 40  # from here `_binding`, which adds one constraint at a time, is slow
_MOST_EXCHANGES = 30


class _Linearised:
    """A vector function and its Jacobian, which is kept if the function proves linear."""

    def __init__(self, function: Conditions) -> None:
        self.function = function
        self._constant: Array | None = None
        self._tested = False

    def value(self, theta: Array) -> Array:
        if self._constant is not None:
            return self._constant.dot(theta) + self._intercept
        return self.function(theta)

    def rows(self, theta: Array) -> Array:
        if not self._tested:
            self._tested = True
            # Wide differences are exact for a linear function, and disagree for any other.
            steps = 0.01 * np.abs(theta) + 1e-3
            near, far = (jacobian(self.function, at, steps) for at in (theta, 0.9 * theta + 0.01))
            if np.abs(near - far).max() <= 1e-10 * np.abs(near).max():
                self._constant, self._intercept = near, self.function(theta) - near @ theta
        return jacobian(self.function, theta) if self._constant is None else self._constant


class Region:
    """Bounds, `inequalities` that must not be negative and `equalities` that must be zero."""

    def __init__(
        self,
        lower: Array,
        upper: Array,
        inequalities: Conditions | None = None,
        equalities: Conditions | None = None,
    ) -> None:
        self.lower, self.upper = lower, upper
        self.inequalities = None if inequalities is None else _Linearised(inequalities)
        self.equalities = None if equalities is None else _Linearised(equalities)
        self._active: tuple[int, ...] = ()

    @cached_property
    def _box(self) -> tuple[Array, Array]:
        """The finite bounds, as ``rows @ theta >= limits``."""
        limits, identity = np.concatenate([self.lower, -self.upper]), np.eye(self.lower.size)
        finite = np.isfinite(limits)
        return np.concatenate([identity, -identity])[finite], limits[finite]

    def slack(self, theta: Array) -> Array:
        """Room left in each bound and inequality."""
        room = self._box[0].dot(theta) - self._box[1]
        if self.inequalities is None:
            return room
        return np.concatenate([room, self.inequalities.value(theta)])

    def rows(self, theta: Array) -> Array:
        """The gradient of each `slack`."""
        if self.inequalities is None:
            return self._box[0]
        return np.concatenate([self._box[0], self.inequalities.rows(theta)])

    def contains(self, theta: Array) -> bool:
        if self.equalities is not None and np.abs(self.equalities.value(theta)).max() > _SLACK:
            return False
        if not within(theta, self.lower, self.upper, _SLACK):
            return False
        return self.inequalities is None or min(self.inequalities.value(theta).tolist()) >= -_SLACK

    def step(self, theta: Array, total: Array, information: Array) -> tuple[Array, tuple[int, ...]]:
        """The scoring step under the linearised constraints, and which of them stop it."""
        if self.equalities is None:
            if not self._active:
                step = total.copy()
                solve_in_place(information.copy(), step)
                if self.contains(theta + step):
                    return step, ()
            step = self._bounded(total, information, self.rows(theta), self.slack(theta))
            return step, self._active
        equality_rows, rows = self.equalities.rows(theta), self.rows(theta)
        repair = -np.linalg.pinv(equality_rows) @ self.equalities.value(theta)
        free = free_directions(equality_rows, information)
        if free.shape[1] == 0:
            return repair, ()
        reduced = free.T @ information @ free
        push = free.T @ (total - information @ repair)
        along = self._bounded(push, reduced, rows @ free, self.slack(theta) + rows @ repair)
        return repair + free @ along, self._active

    def nearest(self, theta: Array, metric: Array) -> Array | None:
        """A point of the region close to `theta`, or None if none is found."""
        for _ in range(30):
            if self.contains(theta):
                return np.minimum(np.maximum(theta, self.lower), self.upper)
            theta = theta + self.step(theta, np.zeros(theta.size), metric)[0]
            if not np.isfinite(theta).all():
                break
        return None

    def _bounded(self, total: Array, information: Array, rows: Array, slack: Array) -> Array:
        """Maximise ``total @ d - d @ information @ d / 2`` with ``slack + rows @ d >= 0``."""
        if total.size >= _MANY_PARAMETERS:
            found = _by_exchange(total, information, rows, slack, self._active)
            if found is not None:
                step, self._active = found
                return step
        step, forces = _on_face(total, information, rows, slack, self._active)
        if (
            min(forces.tolist(), default=0.0) < 0
            or min((slack + rows @ step).tolist(), default=0.0) < -_SLACK
        ):
            self._active = _binding(total, information, rows, slack)
            step, _ = _on_face(total, information, rows, slack, self._active)
        return step


def free_directions(rows: Array, information: Array) -> Array:
    """A basis of the moves that leave ``rows @ theta`` as it is, scaled by the information."""
    sizes = 1 / np.sqrt(np.where(information.diagonal() != 0, np.abs(information.diagonal()), 1.0))
    if len(rows) == 0:
        return np.diag(sizes)
    scaled = rows * sizes
    basis = linalg.null_space(
        scaled / (np.linalg.norm(scaled, axis=1, keepdims=True) + 1e-300), 1e-9
    )
    return sizes[:, None] * np.where(np.abs(basis) < 1e-12, 0.0, basis)


def _on_face(
    total: Array, information: Array, rows: Array, slack: Array, active: tuple[int, ...]
) -> tuple[Array, Array]:
    """The step with the `active` constraints holding exactly, and their multipliers."""
    k, chosen = total.size, list(active)
    system = np.zeros((k + len(chosen),) * 2)
    system[:k, :k] = information
    system.flat[: k * len(system) : len(system) + 1] = information.diagonal() * (1 + RIDGE) + 1e-300
    system[k:, :k] = -rows[chosen]
    system[:k, k:] = system[k:, :k].T
    _, _, solution, failed = lapack.dgesv(system, np.concatenate([total, slack[chosen]]))
    return (np.zeros(k), -np.ones(1)) if failed else (solution[:k], solution[k:])


def _by_exchange(
    total: Array, information: Array, rows: Array, slack: Array, active: tuple[int, ...]
) -> tuple[Array, tuple[int, ...]] | None:
    """The step and what binds it, by swapping all wrongly placed constraints at once.

    That usually ends in a few rounds, but can cycle; then the answer is None. A parameter on a
    bound leaves the system, which makes it small when most lags have no weight.
    """
    held, is_bound = np.isin(np.arange(len(rows)), active), np.count_nonzero(rows, axis=1) == 1
    position = np.abs(rows).argmax(axis=1)
    for _ in range(_MOST_EXCHANGES):
        bounds, others = np.flatnonzero(held & is_bound), np.flatnonzero(held & ~is_bound)
        pinned = position[bounds]
        free = np.setdiff1d(np.arange(total.size), pinned)
        if not free.size or free.size + pinned.size > total.size:
            return None
        step, forces, signs = np.zeros(total.size), np.zeros(len(rows)), rows[bounds, pinned]
        step[pinned] = -slack[bounds] / signs
        step[free], pushes = _on_face(
            (total - information @ step)[free],
            information[np.ix_(free, free)],
            rows[np.ix_(others, free)],
            slack[others] + rows[others] @ step,
            tuple(range(others.size)),
        )
        if not others.size and pushes.size:  # singular
            return None
        forces[others] = pushes
        forces[bounds] = (information @ step - total - forces[others] @ rows[others])[
            pinned
        ] / signs
        wrong = np.where(held, ~(forces >= 0), ~(slack + rows @ step >= -_SLACK))
        if not wrong.any():
            return step, tuple(np.flatnonzero(held).tolist())
        held ^= wrong
    return None


def _binding(total: Array, information: Array, rows: Array, slack: Array) -> tuple[int, ...]:
    """The constraints that bind, from the dual of the least-distance problem."""
    sizes = np.sqrt(information.diagonal()) + 1e-150
    try:
        values, vectors = np.linalg.eigh(information / sizes / sizes[:, None])
        whitening = vectors / np.sqrt(np.maximum(values, 0) + RIDGE) / sizes[:, None]
        normals = rows @ whitening
        lengths = np.linalg.norm(normals, axis=1)
        lengths[lengths == 0] = np.inf  # the equalities settle these
        shortfall = -(slack + normals @ (whitening.T @ total)) / lengths
        if not shortfall.max() > 0:
            return ()
        shortfall = np.maximum(shortfall / shortfall.max(), -1e8)
        system = np.vstack([(normals / lengths[:, None]).T, shortfall])
        forces = optimize.nnls(system, np.eye(len(system))[-1], maxiter=50 * len(rows))[0]
    except (RuntimeError, ValueError, np.linalg.LinAlgError):
        return ()
    return tuple(np.flatnonzero(forces > 0).tolist())
