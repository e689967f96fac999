"""The residual bootstrap, and fits whose covariance may come from it."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._criteria.level_rule import resample_with_tail
from .._filtering.forecast_state import generate
from .._input.messages import warn
from .._input.options import whole_number
from .._input.reader import ROLES
from .._input.sample import Regressors
from .._processes.news_law import NewsLaw
from .._running import job_seeds, run_all
from .._typing import Array, Seed
from .estimate import estimate
from .filtered import Filtered
from .fit import Fit
from .fit_options import FitOptions
from .method import Method
from .news import DRAWN
from .problem import Problem


def fitted(
    problem: Problem,
    method: Method,
    options: FitOptions,
    start: Array | None = None,
    cov_kwds: dict[str, Any] | None = None,
) -> Filtered:
    """`estimate`, with the bootstrap's covariance if the options ask for it."""
    fit = estimate(problem, method, options, start)
    filtered = Filtered(problem, fit)
    if options.cov_type != "bootstrap":
        return filtered
    draws = resampled_estimates(filtered, **cov_kwds or {})[0]
    cov = np.atleast_2d(np.cov(draws[np.isfinite(draws).all(axis=1)].T))
    unused = [*fit.outcome.unidentified, *problem.constraints.fixed]
    cov[unused] = cov[:, unused] = 0.0
    return Filtered(problem, replace(fit, cov=cov))


def resampled_estimates(
    filtered: Filtered,
    nrep: int = 499,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool = True,
) -> tuple[Array, Array]:
    """The estimates from each regenerated series, and whether each fit converged."""
    filtered.require_own_fit("The bootstrap")
    problem = filtered.problem
    fit = filtered.fit
    z = filtered.run.z
    if fit.method.instruments:
        raise ValueError("The bootstrap cannot regenerate your instruments. Fit without them.")
    if problem.process.mean.constant and not fit.method.is_rival:
        z = z - np.clip(z, -15, 15).mean()
    news = filtered.news_law if problem.process.news else None
    job = partial(_replicate, problem.bare(), fit, z, filtered.run.backcasts, news)
    seeds = job_seeds(seed, whole_number("nrep", nrep, 2))
    draws, converged = map(np.array, zip(*run_all(job, seeds, n_jobs, progress, "bootstrap")))
    if converged.mean() < 0.95:
        warn(
            f"{(~converged).sum()} of {nrep} bootstrap fits did not converge; see .converged.",
            UserWarning,
        )
    return draws, converged


def _replicate(
    problem: Problem,
    fit: Fit,
    z: Array,
    before: Array,
    news: NewsLaw | None,
    seed: np.random.SeedSequence,
) -> tuple[Array, bool]:
    """Each refit starts from the usual grid, not from these estimates."""
    rng = np.random.default_rng(seed)
    criterion = fit.method.criterion(z.size)
    if criterion.level_rule == "tail":
        shocks = resample_with_tail(z, criterion.fractiles.k_level, rng)
    else:
        shocks = rng.choice(z, z.size)
    sample = problem.sample
    process = fit.filter_start.process(problem.process)
    past = sample.y[: process.mean.max_lag]
    exog, exog_vol = (sample.columns(role).values[:, past.size :] for role in ROLES)
    returns, _, variance = generate(
        process, fit.params, shocks, before, past, exog, exog_vol, problem.data.given, news
    )
    y = np.append(past, returns)
    if news is not None:
        drawn = np.pad(news.news_of(shocks) * np.sqrt(variance), ((0, 0), (past.size, 0)))
        sample = replace(sample, regressors=sample.regressors | {DRAWN: Regressors(drawn)})
    try:
        if np.isfinite(y).all():
            refit = estimate(problem.on(replace(sample, y=y)), fit.method, fit.options)
            return refit.params, refit.outcome.converged
    except ValueError:
        pass
    return np.full(fit.params.size, np.nan), False
