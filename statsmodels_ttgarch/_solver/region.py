"""The parameter space, and steps that stay inside it."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize
from scipy.linalg import lapack

from .._typing import Array
from .differences import jacobian
from .small_algebra import RIDGE, SLACK, bounded_step, clipped_into, flat_step, inner

Conditions = Callable[[Array], Array]

_MANY_PARAMETERS = 40  # from here adding one constraint at a time is slow
_HANDFUL = 5
_MOST_EXCHANGES = 30
MOST_PROJECTIONS = 30
_BITS = 63  # machine code marks the constraints that bind in one integer


class _Linearised:
    """A vector function and its Jacobian, of which the rows that prove constant are kept."""

    def __init__(self, function: Conditions) -> None:
        self.function = function
        self.curved: Array = np.empty(0, dtype=bool)
        self.latest: Array | None = None
        self.is_linear = False
        self._last_theta = b""
        self._last_value = np.empty(0)
        if isinstance(function, Linear):
            self.latest = function.rows
            self.intercept = function.intercept
            self.is_linear = True
            self.curved = np.zeros(len(function.rows), dtype=bool)

    def value(self, theta: Array) -> Array:
        """The function at `theta`."""
        if self.is_linear and self.latest is not None:
            return self.latest.dot(theta) + self.intercept
        key = theta.tobytes()
        if key != self._last_theta:
            self._last_value = self.function(theta)
            self._last_theta = key
        return self._last_value

    def rows(self, theta: Array) -> Array:
        """The Jacobian at `theta`, with a row for each condition."""
        if self.latest is None:
            # Wide differences are exact for a linear function, and disagree for any other.
            steps = 0.01 * np.abs(theta) + 1e-3
            near = jacobian(self.function, theta, steps)
            far = jacobian(self.function, 0.9 * theta + 0.01, steps)
            self.curved = ~(np.abs(near - far).max(axis=1) <= 1e-10 * np.abs(near).max())
            self.latest = near
            self.is_linear = not self.curved.any()
            self.intercept = self.function(theta) - near @ theta
            self._moving = np.flatnonzero((near != 0).any(axis=0) | (far != 0).any(axis=0))
        if not self.is_linear:
            self.latest = np.zeros_like(self.latest)
            self.latest[:, self._moving] = jacobian(self.function, theta, along=self._moving)
        return self.latest


@dataclass(frozen=True, eq=False)
class Linear:
    """The conditions ``rows @ theta + intercept``, which need no differences to find their rows."""

    rows: Array
    intercept: Array

    def __call__(self, theta: Array) -> Array:
        return self.rows.dot(theta) + self.intercept


class FlatRegion(NamedTuple):
    """Bounds, and all the constraints as ``rows @ theta >= limits``. `held` are those that bind."""

    lower: Array
    upper: Array
    rows: Array
    limits: Array
    held: Array


class Region:
    """Bounds, `inequalities` that must not be negative and `equalities` that must be zero."""

    def __init__(
        self,
        lower: Array,
        upper: Array,
        inequalities: Conditions | None = None,
        equalities: Conditions | None = None,
    ) -> None:
        # Copies, since machine code is compiled anew for an array that is strided or read-only.
        self.lower = lower.copy()
        self.upper = upper.copy()
        self.inequalities = None if inequalities is None else _Linearised(inequalities)
        self.equalities = None if equalities is None else _Linearised(equalities)
        # The finite bounds, as ``rows @ theta >= limits``.
        self._box, self._limits = _box(lower.tobytes(), upper.tobytes())
        self._rows = self._box
        self._held: Array = np.zeros(len(self._box), dtype=bool)
        # All the constraints in that form, once they are known to have it.
        self._few = equalities is None and lower.size < _MANY_PARAMETERS
        self._flat = (self._box, self._limits) if self._few and inequalities is None else None

    def as_flat(self, theta: Array) -> FlatRegion | None:
        """The region for machine code, if its constraints prove few and linear near `theta`."""
        inequalities = self.inequalities
        if self._few and inequalities is not None and inequalities.latest is None:
            inequalities.rows(theta)
        # Curved ones are left unused, so that asking does not change the steps that follow.
        if self._flat is None and inequalities is not None and inequalities.is_linear:
            self.rows(theta)
        if self._flat is None or self._held.size > _BITS:
            return None
        return FlatRegion(self.lower, self.upper, *self._flat, self._held)

    def slack(self, theta: Array) -> Array:
        """Room left in each bound and inequality."""
        room = self._box.dot(theta) - self._limits
        if self.inequalities is None:
            return room
        return np.concatenate([room, self.inequalities.value(theta)])

    def rows(self, theta: Array) -> Array:
        """The gradient of each `slack`."""
        if self.inequalities is not None:
            self._rows = np.concatenate([self._box, self.inequalities.rows(theta)])
            if self._held.size < len(self._rows):
                self._held = np.append(self._held, np.zeros(self.inequalities.curved.size, bool))
                if self._few and not self.inequalities.curved.any():
                    self._flat = self._rows, np.append(self._limits, -self.inequalities.intercept)
        return self._rows

    def contains(self, theta: Array) -> bool:
        """Whether `theta` is in the region, but for rounding."""
        return self._inside(theta) is not None

    def _inside(self, theta: Array) -> Array | None:
        """A copy of `theta` within the bounds, if it is in the region but for rounding."""
        if self.equalities is not None and np.abs(self.equalities.value(theta)).max() > SLACK:
            return None
        inside = theta.copy()
        if not clipped_into(inside, self.lower, self.upper):
            return None
        if self.inequalities is None or min(self.inequalities.value(theta).tolist()) >= -SLACK:
            return inside
        return None

    def step(self, theta: Array, total: Array, information: Array) -> tuple[Array, int, float]:
        """The scoring step, a bit for each linearised constraint that stops it, and its length."""
        step = np.empty(theta.size)
        length = math.nan
        if self._flat is not None:
            length = flat_step(theta, total, information, *self._flat, self._held, step)
        if math.isnan(length):
            solver = self._free_step if self.equalities is None else self._restricted_step
            step = solver(theta, total, information)
            length = math.sqrt(max(inner(step, information, step), 0.0))
        active = int.from_bytes(np.packbits(self._held, bitorder="little").tobytes(), "little")
        return step, active, length

    def _restricted_step(self, theta: Array, total: Array, information: Array) -> Array:
        """A move back onto the equalities, plus the best step in the directions that they leave."""
        assert self.equalities is not None
        equality_rows = self.equalities.rows(theta)
        rows = self.rows(theta)
        repair = -np.linalg.pinv(equality_rows) @ self.equalities.value(theta)
        free = free_directions(equality_rows, information)
        if free.shape[1] == 0:
            return repair
        reduced = free.T @ information @ free
        push = free.T @ (total - information @ repair)
        along = self._bounded(push, reduced, rows @ free, self.slack(theta) + rows @ repair)
        return repair + free @ along

    def _free_step(self, theta: Array, total: Array, information: Array) -> Array:
        """Gradients of the inequalities are costly, so they are found only when one matters."""
        if self.inequalities is None:
            return self._bounded(total, information, self._box, self.slack(theta))
        # With a handful of parameters it is cheaper to learn at once whether they are flat.
        if self._rows is self._box and theta.size > _HANDFUL:
            step = self._bounded(total, information, self._box, self._box @ theta - self._limits)
            if self.contains(theta + step):
                return step
        elif self._rows is not self._box and not self._holds_a_curve():
            step = self._bounded(total, information, self._rows, self.slack(theta))
            straight = not self.inequalities.curved.any()
            if straight or (not self._holds_a_curve() and self.contains(theta + step)):
                return step
        return self._bounded(total, information, self.rows(theta), self.slack(theta))

    def _holds_a_curve(self) -> bool:
        """Whether an inequality that is not linear stopped the last step."""
        assert self.inequalities is not None
        return bool(self._held[len(self._box) :].dot(self.inequalities.curved))

    def nearest(self, theta: Array, metric: Array) -> Array | None:
        """A point of the region close to `theta`, or None if none is found."""
        for _ in range(MOST_PROJECTIONS):
            inside = self._inside(theta)
            if inside is not None:
                return inside
            step, _, _ = self.step(theta, np.zeros(theta.size), metric)
            theta = theta + step
            if not np.isfinite(theta).all():
                break
        return None

    def _bounded(self, total: Array, information: Array, rows: Array, slack: Array) -> Array:
        """Maximise ``total @ d - d @ information @ d / 2`` with ``slack + rows @ d >= 0``."""
        step = np.empty(total.size)
        held = self._held
        if total.size < _MANY_PARAMETERS:
            if bounded_step(total, information, rows, slack, held, step):
                return step
        else:
            found = _by_exchange(total, information, rows, slack, held)
            if found is not None:
                step, self._held = found
                return step
        active = _binding(total, information, rows, slack)
        held[:] = False
        held[list(active)] = True
        step, _ = _on_face(total, information, rows, slack, active)
        return step


@functools.lru_cache(maxsize=32)
def _box(lower: bytes, upper: bytes) -> tuple[Array, Array]:
    """The finite bounds as ``rows @ theta >= limits``. They come as bytes, which can be hashed."""
    limits = np.concatenate([np.frombuffer(lower), -np.frombuffer(upper)])
    identity = np.eye(limits.size // 2)
    finite = np.isfinite(limits)
    return np.concatenate([identity, -identity])[finite], limits[finite]


def free_directions(rows: Array, information: Array) -> Array:
    """A basis of the moves that leave ``rows @ theta`` as it is, scaled by the information."""
    sizes = 1 / np.sqrt(np.where(information.diagonal() != 0, np.abs(information.diagonal()), 1.0))
    if len(rows) == 0:
        return np.diag(sizes)
    scaled = rows * sizes
    lengths = np.linalg.norm(scaled, axis=1, keepdims=True) + 1e-300
    basis = linalg.null_space(scaled / lengths, 1e-9)
    return sizes[:, None] * np.where(np.abs(basis) < 1e-12, 0.0, basis)


def _on_face(
    total: Array, information: Array, rows: Array, slack: Array, active: tuple[int, ...]
) -> tuple[Array, Array]:
    """The step with the `active` constraints holding exactly, and their multipliers."""
    k = total.size
    chosen = list(active)
    size = k + len(chosen)
    system = np.zeros((size, size))
    system[:k, :k] = information
    np.fill_diagonal(system[:k, :k], information.diagonal() * (1 + RIDGE) + 1e-300)
    system[k:, :k] = -rows[chosen]
    system[:k, k:] = system[k:, :k].T
    _, _, solution, failed = lapack.dgesv(system, np.concatenate([total, slack[chosen]]))
    if failed:
        return np.zeros(k), -np.ones(1)
    return solution[:k], solution[k:]


def _by_exchange(
    total: Array, information: Array, rows: Array, slack: Array, guess: Array
) -> tuple[Array, Array] | None:
    """The step and what binds it, by swapping all wrongly placed constraints at once.

    That usually ends in a few rounds, but can cycle; then the answer is None. A parameter on a
    bound leaves the system, which makes it small when most lags have no weight.
    """
    held = guess.copy()
    is_bound = np.count_nonzero(rows, axis=1) == 1
    position = np.abs(rows).argmax(axis=1)
    for _ in range(_MOST_EXCHANGES):
        bounds = np.flatnonzero(held & is_bound)
        others = np.flatnonzero(held & ~is_bound)
        pinned = position[bounds]
        free = np.setdiff1d(np.arange(total.size), pinned)
        if not free.size or free.size + pinned.size > total.size:
            return None
        step = np.zeros(total.size)
        forces = np.zeros(len(rows))
        signs = rows[bounds, pinned]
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
        unbalanced = information @ step - total - forces[others] @ rows[others]
        forces[bounds] = unbalanced[pinned] / signs
        wrong = np.where(held, ~(forces >= 0), ~(slack + rows @ step >= -SLACK))
        if not wrong.any():
            return step, held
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
