"""A slow and a fast component, each of which can only add to the variance."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._compiler.symbolic import Value, log, sqrt, where
from .base import POSITIVE, UNIT, Bounds, Params, Shocks
from .state import StateModel

_PARTS = ("slow", "fast")
_MOST_BETA = 0.9995  # a component's total weight is alpha / (1 - beta)
_TINY = 1e-6  # keeps the logs and ratios finite on a bound

# What `departures` measures, as (centre for daily returns, standard deviation, shift of the centre
# with the log of the days in a period). Chosen for forecasts of ten US stocks, indices, oil and
# currencies; the losses are flat around these.
_USUAL = (
    (-2.0, 0.5, 0.1),  # log of the floor's weight over the components'
    (0.0, 0.5, 0.0),  # log of the fast component's weight over the slow one's
    (3.5, 0.4, -0.3),  # log odds of the slow beta
    (1.3, 0.5, -0.3),  # and of the fast one
    (0.3, 0.3, 0.0),  # the slow response to a fall less that to a rise, over their sum
    (0.35, 0.4, 0.0),  # and the fast one
)
# The same with news. Chosen on every other one of 42 stocks, indices and currencies with bars.
_USUAL_WITH_NEWS = (
    (-3.4, 0.5, 0.1),
    (1.8, 0.25, 0.0),
    (3.8, 0.3, -0.3),
    (-0.4, 0.35, -0.3),
    (0.7, 0.2, 0.0),
    (0.15, 0.2, 0.0),
)
# Beyond this many standard deviations the pull on a high floor eases, so that returns without
# clustering get a nearly constant variance. Forecasts of real markets hardly depend on it.
_EASED_BEYOND = 1.5
# A tighter tie of the long-run variance to the sample's costs accuracy a month ahead.
_SPREAD_OF_LEVEL = 0.05
_MEAN_SIZE = 0.75  # E|z| for the tails usual in returns


@dataclass(frozen=True)
class Component(StateModel):
    """Two asymmetric components over a floor: ``h = omega + slow + fast``.

    Each follows ``c[t] = (alpha + gamma * (e < 0)) * e ** 2 + beta * c[t-1]`` with parameters of
    its own. Seven parameters overfit a few years of returns, so fit it with ``penalty=True``.

    With `news`, each follows ``c[t] = (alpha * size + gamma * fall) * sqrt(h) + beta * c[t-1]``,
    where the size of the period's news and its fall are in the units of returns.
    """

    # The power of the standardised news that the components add up.
    _power: ClassVar[float] = 2.0
    _usual: ClassVar[tuple[tuple[float, float, float], ...]] = _USUAL

    @property
    def name(self) -> str:
        return "Component GARCH"

    @property
    def order(self) -> int:
        return 2

    @property
    def linear_forecasts(self) -> bool:
        return True

    @property
    def takes_target(self) -> bool:
        return True

    def parameter_names(self) -> list[str]:
        return [
            "omega",
            *(f"{name}[{part}]" for part in _PARTS for name in ("alpha", "gamma", "beta")),
        ]

    def first_state(self, p: Params, backcasts: Params) -> Params:
        return [weight * backcasts[0] for weight in _weights(p)]

    def state_level(self, p: Params, state: Params) -> Value:
        return p[0] + state[0] + state[1]

    def next_state(self, p: Params, state: Params, e: Value, h: Value, level: Value) -> Params:
        return [self._impact(a, g, e, h) + b * c for (a, g, b), c in zip(_split(p), state)]

    def _impact(self, alpha: Value, gamma: Value, e: Value, h: Value) -> Value:
        return (alpha + gamma * where(e < 0, 1.0, 0.0)) * e**2

    def _expected_impacts(self, p: Params, shocks: Shocks) -> list[Value]:
        """The mean of each component's `_impact` at a variance of 1."""
        down, up = shocks.sides(self._power)
        return [a * (down + up) + g * down for a, g, _ in _split(p)]

    def expected_state(self, p: Params, state: Params, level: Value, shocks: Shocks) -> Params:
        news = self._expected_impacts(p, shocks)
        return [n * level + b * c for n, (_, _, b), c in zip(news, _split(p), state)]

    def total_impact(self, p: Params, e: Value, h: Value) -> Value:
        return sum(self._impact(a, g, e, h) / (1 - b) for a, g, b in _split(p))

    def expected_total_impact(self, p: Params, variance: float, shocks: Shocks) -> float:
        slow, fast = self._expected_impacts(p, shocks)
        return (slow / (1 - p[3]) + fast / (1 - p[6])) * variance

    def persistence(self, p: Params, shocks: Shocks, variance: float) -> float:
        """The larger root of the expected state's 2 x 2 recursion."""
        slow, fast = self._expected_impacts(p, shocks)
        first = slow + p[3]
        second = fast + p[6]
        return (first + second + math.sqrt(max((first - second) ** 2 + 4 * slow * fast, 0.0))) / 2

    def bounds(self) -> Bounds:
        return [POSITIVE, *[UNIT, (-1.0, 2.0), (0.0, _MOST_BETA)] * 2]

    def starts(self) -> list[list[float]]:
        return [
            [0.12, 0.009, 0.008, 0.97, 0.06, 0.065, 0.79],
            [0.05, 0.005, 0.003, 0.99, 0.02, 0.03, 0.88],
            [0.30, 0.015, 0.010, 0.95, 0.10, 0.10, 0.50],
        ]

    def conditions(self, p: Params) -> dict[str, float]:
        sums = {f"alpha[{n}] + gamma[{n}] >= 0": a + g for n, (a, g, _) in zip(_PARTS, _split(p))}
        return sums | {"beta[fast] <= beta[slow]": p[3] - p[6]}

    def unidentified(self, p: Params) -> list[int]:
        return [i + 2 for i in (1, 4) if abs(p[i]) + abs(p[i + 1]) < 1e-7]

    def sizes(self) -> list[int]:
        return [0, 1, 4]

    def departures(self, p: Params, variance: float, days: float) -> Params:
        slow, fast = (weight + _TINY for weight in _weights(p))
        measured = [
            log(p[0] / ((slow + fast) * variance)),
            log(fast / slow),
            *(log((b + _TINY) / (1 - b)) for _, _, b in _split(p)),
            *(g / (2 * a + g + _TINY) for a, g, _ in _split(p)),
        ]
        longer = np.log(days)
        floor, *dynamics = (
            (value - centre - shift * longer) / spread
            for value, (centre, spread, shift) in zip(measured, self._usual)
        )
        excess = floor - _EASED_BEYOND
        eased = np.where(np.real(excess) > 0, _EASED_BEYOND + np.arcsinh(excess), floor)
        return [eased, *dynamics]

    def level_departures(self, p: Params, variance: float) -> Params:
        """The long-run variance, omega / (1 - weights), is `variance` where this is zero."""
        return [(p[0] / variance + sum(_weights(p)) - 1) / _SPREAD_OF_LEVEL]


