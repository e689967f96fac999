"""What the engine needs to know about anything that has risk.

A single fit and a portfolio are both a `RiskSource`. Its return in period t is

    mean[t] + volatility[t] * shock,

where the shock has unit variance and is drawn from the source's own history.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from .._fitting.filtered import Filtered
from .._input.options import choose
from .._input.units import Unit
from .._typing import Array
from .horizon import Horizon
from .shock_laws import METHODS, EarlierEmpirical, Empirical, FittedTail, Parametric, ShockLaw

_STEPS_TO_INVERT = 4  # each shrinks the error by about the size of the return, as a share

Source = TypeVar("Source", bound="RiskSource")


def empirical_rule(members: Sequence["Member"]) -> type[Empirical]:
    """How quantiles are read off a sample, for figures that rest on these fits."""
    as_saved = all(member.filtered.earlier_quantiles for member in members)
    return EarlierEmpirical if as_saved else Empirical


class Member(NamedTuple):
    """A univariate fit behind a source. `name` is None for a fit that stands alone."""

    name: Hashable | None
    filtered: Filtered


@dataclass(frozen=True, eq=False)
class Moments:
    """Each asset's part of the mean and of the volatility, as (periods or steps, assets).

    The parts include the `weights`, which have the same shape. `unit` is that of the returns.
    """

    mean_parts: Array
    volatility_parts: Array
    weights: Array
    unit: Unit | None

    @classmethod
    def of(
        cls, weights: Array, means: Array, variance_parts: Array, unit: Unit | None
    ) -> "Moments":
        """From the assets' means, and each weight times its asset's covariance with the whole."""
        volatility = np.sqrt(variance_parts.sum(axis=1, keepdims=True))
        volatility_parts = variance_parts / np.where(volatility == 0, 1.0, volatility)
        return cls(weights * means, volatility_parts, np.broadcast_to(weights, means.shape), unit)

    @classmethod
    def of_one(cls, weight: float, mean: Array, volatility: Array, unit: Unit | None) -> "Moments":
        """Those of a position in one series."""
        weights = np.full((mean.size, 1), weight)
        return cls(weight * mean[:, None], abs(weight) * volatility[:, None], weights, unit)

    @cached_property
    def mean(self) -> Array:
        """The expected return of the whole."""
        return self.mean_parts.sum(axis=1)

    @cached_property
    def volatility(self) -> Array:
        """The standard deviation of the whole."""
        return self.volatility_parts.sum(axis=1)

    def __getitem__(self, rows: slice | Array) -> "Moments":
        return Moments(
            self.mean_parts[rows], self.volatility_parts[rows], self.weights[rows], self.unit
        )

    def returns_at(self, shock: float | Array) -> Array:
        """The return in each row, if its shock is this one; with a unit, as a simple return.

        Each asset then moves by its beta, and none loses more than everything.
        """
        if self.unit is None:
            return self.mean + self.volatility * shock
        parts = self.mean_parts + self.volatility_parts * np.reshape(shock, (-1, 1))
        moves = parts / np.where(self.weights == 0, 1.0, self.weights)
        return (self.weights * self.unit.simple(moves)).sum(axis=1)

    def shock_of(self, returns: Array) -> Array:
        """The inverse of `returns_at`."""
        shock = (returns - self.mean) / self.volatility
        if self.unit is not None and self.unit.logarithmic:
            for _ in range(_STEPS_TO_INVERT):
                shock = shock - (self.returns_at(shock) - returns) / self.volatility
        return shock

    def split(self, losses: Array, known_parts: Array | None = None) -> Array:
        """Each asset's part of a loss L, given a first estimate k_i of each part.

        It is ``k_i + (L - sum(k)) * volatility_i / volatility``. By default k_i is -mean_i.
        """
        known = -self.mean_parts if known_parts is None else known_parts
        rest = (losses - known.sum(axis=1)) / np.where(self.volatility == 0, 1.0, self.volatility)
        return known + self.volatility_parts * rest[:, None]


@dataclass(frozen=True, eq=False)
class Shocks:
    """The law of a source's shocks, and the `history` that it rests on.

    `history` has the standardised return of each period of the estimation sample. It is NaN where
    a period is left out, as the suspects are if `drops_suspects`.
    """

    law: ShockLaw
    history: Array
    drops_suspects: bool

    @classmethod
    def of(
        cls,
        method: str,
        history: Array,
        drops_suspects: bool,
        parametric: Callable[[Array], Parametric],
        empirical: type[Empirical] = Empirical,
    ) -> "Shocks":
        """With the law that `method` makes of the history."""
        method = choose("method", method, METHODS)
        left_out = np.isnan(history)
        pool = history[~left_out] if left_out.any() else history
        if method == "parametric":
            return cls(parametric(pool), history, drops_suspects)
        law = empirical(pool) if method == "empirical" else FittedTail(pool)
        return cls(law, history, drops_suspects)

    def draw(self, rng: np.random.Generator, paths: int, steps: int) -> "Draws":
        """Shocks for simulated paths."""
        return Draws(self.law.draw(rng, (paths, steps)), self)


@dataclass(frozen=True, eq=False)
class Draws:
    """Drawn shocks, as (paths, steps), and what they were drawn from."""

    values: Array
    shocks: Shocks

    def places(self, count: int) -> Array:
        """For each draw, its place among `count` ordered values, as it ranks in the history."""
        history = self.shocks.history
        ordered = np.sort(history[~np.isnan(history)])
        ranks = np.minimum(ordered.searchsorted(self.values), ordered.size - 1)
        return ((ranks + 0.5) * (count / ordered.size)).astype(np.intp)


class Paths(NamedTuple):
    """Simulated `returns` as (paths, steps), and each member's mean h at each step."""

    returns: Array
    variances: Sequence[Array]


