"""Exponentially weighted moving averages of squared residuals. They have no intercept."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from ..._compiler.symbolic import Value
from ..._input.options import number_between
from ..._limits import MAX_COMPONENTS, within_limit
from ..._typing import Array
from .base import Bounds, Params, Shocks, VarianceModel, if_estimated
from .state import StateModel


class _Average(VarianceModel):
    has_floor = False

    @property
    def linear_forecasts(self) -> bool:
        return True

    @property
    def scales_freely(self) -> bool:
        return False

    def intercept(self, p: Params) -> Value:
        return 0.0

    def rescale(self, p: Array, factor: float) -> Array:
        return p


@dataclass(frozen=True)
class EWMAVariance(_Average):
    """RiskMetrics' moving average, as in arch: ``h[t] = (1 - lam) * e ** 2 + lam * h[t-1]``.

    Parameters
    ----------
    lam : float or None
        Between 0 and 1. None estimates it.
    """

    lam: float | None = 0.94

    def __post_init__(self) -> None:
        if self.lam is not None:
            object.__setattr__(self, "lam", number_between("lam", self.lam, 0, 1))

    @property
    def name(self) -> str:
        return "EWMA(estimated)" if self.lam is None else f"EWMA({self.lam:g})"

    def parameter_names(self) -> list[str]:
        return if_estimated(self.lam, "lam")

    def settings(self, unit: float) -> list[float]:
        return [] if self.lam is None else [self.lam]

    def carry(self, p: Params, lag: int, e: Value, h: Value, level: Value) -> Value:
        return (1 - p[0]) * e**2 + p[0] * level

    def expected_carry(self, p: Params, lag: int, level: Value, shocks: Shocks) -> Value:
        return ((1 - p[0]) * sum(shocks.sides(2.0)) + p[0]) * level

    def bounds(self) -> Bounds:
        return if_estimated(self.lam, (1e-6, 1.0))

    def starts(self) -> list[list[float]]:
        return [[0.94], [0.99], [0.8]] if self.lam is None else [[]]


@dataclass(frozen=True)
class RiskMetrics2006(_Average, StateModel):
    """Zumbach's long-memory blend of moving averages, as in arch. It has no parameters.

    Average k has the memory ``tau = tau1 * rho ** k``, the decay ``exp(-1 / tau)`` and a weight
    in proportion to ``1 - ln(tau) / ln(tau0)``.

    Parameters
    ----------
    tau0 : float
        The memory at which the weights reach zero.
    tau1 : float
        The shortest memory.
    kmax : int
        The number of averages.
    rho : float
        The ratio of each memory to the one before.
    """

    tau0: float = 1560
    tau1: float = 4
    kmax: int = 14
    rho: float = math.sqrt(2)

    def __post_init__(self) -> None:
        object.__setattr__(self, "kmax", within_limit("kmax", self.kmax, MAX_COMPONENTS, 1))
        object.__setattr__(self, "tau1", number_between("tau1", self.tau1, 0))
        object.__setattr__(self, "tau0", number_between("tau0", self.tau0, max(self.tau1, 1)))
        object.__setattr__(self, "rho", number_between("rho", self.rho, 1))
        if (self.kmax - 1) * math.log(self.rho) > math.log(self.tau0 / self.tau1) + 1e-12:
            raise ValueError(
                f"The longest memory, tau1 * rho ** (kmax - 1), passes tau0={self.tau0:g}, so its "
                "weight would be negative. Lower kmax or rho, or raise tau0."
            )

    @property
    def name(self) -> str:
        if astuple(self) == astuple(RiskMetrics2006()):
            return "RiskMetrics2006"
        return f"RiskMetrics2006({self.tau0:g}, {self.tau1:g}, {self.kmax}, {self.rho:g})"

    @property
    def order(self) -> int:
        return self.kmax

    @property
    def _memories(self) -> Array:
        return self.tau1 * self.rho ** np.arange(self.kmax)

    def parameter_names(self) -> list[str]:
        return []

    def settings(self, unit: float) -> list[float]:
        """The decays, then the weights."""
        weights = np.log(self.tau0 / self._memories)
        return [*np.exp(-1 / self._memories), *weights / weights.sum()]

    def backcast_decays(self) -> Sequence[tuple[float, int]]:
        # Each average starts from its own, taken until the weights have fallen to 1%.
        return [
            (math.exp(-1 / tau), max(int(tau * math.log(100)), k, 1))
            for k, tau in enumerate(self._memories)
        ]

    def first_state(self, p: Params, backcasts: Params) -> Params:
        return backcasts

    def state_level(self, p: Params, state: Params) -> Value:
        return sum(weight * average for weight, average in zip(p[self.kmax :], state))

    def next_state(self, p: Params, state: Params, e: Value, h: Value, level: Value) -> Params:
        return self._averaged(p, state, e**2)

    def expected_state(self, p: Params, state: Params, level: Value, shocks: Shocks) -> Params:
        return self._averaged(p, state, sum(shocks.sides(2.0)) * level)

    def _averaged(self, p: Params, state: Params, square: Value) -> Params:
        return [decay * average + (1 - decay) * square for decay, average in zip(p, state)]

    def bounds(self) -> Bounds:
        return []

    def starts(self) -> list[list[float]]:
        return [[]]
