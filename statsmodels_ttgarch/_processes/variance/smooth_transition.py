"""Smooth-transition GARCH."""

from dataclasses import dataclass

from ..._compiler.symbolic import Value, tanh
from ..._input.options import number_between
from ..._typing import Array
from .base import Bounds, LaggedModel, Params, Shocks, if_estimated
from .garch import GARCH


@dataclass(frozen=True)
class STGARCH(LaggedModel):
    """Smooth-transition GARCH, which becomes GJR as the speed grows.

    ``h[t] = omega + (alpha + gamma * F(e)) * e ** 2 + beta * h[t-1]``, with the logistic
    ``F(e) = 1 / (1 + exp(speed * e))``, so that gamma is the extra weight on large falls.

    Parameters
    ----------
    p, o, q : int
        Lags of the shock, of the transition term, and of the variance.
    speed : float, optional
        A fixed speed, per unit of the data. By default it is estimated.
    """

    speed: float | None = None

    asymmetry_needs_alpha = False
    forecasts_need_symmetry = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.o:
            raise ValueError("With o=0 there is no transition: use GARCH, or set o=1.")
        if self.speed is not None:
            object.__setattr__(self, "speed", number_between("speed", self.speed, 0))

    @property
    def _limit(self) -> GARCH:
        return GARCH(self.p, self.o, self.q)

    @property
    def name(self) -> str:
        return super().name + ("" if self.speed is None else f", speed {self.speed:g}")

    @property
    def linear_forecasts(self) -> bool:
        return True

    def parameter_names(self) -> list[str]:
        return super().parameter_names() + if_estimated(self.speed, "speed")

    def settings(self, unit: float) -> list[float]:
        return [] if self.speed is None else [self.speed * unit]

    def carry(self, p: Params, lag: int, e: Value, h: Value, level: Value) -> Value:
        alpha, gamma, beta = self.at_lag(p, lag)
        speed = p[1 + self.p + self.o + self.q]
        return (alpha + gamma * (0.5 - 0.5 * tanh(0.5 * speed * e))) * e**2 + beta * level

    def expected_carry(self, p: Params, lag: int, level: Value, shocks: Shocks) -> Value:
        # Exact for a symmetric law, since F(e) + F(-e) = 1.
        alpha, gamma, beta = self.at_lag(p, lag)
        return ((alpha + gamma / 2) * sum(shocks.sides(2.0)) + beta) * level

    def bounds(self) -> Bounds:
        return self._limit.bounds() + if_estimated(self.speed, (0.2, 20.0))

    def starts(self) -> list[list[float]]:
        return [start + if_estimated(self.speed, 2.0) for start in self._limit.starts()]

    def conditions(self, p: Params) -> dict[str, float]:
        return self._limit.conditions(p)

    def unidentified(self, p: Params) -> list[int]:
        flat = all(abs(self.at_lag(p, lag)[1]) < 1e-7 for lag in range(self.o))
        speed = if_estimated(self.speed, self.num_params - 1) if flat else []
        return super().unidentified(p) + speed

    def rescale(self, p: Array, factor: float) -> Array:
        scaled = super().rescale(p, factor)
        if self.speed is None:
            scaled[-1] /= factor
        return scaled
