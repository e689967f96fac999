"""The backtest of one series."""

from collections.abc import Sequence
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
from .placeholder import with_placeholder
from .positions import Positions
from .refits import RollingSeries, suspects_among
from .schedule import Schedule
from .window import WindowFit


def _forecaster(weight: float, windows: Sequence[WindowFit]) -> Forecaster:
    (window,) = windows
    source = FitSource(window.extended, window.overrides, weight)
    return Forecaster(source, window.first_new, windows, [np.arange(window.implausible.size)])


def _block(
    schedule: Schedule, weight: float, outcomes: Array, window: WindowFit, origin: int
) -> Block:
    return forecast_block([window], partial(_forecaster, weight), schedule, origin, outcomes)


def backtest_series(
    endog: Any,
    weight: float,
    spec: EstimatorSpec,
    schedule: Schedule,
    upcoming: dict[str, Any],
    n_jobs: int | None,
    progress: bool,
) -> Backtest:
    """`weight` is 1, or -1 for a short position. `upcoming` has the next regressors."""
    try:
        _, problem, method = spec.prepare(endog)
    except SeveralSeries as error:
        raise ValueError(f"{error} To backtest a portfolio, pass weights=.") from None
    sample = problem.sample
    periods = sample.y.size
    schedule.check(problem, periods)
    schedule.check_size(periods, 1, FitSource.arrays_for_paths)
    extended, next_known = with_placeholder(sample, upcoming)
    series = RollingSeries(problem.bare().on(extended), method, spec.options, schedule)
    series.problem.require_filterable()
    positions = Positions.in_series(sample, weight)

    use = partial(_block, schedule, weight, positions.outcomes(schedule.horizon))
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
