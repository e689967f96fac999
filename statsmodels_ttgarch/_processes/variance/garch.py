"""GARCH with any power and a leverage term, and its named special cases."""

from dataclasses import dataclass

from ..._compiler.symbolic import Value, where
from ..._input.options import number_between
from .base import POSITIVE, UNIT, Bounds, LaggedModel, Params, Shocks, VarianceModel


@dataclass(frozen=True)
class GARCH(LaggedModel):
    """GARCH(p, o, q), with arch's arguments in arch's order.

    With ``s = h ** (power / 2)`` and one lag of each kind,
    ``s[t] = omega + (alpha + gamma * (e < threshold)) * abs(e) ** power + beta * s[t-1]``.

    Parameters
    ----------
    p : int
        Lags of the shock.
    o : int
        Lags of the shock below the threshold. ``GARCH(1, 1)`` is therefore a GJR model.
    q : int
        Lags of the variance.
    power : float
        2 models the variance, 1 the volatility.
    threshold : float
        Known threshold of the leverage term, in the data's units.
    """

    o: int = 0
    power: float = 2.0
    threshold: float = 0.0

    asymmetry_needs_alpha = False

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "power", number_between("power", self.power, 0))
        object.__setattr__(self, "threshold", number_between("threshold", self.threshold))
        if self.threshold and not self.o:
            raise ValueError("A threshold needs a leverage term to act on: set o=1.")

    @property
    def name(self) -> str:
        if self.o:
            family = "GJR-GARCH" if self.power == 2 else "TARCH"
            name = f"{family}({self.p}, {self.o}, {self.q})"
        else:
            name = f"GARCH({self.p}, {self.q})" if self.q else f"ARCH({self.p})"
        if self.power != 2 and (self.power != 1 or not self.o):
            name += f", power {self.power:g}"
        if self.threshold:
            name += f", threshold {self.threshold:g}"
        return name

    @property
    def linear_forecasts(self) -> bool:
        return self.power == 2 and not self.threshold

    @property
    def backcast_power(self) -> float:
        return self.power

    def settings(self, unit: float) -> list[float]:
        return [self.threshold / unit] if self.threshold else []

    def level_power(self, p: Params) -> Value:
        return self.power

    def carry(self, p: Params, lag: int, e: Value, h: Value, level: Value) -> Value:
        alpha, gamma, beta = self.at_lag(p, lag)
        if lag < self.o:
            threshold = p[self.num_params] if self.threshold else 0.0
            alpha = alpha + gamma * where(e < threshold, 1.0, 0.0)
        return alpha * abs(e) ** self.power + beta * level

    def expected_carry(self, p: Params, lag: int, level: Value, shocks: Shocks) -> Value:
        if self.threshold:
            return super().expected_carry(p, lag, level, shocks)
        alpha, gamma, beta = self.at_lag(p, lag)
        down, up = shocks.sides(self.power)
        return (alpha * (down + up) + gamma * down + beta) * level

    def bounds(self) -> Bounds:
        gammas = [(-1.0 if lag < self.p else 0.0, 2.0) for lag in range(self.o)]
        return [POSITIVE, *[UNIT] * self.p, *gammas, *[UNIT] * self.q]

    def starts(self) -> list[list[float]]:
        if not self.o:
            return super().starts()
        share = 0.5 if self.p else 1.0
        return [
            self.laid_out(1 - news - beta, (1 - share) * news, 2 * share * news, beta)
            for news, beta in self.dynamics()
        ]

    def conditions(self, p: Params) -> dict[str, float]:
        sums = {
            f"alpha[{lag + 1}] + gamma[{lag + 1}] >= 0": sum(self.at_lag(p, lag)[:2])
            for lag in range(min(self.p, self.o))
        }
        return sums | super().conditions(p)


class ARCH(GARCH):
    """ARCH(p): GARCH without lags of the variance.

    Parameters
    ----------
    p : int
        Lags of the squared shock.
    """

    def __init__(self, p: int = 1) -> None:
        super().__init__(p, 0, 0)


class GJR(GARCH):
    """GJR-GARCH: shocks below a known threshold get the extra weight gamma.

    Parameters
    ----------
    p, o, q : int
        Lags of the shock, of the shock below the threshold, and of the variance.
    threshold : float
        In the data's units.
    """

    def __init__(self, p: int = 1, o: int = 1, q: int = 1, threshold: float = 0.0) -> None:
        super().__init__(p, o, q, threshold=threshold)


class TARCH(GARCH):
    """Threshold GARCH in the volatility: ``GARCH(p, o, q, power=1)``.

    Parameters
    ----------
    p, o, q : int
        Lags of the shock, of the negative shock, and of the volatility.
    """

    def __init__(self, p: int = 1, o: int = 1, q: int = 1) -> None:
        super().__init__(p, o, q, power=1.0)


@dataclass(frozen=True)
class ConstantVariance(VarianceModel):
    """A variance that does not change: ``h = sigma2``."""

    takes_news = False

    @property
    def name(self) -> str:
        return "Constant Variance"

    @property
    def linear_forecasts(self) -> bool:
        return True

    def parameter_names(self) -> list[str]:
        return ["sigma2"]

    def carry(self, p: Params, lag: int, e: Value, h: Value, level: Value) -> Value:
        return 0.0 * level

    def expected_carry(self, p: Params, lag: int, level: Value, shocks: Shocks) -> Value:
        return 0.0 * level

    def bounds(self) -> Bounds:
        return [POSITIVE]

    def starts(self) -> list[list[float]]:
        return [[1.0]]
