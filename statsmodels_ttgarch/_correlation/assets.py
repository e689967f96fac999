"""Univariate fits side by side, as (periods, assets) arrays."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._fitting.filtered import Filtered
from .._input.alignment import rows_in
from .._input.reader import ROLES
from .._input.sample import Sample
from .._input.trading import has_stopped, listed_periods
from .._input.trading_week import TradingWeek, missed_periods
from .._input.units import Unit
from .._risk.fit_source import Forecasts, Overrides, SeriesForecast, fit_moments
from .._risk.horizon import Horizon
from .._risk.source import Member
from .._typing import Array


@dataclass(frozen=True, eq=False)
class Assets:
    """The fits of several assets on one `index` of periods.

    `rows` places each fit's observations in the index, and an array has NaN where there is none.
    `suspects` are each fit's filtered periods that look like errors. A backtest gives `overrides`
    for each fit, where it did not believe the fit's own forecasts, and a `given_week`, since its
    index has no dates.
    """

    names: pd.Index
    fits: tuple[Filtered, ...]
    index: pd.Index
    rows: tuple[Array, ...]
    suspects: tuple[Array, ...]
    overrides: tuple[Overrides, ...] = ()
    given_week: TradingWeek | None = None

    @classmethod
    def of(
        cls,
        names: pd.Index,
        fits: Sequence[Filtered],
        index: pd.Index,
        rows: Iterable[Array],
        overrides: Sequence[Overrides] = (),
        week: TradingWeek | None = None,
    ) -> "Assets":
        """With the suspects that the fits themselves find."""
        suspects = tuple(fit.suspects.positions for fit in fits)
        return cls(names, tuple(fits), index, tuple(rows), suspects, tuple(overrides), week)

    @classmethod
    def by_label(cls, names: pd.Index, fits: Sequence[Filtered], labels: pd.Index) -> "Assets":
        """On those of the `labels` at which some asset has a return."""
        index, rows = used_rows(labels, [fit.problem.sample for fit in fits])
        return cls.of(names, fits, index, rows)

    @cached_property
    def members(self) -> list[Member]:
        """Each fit with its name."""
        return [Member(name, fit) for name, fit in zip(self.names, self.fits)]

    def only(self, columns: Array) -> "Assets":
        """Some of the assets, on the same periods."""
        if np.array_equal(columns, np.arange(len(self.fits))):
            return self
        return replace(
            self,
            names=self.names[columns],
            fits=tuple(self.fits[i] for i in columns),
            rows=tuple(self.rows[i] for i in columns),
            suspects=tuple(self.suspects[i] for i in columns),
            overrides=tuple(self.overrides[i] for i in columns if self.overrides),
            given_week=None if self.week is None else self.week.part(slice(None), columns),
        )

    def without_suspects(self, columns: Array) -> "Assets":
        """With these assets' fits as they would have been without their suspects."""
        fits = list(self.fits)
        for column in columns.tolist():
            fits[column] = fits[column].without_suspects
        other = Assets.of(self.names, fits, self.index, self.rows, week=self.week)
        other._upcoming.update(
            {i: known for i, known in self._upcoming.items() if i not in columns}
        )
        return other

    def table(self, columns: Iterable[Array]) -> Array:
        """A (periods, assets) array from each asset's values for its last observations."""
        table = np.full((len(self.index), len(self.fits)), np.nan, order="F")
        for i, (rows, values) in enumerate(zip(self.rows, columns)):
            table[rows[rows.size - values.size :], i] = values
        return table

    def forecast(self, column: int, period: int, horizon: Horizon) -> SeriesForecast:
        """One asset's forecast, from what is known before this period of the panel."""
        observations = int(self.rows[column].searchsorted(period))
        own_period = observations - self.fits[column].process.mean.max_lag
        if horizon.exog is not None or horizon.exog_vol is not None:
            unused: dict[str, Any] = dict.fromkeys(self._unused_regressors[column])
            horizon = replace(horizon, **unused) if unused else horizon
        elif period == len(self.index):
            # Every portfolio asks for the same, so the last answer is kept.
            known = self._upcoming.get(column)
            if known is None or known.steps != horizon.steps:
                known = self._upcoming[column] = self._forecasts[column].before(own_period, horizon)
            return known
        return self._forecasts[column].before(own_period, horizon)

    @cached_property
    def _upcoming(self) -> dict[int, SeriesForecast]:
        return {}

    @cached_property
    def _unused_regressors(self) -> list[set[str]]:
        """For each fit, the kinds of regressor that only other fits take."""
        samples = (fit.problem.sample for fit in self.fits)
        taken = [{role for role in ROLES if sample.columns(role).names} for sample in samples]
        by_any = set().union(*taken)
        return [by_any - own for own in taken]

    @cached_property
    def _forecasts(self) -> list[Forecasts]:
        return [Forecasts(fit) for fit in self.fits]

    @cached_property
    def returns(self) -> Array:
        """The observed returns."""
        return self.table(fit.problem.sample.returns for fit in self.fits)

    @cached_property
    def unit(self) -> Unit | None:
        """The unit of the returns, if all have the same known one."""
        return common_unit(fit.problem.sample for fit in self.fits)

    @cached_property
    def week(self) -> TradingWeek | None:
        """The weekdays on which each asset trades, if those differ."""
        return self.given_week or TradingWeek.of(self.index, self.returns)

    @cached_property
    def spans(self) -> Array | None:
        """The periods that each return spans, unless all span one."""
        samples = [fit.problem.sample for fit in self.fits]
        if all(sample.spans is None for sample in samples):
            return None
        return self.table(sample.all_spans for sample in samples)

    def spans_ahead(self, columns: Array, period: int, steps: int) -> Array:
        """The periods that these assets' returns will span at each step from this period on.

        That is 0 on a weekday when an asset does not trade, and more than 1 when a halt ends.
        """
        spans = np.ones((steps, columns.size))
        if self.week is not None:
            spans *= self.week.open_from(period, steps)[:, columns]
        for own, i in zip(spans.T, columns.tolist()):
            last_row = self.rows[i][self.rows[i].searchsorted(period) - 1]
            rule = self.fits[i].problem.sample.halt_rule
            if rule is not None and last_row < period - 1:
                own[own.argmax()] *= rule.span_after(missed_periods(self.week, i, last_row, period))
        return spans

    @cached_property
    def _moments(self) -> list[tuple[Array, Array]]:
        overrides = self.overrides or [None] * len(self.fits)
        return [fit_moments(fit, given) for fit, given in zip(self.fits, overrides)]

    @cached_property
    def mean(self) -> Array:
        """The conditional means."""
        return self.table(mean for mean, _ in self._moments)

    @cached_property
    def volatility(self) -> Array:
        """The conditional standard deviations."""
        return self.table(volatility for _, volatility in self._moments)

    @cached_property
    def z(self) -> Array:
        """Standardised residuals of unit variance, whatever the estimator's own scale."""
        return self.table(fit.run.z / fit.scale for fit in self.fits)

    def _panel_rows(self, column: int, periods: Array) -> Array:
        """Where some of one fit's filtered periods lie in the index."""
        return self.rows[column][periods + self.fits[column].process.mean.max_lag]

    def periods_with_suspects(self, columns: Array) -> Array:
        """The periods in which any of these assets has a suspect."""
        rows = [self._panel_rows(i, self.suspects[i]) for i in columns.tolist()]
        return np.unique(np.concatenate(rows))

    def _z_without(self, left_out: Iterable[Array]) -> Array:
        z = np.copy(self.z)
        for column, periods in enumerate(left_out):
            z[self._panel_rows(column, periods), column] = np.nan
        return z

    @cached_property
    def trusted(self) -> Array:
        """`z` without the suspects."""
        return self._z_without(self.suspects)

    @cached_property
    def ordinary(self) -> Array:
        """The residuals that correlations learn from.

        They leave out every outlier, be it an error or a crash, and a return that spans more
        periods than the others beside it.
        """
        z = self._z_without(fit.suspects.outliers for fit in self.fits)
        if self.spans is not None:
            z[self.spans > np.fmin.reduce(self.spans, axis=1, keepdims=True)] = np.nan
        return z

    def capped(self, z: Array) -> Array:
        """Residuals within each fit's cap."""
        caps = np.array([fit.problem.process.cap or np.inf for fit in self.fits])
        return np.clip(z, -caps, caps)

    @cached_property
    def traded(self) -> Array:
        """Where an asset has a residual."""
        return ~np.isnan(self.z)

    @cached_property
    def live(self) -> Array:
        """Where an asset is listed, and past the lags of its mean."""
        return listed_periods(self.z)

    @cached_property
    def stopped(self) -> Array:
        """Whether each asset had ceased to trade by the end."""
        return has_stopped(self.returns)


