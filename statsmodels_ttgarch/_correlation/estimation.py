"""From the univariate residuals to the recursion's parameters and targets."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from .._typing import Array
from .assets import Assets
from .kinds import ASYMMETRIC, CONSTANT, CorrelationKind, kind_of
from .lags import lagged_correlations
from .maximum import MOST_PERSISTENCE, maximum
from .pairs import Pairs, chosen_pairs
from .recursion import Recursion, falls, rescaled, root_mean_square
from .standard_errors import covariance
from .target import linked_groups, long_run_correlation, pairwise_correlation

_TWIN_CORRELATION = 1 - 1e-6


@dataclass(frozen=True, eq=False)
class Correlations:
    """The second step's estimates, from the first `periods` periods and this many `pairs`.

    `sizes` scale each asset's capped residuals to news of unit variance. `cov` is that of the
    `params`. `twins` has the pairs of assets whose returns are proportional. `reason` is why the
    search failed, if it did. `lagged` has the correlations with the next period, if some markets
    close before others. `groups` numbers the sets of assets that are linked by periods in common,
    if there are several.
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
    asymmetric: bool = False

    @property
    def kind(self) -> CorrelationKind:
        """Which model this is."""
        return kind_of(self.dynamic, self.asymmetric)

    @property
    def params(self) -> dict[str, float]:
        """The estimates by name."""
        return {name: getattr(self.recursion, name) for name in self.kind.parameters}

    def where_linked(self, matrix: Array, columns: Array) -> Array:
        """A matrix of these assets, with NaN for a pair of which the data say nothing."""
        if self.groups is None:
            return matrix
        groups = self.groups[columns]
        return np.where(groups[:, None] == groups, matrix, np.nan)

    def news(self, assets: Assets) -> Array:
        """What drives the recursion: nothing for a suspect, and no more than the cap."""
        return assets.capped(assets.ordinary) / self.sizes


def estimated(
    assets: Assets,
    kind: CorrelationKind,
    errors: bool = True,
    on_pass: Callable[[], object] = lambda: None,
) -> Correlations:
    """Fit the correlations. Without `errors`, the covariance is left as NaN.

    `on_pass` is called after each pass over the pairs, where most of the time goes.
    """
    bounded = assets.capped(assets.ordinary)
    sizes = root_mean_square(bounded)
    news = bounded / sizes
    returns = np.where(np.isnan(news), np.nan, assets.returns)
    twins = np.argwhere(np.triu(np.abs(pairwise_correlation(returns)) > _TWIN_CORRELATION, 1))
    groups = linked_groups(news)
    members = chosen_pairs(news, twins) if kind.estimated else np.empty((0, 2), dtype=np.intp)

    count = len(kind.parameters)
    cov = np.full((count, count), np.nan if kind.estimated else 0.0)
    a = b = g = 0.0
    reason = ""
    if len(members):
        pairs = Pairs(np.ascontiguousarray(news.T), members, kind is ASYMMETRIC, on_pass)
        theta, reason = maximum(pairs, _delta_of_news(news, groups) if pairs.asymmetric else 1.0)
        if theta[0] > 0 or theta[2] > 0:  # or else b has no effect
            a, b, g = theta[:3].tolist()
            if errors:
                cov = covariance(assets, pairs, theta)
    recursion = _recursion(news, groups, a, b, g)
    return Correlations(
        recursion=recursion,
        sizes=sizes,
        cov=cov,
        dynamic=kind is not CONSTANT,
        periods=len(news),
        pairs=len(members),
        twins=twins,
        reason=reason,
        lagged=lagged_correlations(news, returns == 0, recursion.target),
        groups=groups,
        asymmetric=kind is ASYMMETRIC,
    )


def _recursion(news: Array, groups: Array | None, a: float, b: float, g: float) -> Recursion:
    """With the targets that go with these parameters."""
    v = rescaled(news, a, b, g)
    target = _target(v, groups)
    if g == 0:
        return Recursion(a, b, target)
    fall_target = _fall_target(v, news, groups)
    # The search had delta from the news before they were rescaled, which differs a little.
    most_g = (MOST_PERSISTENCE - a - b) / delta_of(target, fall_target)
    return Recursion(a, b, target, min(g, most_g), fall_target)


def _target(values: Array, groups: Array | None) -> Array:
    target = long_run_correlation(values)
    return target if groups is None else np.where(groups[:, None] == groups, target, 0.0)


def _fall_target(v: Array, news: Array, groups: Array | None) -> Array:
    """N. Its diagonal is that of the news' falls, so that Q's diagonal has a mean of 1."""
    sizes = root_mean_square(falls(news))
    return _target(falls(v), groups) * np.outer(sizes, sizes)


def delta_of(target: Array, fall_target: Array) -> float:
    """The largest eigenvalue of S^-1 N. Q stays positive definite if a + b + delta g < 1.

    It is taken as at least a half, so that the persistence stays below 1 as well.
    """
    return max(float(linalg.eigh(fall_target, target, eigvals_only=True)[-1]), 0.5)


def _delta_of_news(news: Array, groups: Array | None) -> float:
    return delta_of(_target(news, groups), _fall_target(news, news, groups))