class Projection(Protocol):
    """A source over a horizon, from one origin. Its figures are cumulative if the horizon is."""

    def first_step(self) -> Moments:
        """The exact moments of the period after the origin, as one row."""

    def expected_variances(self) -> Sequence[Array]:
        """Each member's E[h] at each step, under its fitted distribution."""

    def moments(self, variances: Sequence[Array]) -> Moments:
        """The moments at each step, if the members' E[h] are these."""

    def simulate(self, draws: Draws) -> Paths:
        """The paths on which the source has these shocks."""


class RiskSource(Protocol):
    """A fit or a portfolio, run over data. Its periods are numbered from 0."""

    @property
    def members(self) -> Sequence[Member]:
        """The univariate fits behind it."""

    @property
    def failure(self) -> str:
        """Why the step that joins the members did not converge, or ""."""

    @property
    def unit(self) -> Unit | None:
        """The unit of its members' returns, if that is known."""

    @property
    def long_value(self) -> float | None:
        """The largest sum of its weights, if it can lose no more than that: none is short."""

    @property
    def stopped(self) -> Sequence[Member]:
        """The members that it holds and that had stopped trading by the end of the data."""

    @property
    def holdings(self) -> Array:
        """The number of the set of weights held in each period and in the next; -1 for none.

        Each set of weights has shocks of its own.
        """

    @property
    def arrays_for_paths(self) -> int:
        """How many arrays of the size of the paths a simulation holds at once."""

    def closed_for(self, steps: int) -> Sequence[tuple[Member, int]]:
        """The held members that are closed for all these steps, each with its first open step."""

    def moments(self, first: int = 0) -> Moments:
        """The moments of each period from `first` on, given the periods before it."""

    def shocks(self, holding: int, method: str, drop_suspects: bool) -> Shocks:
        """The shocks of one set of weights."""

    def project(self, period: int, horizon: Horizon) -> Projection:
        """The horizon that starts with this period, which may be the one after the data."""

    def without_suspects(self: Source) -> Source:
        """What it would be, had each suspect return been an ordinary one."""
