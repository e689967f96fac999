"""The estimating equations: terms weighed by derivatives, summed over the sample."""

import math
from dataclasses import dataclass

import numpy as np

from .._compiler.jit import jit
from .._criteria.terms import Criterion, Terms
from .._criteria.trimming import after_largest
from .._filtering.filter import Filter
from .._processes.distributions import Density
from .._processes.roots import is_stable
from .._solver.flat_search import CompiledSystem
from .._solver.search import Point
from .._typing import Array
from .instruments import Instruments
from .penalty import PenaltyTerm
from .sums import Weights, accumulate, cross, mean_square

_LONG_MOVING_AVERAGE = 20  # shorter ones often come back, and trying costs little


def invert_degrees(density: Density, shape: Array) -> Array:
    """Degrees of freedom to their reciprocal, or back. The t is nearly quadratic in 1 / nu."""
    if not density.degrees_of_freedom:
        return shape
    return np.concatenate([1 / shape[:1], shape[1:]])


@dataclass
class Equations:
    """A criterion bound to data."""

    filter: Filter
    criterion: Criterion
    weights: Weights
    observation_weights: Array | None = None
    instruments: Instruments | None = None
    pull: PenaltyTerm | None = None

    def __post_init__(self) -> None:
        self._lagged: Array | None = None
        self._latest: tuple[Array, Terms] | None = None

    @property
    def longest_step(self) -> float:
        """The step, in standard errors, that changes ln h by about 0.7."""
        return 0.7 * math.sqrt(self.filter.nobs * self.weights.scale)

    def is_hopeless(self, theta: Array) -> bool:
        """Whether a long moving average has turned explosive.

        It then gains by fitting its own start-up errors, without end and from any start.
        """
        process = self.filter.process
        ma = theta[process.k_linear :][: process.mean.ma]
        return ma.size > _LONG_MOVING_AVERAGE and not is_stable(-ma)

    def compiled(self, theta: Array) -> CompiledSystem | None:
        """`at` as machine code, which only `OnePassEquations` have."""
        return None

    def terms(self, theta: Array) -> Terms:
        """Filter at `theta` and form the terms."""
        if self._latest is not None and self._latest[0] is theta:
            return self._latest[1]
        self._latest = None  # frees its arrays before the next are made
        run = self.filter.run(theta)
        criterion = self.criterion
        shape = invert_degrees(criterion.density, theta[run.process.k_params :])
        self._latest = theta, Terms(criterion, run.z, shape, self._dropped())
        return self._latest[1]

    @property
    def _periods_muted(self) -> int:
        """A wild return is a wild regressor for as long as the mean's lags reach it."""
        process = self.filter.process
        return max(1, process.mean.max_lag) if process.k_mean else 0

    def _dropped(self) -> Array:
        """The terms that follow the largest residuals of the latest run."""
        run = self.filter
        count = self.criterion.fractiles.k_lag
        moves_with_the_mean = count > 0 and run.process.k_mean > 0
        if self._lagged is None or moves_with_the_mean:
            self._lagged = lagged_positions(run.resid, run.data.news, count)
        if moves_with_the_mean:
            run.mute_mean(self._lagged, self._periods_muted)
        return self._lagged

    def multipliers(self) -> tuple[Array, Array]:
        """What the scale term and the location term are weighed by, at the latest run."""
        scale = self.filter.log_variance_slopes
        location = self.filter.mean_slopes
        if self.observation_weights is not None:
            return scale * self.observation_weights, location * self.observation_weights
        if self.instruments is not None:
            return self.instruments.combine(self.filter), location
        return scale, location

    def at(self, theta: Array) -> Point | None:
        """The equations at `theta`, or None where the variance is not positive and finite."""
        terms = self.terms(theta)
        weights = self.weights
        run = self.filter
        total = np.zeros(theta.size)
        information = np.zeros((theta.size, theta.size))
        scale, location = self.multipliers()
        gain = weights.scale / weights.scale_slope
        shift = weights.scale * terms.log_level
        accumulate(scale, terms.scale, gain, shift, weights.scale, total, information)
        if location.size:
            accumulate(location, *self._location(terms), weights.location, total, information)
        if theta.size > run.process.k_params:
            self._add_shape(terms, total, information)
        objective = None
        if self.criterion.is_likelihood:
            log_density = terms.density.logpdf(run.z, terms.shape).sum()
            objective = float(log_density - 0.5 * np.log(run.variance).sum())
        return self._penalised(Point(total, information, objective), theta)

    def _penalised(self, point: Point, theta: Array) -> Point | None:
        return (point if self.pull is None else self.pull.added(point, theta)).if_finite()

    def _location(self, terms: Terms) -> tuple[Array, float, float]:
        """The location term, and the gain and shift that it enters with."""
        term = terms.location_term(terms.z)
        weights = self.weights
        gain = weights.location / weights.location_slope
        if not self.criterion.anchors_mean:
            return term, gain, 0.0
        anchor = weights.location * terms.clipped(terms.z).sum()
        return term, gain, (anchor - gain * term.sum()) / term.size

    def _add_shape(self, terms: Terms, total: Array, information: Array) -> None:
        k = self.filter.process.k_params
        scores = np.array(terms.shape_terms(terms.z))
        total[k:] = scores.sum(axis=1)
        information[k:, k:] = cross(scores, scores)
        if self.criterion.is_likelihood:
            # The tails trade off against the level; a correlation keeps the matrix positive.
            shared = np.einsum("t,t->", scores[0], terms.scale) / terms.z.size
            coupling = shared * math.sqrt(self.weights.scale / mean_square(terms.scale))
            information[:k, k] = information[k, :k] = (
                coupling * self.filter.log_variance_slopes.sum(axis=1)
            )

    def variance_term(self, theta: Array) -> Array:
        """r / J + ln L, times its weight."""
        terms = self.terms(theta)
        weights = self.weights
        return weights.scale * (terms.scale / weights.scale_slope + terms.log_level)

    def contributions(self, theta: Array) -> Array:
        """Each observation's part of the equations, as (equations, observations)."""
        terms = self.terms(theta)
        scale, location = self.multipliers()
        parts = self.variance_term(theta) * scale
        term, gain, shift = self._location(terms)
        parts[: len(location)] += (gain * term + shift) * location
        parts = np.vstack([parts, *terms.shape_terms(terms.z)])
        if self.pull is not None:
            parts += self.pull.at(theta).total[:, None] / term.size
        return parts


@jit
def lagged_positions(resid: Array, news: Array, count: int) -> Array:
    """The terms that are dropped for following the `count` largest residuals, or largest news."""
    if len(news) == 0:
        return after_largest(resid, count)
    sizes = np.empty(resid.size)
    for t in range(resid.size):
        sizes[t] = max(abs(resid[t]), abs(news[0, t]))
    return after_largest(sizes, count)
