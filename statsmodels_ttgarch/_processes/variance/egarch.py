"""Exponential GARCH."""

import math
from dataclasses import dataclass

from ..._compiler.symbolic import Value, exp, log, sqrt
from ..._typing import Array
from .base import FREE, Bounds, LaggedModel, Params, Shocks

_NORMAL_MEAN_SIZE = math.sqrt(2 / math.pi)
_MOST_KEPT = 0.99  # an error then halves within 70 periods


@dataclass(frozen=True)
class EGARCH(LaggedModel):
    """EGARCH(p, o, q), as in arch. Hill's theory does not cover it.

    With ``z = e / sqrt(h)``,
    ``ln h[t] = omega + alpha * (abs(z) - sqrt(2 / pi)) + gamma * z + beta * ln h[t-1]``.

    Parameters
    ----------
    p, o, q : int
        Lags of the shock's size, of the signed shock, and of the log variance.
    """

    o: int = 0

    logarithmic = True
    asymmetry_needs_alpha = False

    def level_power(self, p: Params) -> Value:
        return 0.0

    def to_variance(self, p: Params, level: Value) -> Value:
        return exp(level)

    def to_level(self, p: Params, variance: Value) -> Value:
        return log(variance)

    def carry(self, p: Params, lag: int, e: Value, h: Value, level: Value) -> Value:
        alpha, gamma, beta = self.at_lag(p, lag)
        z = e * sqrt(1.0 / h)
        return alpha * (abs(z) - _NORMAL_MEAN_SIZE) + gamma * z + beta * level

    def presample(self, p: Params, lag: int, backcast: Value) -> Value:
        return self.at_lag(p, lag)[2] * log(backcast)

    def expected_carry(self, p: Params, lag: int, level: Value, shocks: Shocks) -> Value:
        alpha, gamma, beta = self.at_lag(p, lag)
        down, up = shocks.sides(1.0)
        return alpha * (down + up - _NORMAL_MEAN_SIZE) + gamma * (up - down) + beta * level

    def bounds(self) -> Bounds:
        return [FREE] * (1 + self.p + self.o) + [(0.0, float(self.q))] * self.q

    def starts(self) -> list[list[float]]:
        leverage = 0.0 if self.p else -0.05
        return [self.laid_out(0.0, 1.5 * a, leverage, a + b) for a, b in self.dynamics()]

    def forgetting(self, p: Params, nobs: int) -> dict[str, float]:
        # An error in ln h carries over by beta - (alpha |z| + gamma z) / 2, on average.
        alpha = sum(p[1 : 1 + self.p])
        gamma = sum(p[1 + self.p : 1 + self.p + self.o])
        kept = sum(self.betas(p)) - alpha * _NORMAL_MEAN_SIZE / 2
        slack = {f"beta - 0.4 alpha <= {_MOST_KEPT}": _MOST_KEPT - kept}
        if not self.o:
            slack["alpha >= 0"] = alpha
        elif self.p:
            # Where shocks of one sign lower h steeply, a run of them collapses it. Only short
            # samples give such fits, so the limit fades.
            share = min(0.5, 250 / nobs)
            slack[f"alpha >= {share:.2g} gamma"] = alpha - share * gamma
            slack[f"alpha >= -{share:.2g} gamma"] = alpha + share * gamma
        return slack

    def doubts(self, p: Params) -> list[str]:
        if sum(p[1 : 1 + self.p]) >= 0:
            return []
        return [
            "With a negative alpha, large shocks lower the variance and the EGARCH filter can be "
            "unstable on new data. Try vol='gjr'."
        ]

    def rescale(self, p: Array, factor: float) -> Array:
        scaled = p.copy()
        scaled[0] += (1 - sum(self.betas(p))) * 2 * math.log(factor)
        return scaled
