"""What a solution amounts to: its covariance, its bounds, and whether it can be believed."""

from collections.abc import Mapping

import numpy as np

from .._criteria.terms import Terms
from .._solver.search import Solution
from .._typing import Array
from .coordinates import Coordinates
from .covariance import Sandwich, restricted_inverse

_TOUCHING = 1e-8
_WILD_PERSISTENCE = 1.15
_COLLAPSED_VARIANCE = 1e-3
_WILD_MEAN_SQUARE = 3.0


def fixed_parameters(restriction: tuple[Array, Array] | None) -> dict[int, float]:
    """The parameters that the restrictions determine outright, and their values."""
    if restriction is None:
        return {}
    inverse = np.linalg.pinv(restriction[0])
    determined = np.flatnonzero(np.abs((inverse @ restriction[0]).diagonal() - 1) < 1e-12)
    return {int(i): float(inverse[i] @ restriction[1]) for i in determined}


def idle_parameters(coordinates: Coordinates, theta: Array) -> list[int]:
    """Free parameters that have no effect of their own, such as beta when alpha is zero."""
    process, fixed = coordinates.process, fixed_parameters(coordinates.restriction)
    _, own, loadings = process.split(theta)
    if loadings.any():
        return []
    idle = [
        process.k_mean + i for i in process.vol.unidentified(own) if process.k_mean + i not in fixed
    ]
    return [] if idle == [process.k_mean] else idle


def held_rows(coordinates: Coordinates, theta: Array, to_user: Array) -> Array:
    """Gradients of what is not estimated. `to_user` is d params / d coordinates."""
    # omega stays free: holding the betas identifies it, and the other errors should allow for it.
    idle = [i for i in idle_parameters(coordinates, theta) if i != coordinates.process.k_mean]
    rows = [np.eye(theta.size)[idle]]
    if coordinates.restriction is not None:
        rows.append(coordinates.restriction[0] @ to_user)
    return np.vstack(rows)


def covariance(
    parts: Sandwich, coordinates: Coordinates, theta: Array, to_user: Array
) -> tuple[Array, tuple[int, ...]]:
    """The covariance in the user's parameters, and which of them are unidentified."""
    if not np.isfinite(parts.bread.sum() + parts.meat.sum()):
        return np.full_like(parts.bread, np.nan), ()
    inverse, singular = restricted_inverse(parts.bread, held_rows(coordinates, theta, to_user))
    lost = sorted({*idle_parameters(coordinates, theta), *np.flatnonzero(singular).tolist()})
    mapping = to_user @ inverse
    mapping[[*lost, *fixed_parameters(coordinates.restriction)]] = 0.0
    cov = mapping @ parts.meat @ mapping.T
    return (cov + cov.T) / 2, tuple(lost)


def snapped(coordinates: Coordinates, theta: Array) -> Array:
    """`theta` with a zero bound met exactly, not to rounding."""
    return np.where(
        (coordinates.bounds[0] == 0) & (theta < 1e-13 * min(1.0, coordinates.typical_variance)),
        0.0,
        theta,
    )


def on_bounds(coordinates: Coordinates, theta: Array) -> tuple[tuple[int, ...], tuple[str, ...]]:
    """Free parameters at a bound, and the other constraints that bind."""
    (lower, upper), fixed = coordinates.bounds, fixed_parameters(coordinates.restriction)
    reach = (
        _TOUCHING
        if coordinates.process.vol.knows_units
        else _TOUCHING * min(1.0, coordinates.typical_variance)
    )
    touching = np.flatnonzero(np.minimum(theta - lower, upper - theta) <= reach).tolist()
    binding = tuple(
        name for name, slack in coordinates.conditions(theta).items() if slack <= _TOUCHING
    )
    return tuple(i for i in touching if i not in fixed), binding


def failure(
    solution: Solution, concerns: Mapping[str, str], z: Array, variance: Array, persistence: float
) -> str:
    """Why the fit cannot be called converged, or "" if it can.

    `z` has unit variance if all is well, and `variance` is relative to the sample's.
    """
    if "prices" in concerns:
        return "The data look like prices, for which the model has no meaningful solution."
    if not solution.converged:
        return (
            f"After {solution.iterations} iterations the equations were {solution.remaining:.2g} "
            "standard errors from zero. Try a higher maxiter, cap=5 or a simpler model."
        )
    if "stale" in concerns and (
        variance.min() < _COLLAPSED_VARIANCE or np.mean(z * z) > _WILD_MEAN_SQUARE
    ):
        return "The variance collapses on the stale returns."
    if concerns and persistence > _WILD_PERSISTENCE:
        return (
            f"The solution is explosive (persistence {persistence:.2f}), which this sample "
            "cannot support."
        )
    return ""


def trimmed_terms(terms: Terms) -> tuple[Array, tuple[int, int, int]]:
    """Positions of the trimmed terms, and how many are small, large or after a large residual."""
    if terms.kept is None:
        return np.empty(0, dtype=np.intp), (0, 0, 0)
    dropped, criterion = np.flatnonzero(~terms.kept), terms.criterion
    small, large = criterion.fractiles[:2] if criterion.trims else (0, 0)
    if criterion.widening > 1:
        large = int(np.count_nonzero(terms.ranking.x >= terms.upper))
    return dropped, (small, large, dropped.size - small - large)
