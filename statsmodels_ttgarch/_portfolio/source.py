"""A portfolio as a source of risk."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._correlation.assets import Assets
from .._correlation.joint import JointModel
from .._correlation.recursion import submatrix
from .._correlation.target import FEWEST_SHARED
from .._input.messages import warn
from .._input.units import Unit, accumulated
from .._risk.fit_source import fitted_law
from .._risk.horizon import Horizon
from .._risk.shock_laws import Parametric
from .._risk.source import Member, Moments, Shocks, empirical_rule
from .._typing import Array
from .history import ShockHistory, fitted_shape
from .holdings import Holdings
from .projection import PortfolioProjection

# Among more assets, the fits without their suspects give all but the same history of shocks.
_MOST_ASSETS_IN_FULL = 20
_DAYS_IN_A_WEEK = 7


def _pair_lacks_periods(names: Sequence[Hashable]) -> str:
    return f"{names[0]!r} and {names[1]!r} have fewer than {FEWEST_SHARED} periods in common"


@dataclass(frozen=True, eq=False)
class PortfolioSource:
    """The `RiskSource` of weights in the assets of a joint model. Its periods are the panel's.

    `columns` are the assets that are ever held, and `weights` has those alone.
    """

    joint: JointModel
    columns: Array
    weights: Holdings

    arrays_for_paths = 16

    @classmethod
    def of(cls, joint: JointModel, weights: Holdings) -> "PortfolioSource":
        """From weights in all the assets."""
        columns = np.flatnonzero(weights.rows.any(axis=0))
        if not columns.size:  # an empty portfolio still has periods
            columns = np.arange(1)
        return cls(joint, columns, replace(weights, rows=weights.rows[:, columns]))

    @cached_property
    def assets(self) -> Assets:
        """The assets that are ever held."""
        return self.joint.assets.only(self.columns)

    @cached_property
    def upcoming(self) -> "PortfolioSource":
        """The weights of the period after the data, as if they had always been held."""
        if len(self.weights.rows) == 1:
            return self
        return self.holding(self.next_weights)

    @property
    def next_weights(self) -> Array:
        """The weights in the period after the data, in all the assets of the joint model."""
        weights = np.zeros(len(self.joint.assets.fits))
        weights[self.columns] = self.weights.rows[self.weights.choice[-1]]
        return weights

    def holding(self, weights: Array) -> "PortfolioSource":
        """The same kind of source, with these constant weights in all the assets."""
        constant = Holdings.constant(weights, len(self.joint.assets.index))
        held = PortfolioSource.of(self.joint, constant)
        return replace(self, columns=held.columns, weights=held.weights)

    @property
    def members(self) -> Sequence[Member]:
        return self.assets.members

    @property
    def failure(self) -> str:
        return self.joint.fit.reason

    @property
    def unit(self) -> Unit | None:
        return self.joint.assets.unit

    @property
    def long_value(self) -> float | None:
        rows = self.weights.rows
        return None if (rows < 0).any() else float(rows.sum(axis=1).max())

    @property
    def stopped(self) -> Sequence[Member]:
        held = self.weights.rows[self.weights.choice[-1]] != 0
        return [member for member, lost in zip(self.members, held & self.assets.stopped) if lost]

    @cached_property
    def holdings(self) -> Array:
        choice = self.weights.choice
        return np.where(np.count_nonzero(self.weights.rows, axis=1)[choice], choice, -1)

    @cached_property
    def traded(self) -> Array:
        """The weights in each period, with 0 for an asset whose market is closed.

        A period has NaN if a held asset is not live in it, or if all that are held are closed.
        """
        weights = self.weights.by_period[:-1]
        closed = np.isnan(self.assets.z)
        held = weights != 0
        not_begun = np.isnan(weights[:, 0])
        not_live = (held & ~self.assets.live).any(axis=1)
        all_closed = held.any(axis=1) & ~(held & ~closed).any(axis=1)
        blank = not_begun | not_live | all_closed
        return np.where(blank[:, None], np.nan, np.where(closed, 0.0, weights))

    @cached_property
    def returns(self) -> Array:
        """The portfolio's return in each period; with a unit, as a simple return."""
        returns = accumulated(np.nan_to_num(self.assets.returns), self.unit, cumulative=False)
        return (self.traded * returns).sum(axis=1)

    def check_overlap(self) -> None:
        """Refuse weights in assets that nothing links, and warn of a pair that only others link."""
        too_few = submatrix(self.joint.too_few_shared, self.columns)
        held = (self.weights.rows != 0).astype(float)
        pairs = np.argwhere(np.triu(too_few & (held.T @ held > 0), 1))
        groups = self.joint.fit.groups
        for pair in pairs:
            if groups is not None and len(set(groups[self.columns[pair]])) > 1:
                raise ValueError(
                    f"{_pair_lacks_periods(self.assets.names[pair])}, and no other asset links "
                    "them, so their correlation is unknown. Check their dates, or hold only one."
                )
        if len(pairs):
            warn(
                f"{_pair_lacks_periods(self.assets.names[pairs[0]])}, so their correlation is only "
                "inferred from the other assets.",
                UserWarning,
            )

    def closed_for(self, steps: int) -> Sequence[tuple[Member, int]]:
        """Within a week, every asset has a day on which it trades."""
        if steps >= _DAYS_IN_A_WEEK or self.joint.assets.week is None:
            return []
        week = self.project(len(self.joint.assets.index), Horizon.read(_DAYS_IN_A_WEEK))
        first_open = 1 + (week.spans > 0).argmax(axis=0)
        closed = np.flatnonzero((first_open > steps) & (week.weights != 0)).tolist()
        return [(self.members[column], int(first_open[column])) for column in closed]

    def moments(self, first: int = 0) -> Moments:
        return self._moments[first:]

    @property
    def exposures(self) -> Array:
        """Each weight times its asset's volatility, in each period."""
        return self.traded * np.nan_to_num(self.assets.volatility)

    def residuals(self, drop_suspects: bool) -> Array:
        """The held assets' standardised residuals, in the periods of the shocks' history."""
        return self.joint.residuals(drop_suspects)[:, self.columns]

    @cached_property
    def _moments(self) -> Moments:
        exposures = self.exposures
        periods = np.arange(len(exposures))
        variance = self.joint.variance_parts(periods, np.nan_to_num(exposures), self.columns)
        variance[np.isnan(exposures)] = np.nan
        return Moments.of(self.traded, np.nan_to_num(self.assets.mean), variance, self.unit)

    def shocks(self, holding: int, method: str, drop_suspects: bool) -> Shocks:
        # One error would decide the shape of a fitted distribution.
        drop_suspects = drop_suspects or method == "parametric"
        history = self._history.trusted if drop_suspects else self._history.whole
        weights = self.weights.rows[holding]
        return Shocks.of(
            method,
            history[holding],
            drop_suspects,
            lambda pool: self._distribution(weights, pool),
            empirical_rule(self.members),
        )

    @cached_property
    def _history(self) -> ShockHistory:
        return ShockHistory(self.joint, self.columns, self.weights.rows)

    def _distribution(self, weights: Array, pool: Array) -> Parametric:
        """One asset has its own. A mix is diversified, so its shape is fitted to its shocks."""
        held = np.flatnonzero(weights)
        fits = [self.assets.fits[i] for i in held]
        if held.size == 1:
            return fitted_law(fits[0], mirrored=weights[held[0]] < 0)
        family = max((fit.problem.distribution for fit in fits), key=lambda law: len(law.names))
        return Parametric(family, fitted_shape(family, pool))

    def project(self, period: int, horizon: Horizon) -> PortfolioProjection:
        weights = self.weights.rows[self.weights.choice[period]]
        return PortfolioProjection(self.joint, self.columns, weights, period, horizon)

    def without_suspects(self) -> "PortfolioSource":
        return self._without_suspects

    @cached_property
    def _without_suspects(self) -> "PortfolioSource":
        other = replace(self, joint=self.joint.without_suspects(self.columns))
        if self.columns.size > _MOST_ASSETS_IN_FULL:
            other.draw_on(self._history)
        return other

    def draw_on(self, history: ShockHistory) -> None:
        """Take the shocks from this history, in place of computing its own."""
        vars(self)["_history"] = history
