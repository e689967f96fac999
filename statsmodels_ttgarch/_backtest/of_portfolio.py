"""The backtest of a portfolio: each asset is refitted through time, and then the correlations."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._correlation.assets import Assets, by_asset_and_date
from .._correlation.estimation import Correlations, estimated
from .._correlation.joint import JointModel
from .._correlation.kinds import CorrelationKind
from .._estimators.spec import EstimatorSpec, reason
from .._fitting.filtered import Filtered
from .._fitting.fit import Fit
from .._fitting.method import Method
from .._fitting.problem import Problem
from .._input.sample import Sample
from .._input.screening import SHORT_SAMPLE
from .._input.trading_week import TradingWeek
from .._portfolio.holdings import Holdings
from .._portfolio.source import PortfolioSource
from .._risk.fit_source import Overrides
from .._running import run_all
from .._typing import Array
from .assembly import Refits, assembled_backtest
from .backtest import Backtest
from .blocks import Block, Forecaster, forecast_block
from .design import Choice, model_design
from .holding_spec import HoldingSpec
from .panel import Panel
from .placeholder import with_placeholder
from .plausibility import Plausible
from .refits import Refit, RollingSeries, suspects_among
from .schedule import Schedule
from .window import WindowFit


class _FitInUse(NamedTuple):
    """A `WindowFit` without its data, which is small enough to keep for every asset and origin."""

    fit: Fit
    plausible: Plausible
    fresh: bool

    @classmethod
    def of(cls, window: WindowFit, origin: int) -> "_FitInUse":
        return cls(window.fitted.fit, window.plausible, window.fresh)

    def restored(self, series: RollingSeries, origin: int) -> WindowFit:
        fitted = Filtered(series.window(origin), self.fit)
        return WindowFit(fitted, series.extended(fitted, origin), self.plausible, self.fresh)


class _AssetModel(NamedTuple):
    problem: Problem
    method: Method

    @property
    def sample(self) -> Sample:
        return self.problem.sample


def _prepared(spec: EstimatorSpec, series: Any) -> _AssetModel:
    _, problem, method = spec.prepare(series)
    return _AssetModel(problem, method)


def _refit_asset(periods: int, series: RollingSeries) -> list[Refit[_FitInUse]]:
    chains = series.schedule.chains(periods)
    refits = [refit for origins in chains for refit in series.chain(_FitInUse.of, origins)]
    return series.carried_on(_FitInUse.of, series.schedule.origins(periods), refits)


class _JointRefit(NamedTuple):
    """The correlations' estimates at one origin, why the refit failed if it did, and its block."""

    params: dict[str, float]
    reason: str
    block: Block | None


@dataclass(frozen=True, eq=False)
class _RollingPortfolio:
    """`holdings` and `outcomes` run to the period after the data."""

    names: pd.Index
    series: list[RollingSeries]
    rows: list[Array]
    holdings: Holdings
    outcomes: Array
    schedule: Schedule
    kind: CorrelationKind
    week: TradingWeek | None

    def refit(self, job: tuple[int, Sequence[Refit[_FitInUse]]]) -> _JointRefit:
        """From an origin and each asset's refit there."""
        origin, refits = job
        holdings = self.holdings.during(slice(origin, origin + self.schedule.every))
        failures = (
            f"{name!r}: {refit.reason}"
            for name, refit, held in zip(self.names, refits, holdings.ever_held)
            if held and refit.reason
        )
        why = next(failures, "")
        in_use = {i: refit.result for i, refit in enumerate(refits) if refit.result is not None}
        columns = np.array(list(in_use), dtype=np.intp)
        holdings = holdings.within(columns)
        if (holdings.choice < 0).all():
            return _JointRefit({}, why, None)
        try:
            with np.errstate(all="ignore"):
                windows = [fit.restored(self.series[i], origin) for i, fit in in_use.items()]
                fitted = self._assets(origin, columns, [window.fitted for window in windows], 0)
                correlations = estimated(fitted, self.kind, errors=False)
                build = partial(self._forecaster, origin, columns, correlations, holdings)
                block = forecast_block(windows, build, self.schedule, origin, self.outcomes)
        except ValueError as error:
            return _JointRefit({}, reason(error), None)
        return _JointRefit(correlations.params, why or correlations.reason, block)

    def _assets(
        self,
        origin: int,
        columns: Array,
        fits: Sequence[Filtered],
        ahead: int,
        overrides: Sequence[Overrides] = (),
    ) -> Assets:
        first = self.schedule.first(origin)
        rows = [self.rows[i][slice(*self.series[i].span(origin, ahead))] - first for i in columns]
        index = pd.RangeIndex(first, origin + ahead)
        week = None if self.week is None else self.week.part(slice(first, None), columns)
        return Assets.of(self.names[columns], fits, index, rows, overrides, week)

    def _forecaster(
        self,
        origin: int,
        columns: Array,
        correlations: Correlations,
        holdings: Holdings,
        windows: Sequence[WindowFit],
    ) -> Forecaster:
        fits = [window.extended for window in windows]
        overrides = [window.overrides for window in windows]
        assets = self._assets(origin, columns, fits, holdings.choice.size, overrides)
        first = correlations.periods
        # Nothing is held during the window, or in the period after the new ones.
        weights = Holdings(holdings.rows, np.pad(holdings.choice, (first, 1), constant_values=-1))
        source = PortfolioSource.of(JointModel(assets, correlations), weights)
        if correlations.groups is not None:
            source.check_overlap()
        new_rows = [rows[rows >= first] - first for rows in source.assets.rows]
        return Forecaster(source, first, [windows[i] for i in source.columns], new_rows)


