"""The refits of a portfolio: each asset through time, then each window's correlations."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._correlation.assets import Assets
from .._correlation.estimation import estimated
from .._correlation.joint import JointModel
from .._correlation.joint_forecast import JointForecast
from .._estimators.spec import reason
from .._fitting.filtered import Filtered
from .._fitting.fit import Fit
from .._input.screening import SHORT_SAMPLE
from .._portfolio.figures import parts_of
from .._portfolio.holdings import Holdings
from .._portfolio.source import Draws, PortfolioSource
from .._risk.caveats import drops_suspects
from .._typing import Array
from .rows import from_origin, row_from_paths, rows_from
from .schedule import Schedule
from .series_refits import Block, Plan, Refit, largest_ratio


@dataclass(frozen=True, eq=False)
class AssetPlan(Plan):
    """Its origins are periods of the panel, in which `rows` places the asset's observations."""

    rows: Array

    def span(self, origin: int, ahead: int = 0) -> tuple[int, int]:
        start, stop = self.rows.searchsorted(super().span(origin, ahead)).tolist()
        return start, stop

    def fitted(self, origin: int, start: Array | None) -> tuple[Filtered, str]:
        needed = min(SHORT_SAMPLE, self.design.window // 2)
        if (count := int(np.diff(self.span(origin))[0])) < needed:
            raise ValueError(f"It has {count} returns in the window, and needs {needed}.")
        return super().fitted(origin, start)

    def history(self, origins: range) -> list[tuple[Fit | None, Refit]]:
        """At each origin, the fit in use and the refit with the block that it gave."""
        return list(self.carried_on(origins, self.chain(origins)))


@dataclass(frozen=True, eq=False)
class _Guarded(Assets):
    """With the last means and volatilities that each asset's own backtest settled on."""

    blocks: dict[Any, Block]

    def without_suspects(self, columns: Array) -> "_Guarded":
        blank = {name: b._replace(values=b.values[:0]) for name, b in self.blocks.items()}
        return replace(self, fits=super().without_suspects(columns).fits, blocks=blank)

    def _overlaid(self, table: Array, column: int) -> Array:
        own = self.table(self.blocks[name].values[:, column] for name in self.names)
        return np.where(np.isnan(own), table, own)

    @cached_property
    def mean(self) -> Array:
        return self._overlaid(self.table(fit.mean for fit in self.fits), 0)

    @cached_property
    def volatility(self) -> Array:
        return self._overlaid(self.table(fit.volatility for fit in self.fits), 1)

    @cached_property
    def replaced(self) -> Array:
        """The periods in which some asset's own volatility was implausible."""
        return (np.abs(self.volatility - self.table(f.volatility for f in self.fits)) > 0).any(
            axis=1
        )


class Window(NamedTuple):
    origin: int
    refits: list[tuple[Fit | None, Refit]]


class _Outcome(NamedTuple):
    params: tuple[float, float]
    reason: str
    block: Block | None


@dataclass(frozen=True, eq=False)
class PanelPlan:
    """`holdings` and `outcomes` run to the period after the data."""

    names: pd.Index
    plans: list[AssetPlan]
    holdings: Holdings
    outcomes: Array
    design: Schedule
    dynamic: bool

    def refit(self, window: Window) -> _Outcome:
        origin, design = window.origin, self.design
        holdings = self.holdings.during(slice(origin, origin + design.every))
        held = np.count_nonzero(holdings.rows, axis=0) > 0
        failed = [i for i, (_, refit) in enumerate(window.refits) if refit.reason and held[i]]
        why = [f"{self.names[i]!r}: {window.refits[i][1].reason}" for i in failed][:1]
        usable = np.array([refit.block is not None for _, refit in window.refits])
        # No forecast is made for weights on an asset that has no fit.
        blocked = np.append(holdings.rows[:, ~usable].any(axis=1), True)[holdings.choice]
        if blocked.all():
            return _Outcome((np.nan, np.nan), "".join(why), None)
        try:
            with np.errstate(all="ignore"):
                joint = self._joint(window, np.flatnonzero(usable), holdings.choice.size)
                choice = np.where(blocked, -1, holdings.choice)
                choice = np.pad(choice, (joint.fit.periods, 1), constant_values=-1)
                own = Holdings(holdings.rows[:, usable], choice).during(slice(None))
                block = self._block(PortfolioSource.of(joint, own), origin)
        except ValueError as error:
            return _Outcome((np.nan, np.nan), reason(error), None)
        recursion = joint.fit.recursion
        return _Outcome((recursion.a, recursion.b), "".join(why) or joint.fit.reason, block)

    def _joint(self, window: Window, columns: Array, ahead: int) -> JointModel:
        origin, names, first = window.origin, self.names[columns], self.design.first(window.origin)
        plans, fits, blocks = [self.plans[i] for i in columns], [], {}
        for name, plan, (fit, refit) in zip(names, plans, (window.refits[i] for i in columns)):
            assert fit is not None and refit.block is not None
            fits.append(Filtered(plan.window(origin), fit))
            blocks[name] = refit.block

        def assets(fits: list[Filtered], ahead: int) -> Assets:
            rows = (plan.rows[slice(*plan.span(origin, ahead))] - first for plan in plans)
            return Assets.of(names, fits, pd.RangeIndex(first, origin + ahead), rows)

        longer = [fit.continued(plan.window(origin, ahead)) for fit, plan in zip(fits, plans)]
        guarded = _Guarded(**vars(assets(longer, ahead)), blocks=blocks)
        return JointModel(guarded, estimated(assets(fits, 0), self.dynamic, errors=False))

    def _block(self, book: PortfolioSource, origin: int) -> Block:
        design, assets, cap = self.design, book.assets, book.assets.fits[0].process.cap
        assert isinstance(assets, _Guarded)
        values, effect = self._forecasts(book, origin, drops_suspects(cap, design.suspects)), 1.0
        if cap is None and design.suspects != "keep" and any(f.suspects.named for f in assets.fits):
            effect = largest_ratio(values, self._forecasts(book.without_suspects, origin, True))
        return Block(values, int(assets.replaced.sum()), np.empty(0), effect)

    def _forecasts(self, book: PortfolioSource, origin: int, drop: bool) -> Array:
        design, start = self.design, book.joint.fit.periods
        mean, volatility = (part.sum(axis=1)[start:] for part in book.parts)
        y, choice = self.outcomes[origin:][: mean.size], book.holdings.choice[start:-1]
        values = np.where(np.isnan(mean[:, None]), np.nan, np.zeros(2 * len(design.levels) + 3))
        for row in np.unique(choice[volatility > 0]).tolist():
            at, law = (choice == row) & (volatility > 0), book.law(row, design.risk_method, drop)
            if design.horizon == 1:
                sd = volatility[at]
                values[at] = rows_from(law, design.levels, mean[at], sd, sd, y[at])
                continue
            resampled = drop or design.risk_method == "parametric"
            draws = Draws.near(design.shocks(law, origin), book.pools(resampled)[row])
            for t in np.flatnonzero(at).tolist():
                found = self._summed(book, start + t, draws, resampled)
                values[t] = row_from_paths(found[0], design.levels, *found[1:], y[t])
        return values

    def _summed(
        self, book: PortfolioSource, period: int, draws: Draws, drop: bool
    ) -> tuple[Array, float, float]:
        """Each path's total return from this period on, and that total's mean and volatility."""
        assets, steps = book.assets, self.design.horizon
        assert isinstance(assets, _Guarded)
        if assets.replaced[period]:  # the paths would be as implausible as their start
            mean, volatility = (part[period].sum() for part in book.parts)
            totals = steps * mean + volatility * draws.shocks.sum(axis=1)
            return totals, steps * mean, volatility * steps**0.5
        weights = book.holdings.rows[book.holdings.choice[period]]
        seen = (int(rows.searchsorted(period)) for rows in assets.rows)
        states = [
            from_origin(fit.forecast_state(count - fit.process.mean.max_lag - 1, steps), 0)
            for fit, count in zip(assets.fits, seen)
        ]
        drift = book.drift(book.joint.correlation(period, book.columns))
        paths, variances = book.paths(weights, states, drift, draws, drop)
        parts = parts_of(JointForecast.of(assets.fits, states, variances, drift), weights, True)
        return paths.sum(axis=1), parts.mean[-1].sum(), parts.volatility[-1].sum()
