"""What a summary says about its intervals."""

from collections.abc import Iterator

import numpy as np

from .._fitting.coordinates import Coordinates
from .._fitting.filtered import Filtered
from .diagnostics import tail_estimate
from .estimates import critical_value
from .estimation_sample import estimation_sample
from .score_intervals import persistence_limits

# Where the default 95% intervals were measured to cover about 90% or less.
_SHORT_SAMPLE = 2000
_HEAVY_TAIL = 3.0


def interval_notes(filtered: Filtered, alpha: float, method: str) -> Iterator[str]:
    """Notes on which kind the intervals are, or on why the default kind should not be trusted."""
    if method == "score":
        lower, upper = persistence_limits(filtered, critical_value(filtered, alpha))
        note = (
            "The intervals hold the values that the score test accepts; the other columns are "
            "unchanged."
        )
        if lower < upper:
            note += f" Persistence: {lower:.4f} to {upper:.4f}."
        yield note
    elif method == "log":
        yield "The intervals of omega and alpha are built for their logarithms."
    else:
        doubt = _doubt(filtered, alpha)
        if doubt:
            yield (
                f"These intervals may mislead: {doubt}. conf_int(method='score') gives safer ones."
            )


def _doubt(filtered: Filtered, alpha: float) -> str:
    """The reason to doubt the default intervals, or "" if there is none."""
    fit = filtered.fit
    process = filtered.process
    own = np.arange(process.vol_slice.start, process.vol_slice.stop)
    own = own[fit.errors[own] > 0]
    if not (own.size and fit.outcome.converged) or estimation_sample(filtered) is None:
        return ""
    if fit.outcome.nobs < _SHORT_SAMPLE and process.vol.num_params > 1 and not fit.method.penalty:
        return f"{fit.outcome.nobs} observations are few for this model"
    if tail_estimate(filtered).estimate < _HEAVY_TAIL and fit.options.cov_type != "bootstrap":
        return "the tails are very heavy"
    if fit.method.penalty:
        return ""  # it holds the weights on a log scale, so a small one is not near a bound
    coordinates = Coordinates.of(filtered.problem, fit.method.density, fit.filter_start)
    reach = critical_value(filtered, alpha) * np.where(np.isfinite(fit.errors), fit.errors, 0.0)
    for position in own:
        lower, upper = (bound[position] for bound in coordinates.bounds)
        for sign in (-1, 1):
            moved = fit.params.copy()
            moved[position] += sign * reach[position]
            if not lower <= coordinates.from_user(moved)[position] <= upper:
                return f"that of {filtered.problem.names[position]} passes a bound of the model"
    return ""