def backtest_portfolio(
    data: Any,
    holding: HoldingSpec,
    spec: EstimatorSpec,
    schedule: Schedule,
    kind: CorrelationKind,
    upcoming: dict[str, Any],
    n_jobs: int | None,
    progress: bool,
) -> Backtest:
    """`upcoming` has the regressors of the period after the data."""
    panel, models = Panel.read(data, holding, partial(_prepared, spec), spec.sharing_news)
    problems = [model.problem for model in models]
    periods = len(panel.index)
    held = np.flatnonzero(panel.holdings.ever_held).tolist()
    schedule.check(problems[0], periods)
    schedule.check_size(periods, len(held), PortfolioSource.arrays_for_paths)

    series = []
    all_rows = []
    fewest = min(SHORT_SAMPLE, schedule.window // 2)
    for column, (problem, method) in enumerate(models):
        span = panel.next_span(column)
        sample, next_known = with_placeholder(problem.sample, upcoming, max(span, 1.0))
        # An asset that does not trade in the next period never reaches its placeholder.
        rows = np.append(panel.rows[column], periods if span else periods + schedule.every)
        all_rows.append(rows)
        extended = problem.bare().on(sample)
        series.append(RollingSeries(extended, method, spec.options, schedule, rows, fewest))
    histories = run_all(
        partial(_refit_asset, periods), series, n_jobs, progress, "rolling_forecast: assets"
    )

    outcomes = panel.positions.outcomes(schedule.horizon)
    portfolio = _RollingPortfolio(
        panel.names, series, all_rows, panel.holdings, outcomes, schedule, kind, panel.week
    )
    jobs = list(zip(schedule.origins(periods), zip(*histories)))
    refits = run_all(portfolio.refit, jobs, n_jobs, progress, "rolling_forecast: portfolio")

    suspects = {panel.names[i]: _suspects(panel, i, histories[i]) for i in held}
    design = model_design(panel.positions.subject, problems[0], models[0].method)
    return assembled_backtest(
        schedule,
        panel.positions,
        Refits(
            pd.DataFrame([refit.params for refit in refits], columns=kind.parameters, dtype=float),
            [refit.reason for refit in refits],
            [refit.block for refit in refits],
        ),
        design=design.with_choices(Choice.of("Correlation:", kind.label, "{} corr.")),
        suspects=by_asset_and_date(suspects),
        capped=problems[0].process.cap is not None,
        next_known=next_known,
    )


def _suspects(panel: Panel, column: int, refits: Sequence[Refit[_FitInUse]]) -> pd.Series:
    """The suspects that any refit found in one asset."""
    y = panel.samples[column].returns
    at = suspects_among(refits, y.size)
    return pd.Series(y[at], panel.index[panel.rows[column][at]])
