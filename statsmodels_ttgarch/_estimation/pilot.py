"""The start: a smooth robust fit, with a Student-t likelihood of 4 degrees of freedom."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._processes.distributions import Shape, StudentT
from .._processes.filtering import Filter
from .._processes.process import Process
from .._typing import Array
from .equations import Equations, Point, Weights
from .region import Region
from .solver import Solution, solve
from .terms import Criterion

_OBSERVATIONS = 10_000  # enough to start from, however long the sample
# Tight enough that the estimate does not depend on where the pilot began.
_TOLERANCE = 1e-3
_MAXITER = 100


@dataclass(frozen=True)
class PilotDensity(StudentT):
    """The t with 4 degrees of freedom and no free parameter."""

    names, bounds, starts = (), (), ((),)  # type: ignore[assignment]
    degrees_of_freedom = False

    def logpdf(self, z: Array, shape: Shape) -> Array:
        return -2.5 * np.log(2 + z * z)

    def location_score(self, z: Array, shape: Shape) -> Array:
        return 5 * z / (2 + z * z)


_CRITERION = Criterion(PilotDensity())
# The information of that t for ln h and for the mean.
_WEIGHTS = Weights(4 / 7, 2 / 7, 10 / 7, 10 / 7)


def grid(process: Process, linear_mean: Array) -> Iterator[Array]:
    """A few starts: the variance model's own, with the mean by least squares."""
    rest = np.zeros(process.k_mean - process.k_linear)
    for own in process.vol.starts():
        yield np.concatenate([linear_mean, rest, own, np.zeros(process.k_exog_vol)])


def best_start(
    equations: Equations, region: Region, starts: list[Array]
) -> tuple[Array, Point] | None:
    """Of the starts, moved into the region, the one with the highest likelihood."""
    found = []
    for start in starts:
        theta = region.nearest(start, np.eye(start.size))
        point = None if theta is None else equations.at(theta)
        if theta is not None and point is not None:
            found.append((theta, point))
    return max(found, key=lambda pair: pair[1].objective or 0.0, default=None)


def pilot(run: Filter, region: Region, starts: list[Array]) -> Solution | None:
    """The pilot estimate, or None if no start gives a positive variance."""
    equations = Equations(run.head(_OBSERVATIONS), _CRITERION, _WEIGHTS)
    best = best_start(equations, region, starts)
    return (
        None if best is None else solve(equations, region, best[0], _MAXITER, _TOLERANCE, best[1])
    )
