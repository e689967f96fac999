"""Overridden `bounds` and `constraints`, as limits for the solver."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from .._fitting.problem import Constraints
from .._fitting.user_bounds import UserBounds
from .._input.options import real_array
from .._processes.distributions import Distribution
from .._typing import Array

# Within these ranges each law exists, and has a variance.
_DEGREES = (2.001, 1e5)
_SKEW = (-0.999, 0.999)
_GED_POWER = (0.1, 500.0)


@dataclass(frozen=True)
class Space:
    """One component's parameters: ``lower <= p <= upper`` and ``rows @ p >= floors``."""

    lower: Array
    upper: Array
    rows: Array
    floors: Array

    @classmethod
    def read(cls, owner: str, names: Sequence[str], bounds: Any, constraints: Any) -> "Space":
        """The space that arch's two methods describe. A row on one parameter is its bound."""
        k = len(names)
        pairs = [np.asarray(pair, dtype=float) for pair in bounds]
        if len(pairs) != k or any(pair.shape != (2,) for pair in pairs):
            raise ValueError(f"{owner}.bounds must give a (low, high) for each of {list(names)}.")
        ends = np.reshape(pairs, (k, 2))
        lower, upper = np.where(np.isnan(ends), [-np.inf, np.inf], ends).T  # None is no bound
        a, b = (real_array(f"{owner}.constraints", part) for part in constraints)
        if a.size != b.size * k or (a.ndim == 2 and a.size and a.shape[1] != k):
            raise ValueError(
                f"{owner}.constraints must give a matrix with {k} columns, and a number for each "
                f"of its rows, not shapes {a.shape} and {b.shape}."
            )
        a = a.reshape(b.size, k)
        b = b.ravel()
        counts = np.count_nonzero(a, axis=1)
        for row, floor in zip(a[counts == 1], b[counts == 1]):
            i = np.flatnonzero(row)[0]
            if row[i] > 0:
                lower[i] = max(lower[i], floor / row[i])
            else:
                upper[i] = min(upper[i], floor / row[i])
        if (lower > upper).any() or (b[counts == 0] > 0).any() or np.isnan(a.sum() + b.sum()):
            raise ValueError(f"No parameters meet the bounds and constraints of {owner}.")
        return cls(lower, upper, a[counts > 1], b[counts > 1])

    @classmethod
    def unchanged(cls, k: int) -> "Space":
        """A space of `k` parameters that leaves the solver's own limits in place."""
        return cls(np.full(k, np.nan), np.full(k, np.nan), np.empty((0, k)), np.empty(0))

    def beyond(self, stock: "Space", with_rows: bool) -> "Space":
        """The bounds that differ from `stock`'s, and the rows if asked for."""
        pinned = self.lower == self.upper
        lower = np.where((self.lower == stock.lower) & ~pinned, np.nan, self.lower)
        upper = np.where((self.upper == stock.upper) & ~pinned, np.nan, self.upper)
        count = len(self.rows) if with_rows else 0
        return Space(lower, upper, self.rows[:count], self.floors[:count])

    def contains(self, params: Array) -> bool:
        room = [params - self.lower, self.upper - params, self.rows @ params - self.floors]
        return not (np.concatenate(room) < -1e-12).any()


def joined(spaces: Sequence[Space]) -> Space:
    """The space of all the components' parameters, in order."""
    return Space(
        lower=np.concatenate([space.lower for space in spaces]),
        upper=np.concatenate([space.upper for space in spaces]),
        rows=block_diag(*(space.rows for space in spaces)),
        floors=np.concatenate([space.floors for space in spaces]),
    )


def imposed(constraints: Constraints, space: Space, replaces_rule: bool) -> Constraints:
    """The constraints with the user's limits. Two with no room between become an equality."""
    pinned = space.lower == space.upper
    scaled = np.column_stack([space.rows, space.floors])
    scaled /= np.linalg.norm(space.rows, axis=1, keepdims=True)
    opposed = np.abs(scaled[:, None] + scaled).max(axis=2, initial=0) < 1e-12
    first = np.triu(opposed).any(axis=1)
    loose = ~opposed.any(axis=1)
    rows = np.vstack([np.eye(pinned.size)[pinned], space.rows[first]])
    targets = np.append(space.lower[pinned], space.floors[first])
    # The equality holds a pinned parameter, so its bounds only have to leave it room.
    room = np.where(pinned, 1e-4 * np.abs(space.lower) + 1e-12, 0.0)
    limits = UserBounds(
        space.lower - room,
        space.upper + room,
        space.rows[loose],
        space.floors[loose],
        replaces_rule,
    )
    return replace(constraints, limits=limits, restriction=(rows, targets) if len(rows) else None)


def of_distribution(distribution: Any, law: Distribution, z: Array) -> Space:
    """The distribution's space, cut back to where the law exists."""
    owner = type(distribution).__name__
    space = Space.read(owner, law.names, distribution.bounds(z), distribution.constraints())
    domains = [_DEGREES, _SKEW] if law.degrees_of_freedom else [_GED_POWER]
    widest = np.array(domains)[: len(law.names)].T
    lower = np.maximum(space.lower, widest[0])
    upper = np.minimum(space.upper, widest[1])
    if (lower > upper).any():
        raise ValueError(f"The bounds of {owner} leave no distribution with a variance.")
    return replace(space, lower=lower, upper=upper)
