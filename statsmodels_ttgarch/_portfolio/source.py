"""A portfolio's returns, volatility and shocks, in each period and along paths."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from .._correlation.assets import Assets
from .._correlation.joint import JointModel
from .._correlation.joint_forecast import ExpectedCorrelations
from .._equations.equations import invert_degrees
from .._filtering.forecast_state import ForecastState
from .._limits import require_memory
from .._processes.distributions import Distribution
from .._processes.shocks import CappedShocks
from .._results.forecasting import simulated_paths
from .._risk.shock_laws import ShockLaw, law_of
from .._typing import Array
from .holdings import Holdings

_ROWS_AT_ONCE = 256
# A period in which less of a portfolio's gross risk was listed is the history of another portfolio.
_LEAST_LISTED = 0.8
# The best covered periods count even so, up to this many: a far quantile needs them.
_FEWEST_PERIODS = 500
_LARGEST_NEWS = 10.0  # without a cap: about where suspects begin, which move no correlation


class Parts(NamedTuple):
    """Each asset's part of a portfolio's mean and of its volatility, in each period or step."""

    mean: Array
    volatility: Array

    @classmethod
    def of(cls, mean: Array, variance: Array) -> "Parts":
        """From the parts of the variance: each weight times its covariance with the portfolio."""
        total = np.sqrt(variance.sum(axis=1, keepdims=True))
        return cls(mean, variance / np.where(total == 0, 1.0, total))

    def of_loss(self, losses: Array) -> Array:
        """Each asset's expected loss, and its share of the rest in proportion to volatility."""
        total, rest = self.volatility.sum(axis=1), losses + self.mean.sum(axis=1)
        return self.volatility * (rest / np.where(total == 0, 1.0, total))[:, None] - self.mean


class Draws(NamedTuple):
    """As (paths, steps): the portfolio's standardised shocks, and the past periods behind them."""

    shocks: Array
    periods: Array

    @classmethod
    def near(cls, shocks: Array, pool: Array) -> "Draws":
        """Each takes the period in which the portfolio had that shock, or the next larger."""
        order = np.argsort(pool)[: np.count_nonzero(~np.isnan(pool))]
        return cls(shocks, order[np.minimum(pool[order].searchsorted(shocks), order.size - 1)])


