"""An information criterion that no single return can swing."""

import contextlib
import math
from dataclasses import replace

import numpy as np

from .._fitting.estimate import estimate
from .._fitting.filtered import Filtered
from .._fitting.problem import Problem
from .._fitting.suspects import suspects_of_series
from .._typing import Array

_LARGEST_SCORED = 5.0  # standard deviations


def without_errors(problem: Problem) -> tuple[Problem, Array]:
    """The problem with the series' suspects set to its median, and where those are."""
    y = problem.sample.y
    at = suspects_of_series(y)
    if not at.size:
        return problem, at
    return problem.with_returns(at, float(np.median(y))), at


def bounded_bic(filtered: Filtered, left_out: Array, first: int = 0) -> float:
    """BIC with residuals clipped, over the positions from `first` on that are not left out."""
    run = filtered.run
    law = filtered.law()
    lags = filtered.process.mean.max_lag
    z = np.clip(run.z / filtered.scale, -_LARGEST_SCORED, _LARGEST_SCORED)
    with np.errstate(all="ignore"):
        terms = law.distribution.logpdf(z, law.shape) - np.log(filtered.volatility)
    positions = np.arange(lags, lags + terms.size)
    terms = terms[(positions >= first) & ~np.isin(positions, left_out)]
    return float(filtered.free_parameters * math.log(terms.size) - 2 * terms.sum())


def robust_bic(filtered: Filtered) -> float:
    """BIC that a bad tick cannot swing. Lower is better.

    Returns that look like errors, judged from the series alone and so alike for every model, are
    taken out and the model is fitted again. Other residuals count as 5 standard deviations at most.
    """
    problem, left_out = without_errors(filtered.problem)
    if not left_out.size:
        return bounded_bic(filtered, left_out)
    fit = filtered.fit
    cleaned = replace(filtered, problem=problem)
    is_own_sample = filtered.fitted_shocks is None and fit.outcome.estimated
    if is_own_sample:
        with contextlib.suppress(ValueError):
            cleaned = Filtered(problem, estimate(problem, fit.method, fit.options))
    return bounded_bic(cleaned, left_out)
