"""The criteria of the estimators that the paper compares with.

Each has a `condition` of its own that sets the level of h.
"""

from dataclasses import dataclass

import numpy as np

from .._processes.distributions import Density, Shape
from .._typing import Array

_WEIGHT_LAGS = 64  # 64 ** -9 is below the rounding of a double


@dataclass(frozen=True)
class Laplace(Density):
    """Proportional to exp(-|z|)."""

    name = "Laplace"
    condition = "E|z| = 1"
    rough = True

    def logpdf(self, z: Array, shape: Shape) -> Array:
        return -np.abs(z)

    def location_score(self, z: Array, shape: Shape) -> Array:
        return np.sign(z)


@dataclass(frozen=True)
class PowerLaw(Density):
    """Proportional to (1 + |z|) ** -index."""

    index: float
    name = "Power law"
    rough = True

    @property
    def condition(self) -> str:
        return f"E|z| / (1 + |z|) = 1 / {self.index:g}"

    def logpdf(self, z: Array, shape: Shape) -> Array:
        return -self.index * np.log1p(np.abs(z))

    def location_score(self, z: Array, shape: Shape) -> Array:
        return self.index * np.sign(z) / (1 + np.abs(z))


@dataclass(frozen=True)
class LogDeviation(Density):
    """Least absolute deviations of ln z^2.

    The criterion has a pole at every zero residual, so the mean is fitted as a median.
    """

    name = "Log-LAD"
    condition = "median z^2 = 1"
    rough = True

    def logpdf(self, z: Array, shape: Shape) -> Array:
        return np.full(z.size, np.nan)  # the two scores below come from no one density

    def location_score(self, z: Array, shape: Shape) -> Array:
        return np.sign(z)

    def scale_score(self, z: Array, shape: Shape) -> Array:
        return np.sign(np.abs(z) - 1)


def self_weights(y: Array) -> Array:
    """Zhu and Ling's weights, which fall after returns in the top tenth by size."""
    sizes = np.abs(y)
    rank = max(1, round(0.1 * y.size))
    threshold = np.partition(sizes, -rank)[-rank] or sizes.max()
    kernel = np.concatenate([[0.0], np.arange(1.0, _WEIGHT_LAGS) ** -9])
    recent = np.convolve(np.where(sizes > threshold, sizes, 0.0), kernel)[: y.size]
    return np.maximum(1.0, recent / threshold) ** -4
