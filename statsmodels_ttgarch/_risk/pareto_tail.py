"""A generalised Pareto law for the worst residuals."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from .._typing import Array

FEWEST_RESIDUALS = 100  # of which the tail takes ten


@dataclass(frozen=True)
class ParetoTail:
    """A generalised Pareto law for the `share` of residuals below `threshold`."""

    threshold: float
    share: float
    shape: float
    scale: float

    @classmethod
    def fit(cls, z: Array) -> "ParetoTail":
        """Fit the lowest tenth by Zhang and Stephens' (2009) estimator, which always exists."""
        count = z.size // 10
        ordered = np.sort(z)[: count + 1]
        excess = (ordered[-1] - ordered[:-1])[::-1]
        if z.size < FEWEST_RESIDUALS or not excess[int(count / 4 + 0.5) - 1] > 0:
            raise ValueError(
                f"A fitted tail needs {FEWEST_RESIDUALS} or more distinct residuals. Use "
                "method='parametric'."
            )
        points = 20 + math.isqrt(count)
        quartile = excess[int(count / 4 + 0.5) - 1]
        rates = 1 / excess[-1] + (1 - np.sqrt(points / (np.arange(points) + 0.5))) / (3 * quartile)
        shapes = np.log1p(-rates[:, None] * excess).mean(axis=1)
        rate = special.softmax(count * (np.log(-rates / shapes) - shapes - 1)) @ rates
        shape = float(np.log1p(-rate * excess).mean())
        return cls(float(ordered[-1]), count / z.size, shape, -shape / rate)

    def quantile(self, probability: Array | float) -> Array:
        return self.threshold - self.scale * special.boxcox(self.share / probability, self.shape)

    def mean_below(self, probability: float) -> float:
        if self.shape >= 1:
            return -math.inf
        quantile = float(self.quantile(probability))
        return quantile - (self.scale + self.shape * (self.threshold - quantile)) / (1 - self.shape)
