"""Models in which a few parameters set the weights of many lags."""

from abc import abstractmethod

import numpy as np

from ..._compiler.symbolic import Value
from ..._typing import Array
from .base import Params, Shocks, VarianceModel


class WeightedModel(VarianceModel):
    """``level[t] = intercept + sum over lags of weights[lag] * impact(e at t - lag - 1)``."""

    has_half_life = False

    @abstractmethod
    def weights(self, p: Params) -> Array:
        """One for each lag. They are differentiated by a complex step, so `p` may be complex."""

    @abstractmethod
    def impact(self, p: Params, e: Value) -> Value:
        """What the weights multiply, written with `symbolic`'s functions."""

    @abstractmethod
    def expected_impact(self, p: Params, shocks: Shocks) -> float:
        """The mean of `impact` at a level of 1."""

    def presample_impact(self, p: Params, backcast: Value) -> Value:
        """`impact` for a period before the sample."""
        return self.to_level(p, backcast)

    def carry(self, p: Params, lag: int, e: Value, h: Value, level: Value) -> Value:
        return self.weights(p)[lag] * self.impact(p, e)

    def total_impact(self, p: Params, e: Value, h: Value) -> Value:
        return self.weights(p).sum() * self.impact(p, e)

    def expected_carries(self, p: Params, level: Value, shocks: Shocks) -> Params:
        return self.weights(p) * (self.expected_impact(p, shocks) * level)

    def first_state(self, p: Params, backcasts: Params) -> Params:
        return np.cumsum(self.weights(p)[::-1])[::-1] * self.presample_impact(p, backcasts[0])
