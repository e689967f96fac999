"""Which periods a prediction covers, and what is known when each is predicted."""

import numbers
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._fitting.filtered import Filtered
from .._input.future import ByOrigin, future_regressors
from .._input.options import WrongType
from .._input.reader import ROLES
from .._input.timeline import Timeline
from .._limits import read_horizon
from .._risk.fit_source import FitSource
from .._risk.horizon import Horizon
from .._risk.source import Projection
from .._typing import Array


@dataclass(frozen=True, eq=False)
class PredictionPlan:
    """The periods from `start` up to `stop`, numbered as a fit's filtered periods and on past them.

    Each period before `origin` is predicted from all that came before it. The others are steps
    ahead of what was known before `origin`, with the `regressors` of each role as (columns, steps).
    Each step's return `spans` one period, unless it is within the data and follows a halt.
    """

    start: int
    stop: int
    origin: int
    regressors: dict[str, Array]
    spans: Array

    @property
    def steps(self) -> int:
        """The number of steps ahead, from `origin` on."""
        return max(self.stop - self.origin, 0)

    def joined(self, one_step: Array, ahead: Array) -> Array:
        """The planned periods, from returns for each filtered period and for each step ahead."""
        stretched = ahead * np.sqrt(self.spans)
        return np.concatenate([one_step[: self.origin], stretched])[self.start : self.stop]

    def horizon(self, simulations: int, seed: int) -> Horizon:
        """The steps ahead, without their regressors."""
        return Horizon.read(self.steps, False, simulations, seed)

    def project(self, source: FitSource, horizon: Horizon) -> Projection:
        """The fit over the steps ahead, whose returns stay in the unit of the data."""
        filtered = source.filtered
        sample = filtered.problem.sample
        lags = filtered.process.mean.max_lag
        if self.origin < filtered.problem.nobs:
            # A state is made for every origin up to the end of the data, so cut them short.
            sample = sample.part(0, lags + max(self.origin, 1))
            filtered = filtered.continued(filtered.problem.on(sample))

        def for_every_origin(role: str) -> ByOrigin:
            values = self.regressors[role]
            shape = (len(values), sample.length, self.steps)
            return ByOrigin(np.broadcast_to(values[:, None], shape), 0)

        horizon = replace(
            horizon, exog=for_every_origin("exog"), exog_vol=for_every_origin("exog_vol")
        )
        projection = replace(source, filtered=filtered).project(self.origin, horizon)
        return replace(projection, unit=None)


def timeline_of(filtered: Filtered, first_row: int) -> Timeline:
    """The timeline of the rows that the results show, which begin at `first_row`."""
    return Timeline.of(filtered.problem.sample, first_row)


def row_of_each_period(filtered: Filtered, stop_row: int) -> Array:
    """The row of each filtered period, and then of each period ahead that is before `stop_row`."""
    rows = filtered.problem.sample.rows
    return np.append(rows[filtered.process.mean.max_lag :], np.arange(rows[-1] + 1, stop_row))


def read_span(timeline: Timeline, start: Any, end: Any) -> range:
    """The rows from `start` to `end`, which is included."""
    first = timeline.first if start is None else timeline.first_row(start, "start")
    last = max(first, timeline.observed - 1)
    if end is not None:
        last = timeline.last_row(end, "end")
    if last < first:
        raise ValueError(f"end={end!r} comes before start={start!r}.")
    if last >= timeline.observed:
        read_horizon(last + 1 - timeline.observed)
    return range(first, last + 1)


def read_dynamic(timeline: Timeline, dynamic: Any, span: range) -> int:
    """The row from which on predictions no longer see the data."""
    if dynamic is None or isinstance(dynamic, bool | np.bool_):
        row = span.start if dynamic else timeline.observed
    elif not isinstance(dynamic, numbers.Integral):
        row = timeline.first_row(dynamic, "dynamic")
    elif int(dynamic) < 0:
        raise WrongType(f"dynamic counts periods from start, so it cannot be {dynamic}.")
    else:
        row = span.start + int(dynamic)
    return min(row, timeline.observed)


def plan_for(
    filtered: Filtered, rows: range, dynamic_row: int, exog: Any, exog_vol: Any
) -> PredictionPlan:
    """The plan for these rows of the sample, which may run on past its end."""
    period_rows = row_of_each_period(filtered, rows.stop)
    start, stop, origin = period_rows.searchsorted([rows.start, rows.stop, dynamic_row]).tolist()
    nobs = filtered.problem.nobs
    future = _future_regressors(filtered, stop - nobs, exog, exog_vol)
    sample = filtered.problem.sample
    regressors = {}
    for role in future:
        known = sample.columns(role).values[:, filtered.process.mean.max_lag :]
        regressors[role] = np.hstack([known, future[role]])[:, origin:stop].copy()
    spans = np.append(
        sample.all_spans[filtered.process.mean.max_lag :], np.ones(max(stop - nobs, 0))
    )
    return PredictionPlan(start, stop, origin, regressors, spans[origin:stop])


def _future_regressors(
    filtered: Filtered, steps: int, exog: Any, exog_vol: Any
) -> dict[str, Array]:
    """The regressors of the steps after the data, as (columns, steps), for each role."""
    sample = filtered.problem.sample
    if steps <= 0:
        if exog is not None or exog_vol is not None:
            raise ValueError(
                "exog and exog_vol are for the periods after the data, and this prediction has "
                "none. Give a later end, or leave them out."
            )
        return {role: sample.columns(role).values[:, :0] for role in ROLES}
    given = filtered.problem.reader.future(sample, exog, exog_vol)
    last_row = sample.rows[-1:]
    return {
        role: future_regressors(
            data, sample.columns(role).names, role, steps, last_row, sample.length
        )[:, 0]
        for role, data in zip(ROLES, given)
    }
