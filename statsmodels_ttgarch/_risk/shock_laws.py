"""The three laws that the shocks behind a risk figure can follow. Shocks have unit variance."""

import math
from abc import ABC, abstractmethod
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from .._processes.distributions import Distribution
from .._typing import Array
from .pareto_tail import FEWEST_RESIDUALS, ParetoTail

METHODS = ("empirical", "parametric", "tail")


class Tail(NamedTuple):
    """The quantile of a law at some level, and its mean below that quantile."""

    quantile: float
    mean: float


class ShockLaw(ABC):
    """The law of a standardised return."""

    @abstractmethod
    def lower_tail(self, level: float) -> Tail:
        """The tail that has probability `level`."""

    @abstractmethod
    def rank(self, z: Array) -> Array:
        """The chance of a shock below each of these."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        """Independent shocks."""


@lru_cache(maxsize=32)
def tail_weights(count: int, level: float) -> Array:
    """The weight of each of the smallest of `count` values in the mean of their lower tail.

    The tail ends at position level * (count + 1), between the last two of them.
    """
    position = max(level * (count + 1), 1.0)
    whole = int(position)
    part = position - whole
    weights = np.ones(whole + 1)
    weights[0] += 0.5  # the gap below the smallest
    weights[-2] += part - part**2 / 2 - 0.5
    weights[-1] = part**2 / 2
    return weights / position


class Empirical(ShockLaw):
    """A sample of n values, among which a new one is as likely to fall into any of the n + 1 gaps.

    So the i-th smallest is the quantile at i / (n + 1). The quantile function joins those points by
    straight lines and is flat below the first. The tail's mean is that function's mean.
    """

    def __init__(self, z: Array) -> None:
        self.z = z

    @cached_property
    def _ordered(self) -> Array:
        return np.sort(self.z)

    def lower_tail(self, level: float) -> Tail:
        if level * self.z.size < 0.95:  # not 1, which a few suspects left out would undercut
            method = "tail" if self.z.size >= FEWEST_RESIDUALS else "parametric"
            raise ValueError(
                f"level={level:g} lies beyond the {self.z.size} residuals. Use method={method!r}."
            )
        if math.isnan(self._ordered.item(-1)):
            return Tail(math.nan, math.nan)
        return self._tail(level)

    def _tail(self, level: float) -> Tail:
        weights = tail_weights(self.z.size, level)
        lowest = self._ordered[: weights.size]
        beyond = max(level * (self.z.size + 1) - (weights.size - 1), 0.0)
        quantile = lowest.item(-2) + beyond * (lowest.item(-1) - lowest.item(-2))
        return Tail(quantile, float((weights * lowest).sum()))

    def rank(self, z: Array) -> Array:
        below = np.where(np.isnan(z), 0, self._ordered.searchsorted(z))
        return (below + 0.5) / (self.z.size + 1)

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        return rng.choice(self.z, size)


class EarlierEmpirical(Empirical):
    """The rule of the releases up to 0.1.0, whose saved results keep the figures that they showed.

    Its quantile, at position level * (n - 1) + 1, is exceeded too often in short samples.
    """

    def _tail(self, level: float) -> Tail:
        quantile = float(np.quantile(self._ordered, level))
        return Tail(quantile, float(self._ordered[self._ordered <= quantile].mean()))


class FittedTail(Empirical):
    """A sample whose lowest tenth is replaced by a generalised Pareto law."""

    def __init__(self, z: Array) -> None:
        super().__init__(z)
        self.tail = ParetoTail.fit(z)

    def lower_tail(self, level: float) -> Tail:
        if level > self.tail.share:
            raise ValueError("The fitted tail covers the lowest tenth. Use method='empirical'.")
        return Tail(float(self.tail.quantile(level)), self.tail.mean_below(level))

    def rank(self, z: Array) -> Array:
        tail = self.tail
        rarity = special.inv_boxcox(np.maximum(tail.threshold - z, 0) / tail.scale, tail.shape)
        return np.where(z < tail.threshold, np.nan_to_num(tail.share / rarity), super().rank(z))

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        draws = super().draw(rng, size)
        low = draws < self.tail.threshold
        draws[low] = self.tail.quantile(self.tail.share * (1 - rng.random(low.sum())))
        return draws


class Parametric(ShockLaw):
    """A distribution with a given shape, or with `mirrored` that of its negative."""

    def __init__(
        self, family: Distribution, shape: tuple[float, ...], mirrored: bool = False
    ) -> None:
        self.family = family
        self.shape = shape
        self.mirrored = mirrored and not family.symmetric

    def lower_tail(self, level: float) -> Tail:
        probability = 1 - level if self.mirrored else level
        quantile = float(self.family.ppf(probability, self.shape))
        # E[z; z < quantile]. Since E[z] = 0, it is also E[-z; z > quantile].
        total = -self.family.partial_moment(1, -np.inf, min(quantile, 0.0), self.shape)
        total += self.family.partial_moment(1, 0.0, max(quantile, 0.0), self.shape)
        return Tail(-quantile if self.mirrored else quantile, total / level)

    def rank(self, z: Array) -> Array:
        if self.mirrored:
            return 1 - self.family.cdf(-z, self.shape)
        return self.family.cdf(z, self.shape)

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        draws = self.family.draw(rng, size, self.shape)
        return -draws if self.mirrored else draws
