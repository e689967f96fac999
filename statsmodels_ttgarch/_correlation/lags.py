"""Markets that close at different hours.

The market that closes first takes part of the other's news a period late. So the same-day
correlation understates how they move together, and the covariance of k-period returns is

    k R + (k - 1) (G + G'),

where G[i, j] is the correlation of asset i's shock with asset j's in the next period (Burns, Engle
and Mezrich, 1998).
"""

import numpy as np

from .._typing import Array
from .target import FEWEST_SHARED, unit_diagonal

# In standard errors. Among the 250,000 pairs of 500 assets, chance passes it about once in ten.
_SIGNIFICANT = 5.0
_SIGNIFICANT_AMONG_FEW = 4.0
_FEW_ASSETS = 20
# Stocks of one market lead and lag each other by less than this, and in both directions.
_LEAST_LAG = 0.08
_LEAST_EIGENVALUE = 1e-4


def lagged_correlations(news: Array) -> Array | None:
    """G, with 0 wherever one asset does not plainly lead the other. None if none does."""
    present = (~np.isnan(news)).astype(float)
    filled = np.nan_to_num(news)
    counts = present[:-1].T @ present[1:]
    lagged = filled[:-1].T @ filled[1:] / np.maximum(counts, 1)
    errors = 1 / np.sqrt(np.maximum(counts, 1))
    significant = _SIGNIFICANT_AMONG_FEW if news.shape[1] <= _FEW_ASSETS else _SIGNIFICANT
    size = np.abs(lagged)
    leads = (counts >= FEWEST_SHARED) & (size > np.maximum(significant * errors, _LEAST_LAG))
    one_sided = size > 2 * size.T
    return np.where(leads & one_sided, lagged, 0.0) if (leads & one_sided).any() else None


def synchronised(correlation: Array, lagged: Array) -> Array:
    """R + G + G': the correlations, had all the markets closed together. It is kept valid."""
    matrix = correlation + lagged + lagged.T
    values, vectors = np.linalg.eigh(matrix)
    if values[0] >= _LEAST_EIGENVALUE:
        return matrix
    return unit_diagonal((vectors * np.maximum(values, _LEAST_EIGENVALUE)) @ vectors.T)
