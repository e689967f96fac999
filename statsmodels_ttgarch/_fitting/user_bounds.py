"""Bounds and linear inequalities that the user states, in the user's units."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._typing import Array


@dataclass(frozen=True, eq=False)
class UserBounds:
    """Bounds in place of the model's own, NaN where those stay, and ``rows @ params >= floors``.

    With `replace_conditions` the rows also take the place of the variance model's conditions.
    """

    lower: Array
    upper: Array
    rows: Array
    floors: Array
    replace_conditions: bool = False

    def placed(
        self, own: tuple[Array, Array], slopes: Array, to_theta: Callable[[int, float], float]
    ) -> "UserBounds":
        """The same limits for a solver: all bounds in its coordinates, and rows of unit slope.

        `own` are the model's bounds, `slopes` is d params / d theta at some point, and
        `to_theta` converts the value of one parameter. Parameters past `own` are left out.
        """
        k = len(slopes)
        lower = own[0].copy()
        upper = own[1].copy()
        kept = ~self.rows[:, k:].any(axis=1)
        rows = list(self.rows[kept, :k])
        floors = list(self.floors[kept])
        for sign, given in ((1.0, self.lower[:k]), (-1.0, self.upper[:k])):
            for i in np.flatnonzero(~np.isnan(given)):
                side = lower if sign * slopes[i, i] > 0 else upper
                if np.isinf(given[i]) or np.count_nonzero(slopes[i]) > 1:
                    side[i] = -np.inf if side is lower else np.inf
                else:
                    side[i] = to_theta(int(i), given[i])
                if np.isfinite(given[i]) and np.isinf(side[i]):
                    # Its units depend on other parameters, as omega's do on a free power.
                    rows.append(sign * np.eye(k)[i])
                    floors.append(sign * given[i])
        matrix = np.reshape(rows, (len(rows), k))
        sizes = np.linalg.norm(matrix @ slopes, axis=1)
        return UserBounds(
            lower, upper, matrix / sizes[:, None], floors / sizes, self.replace_conditions
        )

    def slack(self, params: Array) -> dict[str, float]:
        """The room left in each inequality."""
        room = self.rows @ params - self.floors
        return {f"linear constraint {i + 1}": value for i, value in enumerate(room.tolist())}
