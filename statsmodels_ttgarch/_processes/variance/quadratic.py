"""Models whose news impact is a parabola with its minimum away from zero."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from ..._compiler.symbolic import Value, sqrt
from ..._typing import Array
from .base import FREE, POSITIVE, UNIT, Bounds, LaggedModel, Params, Shocks


@dataclass(frozen=True)
class _Quadratic(LaggedModel):
    @abstractmethod
    def news(self, alpha: Value, shift: Value, e: Value, h: Value) -> Value:
        """The shock's part of the variance."""

    @property
    def linear_forecasts(self) -> bool:
        return True

    def carry(self, p: Params, lag: int, e: Value, h: Value, level: Value) -> Value:
        alpha, shift, beta = self.at_lag(p, lag)
        return self.news(alpha, shift, e, h) + beta * level

    def expected_carry(self, p: Params, lag: int, level: Value, shocks: Shocks) -> Value:
        # A parabola's mean depends on two moments only, so two points give it exactly.
        down, up = shocks.sides(1.0)
        centre = up - down
        spread = np.sqrt(sum(shocks.sides(2.0)) - centre**2)
        points = (centre - spread, centre + spread)
        return 0.5 * sum(self.carry(p, lag, z * np.sqrt(level), level, level) for z in points)

    def bounds(self) -> Bounds:
        return [POSITIVE, *[UNIT] * self.p, *[FREE] * self.o, *[UNIT] * self.q]

    def _rescaled(self, p: Array, factor: float, alpha_power: int, shift_power: int) -> Array:
        powers = [2] + [alpha_power] * self.p + [shift_power] * self.o + [0] * self.q
        return p * factor ** np.array(powers, dtype=float)


class AGARCH(_Quadratic):
    """Asymmetric GARCH: ``h[t] = omega + alpha * (e - gamma) ** 2 + beta * h[t-1]``.

    Parameters
    ----------
    p, o, q : int
        Lags of the shock, how many of those are shifted, and lags of the variance.
    """

    def news(self, alpha: Value, shift: Value, e: Value, h: Value) -> Value:
        return alpha * (e - shift) ** 2

    def rescale(self, p: Array, factor: float) -> Array:
        return self._rescaled(p, factor, 0, 1)


class QGARCH(_Quadratic):
    """Quadratic GARCH: ``h[t] = omega + alpha * e ** 2 + gamma * e + beta * h[t-1]``.

    The variance stays positive through ``gamma ** 2 <= 4 * alpha * omega``.

    Parameters
    ----------
    p, o, q : int
        Lags of the squared shock, of the shock, and of the variance.
    """

    def news(self, alpha: Value, shift: Value, e: Value, h: Value) -> Value:
        return alpha * e**2 + shift * e

    def conditions(self, p: Params) -> dict[str, float]:
        # A second-order cone for each lag, with omega shared out equally; this form has a
        # gradient everywhere, also where alpha is 0.
        cones = {}
        for lag in range(self.o):
            alpha, gamma, _ = self.at_lag(p, lag)
            share = p[0] / self.o
            bound = "omega" if self.o == 1 else f"omega / {self.o}"
            name = f"gamma[{lag + 1}]^2 <= 4 alpha[{lag + 1}] {bound}"
            cones[name] = alpha + share - np.hypot(gamma, alpha - share)
        return cones | super().conditions(p)

    def rescale(self, p: Array, factor: float) -> Array:
        return self._rescaled(p, factor, 0, 1)


class NAGARCH(_Quadratic):
    """Nonlinear asymmetric GARCH, arch's NGARCH.

    ``h[t] = omega + alpha * (e - theta * sqrt(h[t-1])) ** 2 + beta * h[t-1]``.

    Parameters
    ----------
    p, o, q : int
        Lags of the shock, how many of those are shifted, and lags of the variance.
    """

    asymmetry = "theta"

    def news(self, alpha: Value, shift: Value, e: Value, h: Value) -> Value:
        return alpha * (e - shift * sqrt(h)) ** 2

    def bounds(self) -> Bounds:
        return [(-5.0, 5.0) if pair == FREE else pair for pair in super().bounds()]


class VGARCH(_Quadratic):
    """VGARCH: ``h[t] = omega + alpha * (e / sqrt(h[t-1]) - gamma) ** 2 + beta * h[t-1]``.

    Parameters
    ----------
    p, o, q : int
        Lags of the shock, how many of those are shifted, and lags of the variance.
    """

    def news(self, alpha: Value, shift: Value, e: Value, h: Value) -> Value:
        return alpha * (e * sqrt(1.0 / h) - shift) ** 2

    def bounds(self) -> Bounds:
        pairs = super().bounds()
        pairs[1 : 1 + self.p] = [(0.0, np.inf)] * self.p
        return pairs

    def rescale(self, p: Array, factor: float) -> Array:
        return self._rescaled(p, factor, 2, 0)
