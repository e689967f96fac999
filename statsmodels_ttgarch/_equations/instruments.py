"""The user's own instruments, combined into one equation for each variance parameter."""

from dataclasses import dataclass

import numpy as np

from .._filtering.filter import Filter
from .._typing import Array
from .sums import cross


@dataclass(frozen=True)
class Instruments:
    """Moments sum (r / J + ln L) q, where q holds the instruments and a constant or the scores.

    `variances` are the squared terms of a first step, scaled to mean 1. Without them the weight
    matrix is that of two-stage least squares.
    """

    values: Array
    with_scores: bool
    variances: Array | None = None

    def basis(self, run: Filter) -> Array:
        """q, as (moments, observations)."""
        own = run.log_variance_slopes[run.process.k_mean :]
        return np.vstack([own if self.with_scores else np.ones(run.nobs), self.values])

    def combine(self, run: Filter) -> Array:
        """The multipliers whose equations are the first-order condition of the GMM criterion."""
        basis = self.basis(run)
        slopes = run.log_variance_slopes
        combined = np.zeros_like(slopes)
        spread = cross(basis if self.variances is None else basis * self.variances, basis)
        if not np.isfinite(spread).all():
            return combined + np.nan
        lengths = np.sqrt(np.diag(spread))[:, None] + 1e-300
        inverse = np.linalg.pinv(spread / lengths / lengths.T, 1e-12, hermitian=True)
        first = run.process.k_mean
        loadings = inverse @ (cross(basis, slopes[first:]) / lengths) / lengths
        combined[first:] = np.einsum("qi,qt->it", loadings, basis)
        return combined
