"""Tests of a record of value-at-risk exceptions."""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._inference.hypothesis import HypothesisTest
from .._typing import Array

# Basel's zones start where a right model would have no more exceptions with these chances.
_YELLOW_FROM = 0.95
_RED_FROM = 0.9999


class TrafficLight(NamedTuple):
    """The Basel zone, and the chance of this many exceptions or fewer under a right model."""

    zone: str
    exceptions: int
    nobs: int
    probability: float

    def __repr__(self) -> str:
        noun = "exception" if self.exceptions == 1 else "exceptions"
        count = f"{self.exceptions} {noun} in {self.nobs} periods"
        chance = f"a right model has no more than that {self.probability:.2%} of the time"
        return f"Traffic light: {self.zone}\n{count}; {chance}"


def _likelihood_ratio(observed: Array, expected: Array) -> float:
    return max(0.0, 2 * float(special.rel_entr(observed, expected).sum()))


def kupiec(exceptions: Array, level: float) -> HypothesisTest:
    """The test that a record of 0 and 1 has its ones with probability `level`."""
    observed = np.bincount(exceptions, minlength=2)
    statistic = _likelihood_ratio(observed, exceptions.size * np.array([1 - level, level]))
    return HypothesisTest("Kupiec test", f"Exceptions have probability {level:g}.", statistic, 1)


def independence(exceptions: Array) -> HypothesisTest:
    """The test that each entry of a record of 0 and 1 is independent of the one before."""
    transitions = np.zeros((2, 2))
    np.add.at(transitions, (exceptions[:-1], exceptions[1:]), 1)
    margins = np.outer(transitions.sum(axis=1), transitions.sum(axis=0))
    statistic = _likelihood_ratio(transitions, margins / max(exceptions.size - 1, 1))
    null = "Exceptions do not cluster."
    return HypothesisTest("Christoffersen independence test", null, statistic, 1)


def conditional_coverage(exceptions: Array, level: float) -> HypothesisTest:
    """The tests of the rate and of independence, together."""
    statistic = kupiec(exceptions, level).statistic + independence(exceptions).statistic
    null = f"Exceptions are independent, with probability {level:g}."
    return HypothesisTest("Christoffersen conditional coverage test", null, statistic, 2)


def traffic_light(exceptions: Array, level: float) -> TrafficLight:
    """The Basel zone of a record of 0 and 1."""
    count = int(exceptions.sum())
    probability = float(special.bdtr(count, exceptions.size, level))
    if probability < _YELLOW_FROM or count == 0:
        zone = "green"
    elif probability < _RED_FROM:
        zone = "yellow"
    else:
        zone = "red"
    return TrafficLight(zone, count, exceptions.size, probability)
