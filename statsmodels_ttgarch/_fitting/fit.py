"""What estimation found. It holds no data, and is the same after `append`."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .._filtering.filter import Backcast, Filter, default_backcast
from .._processes.process import Process
from .._typing import Array
from .fit_options import FitOptions
from .method import Method
from .news import News, NewsScale
from .problem import Problem


@dataclass(frozen=True, eq=False)
class FilterStart:
    """How a filter is started and scaled.

    The `backcast` rule is None for an average of the first residuals from `linear_mean`.

    A rival's h is not the variance, and this is the one place that says so: its shocks have the
    standard deviation `scale`, and `first_scale` is the pilot's estimate of that.

    `news_scale` comes from the estimation sample, so that later data cannot change earlier news.
    """

    linear_mean: Array
    backcast: Backcast | None = None
    scale: float = 1.0
    first_scale: float = 1.0
    news_scale: NewsScale | None = None

    @classmethod
    def of(
        cls, problem: Problem, backcast: Backcast | None = None, scale: float = 1.0
    ) -> "FilterStart":
        """The start for a fit to the problem's sample."""
        news_scale = None
        if problem.process.news is not None:
            news_scale = NewsScale.of(problem.measures, problem.residuals, problem.process)
        return cls(problem.linear_mean, backcast, scale, scale, news_scale)

    def news(self, problem: Problem) -> News:
        """The news of each of the problem's periods, in the units of its returns."""
        assert self.news_scale is not None
        residuals = problem.data.linear_residuals(problem.process, self.linear_mean)
        return News.of(problem.measures, self.news_scale, residuals, problem.process)

    def process(self, process: Process) -> Process:
        """The process with its cap in units of sqrt(h)."""
        if process.cap is None or self.scale == 1:
            return process
        return replace(process, cap=process.cap * self.scale)

    def before(self, problem: Problem) -> Backcast:
        """h before the problem's sample, or the rule that gives it."""
        if self.backcast is not None:
            return self.backcast
        residuals = problem.data.linear_residuals(problem.process, self.linear_mean)
        return (
            default_backcast(problem.process.vol, residuals, problem.robust) / self.first_scale**2
        )

    def filter(self, problem: Problem, unit: float = 1.0, before: Backcast | None = None) -> Filter:
        """A new filter over the problem's data divided by `unit`."""
        start = self.before(problem) if before is None else before
        data = problem.data if unit == 1 else problem.scaled_data(unit)
        if problem.process.news is not None:
            data = replace(data, news=self.news(problem).series / unit)
        return Filter(
            self.process(problem.process),
            data,
            start if isinstance(start, str) else start / unit**2,
        )


@dataclass(frozen=True)
class Outcome:
    """How the search ended, on a sample of `nobs`, and what is worth saying about it."""

    nobs: int
    converged: bool = True
    estimated: bool = True
    message: str = ""
    iterations: int = 0
    remaining: float = 0.0
    # Counts of trimmed terms: smallest, largest, and after large residuals.
    trimmed_counts: tuple[int, int, int] = (0, 0, 0)
    unidentified: tuple[int, ...] = ()
    on_bound: tuple[int, ...] = ()
    binding: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Fit:
    """Estimates, with their covariance and the tuned method that gave them.

    Rows and columns of unidentified parameters are zero in `cov`. `trimmed` has the positions of
    the trimmed terms. With `use_t`, tests and intervals take the t distribution.
    """

    params: Array
    cov: Array
    method: Method
    filter_start: FilterStart
    options: FitOptions
    outcome: Outcome
    trimmed: Array = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    use_t: bool = False
    # True for a fit saved by release 0.1.0, which took every far return for an error.
    drops_crashes: bool = False

    @classmethod
    def given(cls, params: Array, method: Method, filter_start: FilterStart, nobs: int) -> "Fit":
        """Parameters that were not estimated."""
        cov = np.full((params.size, params.size), np.nan)
        options = FitOptions(filter_start.backcast, "none")
        return cls(params, cov, method, filter_start, options, Outcome(nobs, estimated=False))

    @cached_property
    def errors(self) -> Array:
        """Standard errors: 0 for a fixed parameter, and infinite for an unidentified one."""
        errors = [math.sqrt(v) if v >= 0 else math.nan for v in self.cov.diagonal().tolist()]
        for position in self.outcome.unidentified:
            errors[position] = math.inf
        return np.array(errors)

    @property
    def reason(self) -> str:
        """Why the fit failed, or "" if it did not."""
        return "" if self.outcome.converged else self.outcome.message
