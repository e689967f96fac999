"""Intervals of the values that the score test does not reject."""

import math
from collections.abc import Sequence

import numpy as np

from .._fitting.filtered import Filtered
from .._typing import Array
from .estimation_sample import refittable
from .profile import Interval, Profile

_WHAT = "Score intervals"
# The first move in the persistence, when beta is too vague for its error to be a guide.
_STEP = 0.1


def parameter_limits(filtered: Filtered, positions: Sequence[int], critical: float) -> Array:
    """The two ends for each of these parameters."""
    own = refittable(filtered, _WHAT)
    if not len(positions):
        return np.empty((0, 2))
    with np.errstate(all="ignore"):
        profile = Profile(own, critical)
        return np.array([profile.parameter(i) for i in positions])


def persistence_limits(filtered: Filtered, critical: float) -> Interval:
    """The two ends for the persistence."""
    own = refittable(filtered, _WHAT)
    if not own.process.vol.num_params:
        return (own.persistence(own.fit.params),) * 2
    lowest = -math.inf if own.process.vol.logarithmic else 0.0
    highest = 1.0 if own.problem.constraints.stationary else math.inf
    with np.errstate(all="ignore"):
        return Profile(own, critical).function(filtered.persistence, lowest, highest, _STEP)
