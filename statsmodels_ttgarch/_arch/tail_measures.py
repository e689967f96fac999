"""arch's three measures of how heavy the tails are."""

import math
from typing import Any

import numpy as np
from scipy import special

from .._input.options import number_between, whole_number
from .._typing import Array
from . import arguments
from .distributions import Distribution, Normal, law_of


def _finite(std_resid: Any) -> Array:
    """The residuals without the NaN that pad them outside the estimation sample."""
    values = arguments.vector("std_resid", std_resid)
    values = values[np.isfinite(values)]
    if not values.size:
        raise ValueError("std_resid needs at least one finite value.")
    return values


def excess_kurtosis(std_resid: Any) -> float:
    """The sample kurtosis, less the normal's 3.

    Parameters
    ----------
    std_resid : array_like
        Standardised residuals. Those that are not finite are left out.

    Returns
    -------
    float
        NaN if the residuals do not vary. It does not settle if the tail index is under 4.
    """
    values = _finite(std_resid)
    squares = (values - values.mean()) ** 2
    if not squares.any():
        return math.nan
    return float(np.mean(squares**2) / squares.mean() ** 2 - 3)


def hill_estimator(std_resid: Any, k: int | None = None) -> float:
    """Hill's tail index from the largest absolute residuals, with none of them censored.

    Parameters
    ----------
    std_resid : array_like
        Standardised residuals. Those that are not finite are left out.
    k : int, optional
        How many to use; by default the square root of their number.

    Returns
    -------
    float
        The order above which moments are infinite.

    References
    ----------
    Hill, B. M. (1975). A simple general approach to inference about the tail of a distribution.
    Annals of Statistics 3, 1163-1174.
    """
    sizes = np.sort(np.abs(_finite(std_resid)))
    nonzero = np.count_nonzero(sizes)
    k = math.isqrt(sizes.size) if k is None else whole_number("k", k, 1)
    if k >= nonzero:
        raise ValueError(f"k must be below the {nonzero} nonzero residuals.")
    mean_log_excess = float(np.log(sizes[-k:] / sizes[-k - 1]).mean())
    return 1 / mean_log_excess if mean_log_excess > 0 else math.inf


def var_ratio(
    p: float | None = None, distribution: Distribution | None = None, parameters: Any = None
) -> float:
    """The normal's value at risk over that of another distribution with the same variance.

    Parameters
    ----------
    p : float, optional
        The tail probability; by default 0.001.
    distribution : Distribution, optional
        By default the normal.
    parameters : array_like, optional
        Its shape parameters.

    Returns
    -------
    float
        Under 1 where the normal understates the risk.
    """
    p = 0.001 if p is None else number_between("p", p, 0, 0.5)
    distribution = Normal() if distribution is None else distribution
    law_of(distribution)  # refuses what is not a distribution
    quantile = float(distribution.ppf(p, parameters))
    if not -math.inf < quantile < 0:
        raise ValueError(
            f"The distribution's quantile at p={p:g} is {quantile:g}, which is no positive finite "
            "loss. Use a smaller p."
        )
    return float(special.ndtri(p) / quantile)
