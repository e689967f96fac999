"""What a variance model has to state."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np

from ..._compiler.symbolic import Value, sqrt
from ..._limits import MAX_ORDER, within_limit
from ..._typing import Array

Params = Sequence[Value] | Array
Bounds = list[tuple[float, float]]

POSITIVE = (1e-8, np.inf)
UNIT = (0.0, 1.0)
FREE = (-np.inf, np.inf)
# Starts as (weight on news, weight on the past level).
DYNAMICS = ((0.015, 0.982), (0.04, 0.94), (0.10, 0.87), (0.10, 0.70), (0.20, 0.30))
Entry = TypeVar("Entry")


def if_estimated(setting: float | None, entry: Entry) -> list[Entry]:
    """A parameter's entry in a list of names, bounds or starts; nothing if a `setting` fixes it."""
    return [entry] if setting is None else []


class Shocks(Protocol):
    """The law of the standardised shock as it enters the recursion."""

    def sides(self, power: float) -> tuple[float, float]:
        """E|z|^power over the negative shocks, and over the positive ones."""

    def nodes(self) -> Array:
        """Equally likely values that stand in for the law."""


class VarianceModel(ABC):
    """A recursion in a level: the variance itself, a power of it, or its log.

    ``level[t] = intercept + sum over lags of carry(lag, e, h, level at t - lag - 1)``.

    `p` holds the parameters, then the `settings`. `intercept`, `carry`, `presample` and the
    conversions are written with `symbolic`'s functions; filtering, derivatives, simulation and
    forecasts all come from them. Bounds and starts are for data of unit scale.

    The state between periods is what the past adds to the next level, to the one after, and so
    on. A `StateModel` has a state of its own making.
    """

    logarithmic: ClassVar[bool] = False
    forecasts_need_symmetry: ClassVar[bool] = False
    knows_units: ClassVar[bool] = True
    # Whether something besides past shocks and variances, such as omega, holds the variance up.
    has_floor: ClassVar[bool] = True
    # Whether the persistence is a rate for each period, and not a total over long lags.
    has_half_life: ClassVar[bool] = True
    # Whether past residuals move the variance, so that other news can take their place.
    takes_news: ClassVar[bool] = True

    @property
    @abstractmethod
    def name(self) -> str:
        """The name in summaries."""

    @abstractmethod
    def parameter_names(self) -> list[str]:
        """Names of the parameters, in order."""

    @abstractmethod
    def carry(self, p: Params, lag: int, e: Value, h: Value, level: Value) -> Value:
        """What a period adds to the level ``lag + 1`` periods later."""

    @abstractmethod
    def bounds(self) -> Bounds:
        """Lower and upper bound of each parameter."""

    @abstractmethod
    def starts(self) -> list[list[float]]:
        """A few parameter vectors to choose a start from."""

    @cached_property
    def num_params(self) -> int:
        """The number of parameters."""
        return len(self.parameter_names())

    @property
    def order(self) -> int:
        """The size of the state: here the longest lag."""
        return 1

    @property
    def linear_forecasts(self) -> bool:
        """Whether the expected variance follows a linear recursion of its own."""
        return False

    @property
    def takes_target(self) -> bool:
        """Whether the long-run variance has a formula, which variance targeting can tie."""
        return self.linear_forecasts and self.has_floor

    @property
    def scales_freely(self) -> bool:
        """Whether other parameters give any multiple of the variances that these give."""
        return True

    @property
    def backcast_power(self) -> float:
        """The power of the residuals that the backcast averages."""
        return 2.0

    def backcast_decays(self) -> Sequence[tuple[float, int]]:
        """For each backcast that the model starts from, its weights' decay and their number."""
        return ((0.94, 75),)

    def all_starts(self) -> list[list[float]]:
        """`starts`, and any variations that follow from the model's structure."""
        return self.starts()

    def settings(self, unit: float) -> list[float]:
        """Known numbers that have units, for data divided by `unit`."""
        return []

    def intercept(self, p: Params) -> Value:
        """The constant part of the level."""
        return p[0]

    def level_power(self, p: Params) -> Value:
        """The power of the volatility that the level is."""
        return 2.0

    def to_variance(self, p: Params, level: Value) -> Value:
        """The variance at a level."""
        return level ** (2.0 / self.level_power(p))

    def to_level(self, p: Params, variance: Value) -> Value:
        """The level at a variance."""
        return variance ** (self.level_power(p) / 2.0)

    def presample(self, p: Params, lag: int, backcast: Value) -> Value:
        """`carry` for a period before the sample: one standard deviation, up or down."""
        size = sqrt(backcast)
        level = self.to_level(p, backcast)
        return 0.5 * sum(self.carry(p, lag, e, backcast, level) for e in (size, -size))

    def empty_past(self, p: Params) -> Value:
        """`carry` for a period with no shock and no variance."""
        return 0.0

    def expected_carry(self, p: Params, lag: int, level: Value, shocks: Shocks) -> Value:
        """The mean of `carry` over the shock."""
        variance = self.to_variance(p, level)
        return np.mean(self.carry(p, lag, shocks.nodes() * np.sqrt(variance), variance, level))

    def persistence(self, p: Params, shocks: Shocks, variance: float) -> float:
        """The slope of the expected level in the past level, around `variance`."""
        level = self.to_level(p, variance)
        step = 1.0 if self.logarithmic else 0.25 * level
        rise = sum(
            np.subtract(
                self.expected_carries(p, level + step, shocks),
                self.expected_carries(p, level - step, shocks),
            ).tolist()
        )
        return float(rise / (2 * step))

    def expected_carries(self, p: Params, level: Value, shocks: Shocks) -> Params:
        """`expected_carry` at every lag."""
        return [self.expected_carry(p, lag, level, shocks) for lag in range(self.order)]

    def total_impact(self, p: Params, e: Value, h: Value) -> Value:
        """What a period adds to all later variances together, in a model that `takes_target`."""
        return sum(self.carry(p, lag, e, h, h) for lag in range(self.order))

    def expected_total_impact(self, p: Params, variance: float, shocks: Shocks) -> float:
        """The mean of `total_impact` over the shock."""
        return float(np.sum(self.expected_carries(p, variance, shocks)))

    def settled_level(
        self, p: Params, shocks: Shocks, variance: float, offset: float, persistence: float
    ) -> float:
        """A Newton step from `variance` to the level that is expected to stay put."""
        level = self.to_level(p, variance)
        carried = sum(self.expected_carries(p, level, shocks))
        return level + (self.intercept(p) + offset + carried - level) / (1 - persistence)

    def level_after(self, p: Params, e: Value, variance: float, shocks: Shocks) -> Value:
        """The level that follows the residual `e`, when the past is at `variance`."""
        level = self.to_level(p, variance)
        older = sum(self.expected_carries(p, level, shocks)[1:])
        return self.intercept(p) + older + self.carry(p, 0, e, variance, level)

    def first_state(self, p: Params, backcasts: Params) -> Params:
        """The state before the first period, after a past with the variance `backcasts[0]`."""
        lags = reversed(range(self.order))
        return list(accumulate(self.presample(p, lag, backcasts[0]) for lag in lags))[::-1]

    def state_level(self, p: Params, state: Params) -> Value:
        """The level of the period that a state leads into."""
        return self.intercept(p) + state[0]

    def next_state(self, p: Params, state: Params, e: Value, h: Value, level: Value) -> Params:
        """The state after one more period."""
        return _shift([self.carry(p, lag, e, h, level) for lag in range(self.order)], state)

    def expected_state(self, p: Params, state: Params, level: Value, shocks: Shocks) -> Params:
        """The mean of `next_state` over the shock."""
        return _shift(self.expected_carries(p, level, shocks), state)

    def conditions(self, p: Params) -> dict[str, float]:
        """Quantities besides the bounds that must not be negative, by what they require."""
        return {}

    def forgetting(self, p: Params, nobs: int) -> dict[str, float]:
        """More `conditions`, for robust fits: those under which the filter forgets its start."""
        return {}

    def unidentified(self, p: Params) -> list[int]:
        """Positions of parameters that have no effect of their own at `p`."""
        return []

    def sizes(self) -> list[int]:
        """Positions of the parameters that scale the level, and so are estimated best as logs."""
        return [i for i, (low, high) in enumerate(self.bounds()) if low >= 0 and high == np.inf]

    def departures(self, p: Params, variance: float, days: float) -> Params:
        """How far `p` lies from what is usual for returns, in standard deviations.

        The penalty is half the sum of their squares; a model with none cannot be penalised. The
        data have about this `variance`, and a period spans this many trading `days`.
        """
        return []

    def level_departures(self, p: Params, variance: float) -> Params:
        """More `departures`: how far the long-run variance lies from the data's."""
        return []

    def doubts(self, p: Params) -> list[str]:
        """Remarks for the summary about these parameters."""
        return []

    def rescale(self, p: Array, factor: float) -> Array:
        """The parameters for the data times `factor`."""
        scaled = p.copy()
        scaled[0] *= factor ** self.level_power(p)
        return scaled

    def callbacks(self) -> dict[str, Callable[..., Any]]:
        """Python functions that the recursion calls. With any, it cannot be compiled."""
        return {}

    def unwrapped(self) -> "VarianceModel":
        """The model to fit: this one, unless it is another interface's face on a model."""
        return self

    def __str__(self) -> str:
        return self.name


