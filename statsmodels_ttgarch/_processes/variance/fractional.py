"""Long memory: fractionally integrated GARCH and APARCH."""

from dataclasses import dataclass

import numpy as np

from ..._compiler.jit import jit
from ..._compiler.symbolic import Value
from ..._input.options import number_between
from ..._limits import MAX_LAG, within_limit
from ..._typing import Array
from .aparch import ASYMMETRY, POWER, mean_power
from .base import POSITIVE, Bounds, Params, Shocks, if_estimated
from .weighted import WeightedModel

USUAL_TRUNCATION = 1000
_BELOW_ONE = (0.0, 1 - 1e-8)
# (phi, d, beta): weak, usual and nearly integrated memory. Each tends to have a peak of its own.
_STARTS = ((0.05, 0.2, 0.1), (0.2, 0.45, 0.5), (0.05, 0.85, 0.85))


@jit
def _fill_weights(phi: complex, d: complex, beta: complex, weights: Array) -> None:
    """The coefficients of L, L^2, ... in ``1 - (1 - phi L) (1 - L)^d / (1 - beta L)``."""
    binomial = quotient = 1.0 + 0.0j
    for lag in range(weights.size):
        previous = binomial
        binomial = binomial * ((lag - d) * (1.0 / (lag + 1)))
        quotient = beta * quotient + binomial - phi * previous
        weights[lag] = -quotient


class _Fractional(WeightedModel):
    """omega, phi if `p`, d, and beta if `q`, then any parameters of the impact."""

    p: int
    q: int
    truncation: int

    def _read_orders(self, orders: str) -> None:
        for order in orders:
            object.__setattr__(self, order, within_limit(order, getattr(self, order), 1))
        truncation = within_limit("truncation", self.truncation, MAX_LAG, 1)
        object.__setattr__(self, "truncation", truncation)

    @property
    def order(self) -> int:
        return self.truncation

    @property
    def _cut_off(self) -> str:
        """The end of the name."""
        return "" if self.truncation == USUAL_TRUNCATION else f", truncation {self.truncation}"

    @property
    def scales_freely(self) -> bool:
        return False

    def parameter_names(self) -> list[str]:
        return ["omega", *["phi"] * self.p, "d", *["beta"] * self.q]

    def _memory(self, p: Params) -> tuple[Value, Value, Value]:
        """phi, d and beta."""
        return p[1] if self.p else 0.0, p[1 + self.p], p[2 + self.p] if self.q else 0.0

    def intercept(self, p: Params) -> Value:
        return p[0] / (1 - self._memory(p)[2])

    def weights(self, p: Params) -> Array:
        memory = self._memory(p)
        weights = np.empty(self.truncation, dtype=complex)
        _fill_weights(*map(complex, memory), weights)
        return weights if isinstance(sum(memory), complex) else weights.real

    def bounds(self) -> Bounds:
        return [POSITIVE, *[(0.0, 0.5)] * self.p, *[_BELOW_ONE] * (1 + self.q)]

    def starts(self) -> list[list[float]]:
        starts = []
        for phi, d, beta in _STARTS:
            beta = self.q * min(beta, 0.95 * (d + phi * self.p))
            memory = [*[phi] * self.p, d * (1 if self.q else 0.5), *[beta] * self.q]
            unexplained = 1 - self.weights([0.0, *memory]).sum()
            starts.append([(1 - beta) * max(unexplained, 0.05), *memory])
        return starts

    def conditions(self, p: Params) -> dict[str, float]:
        # Together these keep every weight from being negative.
        phi, d, beta = self._memory(p)
        slack = {"phi <= (1 - d) / 2": (1 - d) / 2 - phi} if self.p else {}
        return slack | ({"beta <= d" + " + phi" * self.p: d + phi - beta} if self.q else {})

    def unidentified(self, p: Params) -> list[int]:
        # With d = 0 and beta = phi no shock has any weight, whatever their common value.
        phi, d, beta = self._memory(p)
        flat = self.p and self.q and abs(d) + abs(phi - beta) < 1e-7
        return [0, 1, 3] if flat else []


