"""A portfolio as a source of risk."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._correlation.assets import Assets
from .._correlation.joint import JointModel
from .._risk.fit_source import fitted_law
from .._risk.horizon import Horizon
from .._risk.shock_laws import Parametric
from .._risk.source import Member, Moments, Shocks
from .._typing import Array
from .history import fitted_shape, standardised_returns
from .holdings import Holdings
from .projection import PortfolioProjection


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
        rows = np.zeros((1, len(self.joint.assets.fits)))
        rows[0, self.columns] = self.weights.by_period[-1]
        return self.of(self.joint, Holdings(rows, np.zeros_like(self.weights.choice)))

    @property
    def members(self) -> Sequence[Member]:
        return self.assets.members

    @property
    def failure(self) -> str:
        return self.joint.fit.reason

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
        """The portfolio's return in each period."""
        return (self.traded * np.nan_to_num(self.assets.returns)).sum(axis=1)

    def moments(self, first: int = 0) -> Moments:
        return self._moments[first:]

    @cached_property
    def _moments(self) -> Moments:
        exposures = self.traded * np.nan_to_num(self.assets.volatility)
        exposures = np.vstack([exposures, exposures[-1]])  # the recursion runs a period further
        variance = np.empty_like(exposures)
        for periods, block in self.joint.blocks(self.columns):
            own = exposures[periods]
            variance[periods] = own * np.einsum("tij,tj->ti", block, own)
        return Moments.of(self.traded * np.nan_to_num(self.assets.mean), variance[:-1])

    def shocks(self, holding: int, method: str, drop_suspects: bool) -> Shocks:
        # One error would decide the shape of a fitted distribution.
        drop_suspects = drop_suspects or method == "parametric"
        any_suspects = any(periods.size for periods in self.assets.suspects)
        history = self._whole_history if any_suspects and not drop_suspects else self._history
        weights = self.weights.rows[holding]
        return Shocks.of(
            method, history[holding], drop_suspects, lambda pool: self._distribution(weights, pool)
        )

    @cached_property
    def _history(self) -> Array:
        return standardised_returns(self.joint, self.columns, self.weights.rows, True)

    @cached_property
    def _whole_history(self) -> Array:
        return standardised_returns(self.joint, self.columns, self.weights.rows, False)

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
        assets = self.joint.assets.without_suspects(self.columns)
        return replace(self, joint=replace(self.joint, assets=assets))