def _shift(news: Params, state: Params) -> list[Value]:
    """Move the state on by one period, adding that period's news."""
    return [new + old for new, old in zip(news, [*state[1:], 0.0])]


@dataclass(frozen=True)
class LaggedModel(VarianceModel):
    """omega, then `p` alphas, `o` asymmetry parameters and `q` betas."""

    p: int = 1
    o: int = 1
    q: int = 1

    asymmetry: ClassVar[str] = "gamma"
    # Whether an asymmetry parameter acts on the alpha of its lag, and not as a term of its own.
    asymmetry_needs_alpha: ClassVar[bool] = True

    def __post_init__(self) -> None:
        for order in "poq":
            object.__setattr__(self, order, within_limit(order, getattr(self, order), MAX_ORDER))
        if self.p + self.o == 0:
            raise ValueError("p and o are both 0, so shocks never reach the variance. Use p=1.")
        if self.asymmetry_needs_alpha and self.o > self.p:
            raise ValueError(f"o={self.o} is above p={self.p}, but each asymmetry needs an alpha.")

    @property
    def name(self) -> str:
        return f"{type(self).__name__}({self.p}, {self.o}, {self.q})"

    @property
    def order(self) -> int:
        return max(self.p, self.o, self.q)

    @cached_property
    def first_beta(self) -> int:
        """The position of beta[1]."""
        return 1 + self.p + len(self.asymmetry_names())

    def asymmetry_names(self) -> list[str]:
        """One for each asymmetric lag, or one that they share."""
        return [f"{self.asymmetry}[{j + 1}]" for j in range(self.o)]

    def parameter_names(self) -> list[str]:
        alphas = [f"alpha[{j + 1}]" for j in range(self.p)]
        betas = [f"beta[{j + 1}]" for j in range(self.q)]
        return ["omega", *alphas, *self.asymmetry_names(), *betas]

    def at_lag(self, p: Params, lag: int) -> tuple[Value, Value, Value]:
        """alpha, the asymmetry and beta at one lag, each 0 beyond its order."""
        return (
            p[1 + lag] if lag < self.p else 0.0,
            p[min(1 + self.p + lag, self.first_beta - 1)] if lag < self.o else 0.0,
            p[self.first_beta + lag] if lag < self.q else 0.0,
        )

    def betas(self, p: Params) -> Params:
        """The weights on past levels."""
        return p[self.first_beta : self.first_beta + self.q]

    def sizes(self) -> list[int]:
        return [] if self.logarithmic else list(range(1 + self.p))

    def laid_out(self, omega: float, alpha: float, asymmetry: float, beta: float) -> list[float]:
        """A parameter vector with each total spread over its lags."""
        shared = asymmetry if self.asymmetry_needs_alpha else asymmetry / max(self.o, 1)
        alphas, betas = ([total / max(n, 1)] * n for total, n in ((alpha, self.p), (beta, self.q)))
        return [omega, *alphas, *[shared for _ in self.asymmetry_names()], *betas]

    def dynamics(self) -> Sequence[tuple[float, float]]:
        """Total alpha and beta of the starts."""
        return DYNAMICS if self.q else ((0.2, 0.0), (0.5, 0.0), (0.8, 0.0))

    def starts(self) -> list[list[float]]:
        return [
            self.laid_out(1 - alpha - beta, alpha, 0.0, beta) for alpha, beta in self.dynamics()
        ]

    def all_starts(self) -> list[list[float]]:
        # Several betas give several peaks, often with one of the betas at zero.
        starts = self.starts()
        first = self.first_beta
        for start in starts[:3] if self.q > 1 else ():
            for lag in (0, self.q - 1):
                betas = [0.0] * self.q
                betas[lag] = sum(self.betas(start))
                starts.append(start[:first] + betas + start[first + self.q :])
        return starts

    def conditions(self, p: Params) -> dict[str, float]:
        return {"sum of beta <= 1": 1 - sum(self.betas(p))} if self.q > 1 else {}

    def unidentified(self, p: Params) -> list[int]:
        first_beta = self.first_beta
        idle = [abs(value) < 1e-7 for value in p[1:first_beta]]
        lost = []
        if self.asymmetry_needs_alpha:
            acting = {min(1 + self.p + j, first_beta - 1) for j in range(self.o) if not idle[j]}
            lost = [i for i in range(1 + self.p, first_beta) if i not in acting]
            idle = idle[: self.p]
        if all(idle) and self.q:
            lost += [0, *range(first_beta, first_beta + self.q)]
        return lost
