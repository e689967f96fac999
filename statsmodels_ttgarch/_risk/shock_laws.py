"""The three laws that the shocks behind a risk figure can follow."""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from .._fitting.filtered import Filtered
from .._input.options import choose
from .._processes.shocks import CappedShocks
from .._typing import Array
from .pareto_tail import LowerTail

METHODS = ("empirical", "parametric", "tail")


class ShockLaw(ABC):
    @abstractmethod
    def lower_tail(self, level: float) -> tuple[float, float]:
        """The quantile, and the mean below it."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array: ...


class Empirical(ShockLaw):
    def __init__(self, z: Array) -> None:
        self.z = z

    def lower_tail(self, level: float) -> tuple[float, float]:
        if level * self.z.size < 0.95:  # not 1, which a few suspects left out would undercut
            raise ValueError(
                f"level={level:g} lies beyond the {self.z.size} residuals. Use method='tail'."
            )
        ordered = self._ordered
        below, share = divmod(level * (ordered.size - 1), 1)  # np.quantile's rule, but quicker
        low, high = ordered.item(int(below)), ordered.item(min(int(below) + 1, ordered.size - 1))
        quantile = math.nan if math.isnan(ordered.item(-1)) else low + share * (high - low)
        tail = ordered[: ordered.searchsorted(quantile, "right")]
        return quantile, float(tail.sum()) / tail.size

    @cached_property
    def _ordered(self) -> Array:
        return np.sort(self.z)

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        return rng.choice(self.z, size)


class _Parametric(ShockLaw):
    def __init__(self, shocks: CappedShocks) -> None:
        self.shocks = shocks

    def lower_tail(self, level: float) -> tuple[float, float]:
        law, shape, scale = self.shocks.distribution, self.shocks.shape, self.shocks.scale
        quantile = float(law.ppf(level, shape))
        total = -law.partial_moment(1, -np.inf, min(quantile, 0.0), shape)
        total += law.partial_moment(1, 0.0, max(quantile, 0.0), shape)
        return quantile * scale, total / level * scale

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        return self.shocks.draw(rng, size)


class _FittedTail(Empirical):
    def __init__(self, z: Array) -> None:
        self.z, self.tail = z, LowerTail.fit(z)

    def lower_tail(self, level: float) -> tuple[float, float]:
        if level > self.tail.share:
            raise ValueError("The fitted tail covers the lowest tenth. Use method='empirical'.")
        return float(self.tail.quantile(level)), self.tail.mean_below(level)

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        draws = super().draw(rng, size)
        low = draws < self.tail.threshold
        draws[low] = self.tail.quantile(self.tail.share * (1 - rng.random(low.sum())))
        return draws


def law_of(method: str, pool: Array, fitted: CappedShocks) -> ShockLaw:
    """The law that `method` makes of a pool of residuals or a fitted distribution."""
    if (method := choose("method", method, METHODS)) == "parametric":
        return _Parametric(fitted)
    return Empirical(pool) if method == "empirical" else _FittedTail(pool)


def shock_law(filtered: Filtered, method: str, drop_suspects: bool = False) -> ShockLaw:
    """From the estimation sample."""
    pool = filtered.shocks
    if drop_suspects:
        pool = np.delete(pool, filtered.suspect_shocks.positions)
    return law_of(method, pool, filtered.law())
