"""From the univariate residuals to a, b and the target."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from .._typing import Array
from .assets import Assets
from .lags import lagged_correlations
from .pairs import DEGREES, Pairs
from .recursion import Recursion, rescaled, root_mean_square
from .standard_errors import covariance
from .target import linked_groups, long_run_correlation, pairwise_correlation

MOST_PERSISTENCE = 0.9999
_STARTS = ((0.002, 0.995), (0.008, 0.98), (0.02, 0.95), (0.03, 0.8), (0.03, 0.3))
# a's share of a + b is searched for in this unit, in which the likelihood is about as curved as
# in the other two coordinates.
_SHARE_UNIT = 0.02
# Of the mean log-likelihood in those coordinates: a hundredth of a standard error, or less.
_FLAT, _FLAT_ENOUGH = 1e-8, 1e-5
_TWIN_CORRELATION = 1 - 1e-6


@dataclass(frozen=True, eq=False)
class Correlations:
    """The second step's estimates, from the first `periods` periods and this many `pairs`.

    `sizes` scale each asset's capped residuals to news of unit variance. `twins` has the pairs of
    assets whose returns are proportional. `reason` is why the search failed, if it did. `lagged`
    has the correlations with the next period, if some markets close before others. `groups` numbers
    the sets of assets that are linked by periods in common, if there are several.
    """

    recursion: Recursion
    sizes: Array
    cov: Array
    dynamic: bool
    periods: int
    pairs: int
    twins: Array
    reason: str = ""
    lagged: Array | None = None
    groups: Array | None = None

    def where_linked(self, matrix: Array, columns: Array) -> Array:
        """A matrix of these assets, with NaN for a pair of which the data say nothing."""
        if self.groups is None:
            return matrix
        groups = self.groups[columns]
        return np.where(groups[:, None] == groups, matrix, np.nan)

    def news(self, assets: Assets) -> Array:
        """What drives the recursion: nothing for a suspect, and no more than the cap."""
        return assets.capped(assets.ordinary) / self.sizes


def estimated(assets: Assets, dynamic: bool, errors: bool = True) -> Correlations:
    """Without `errors`, the covariance is left as NaN."""
    bounded = assets.capped(assets.ordinary)
    sizes = root_mean_square(bounded)
    news = bounded / sizes
    returns = np.where(np.isnan(news), np.nan, assets.returns)
    twins = np.abs(pairwise_correlation(returns)) > _TWIN_CORRELATION
    a = b = 0.0
    reason = ""
    cov = np.full((2, 2), np.nan if dynamic else 0.0)
    pairs = Pairs.of(news, twins) if dynamic else None
    if pairs is not None and len(pairs.members):
        theta, reason = _maximum(pairs)
        if theta[0] > 0:  # or else b has no effect
            a, b = theta[:2].tolist()
            if errors:
                cov = covariance(assets, pairs, theta)
    target = long_run_correlation(rescaled(news, a, b, 0.0))
    groups = linked_groups(news)
    if groups is not None:
        target = np.where(groups[:, None] == groups, target, 0.0)
    return Correlations(
        recursion=Recursion(a, b, target),
        sizes=sizes,
        cov=cov,
        dynamic=dynamic,
        periods=len(news),
        pairs=0 if pairs is None else len(pairs.members),
        twins=np.argwhere(np.triu(twins, 1)),
        reason=reason,
        lagged=lagged_correlations(news, target),
        groups=groups,
    )


def _theta(point: Array) -> Array:
    """From a's share of a + b, -ln(1 - a - b) and the log scale, which have simple bounds."""
    share, persistence = point[0] * _SHARE_UNIT, -math.expm1(-point[1])
    return np.array([share * persistence, (1 - share) * persistence, point[2]])


def _maximum(pairs: Pairs) -> tuple[Array, str]:
    """The best theta, and why it is not a maximum, if it is not."""

    def loss(point: Array) -> tuple[float, Array]:
        theta, share = _theta(point), point[0] * _SHARE_UNIT
        value, by_a, by_b, by_scale, count = pairs.sums(theta).sum(axis=0)
        persistence = theta[0] + theta[1]
        by_share = (by_a - by_b) * persistence * _SHARE_UNIT
        by_memory = (share * by_a + (1 - share) * by_b) * (1 - persistence)
        return -value / count, -np.array([by_share, by_memory, by_scale]) / count

    scale = math.log(1 - 2 / DEGREES)
    starts = [
        np.array([a / (a + b) / _SHARE_UNIT, -math.log(1 - a - b), scale]) for a, b in _STARTS
    ]
    low, high = [0, 0, -10], [1 / _SHARE_UNIT, -math.log(1 - MOST_PERSISTENCE), 2]
    found = optimize.minimize(
        loss,
        min(starts, key=lambda point: loss(point)[0]),
        jac=True,
        method="L-BFGS-B",
        bounds=list(zip(low, high)),
        options={"gtol": _FLAT, "ftol": 1e-14, "maxiter": 200},
    )
    slope = np.clip(found.x - found.jac, low, high) - found.x
    settled = np.abs(slope).max() < _FLAT_ENOUGH
    return _theta(found.x), "" if settled else "The search for a and b did not settle."
