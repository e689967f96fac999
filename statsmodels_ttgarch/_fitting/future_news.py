"""The law of future news, from a finished run, and the long-run level that it implies."""

import numpy as np
from scipy import optimize

from .._filtering.filter import Filter
from .._processes.news_law import NewsLaw
from .._processes.process import Process
from .._processes.shocks import CappedShocks
from .._typing import Array
from .targeting import VarianceTarget

# How far future news may be scaled from that of the past. Most fits need under 5%.
_LEAST_FACTOR = 0.5
_MOST_FACTOR = 1.5


def news_sets_level(process: Process) -> bool:
    """Whether `future_news` settles the long-run level, so that no constraint has to."""
    return process.news is not None and process.vol.takes_target


def future_news(
    run: Filter,
    params: Array,
    fitted: CappedShocks,
    target: VarianceTarget | None,
    left_out: Array,
) -> NewsLaw:
    """The news of the run's periods, less those `left_out`, scaled to settle at a sound level.

    The long-run variance is omega / (1 - W), and W holds the mean of the news in standard
    deviations. An error of a few percent in that mean would double it or make it infinite. So the
    mean is set such that forecasts settle at the mean of the fitted variances, or at the `target`.

    The news of a process that has none is its residuals.
    """
    process = run.process
    kept = np.delete(np.arange(run.nobs), left_out)
    series = run.data.news if process.k_news else run.resid[None]
    news = series[:, kept] / np.sqrt(run.variance[kept])
    law = NewsLaw.of(run.z[kept], news, fitted)
    if not process.vol.has_floor:  # a moving average expects no change
        return law.times(fitted.scale / np.sqrt(np.mean(news**2)))
    if not (process.vol.takes_target and np.isfinite(news).all()):
        return law
    if target is None:
        target = VarianceTarget(float(run.variance.mean()), run.data.exog_vol.mean(axis=1), np.inf)
    _, p, loadings = process.split(params, process.settings(run.data.unit))

    def gap(factor: float) -> float:
        return target.gap(process, p, loadings, law.times(factor))

    at_least = gap(_LEAST_FACTOR)
    at_most = gap(_MOST_FACTOR)
    if at_least < 0 < at_most:
        return law.times(optimize.brentq(gap, _LEAST_FACTOR, _MOST_FACTOR, xtol=1e-10))
    if not at_most - at_least > 1e-9:  # the news has no weight
        return law
    return law.times(_LEAST_FACTOR if at_least >= 0 else _MOST_FACTOR)
