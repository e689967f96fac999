"""Choices made once, from the pilot's residuals: weights, widening and automatic trimming."""

import math
from dataclasses import replace

import numpy as np

from .._criteria.level_rule import level
from .._criteria.outliers import suspect_positions
from .._criteria.ranking import Ranking
from .._criteria.terms import Criterion, Terms
from .._criteria.trimming import Fractiles
from .._equations.equations import lagged_positions
from .._equations.sums import Weights, mean_square
from .._filtering.filter import Filter, on_trading_days
from .._processes.distributions import Density
from .._typing import Array
from .method import Method, Tuning

# J as a share of its value without any transform, below which c is widened.
_SAFE_RESPONSE = 0.5
_WIDENINGS = 1.1 ** np.arange(30)


def tune(method: Method, run: Filter) -> tuple[Method, Array]:
    """The method tuned to the residuals of the latest run, and a start for the shape."""
    criterion = method.criterion(run.nobs)
    if criterion.level_rule == "tail":
        count = suspect_count(run)
        criterion = replace(criterion, suspects=count)
        by_rule = method.trimming is None or method.trimming.k2 is None
        if run.process.cap is not None and by_rule:
            criterion = replace(
                criterion, fractiles=_with_room(criterion.fractiles, count, run.nobs)
            )
    lagged = lagged_positions(run.resid, run.data.news, criterion.fractiles.k_lag)
    z, shape = _at_level(criterion, run.z, lagged)
    if method.choose_trimming:
        criterion = _least_variance(criterion, z, shape, lagged)
    if method.widen:
        criterion = _widened(criterion, z, shape, lagged)
    weights = _weights_for(Terms(criterion, z, shape, lagged), run.process.k_mean > 0)
    tuning = Tuning(criterion.fractiles, criterion.widening, weights, suspects=criterion.suspects)
    return replace(method, tuning=tuning), shape


def suspect_count(run: Filter) -> int:
    """How many residuals of the latest run look like errors."""
    return suspect_positions(on_trading_days(run.z, run)).size


def _with_room(counts: Fractiles, suspects: int, nobs: int) -> Fractiles:
    """The fractiles, grown by the suspects if those would use up the trimming."""
    if suspects < max(counts.k_level, 2):
        return counts
    more = min(suspects, nobs // 8)
    return Fractiles(counts.k1, *(count and count + more for count in counts[1:]))


def _at_level(criterion: Criterion, z: Array, lagged: Array) -> tuple[Array, Array]:
    """The pilot's residuals moved to the criterion's level, and a start for its shape."""
    density = criterion.density
    first = np.array(density.starts[len(density.starts) // 2])
    if criterion.level_rule == "tail":  # needs no terms
        ranking = Ranking(z, criterion.fractiles)
        scale = math.sqrt(level("tail", ranking, ranking.inside, criterion.suspects)[1])
    else:
        terms = Terms(criterion, z, first, lagged)
        scale = math.exp(terms.log_level / 2) if criterion.level_rule else terms.balancing_scale()
    z = z / scale if scale > 0 else z
    return z, _best_shape(density, np.clip(z, -10, 10)) if density.names else first


def _best_shape(density: Density, z: Array) -> Array:
    return np.array(max(density.starts, key=lambda shape: density.logpdf(z[:10_000], shape).sum()))


def _widened(criterion: Criterion, z: Array, shape: Array, lagged: Array) -> Criterion:
    """Widen MNWM's threshold until its equation responds safely to the variance.

    A weight that falls early takes back what a larger variance adds to psi^2, and J vanishes.
    """
    plain = Terms(Criterion(criterion.density), np.clip(z, -10, 10), shape)
    full = plain.scale_slope(plain.scale_term) / (1 + plain.scale.mean())
    for factor in _WIDENINGS:
        candidate = replace(criterion, widening=float(factor))
        terms = Terms(candidate, z, shape, lagged)
        if terms.scale_slope(terms.scale_term) >= _SAFE_RESPONSE * full * (1 + terms.centre):
            break
    return candidate


def _least_variance(criterion: Criterion, z: Array, shape: Array, lagged: Array) -> Criterion:
    """The fractiles with the smallest estimated variance, var(r) / J^2.

    The level rule keeps its own fractile, since its tail model wants a far threshold.
    """
    _, k2, k_lag, k_level = criterion.fractiles

    def variance(candidate: Criterion) -> float:
        terms = Terms(candidate, z, shape, lagged)
        return mean_square(terms.scale) / np.square(terms.response)

    uppers = sorted({min(k2 * 2**j, z.size // 5) for j in range(7)})
    candidates = [replace(criterion, fractiles=Fractiles(0, k, k_lag, k_level)) for k in uppers]
    return min(candidates, key=variance)


def _weights_for(terms: Terms, has_mean: bool) -> Weights:
    """Efficient weights for centred terms; those of the plain score otherwise."""
    slope = terms.response
    centred = terms.criterion.level_rule is not None
    scale = slope * slope / max(mean_square(terms.scale), 1e-12) if centred else slope / 2
    if not has_mean:
        return Weights(slope, scale)
    location_slope = max(terms.location_slope(terms.location_term), 1e-3)
    if not centred:
        return Weights(slope, scale, location_slope, location_slope)
    spread = max(mean_square(terms.location_term(terms.z)), 1e-12)
    return Weights(slope, scale, location_slope, location_slope * location_slope / spread)