@dataclass(frozen=True, eq=False)
class PortfolioSource:
    """`columns` are the joint model's assets that are ever held; `holdings` has those alone."""

    joint: JointModel
    columns: Array
    holdings: Holdings

    @classmethod
    def of(cls, joint: JointModel, holdings: Holdings) -> "PortfolioSource":
        """From holdings of all the assets."""
        columns = np.flatnonzero(holdings.rows.any(axis=0))
        columns = columns if columns.size else np.arange(1)
        return cls(joint, columns, replace(holdings, rows=holdings.rows[:, columns]))

    @cached_property
    def assets(self) -> Assets:
        return self.joint.assets.only(self.columns)

    @cached_property
    def without_suspects(self) -> "PortfolioSource":
        assets = self.joint.assets.without_suspects(self.columns)
        return replace(self, joint=replace(self.joint, assets=assets))

    @cached_property
    def upcoming(self) -> "PortfolioSource":
        """The weights of the period after the data, as if they had always been held."""
        if len(self.holdings.rows) == 1:
            return self
        rows = np.zeros((1, len(self.joint.assets.fits)))
        rows[0, self.columns] = self.holdings.rows[self.holdings.choice[-1]]
        return PortfolioSource.of(self.joint, Holdings(rows, np.zeros_like(self.holdings.choice)))

    @cached_property
    def traded(self) -> Array:
        """The weights, with 0 for a closed asset.

        A period has NaN if a held asset is not live in it, or if all that are held are closed.
        """
        weights, closed = self.holdings.by_period[:-1], np.isnan(self.assets.z)
        held = weights != 0
        blank = (held & ~self.assets.live).any(axis=1) | np.isnan(weights[:, 0])
        blank |= held.any(axis=1) & ~(held & ~closed).any(axis=1)
        return np.where(blank[:, None], np.nan, np.where(closed, 0.0, weights))

    @cached_property
    def returns(self) -> Array:
        return (self.traded * np.nan_to_num(self.assets.returns)).sum(axis=1)

    @cached_property
    def parts(self) -> Parts:
        """In each period, given those before it."""
        exposures = self.traded * np.nan_to_num(self.assets.volatility)
        exposures = np.vstack([exposures, exposures[-1]])  # the recursion runs a period further
        for periods, block in self.joint.blocks(self.columns):
            exposures[periods] *= np.einsum("tij,tj->ti", block, exposures[periods])
        return Parts.of(self.traded * np.nan_to_num(self.assets.mean), exposures[:-1])

    def pools(self, drop_suspects: bool) -> Array:
        """For each row of weights, its standardised return in each period of the estimation sample.

        That is the return of the assets that traded, over their own joint volatility, so a gap or
        a dropped suspect costs the other assets nothing. With none left it is NaN, as it is
        where much of the portfolio was not listed.
        """
        any_suspects = any(periods.size for periods in self.assets.suspects)
        return self._pools_with_suspects if any_suspects and not drop_suspects else self._pools

    @cached_property
    def _pools(self) -> Array:
        return self._standardised(self.assets.trusted)

    @cached_property
    def _pools_with_suspects(self) -> Array:
        return self._standardised(self.assets.z)

    def _standardised(self, z: Array) -> Array:
        rows, deviation = self.holdings.rows, np.where(np.isnan(z), 0.0, self.assets.volatility)
        require_memory(
            40.0 * len(rows) * len(z),
            f"Keeping the history of each of {len(rows):,} rows of weights",
            "Pass fewer rows, or use rolling_forecast.",
        )
        pools = rows @ (deviation * np.nan_to_num(z)).T
        deviation, variances = (
            np.pad(deviation, ((0, 1), (0, 0))),
            np.empty((len(rows), len(z) + 1)),
        )
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            some = slice(start, start + _ROWS_AT_ONCE)
            for periods, block in self.joint.blocks(self.columns, len(rows[some])):
                exposures = deviation[periods, None] * rows[some]
                variances[some, periods] = np.einsum("tri,tri->rt", exposures @ block, exposures)
        with np.errstate(invalid="ignore"):
            pools /= np.sqrt(variances[:, :-1])
        return np.where(self._representative, pools[:, : self.joint.fit.periods], np.nan)

    @cached_property
    def _representative(self) -> Array:
        """For each row of weights, the periods in which enough of it was listed."""
        sample = slice(self.joint.fit.periods)
        gross = np.abs(self.holdings.rows) * np.nanmedian(self.assets.volatility[sample], axis=0)
        unlisted = gross @ ~self.assets.live[sample].T
        enough = unlisted <= (1 - _LEAST_LISTED) * gross.sum(axis=1, keepdims=True)
        best = np.argsort(-unlisted, axis=1, kind="stable")[:, -_FEWEST_PERIODS:]
        np.put_along_axis(enough, best, True, axis=1)
        return enough

    def law(self, row: int, method: str, drop_suspects: bool) -> ShockLaw:
        """That of the standardised return, for one row of weights that is not all zero."""
        parametric, family = method == "parametric", self.assets.fits[0].problem.distribution
        pool = self.pools(drop_suspects or parametric)[row]
        pool = pool[~np.isnan(pool)]
        shape = _fitted_shape(family, pool) if parametric else ()
        return law_of(method, pool, CappedShocks(family, shape))

    def drift(self, now: Array) -> ExpectedCorrelations:
        recursion = self.joint.fit.recursion
        target = recursion.target[np.ix_(self.columns, self.columns)]
        return ExpectedCorrelations(now, target, recursion.persistence)

    def paths(
        self,
        weights: Array,
        states: Sequence[ForecastState],
        drift: ExpectedCorrelations,
        draws: Draws,
        drop_suspects: bool,
    ) -> tuple[Array, list[Array]]:
        """The portfolio's returns as (paths, steps), and each asset's mean h at each step.

        A step takes all the residuals of one past period. It then moves them together, each by
        its beta, until the portfolio has the drawn shock under that path's correlations.
        """
        fits, z = self.assets.fits, self.joint.completed[:, self.columns]
        if not drop_suspects:
            seen = self.assets.z[: len(z)]
            z = np.where(np.isnan(seen), z, seen)
        first = [o.simulate(np.zeros((1, 1, o.drive.shape[1])))[1].flat[0] for o in states]
        exposures = weights * np.sqrt(first) * [fit.scale for fit in fits]
        pulls = drift.applied(np.tile(exposures, (draws.shocks.shape[1], 1)))
        variance = pulls @ exposures
        gaps = (draws.shocks * np.sqrt(variance) - (z @ exposures)[draws.periods]) / variance
        columns = z.T.copy()

        def residuals(moves: Array) -> Iterator[Array]:
            """One asset at a time, since all at once would not fit in memory."""
            return (past[draws.periods] + moves * pull for past, pull in zip(columns, pulls.T))

        crowding = self._crowding(residuals(gaps), exposures, exposures * pulls / variance[:, None])
        gaps += draws.shocks * (np.sqrt(crowding) - 1) / np.sqrt(variance)
        total, variances = np.zeros(gaps.shape), []
        for fit, state, weight, own in zip(fits, states, weights, residuals(gaps)):
            errors, h = simulated_paths(state, own[None] * fit.scale)
            total += weight * state.returns(errors, h)[0]
            variances.append(np.einsum("ph->h", h[0]) / len(total))
        return total, variances

    def _crowding(self, shocks: Iterable[Array], exposures: Array, shares: Array) -> Array | float:
        """The factor by which each path's own correlations raise the portfolio's variance.

        A crash raises correlations, and with them the next losses. Q on every path would cost too
        much, so this runs its recursion on two numbers: the portfolio's variance under Q, and the
        diagonal of Q averaged by the assets' `shares` of the risk.
        """
        a, b = self.joint.fit.recursion.a, self.joint.fit.recursion.b
        if a == 0:
            return 1.0
        together: Any = 0.0
        apart: Any = 0.0
        for fit, own, exposure, share in zip(self.assets.fits, shocks, exposures, shares.T):
            limit = fit.problem.process.cap or _LARGEST_NEWS
            news = np.clip(own, -limit, limit, out=own)
            together, apart = together + exposure * news, apart + share * news**2
        squares = np.array([together**2, np.maximum(apart, 0)])
        kept, q = a * squares / squares.mean(axis=1, keepdims=True) + b, np.ones(squares.shape)
        for step in range(1, together.shape[1]):
            q[..., step] = 1 - a - b + kept[..., step - 1] * q[..., step - 1]
        return q[0] / q[1]


def _fitted_shape(family: Distribution, pool: Array) -> tuple[float, ...]:
    """A portfolio's tails are not its assets': it is diversified, and a short position mirrors."""
    if not family.names:
        return ()

    def loss(working: Array) -> float:
        return -float(family.logpdf(pool, invert_degrees(family, working)).mean())

    ends = [invert_degrees(family, end) for end in np.array(family.bounds).T]
    start = min((invert_degrees(family, np.array(start)) for start in family.starts), key=loss)
    found = optimize.minimize(loss, start, bounds=np.sort(ends, axis=0).T, method="L-BFGS-B")
    return tuple(invert_degrees(family, found.x).tolist())
