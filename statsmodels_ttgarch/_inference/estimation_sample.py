"""The way back from appended results to the data that gave the estimates."""

import numpy as np

from .._fitting.filtered import Filtered


def estimation_sample(filtered: Filtered) -> Filtered | None:
    """The fit over its own data, or None if the results do not begin with them."""
    fit = filtered.fit
    problem = filtered.problem
    shocks = filtered.fitted_shocks
    if not fit.outcome.estimated:
        return None
    if shocks is None:
        return filtered
    if problem.nobs < shocks.size or not np.allclose(filtered.run.z[: shocks.size], shocks):
        return None
    sample = problem.sample.part(0, shocks.size + problem.process.mean.max_lag)
    return Filtered(problem.on(sample), fit)


def refittable(filtered: Filtered, what: str) -> Filtered:
    """`estimation_sample`, or the reason why `what` cannot be had."""
    if not filtered.fit.outcome.estimated:
        raise ValueError(f"{what} need estimated parameters, and these were given. Use fit().")
    reason = filtered.fit.reason
    if reason:
        raise ValueError(f"{what} need a fit that converged, and this one did not. {reason}")
    own = estimation_sample(filtered)
    if own is None:
        raise ValueError(
            f"{what} need the data of the fit, which apply() has replaced. Use the original "
            "results, or append()."
        )
    if filtered.fit.method.instruments and "instruments" not in own.problem.sample.regressors:
        raise ValueError(
            f"{what} need the instruments, which append() does not keep. Use the original results."
        )
    return own
