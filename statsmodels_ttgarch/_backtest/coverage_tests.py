"""Tests of a record of value-at-risk exceptions."""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._inference.hypothesis import HypothesisTest
from .._typing import Array


class TrafficLight(NamedTuple):
    """The Basel zone, and the chance of this many exceptions or fewer under a right model."""

    zone: str
    exceptions: int
    nobs: int
    probability: float

    def __repr__(self) -> str:
        count = f"{self.exceptions} exception{'s' * (self.exceptions != 1)} in {self.nobs} periods"
        chance = f"a right model has no more than that {self.probability:.2%} of the time"
        return f"Traffic light: {self.zone}\n{count}; {chance}"


def _likelihood_ratio(observed: Array, expected: Array) -> float:
    return max(0.0, 2 * float(special.rel_entr(observed, expected).sum()))


def kupiec(exceptions: Array, level: float) -> HypothesisTest:
    observed = np.bincount(exceptions, minlength=2)
    statistic = _likelihood_ratio(observed, exceptions.size * np.array([1 - level, level]))
    return HypothesisTest("Kupiec test", f"Exceptions have probability {level:g}.", statistic, 1)


def independence(exceptions: Array) -> HypothesisTest:
    pairs = np.bincount(2 * exceptions[:-1] + exceptions[1:], minlength=4).reshape(2, 2)
    statistic = _likelihood_ratio(
        pairs, np.outer(pairs.sum(axis=1), pairs.sum(axis=0)) / max(exceptions.size - 1, 1)
    )
    return HypothesisTest(
        "Christoffersen independence test", "Exceptions do not cluster.", statistic, 1
    )


def conditional_coverage(exceptions: Array, level: float) -> HypothesisTest:
    statistic = kupiec(exceptions, level).statistic + independence(exceptions).statistic
    null = f"Exceptions are independent, with probability {level:g}."
    return HypothesisTest("Christoffersen conditional coverage test", null, statistic, 2)


def traffic_light(exceptions: Array, level: float) -> TrafficLight:
    count = int(exceptions.sum())
    probability = float(special.bdtr(count, exceptions.size, level))
    zone = (
        "green" if probability < 0.95 or count == 0 else "yellow" if probability < 0.9999 else "red"
    )
    return TrafficLight(zone, count, exceptions.size, probability)
