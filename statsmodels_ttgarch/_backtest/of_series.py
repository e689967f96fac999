"""The backtest of one series."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._estimators.spec import EstimatorSpec
from .._input.sample import SeveralSeries
from .._risk.fit_source import FitSource
from .._running import run_all
from .._typing import Array
from .assembly import Refits, assembled_backtest
from .backtest import Backtest
from .blocks import Block, Forecaster, forecast_block
from .design import model_design
from .holding_spec import HoldingSpec
from .placeholder import with_placeholder
from .refits import RollingSeries, suspects_among
from .schedule import Schedule
from .window import WindowFit


def _forecaster(weight: float, windows: Sequence[WindowFit]) -> Forecaster:
    (window,) = windows
    source = FitSource(window.extended, window.overrides, weight)
    return Forecaster(source, window.first_new, windows, [np.arange(window.implausible.size)])


def _block(
    schedule: Schedule, weights: Array, outcomes: Array, window: WindowFit, origin: int
) -> Block:
    """The forecasts for a position of size 1, times its size in each period."""
    build = partial(_forecaster, float(np.sign(weights[origin])))
    block = forecast_block([window], build, schedule, origin, outcomes)
    sizes = np.abs(weights[origin : origin + schedule.every])
    return replace(block, columns={name: sizes * values for name, values in block.columns.items()})


def backtest_series(
    endog: Any,
    holding: HoldingSpec,
    spec: EstimatorSpec,
    schedule: Schedule,
    upcoming: dict[str, Any],
    n_jobs: int | None,
    progress: bool,
) -> Backtest:
    """`upcoming` has the regressors of the period after the data."""
    try:
        _, problem, method = spec.prepare(endog)
    except SeveralSeries as error:
        raise ValueError(
            f"{error} To backtest a portfolio, pass weights=, shares= or amounts= by asset."
        ) from None
    sample = problem.sample
    periods = sample.y.size
    schedule.check(problem, periods)
    schedule.check_size(periods, 1, FitSource.arrays_for_paths)
    extended, next_known = with_placeholder(sample, upcoming)
    series = RollingSeries(problem.bare().on(extended), method, spec.options, schedule)
    series.problem.require_filterable()
    positions = holding.in_series(endog, sample)

    weights = positions.weights[:, 0]
    per_unit = positions.outcomes(schedule.horizon) / np.abs(weights)
    use = partial(_block, schedule, weights, per_unit)
    chains = run_all(
        partial(series.chain, use), schedule.chains(periods), n_jobs, progress, "rolling_forecast"
    )
    refits = [refit for chain in chains for refit in chain]
    refits = series.carried_on(use, schedule.origins(periods), refits)

    blank = np.full(len(problem.names), np.nan)
    params = [blank if refit.fit is None else refit.fit.params for refit in refits]
    at = suspects_among(refits, periods)
    return assembled_backtest(
        schedule,
        positions,
        Refits(
            pd.DataFrame(params, columns=list(problem.names)),
            [refit.reason for refit in refits],
            [refit.result for refit in refits],
        ),
        design=model_design(positions.subject, problem, method),
        suspects=pd.Series(sample.returns[at], sample.index[at], name="suspects"),
        capped=problem.process.cap is not None,
        next_known=next_known,
    )
