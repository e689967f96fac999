"""ARCH over windows of past squared residuals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._compiler.symbolic import Value, where
from ..._input.options import flag
from ..._limits import MAX_LAG, read_lags, within_limit
from ..._typing import Array
from .base import POSITIVE, UNIT, Bounds, Params, Shocks
from .weighted import WeightedModel


@dataclass(frozen=True, init=False)
class HARCH(WeightedModel):
    """Heterogeneous ARCH, as in arch: one alpha for each trailing average of squared residuals.

    ``h[t] = omega + sum over lags of alpha[lag] * mean(e[t - lag : t] ** 2)``.

    Parameters
    ----------
    lags : int or sequence of int
        The lengths of the averages, or a number to take every length up to it.
        ``vol="harch"`` is ``HARCH([1, 5, 22])``.
    """

    lags: tuple[int, ...]

    def __init__(self, lags: int | Sequence[int] = 1) -> None:
        object.__setattr__(self, "lags", tuple(read_lags(lags)))
        if not self.lags:
            raise ValueError("HARCH needs at least one lag, such as lags=[1, 5, 22].")

    @property
    def name(self) -> str:
        return f"HARCH({', '.join(map(str, self.lags))})"

    @property
    def order(self) -> int:
        return self.lags[-1]

    @property
    def linear_forecasts(self) -> bool:
        return True

    def parameter_names(self) -> list[str]:
        return ["omega", *(f"alpha[{lag}]" for lag in self.lags)]

    def weights(self, p: Params) -> Array:
        shares = np.array(p[1 : self.num_params]) / self.lags
        return np.repeat(np.cumsum(shares[::-1])[::-1], np.diff((0, *self.lags)))

    def impact(self, p: Params, e: Value) -> Value:
        return e**2

    def expected_impact(self, p: Params, shocks: Shocks) -> float:
        return sum(shocks.sides(2.0))

    def bounds(self) -> Bounds:
        return [POSITIVE, *[UNIT] * len(self.lags)]

    def starts(self) -> list[list[float]]:
        count = len(self.lags)
        return [[1 - total, *[total / count] * count] for total in (0.3, 0.6, 0.9)]


@dataclass(frozen=True)
class MIDASHyperbolic(WeightedModel):
    """ARCH with weights that fall hyperbolically, as in arch.

    ``h[t] = omega + sum over i of w[i] * (alpha + gamma * (e[t-i] < 0)) * e[t-i] ** 2``, where
    the ``w[i]`` sum to 1 and are proportional to ``Gamma(i + theta) / Gamma(i + 1)``.

    Parameters
    ----------
    m : int
        The number of lags.
    asym : bool
        Whether there is a gamma.
    """

    m: int = 22
    asym: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "m", within_limit("m", self.m, MAX_LAG, 1))
        object.__setattr__(self, "asym", flag("asym", self.asym))

    @property
    def name(self) -> str:
        return f"MIDAS Hyperbolic({self.m})" + ", asymmetric" * self.asym

    @property
    def order(self) -> int:
        return self.m

    @property
    def linear_forecasts(self) -> bool:
        return True

    def parameter_names(self) -> list[str]:
        return ["omega", "alpha", *["gamma"] * self.asym, "theta"]

    def _gamma(self, p: Params) -> Value:
        return p[2] if self.asym else 0.0

    def weights(self, p: Params) -> Array:
        lags = np.arange(2.0, self.m + 1)
        shape = np.cumprod(np.append(1.0, (lags - 1 + p[self.num_params - 1]) / lags))
        return shape / shape.sum()

    def impact(self, p: Params, e: Value) -> Value:
        return (p[1] + where(e < 0, self._gamma(p), 0.0)) * e**2

    def expected_impact(self, p: Params, shocks: Shocks) -> float:
        down, up = shocks.sides(2.0)
        return p[1] * (down + up) + self._gamma(p) * down

    def presample_impact(self, p: Params, backcast: Value) -> Value:
        return (p[1] + 0.5 * self._gamma(p)) * backcast

    def bounds(self) -> Bounds:
        return [POSITIVE, UNIT, *[(-1.0, 2.0)] * self.asym, UNIT]

    def starts(self) -> list[list[float]]:
        pairs = ((0.4, 0.2), (0.8, 0.4), (0.9, 0.8))
        return [[1 - alpha, alpha, *[0.0] * self.asym, theta] for alpha, theta in pairs]

    def conditions(self, p: Params) -> dict[str, float]:
        return {"alpha + gamma >= 0": p[1] + p[2]} if self.asym else {}

    def unidentified(self, p: Params) -> list[int]:
        no_news = abs(p[1]) + abs(self._gamma(p)) < 1e-7
        return [self.num_params - 1] if no_news or self.m == 1 else []