def common_unit(samples: Iterable[Sample]) -> Unit | None:
    """The unit that all these samples have; None if some have none. Different ones are refused."""
    units = {sample.unit for sample in samples}
    names = sorted(unit.name for unit in units if unit is not None)
    if len(names) > 1:
        raise ValueError(f"The series are in different units, {names}. Fit them all in one.")
    return None if None in units else units.pop()


def used_rows(labels: pd.Index, samples: Sequence[Sample]) -> tuple[pd.Index, list[Array]]:
    """The labels at which some sample has a return, and each sample's positions among them."""
    rows = [
        sample.rows if sample.full_index.equals(labels) else rows_in(labels, sample.index)
        for sample in samples
    ]
    used = np.zeros(len(labels), dtype=bool)
    for own in rows:
        used[own] = True
    if used.all():
        return labels, rows
    positions = np.cumsum(used) - 1
    return labels[used], [positions[own] for own in rows]


def by_asset_and_date(found: Mapping[Any, pd.Series]) -> pd.Series:
    """Each asset's suspects, in one Series."""
    names = pd.Index([name for name, y in found.items() for _ in y], tupleize_cols=False)
    first, *rest = (y.index for y in found.values())
    dates = first.append([index for index in rest if len(index)]).to_flat_index()
    index = pd.MultiIndex.from_arrays([names, dates], names=["asset", "date"])
    return pd.Series(np.concatenate(list(found.values())), index, name="suspects")
