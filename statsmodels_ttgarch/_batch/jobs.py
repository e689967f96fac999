"""One series' fit, and how it travels to a worker and back."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._estimators.base import ModelTemplate
from .._estimators.spec import EstimatorSpec, reason
from .._fitting.filtered import Filtered
from .._fitting.fit import Fit
from .._fitting.problem import Problem
from .._input.messages import collecting
from .._results.results import GARCHResults
from .._risk.caveats import UNSTABLE
from .._running import run_all


class Attempt(NamedTuple):
    """A series' results if it has any, why they cannot be used, and what else was said."""

    results: GARCHResults | None
    reason: str
    warnings: str
    suspects: str = ""


@dataclass(frozen=True, eq=False)
class _OnSharedIndex:
    """It unpickles as the series. Sending each with its own index would cost a fifth of its fit."""

    series: pd.Series
    index: pd.Index

    def __reduce__(self) -> tuple[Any, ...]:
        return pd.Series, (self.series.to_numpy(), self.index, None, self.series.name)


class _Sent(NamedTuple):
    """An attempt on its way from a worker: plain values, which pickle far faster than results.

    The sample lacks its index with `same_index`, and its returns with `same_values`, since those
    are the series' own.
    """

    attempt: Attempt
    parts: tuple[ModelTemplate, Problem, Fit] | None = None
    same_index: bool = False
    same_values: bool = False

    def received(self, series: Any) -> Attempt:
        """The attempt with its results, given the series that was sent."""
        if self.parts is None:
            return self.attempt
        template, problem, fit = self.parts
        if self.same_index:
            own: dict[str, Any] = {"given_index": series.index.view()}
            if self.same_values:
                own |= {"y": series.to_numpy(copy=True), "rows": np.arange(len(series))}
            problem = problem.on(replace(problem.sample, **own))
        return self.attempt._replace(results=GARCHResults(template, Filtered(problem, fit)))


def _fit_one(spec: EstimatorSpec, job: Any) -> _Sent:
    series = job.series if isinstance(job, _OnSharedIndex) else job
    with collecting() as messages:
        try:
            template, filtered = spec.fit(series)
        except Exception as error:  # one bad series must cost the others nothing
            return _Sent(Attempt(None, reason(error), " ".join(messages)))
    fit = filtered.fit
    if fit.outcome.converged and not filtered.forgets:
        messages.append(UNSTABLE)
    attempt = Attempt(None, fit.reason, " ".join(messages), ", ".join(filtered.suspects.named))

    sample = filtered.problem.sample
    same_index = isinstance(series, pd.Series) and series.index.is_(sample.given_index)
    same_values = same_index and _is_plain(series) and np.array_equal(sample.y, series.to_numpy())
    if same_index:
        left_out: dict[str, Any] = {"given_index": None}
        if same_values:
            left_out |= {"y": None, "rows": None}
        sample = replace(sample, **left_out)
    # A new problem, since a market's worth of cached arrays is not worth keeping.
    parts = template, filtered.problem.on(sample), fit
    return _Sent(attempt, parts, same_index, same_values)


def _is_plain(series: Any) -> bool:
    return type(series) is pd.Series and series.dtype == np.float64


def attempts_at(
    spec: EstimatorSpec, series: list[Any], n_jobs: int | None, progress: bool
) -> list[Attempt]:
    """Fit each series."""
    index = next((one.index for one in series if _is_plain(one)), None)
    jobs = [
        _OnSharedIndex(one, index) if _is_plain(one) and one.index.is_(index) else one
        for one in series
    ]
    sent = run_all(partial(_fit_one, spec), jobs, n_jobs, progress, "fit_many")
    return [one.received(given) for one, given in zip(sent, series)]