@dataclass(frozen=True)
class SizeAndFall(Component):
    """What `Component` becomes with news. Its `e` is a pair: the period's size, and its fall.

    The news enters in proportion, not squared, so that one noisy period moves the variance less.
    Weighing it by the volatility keeps the expected variance a linear recursion.
    """

    _power = 1.0
    _usual = _USUAL_WITH_NEWS

    def _impact(self, alpha: Value, gamma: Value, e: Value, h: Value) -> Value:
        size, fall = e
        return (alpha * size + gamma * fall) * sqrt(h)

    def first_state(self, p: Params, backcasts: Params) -> Params:
        return [weight * _MEAN_SIZE * backcasts[0] for weight in _weights(p)]

    def bounds(self) -> Bounds:
        return [POSITIVE, *[(0.0, 3.0), (0.0, 3.0), (0.0, _MOST_BETA)] * 2]

    def starts(self) -> list[list[float]]:
        return [
            [0.05, 0.002, 0.006, 0.977, 0.56, 0.2, 0.4],
            [0.10, 0.01, 0.02, 0.95, 0.25, 0.1, 0.6],
        ]

    def conditions(self, p: Params) -> dict[str, float]:
        return {"beta[fast] <= beta[slow]": p[3] - p[6]}

    def level_departures(self, p: Params, variance: float) -> Params:
        """None: the law of the news sets the long-run variance."""
        return []


def _split(p: Params) -> tuple[Params, Params]:
    """alpha, gamma and beta of the slow component, and of the fast one."""
    return p[1:4], p[4:7]


def _weights(p: Params) -> list[Value]:
    """Each component's total weight on past squared residuals."""
    return [(a + 0.5 * g) / (1 - b) for a, g, b in _split(p)]
