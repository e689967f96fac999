"""The search for the maximum of the composite likelihood."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from .._typing import Array
from .pair_likelihood import COUNT, DEGREES, SLOPES, VALUE
from .pairs import Pairs

MOST_PERSISTENCE = 0.9999
_STARTS = ((0.002, 0.995), (0.008, 0.98), (0.02, 0.95), (0.03, 0.8), (0.03, 0.3))  # a and b
# Shares are searched for in this unit, in which the likelihood is about as curved as in the other
# coordinates.
_SHARE_UNIT = 0.02
_LOG_SCALES = (-10.0, 2.0)
# Slopes of the mean log-likelihood. The second is a hundredth of a standard error, or less.
_FLAT = 1e-8
_FLAT_ENOUGH = 1e-5


@dataclass(frozen=True)
class _Coordinates:
    """Coordinates in which the constraints are simple bounds.

    With total = a + b + delta g, a point has a's share of the total, -ln(1 - total), delta g's
    share of what a leaves, and the log scale.
    """

    delta: float

    def theta(self, point: Array) -> Array:
        """a, b, g and the log scale."""
        a_share, total, g_share = self._parts(point)
        left = (1 - a_share) * total
        return np.array(
            [a_share * total, (1 - g_share) * left, g_share * left / self.delta, point[3]]
        )

    def slopes(self, point: Array, by_theta: Array) -> Array:
        """The slopes in these coordinates, from those by theta."""
        a_share, total, g_share = self._parts(point)
        by_a, by_b, by_g, by_scale = by_theta
        by_left = (1 - g_share) * by_b + g_share * by_g / self.delta
        by_a_share = (by_a - by_left) * total * _SHARE_UNIT
        by_total = a_share * by_a + (1 - a_share) * by_left
        by_g_share = (by_g / self.delta - by_b) * (1 - a_share) * total * _SHARE_UNIT
        return np.array([by_a_share, by_total * (1 - total), by_g_share, by_scale])

    @staticmethod
    def _parts(point: Array) -> tuple[float, float, float]:
        return point[0] * _SHARE_UNIT, -math.expm1(-point[1]), point[2] * _SHARE_UNIT


def _start(a: float, b: float) -> Array:
    """The point with no asymmetry, and the scale of a t with unit variance."""
    return np.array([a / (a + b) / _SHARE_UNIT, -math.log(1 - a - b), 0, math.log(1 - 2 / DEGREES)])


def maximum(pairs: Pairs, delta: float) -> tuple[Array, str]:
    """The best theta with a + b + delta g below 1, and why it is not a maximum, if it is not."""
    coordinates = _Coordinates(delta)

    def loss(point: Array) -> tuple[float, Array]:
        totals = pairs.sums(coordinates.theta(point)).sum(axis=0)
        means = totals / totals[COUNT]
        return -means[VALUE], -coordinates.slopes(point, means[SLOPES])

    most_g_share = 1 / _SHARE_UNIT if pairs.asymmetric else 0.0
    low = [0.0, 0.0, 0.0, _LOG_SCALES[0]]
    high = [1 / _SHARE_UNIT, -math.log(1 - MOST_PERSISTENCE), most_g_share, _LOG_SCALES[1]]
    found = optimize.minimize(
        loss,
        min((_start(a, b) for a, b in _STARTS), key=lambda point: loss(point)[0]),
        jac=True,
        method="L-BFGS-B",
        bounds=list(zip(low, high)),
        options={"gtol": _FLAT, "ftol": 1e-14, "maxiter": 200},
    )
    slope = np.clip(found.x - found.jac, low, high) - found.x
    settled = np.abs(slope).max() < _FLAT_ENOUGH
    return coordinates.theta(found.x), "" if settled else "The search for a and b did not settle."
