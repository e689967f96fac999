"""The backtest of a portfolio."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from .._batch.many_summary import model_facts, names_of, warn_for_all
from .._correlation.assets import by_asset_and_date, listed_periods, used_rows
from .._dcc.first_step import LONER, loners, shared_index
from .._estimators.spec import EstimatorSpec
from .._fitting.method import Method
from .._fitting.problem import Problem
from .._input.messages import collecting, show_label, warn
from .._input.panels import split_panel
from .._portfolio.holdings import Holdings, read_weights
from .._running import run_all
from .._typing import Array
from .assembly import assembled_backtest
from .backtest import Backtest
from .portfolio_refits import AssetPlan, PanelPlan, Window
from .schedule import Schedule
from .series_refits import Refit, suspects_among, with_placeholder


@dataclass(frozen=True, eq=False)
class _Panel:
    """The series that could be read. `rows` places each one's observations in `index`."""

    names: pd.Index
    problems: list[Problem]
    methods: list[Method]
    index: pd.Index
    rows: list[Array]
    holdings: Holdings

    @classmethod
    def read(cls, data: Any, weights: Any, spec: EstimatorSpec) -> "_Panel":
        everyone, series = split_panel(data)
        problems, methods, said, failed = [], [], {}, {}
        for name, column in zip(everyone, series):
            with collecting() as messages:
                try:
                    _, problem, method = spec.prepare(column)
                except ValueError as error:
                    failed[name] = str(error)
                    said[name] = f"It is left out. {error}"
                    continue
            problems.append(problem)
            methods.append(method)
            said[name] = " ".join(messages)
        if not problems:
            raise ValueError("For {!r}: {}".format(*next(iter(failed.items()))))
        samples, usable = [problem.sample for problem in problems], ~everyone.isin(list(failed))
        index, rows = used_rows(given := shared_index(samples), samples)
        holdings = read_weights(weights, everyone, failed, index, given)
        if lost := list(everyone[holdings.rows.any(axis=0) & ~usable]):
            raise ValueError(f"{names_of(lost)} cannot be held. For {lost[0]!r}: {failed[lost[0]]}")
        holdings = replace(holdings, rows=holdings.rows[:, usable])
        panel = cls(everyone[usable], problems, methods, index, rows, holdings)
        if len(problems) > 1 and (alone := loners(panel.returns) & holdings.rows.any(axis=0)).any():
            raise ValueError(f"{panel.names[alone][0]!r} cannot be held. {LONER}")
        warn_for_all("returns", said)
        return panel

    @cached_property
    def returns(self) -> Array:
        """As (periods, assets), with NaN where there is none."""
        table = np.full((len(self.index), len(self.names)), np.nan)
        for column, problem, rows in zip(table.T, self.problems, self.rows):
            column[rows] = problem.sample.y
        return table

    def outcomes(self, design: Schedule) -> Array:
        """The portfolio's return from each period on; NaN while it holds what is not listed."""
        weights = self.holdings.by_period
        totals = (weights * design.summed(np.nan_to_num(self.returns))).sum(axis=1)
        unlisted = ((weights[:-1] != 0) & ~listed_periods(self.returns)).any(axis=1)
        return np.where(np.append(unlisted, True), np.nan, totals)

    def plans(
        self, spec: EstimatorSpec, design: Schedule, upcoming: dict[str, Any]
    ) -> tuple[list[AssetPlan], bool]:
        """For each asset's mean and volatility alone, and whether the next regressors are known."""
        own = replace(design, levels=(), risk_method="empirical", suspects="keep", horizon=1)
        plans, listed = [], listed_periods(self.returns)[-1]
        for problem, method, rows, trades in zip(self.problems, self.methods, self.rows, listed):
            sample, known = with_placeholder(problem.sample, upcoming)
            # An asset that has stopped never reaches its placeholder.
            rows = np.append(rows, len(self.index) + (0 if trades else design.every))
            plans.append(AssetPlan(problem.bare().on(sample), method, spec.options, own, rows))
        return plans, known

    def suspects(self, column: int, refits: Iterable[Refit]) -> pd.Series:
        """Those that any refit found in one asset."""
        y = self.problems[column].sample.y
        at = suspects_among([refit.block for refit in refits], y.size)
        return pd.Series(y[at], self.index[self.rows[column][at]])


def backtest_portfolio(
    data: Any,
    weights: Any,
    spec: EstimatorSpec,
    design: Schedule,
    dynamic: bool,
    upcoming: dict[str, Any],
    n_jobs: int | None,
    progress: bool,
) -> Backtest:
    """`upcoming` has the regressors of the period after the data."""
    panel = _Panel.read(data, weights, spec)
    design.check(problem := panel.problems[0], len(panel.index))
    plans, next_known = panel.plans(spec, design, upcoming)
    origins, outcomes = design.origins(len(panel.index)), panel.outcomes(design)
    history = partial(AssetPlan.history, origins=origins)
    histories = run_all(history, plans, n_jobs, progress, "assets")
    windows = [Window(origin, list(refits)) for origin, *refits in zip(origins, *histories)]
    plan = PanelPlan(panel.names, plans, panel.holdings, outcomes, design, dynamic)
    params, reasons, blocks = zip(*run_all(plan.refit, windows, n_jobs, progress, "correlations"))

    found = {
        panel.names[i]: panel.suspects(i, (refit for _, refit in histories[i]))
        for i in np.flatnonzero(panel.holdings.rows.any(axis=0)).tolist()
    }
    description = {
        "Dep. Variable:": f"portfolio of {len(found)}",
        **model_facts(problem, panel.methods[0]),
        "Correlation:": "DCC(1, 1)" if dynamic else "constant",
    }
    backtest = assembled_backtest(
        design, panel.index, outcomes, blocks, reasons, pd.DataFrame(params, columns=["a", "b"]),
        description=description, suspects=by_asset_and_date(found), cap=problem.process.cap,
        next_known=next_known,
    )  # fmt: skip
    _warn_of_blanks(panel, backtest.volatility.iloc[:-1].isna())
    return backtest


def _warn_of_blanks(panel: _Panel, blank: pd.Series) -> None:
    """A period in which everything held is closed has no risk to forecast, and does not count."""
    held, listed = panel.holdings.by_period[:-1] != 0, listed_periods(panel.returns)
    due = (held & ~(listed & np.isnan(panel.returns))).any(axis=1)
    if (blank := blank & due[due.size - blank.size :]).any():
        warn(
            f"{blank.sum()} of {blank.size} periods have no forecast, the first "
            f"{show_label(blank.idxmax())}: the weights had not begun, or a held asset had too "
            "short a past or had stopped. A frame of weights can hold it only while it trades."
        )
