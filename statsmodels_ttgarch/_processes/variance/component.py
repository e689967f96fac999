"""A slow and a fast component, each of which can only add to the variance."""

import math
from dataclasses import dataclass

import numpy as np

from ..._compiler.symbolic import Value, log, where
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


@dataclass(frozen=True)
class Component(StateModel):
    """Two asymmetric components over a floor: ``h = omega + slow + fast``.

    Each follows ``c[t] = (alpha + gamma * (e < 0)) * e ** 2 + beta * c[t-1]`` with parameters of
    its own. Seven parameters overfit a few years of returns, so fit it with ``penalty=True``.
    """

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
        fall = where(e < 0, 1.0, 0.0)
        return [(a + g * fall) * e**2 + b * c for (a, g, b), c in zip(_split(p), state)]

    def expected_state(self, p: Params, state: Params, level: Value, shocks: Shocks) -> Params:
        news = _expected_news(p, shocks)
        return [n * level + b * c for n, (_, _, b), c in zip(news, _split(p), state)]

    def total_impact(self, p: Params, e: Value, h: Value) -> Value:
        fall = where(e < 0, 1.0, 0.0)
        return sum((a + g * fall) / (1 - b) for a, g, b in _split(p)) * e**2

    def expected_total_impact(self, p: Params, variance: float, shocks: Shocks) -> float:
        slow, fast = _expected_news(p, shocks)
        return (slow / (1 - p[3]) + fast / (1 - p[6])) * variance

    def persistence(self, p: Params, shocks: Shocks, variance: float) -> float:
        """The larger root of the expected state's 2 x 2 recursion."""
        slow, fast = _expected_news(p, shocks)
        first, second = slow + p[3], fast + p[6]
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
        return [
            (value - centre - shift * longer) / spread
            for value, (centre, spread, shift) in zip(measured, _USUAL)
        ]


def _split(p: Params) -> tuple[Params, Params]:
    """alpha, gamma and beta of the slow component, and of the fast one."""
    return p[1:4], p[4:7]


def _weights(p: Params) -> list[Value]:
    """Each component's total weight on past squared residuals."""
    return [(a + 0.5 * g) / (1 - b) for a, g, b in _split(p)]


def _expected_news(p: Params, shocks: Shocks) -> list[Value]:
    down, up = shocks.sides(2.0)
    return [a * (down + up) + g * down for a, g, _ in _split(p)]
