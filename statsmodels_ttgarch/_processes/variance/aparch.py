"""Asymmetric power ARCH."""

from dataclasses import dataclass

from ..._compiler.symbolic import Value
from ..._input.options import flag, number_between
from .base import POSITIVE, UNIT, Bounds, LaggedModel, Params, Shocks, if_estimated

ASYMMETRY = (-0.9997, 0.9997)
POWER = (0.05, 4.0)


def mean_power(gamma: Value, delta: Value, shocks: Shocks) -> Value:
    """The mean of ``(abs(z) - gamma * z) ** delta``."""
    down, up = shocks.sides(delta)
    return down * abs(1 + gamma) ** delta + up * abs(1 - gamma) ** delta


@dataclass(frozen=True)
class APARCH(LaggedModel):
    """APARCH(p, o, q), as in arch.

    With ``s = h ** (delta / 2)``,
    ``s[t] = omega + alpha * (abs(e) - gamma * e) ** delta + beta * s[t-1]``.

    Parameters
    ----------
    p, o, q : int
        Lags of the shock, how many of those are asymmetric, and lags of the variance.
    delta : float, optional
        A fixed power between 0.05 and 4. By default it is estimated.
    common_asym : bool
        Whether the asymmetric lags share one gamma.
    """

    delta: float | None = None
    common_asym: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "common_asym", flag("common_asym", self.common_asym))
        if self.delta is not None:
            object.__setattr__(self, "delta", number_between("delta", self.delta, *POWER))

    @property
    def name(self) -> str:
        power = "" if self.delta is None else f", power {self.delta:g}"
        asymmetry = ", common asymmetry" if self.common_asym and self.o else ""
        return super().name + power + asymmetry

    @property
    def linear_forecasts(self) -> bool:
        return self.delta == 2

    def asymmetry_names(self) -> list[str]:
        return ["gamma"] if self.common_asym and self.o else super().asymmetry_names()

    def parameter_names(self) -> list[str]:
        return super().parameter_names() + if_estimated(self.delta, "delta")

    def level_power(self, p: Params) -> Value:
        return p[self.num_params - 1] if self.delta is None else self.delta

    def carry(self, p: Params, lag: int, e: Value, h: Value, level: Value) -> Value:
        alpha, gamma, beta = self.at_lag(p, lag)
        return alpha * (abs(e) - gamma * e) ** self.level_power(p) + beta * level

    def presample(self, p: Params, lag: int, backcast: Value) -> Value:
        alpha, _, beta = self.at_lag(p, lag)
        return (alpha + beta) * self.to_level(p, backcast)

    def expected_carry(self, p: Params, lag: int, level: Value, shocks: Shocks) -> Value:
        alpha, gamma, beta = self.at_lag(p, lag)
        return (alpha * mean_power(gamma, self.level_power(p), shocks) + beta) * level

    def bounds(self) -> Bounds:
        lagged = [UNIT] * self.p + [ASYMMETRY] * len(self.asymmetry_names()) + [UNIT] * self.q
        return [POSITIVE, *lagged, *if_estimated(self.delta, POWER)]

    def starts(self) -> list[list[float]]:
        return [start + if_estimated(self.delta, 1.5) for start in super().starts()]

    def unidentified(self, p: Params) -> list[int]:
        lost = super().unidentified(p)
        no_news = all(abs(alpha) < 1e-7 for alpha in p[1 : 1 + self.p])
        return lost + if_estimated(self.delta, self.num_params - 1) if no_news else lost
