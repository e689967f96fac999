"""The untrimmed log-likelihood and its derivatives, in the user's parameters."""

from dataclasses import dataclass

import numpy as np

from .._filtering.filter import Filter
from .._processes.distributions import Distribution, Normal, StudentT
from .._processes.variance import GARCH
from .._solver.differences import jacobian
from .._typing import Array
from .covariance import Sandwich
from .sums import cross

# Past this, a climb from every start and a Hessian by differences would take minutes.
MANY_PARAMETERS = 100


@dataclass(frozen=True)
class Likelihood:
    """A distribution's likelihood of filtered data. The errors have deviation `shock_scale`.

    Each observed return is its filtered one times `stretch`, which is above 1 after a halt.
    """

    filter: Filter
    distribution: Distribution
    shock_scale: float = 1.0
    stretch: Array | float = 1.0

    def _at(self, params: Array) -> tuple[Array, Array]:
        return self.filter.run(params).z / self.shock_scale, params[self.filter.process.k_params :]

    def terms(self, params: Array) -> Array:
        """Each observation's log-likelihood; minus infinity where the variance is not positive."""
        with np.errstate(all="ignore"):
            density = self.distribution.logpdf(*self._at(params))
            variance = self.filter.variance * (self.shock_scale * self.stretch) ** 2
            values = density - 0.5 * np.log(variance)
        return np.where(np.isnan(values), -np.inf, values)

    def scores(self, params: Array) -> Array:
        """Derivatives of `terms`, as (parameters, observations)."""
        z, shape = self._at(params)
        run = self.filter
        law = self.distribution
        scores = 0.5 * law.scale_score(z, shape) * run.log_variance_slopes
        scores[: len(run.mean_slopes)] += (
            law.location_score(z, shape) / self.shock_scale * run.mean_slopes
        )
        return np.vstack([scores, *law.shape_scores(z, shape)])

    def gradient(self, params: Array) -> Array:
        """The sum of `scores`, without forming them."""
        z, shape = self._at(params)
        run = self.filter
        law = self.distribution
        total = 0.5 * np.einsum("it,t->i", run.log_variance_slopes, law.scale_score(z, shape))
        pulls = np.einsum("it,t->i", run.mean_slopes, law.location_score(z, shape))
        total[: pulls.size] += pulls / self.shock_scale
        if not shape.size:
            return total
        return np.append(total, [scores.sum() for scores in law.shape_scores(z, shape)])

    def _is_smooth(self) -> bool:
        """Whether no score jumps as a residual changes sign."""
        process = self.filter.process
        vol = process.vol
        plain = type(vol).carry is GARCH.carry and vol.linear_forecasts and process.cap is None
        return plain and isinstance(self.distribution, Normal | StudentT)

    def outer_product(self, params: Array) -> Array:
        """The sum over observations of the outer product of `scores`."""
        scores = self.scores(params)
        return cross(scores, scores)

    def sandwich(self, params: Array, kind: str, information: Array | None = None) -> Sandwich:
        """The parts of the "robust", "hessian" or "opg" covariance.

        An `information` matrix takes the place of minus the Hessian.
        """
        outer = self.outer_product(params)
        if kind not in ("robust", "hessian"):
            return Sandwich(outer, outer)
        bread = -self.hessian(params, outer) if information is None else information
        return Sandwich(bread, outer if kind == "robust" else bread)

    def hessian(self, params: Array, outer: Array | None = None) -> Array:
        """Central differences of the exact scores, with steps in standard errors."""
        spread = (self.outer_product(params) if outer is None else outer).diagonal()
        steps = 1e-4 / np.sqrt(np.where(spread > 0, spread, 1.0))
        matrix = self._differences(params, steps)
        k = self.filter.process.k_mean
        if k and not self._is_smooth():
            # Some scores jump as a residual changes sign. Across such a kink the narrow difference
            # is huge and would give tiny standard errors; a wide one sees the average slope.
            steps[:k] *= 2e3
            wide = self._differences(params, steps)
            if (np.abs(matrix.diagonal() - wide.diagonal()) > 0.5 * np.abs(wide.diagonal())).any():
                return wide
        return matrix

    def _differences(self, params: Array, steps: Array) -> Array:
        matrix = jacobian(self.gradient, params, steps)
        return np.tril(matrix) + np.tril(matrix, -1).T