@dataclass(frozen=True)
class FIGARCH(_Fractional):
    """Fractionally integrated GARCH, as in arch: a shock fades like a power of its age.

    With ``s = h ** (power / 2)`` and the lag operator L, cut off after `truncation` lags,
    ``s = omega / (1 - beta) + (1 - (1 - phi L) (1 - L) ** d / (1 - beta L)) abs(e) ** power``.

    Parameters
    ----------
    p, q : {0, 1}
        Whether there is a phi, and a beta.
    power : float
        2 models the variance, 1 the volatility.
    truncation : int
        The number of lags.
    """

    p: int = 1
    q: int = 1
    power: float = 2.0
    truncation: int = USUAL_TRUNCATION

    def __post_init__(self) -> None:
        self._read_orders("pq")
        object.__setattr__(self, "power", number_between("power", self.power, 0))

    @property
    def name(self) -> str:
        power = "" if self.power == 2 else f", power {self.power:g}"
        return f"FIGARCH({self.p}, d, {self.q}){power}{self._cut_off}"

    @property
    def linear_forecasts(self) -> bool:
        return self.power == 2

    @property
    def backcast_power(self) -> float:
        return self.power

    def level_power(self, p: Params) -> Value:
        return self.power

    def impact(self, p: Params, e: Value) -> Value:
        return abs(e) ** self.power

    def expected_impact(self, p: Params, shocks: Shocks) -> float:
        return sum(shocks.sides(self.power))


@dataclass(frozen=True)
class FIAPARCH(_Fractional):
    """Fractionally integrated APARCH, as in arch.

    `FIGARCH` in ``s = h ** (delta / 2)``, with ``(abs(e) - gamma * e) ** delta`` as the shock.

    Parameters
    ----------
    p, o, q : {0, 1}
        Whether there is a phi, a gamma, and a beta.
    delta : float, optional
        A fixed power between 0.05 and 4. By default it is estimated.
    truncation : int
        The number of lags.
    """

    p: int = 1
    o: int = 1
    q: int = 1
    delta: float | None = None
    truncation: int = USUAL_TRUNCATION

    def __post_init__(self) -> None:
        self._read_orders("poq")
        if self.delta is not None:
            object.__setattr__(self, "delta", number_between("delta", self.delta, *POWER))

    @property
    def name(self) -> str:
        power = "" if self.delta is None else f", power {self.delta:g}"
        symmetry = "" if self.o else ", symmetric"
        return f"FIAPARCH({self.p}, d, {self.q}){symmetry}{power}{self._cut_off}"

    @property
    def linear_forecasts(self) -> bool:
        return self.delta == 2

    def parameter_names(self) -> list[str]:
        return super().parameter_names() + ["gamma"] * self.o + if_estimated(self.delta, "delta")

    def _gamma(self, p: Params) -> Value:
        return p[2 + self.p + self.q] if self.o else 0.0

    def level_power(self, p: Params) -> Value:
        return p[self.num_params - 1] if self.delta is None else self.delta

    def impact(self, p: Params, e: Value) -> Value:
        return (abs(e) - self._gamma(p) * e) ** self.level_power(p)

    def expected_impact(self, p: Params, shocks: Shocks) -> float:
        return mean_power(self._gamma(p), self.level_power(p), shocks)

    def bounds(self) -> Bounds:
        return super().bounds() + [ASYMMETRY] * self.o + if_estimated(self.delta, POWER)

    def starts(self) -> list[list[float]]:
        # The last is for the peak that single stocks often have at a low power and strong leverage.
        memories = super().starts()
        shapes = [(start, 0.0, 1.5) for start in memories] + [(memories[1], 0.7, 0.7)]
        return [
            start + [gamma] * self.o + if_estimated(self.delta, delta)
            for start, gamma, delta in shapes
        ]
