"""The self-normalised covariance, and tests built on the same sandwich.

Every equation is a sum of independent terms times predictable multipliers, so its variance and
its slope both factor into a moment of the terms and a moment of the multipliers.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._criteria.terms import Terms
from .._solver.differences import jacobian
from .._solver.region import free_directions
from .._typing import Array
from .equations import Equations, invert_degrees
from .penalty import Pull
from .sums import cross, mean_square

_SINGULAR = 1e-11


class Sandwich(NamedTuple):
    """Minus the slope of some equations in the parameters, and their covariance."""

    bread: Array
    meat: Array

    def with_penalty(self, pull: Pull | None, at: Array) -> "Sandwich":
        """The meat gains the curvature too, which allows for the truth being off the centre."""
        if pull is None:
            return self
        bread, meat, k = self.bread.copy(), self.meat.copy(), at.size
        for part in (bread, meat):
            part[:k, :k] += pull.at(at).information
        return Sandwich(bread, meat)


def _term_moments(terms: Terms, has_mean: bool, slope: float) -> tuple[Array, Array]:
    """Covariance of the terms (scale, level, location, anchor, shape), and their slopes.

    The slopes' columns are in ln z^2, in z, and against each shape parameter.
    """
    z, k_shape, centred = terms.z, len(terms.shape), terms.criterion.level_rule is not None
    functions: list[Callable[[Array], Array]] = [terms.scale_term, terms.level_term]
    functions += [terms.location_term, terms.clipped] * has_mean
    values = [terms.scale, *(function(z) for function in functions[1:]), *terms.shape_terms(z)]
    functions += [lambda v, j=j: terms.shape_terms(v)[j] for j in range(k_shape)]  # type: ignore[misc]

    slopes = np.zeros((len(functions), 2 + k_shape))
    for i, function in enumerate(functions):
        # ln L rises one for one with ln z^2, by construction.
        slopes[i, 0] = 1.0 if i == 1 and centred else terms.scale_slope(function) if i else slope
        slopes[i, 1] = terms.location_slope(function) if has_mean else 0.0
    if k_shape:

        def means(working: Array) -> Array:
            shape = invert_degrees(terms.density, working)
            scale = terms.density.scale_score(z, shape).mean() * (not centred)
            location = [terms.density.location_score(z, shape).mean(), 0.0] * has_mean
            return np.array(
                [0.0, scale, *location, *(v.mean() for v in terms.shape_terms(z, shape))]
            )

        slopes[:, 2:] = -jacobian(
            means, invert_degrees(terms.density, np.array(terms.shape)), np.full(k_shape, 1e-4)
        )
    stacked = np.array(values)
    stacked -= stacked.mean(axis=1, keepdims=True)
    return cross(stacked, stacked) / z.size, slopes


def sandwich(equations: Equations, theta: Array, extra: Array | None = None) -> Sandwich:
    """For the estimating equations, followed by the moments of any `extra` multipliers."""
    terms, weights, run = equations.terms(theta), equations.weights, equations.filter
    scale, location = equations.multipliers()
    k, k_location, n, size = len(scale), len(location), run.nobs, theta.size
    if scale is run.log_variance_slopes and extra is None:
        basis: Array = run.slopes
        products = responses = cross(basis, basis)
    else:
        basis = np.vstack([scale, location] + ([] if extra is None else [extra]))
        products, responses = cross(basis, basis), cross(basis, run.slopes)
    sums = basis.sum(axis=1)
    slope_sums = sums if basis is run.slopes else run.slopes.sum(axis=1)
    # A constant joins the multipliers, as their last row.
    products = _bordered(products, sums, sums, n)
    responses = _bordered(responses, sums, slope_sums, n)

    k_extra = len(basis) - k - k_location
    rows = np.r_[:k, size : size + k_extra]
    columns = np.r_[:k, k + k_location : len(basis)]
    loadings = np.zeros((2 + 2 * bool(k_location) + size - k, size + k_extra, len(basis) + 1))
    gain = weights.scale / weights.scale_slope
    # Departures of a multiplier from its mean carry the scale term; the mean carries the level.
    loadings[0, rows, columns] = gain
    loadings[0, rows, -1] = -gain * sums[columns] / n
    loadings[1, rows, -1] = (
        (gain if terms.criterion.level_rule is None else weights.scale) * sums[columns] / n
    )
    if k_location:
        gain, means = weights.location / weights.location_slope, sums[k : k + k_location] / n
        loadings[2, range(k_location), range(k, k + k_location)] = gain
        if terms.criterion.anchors_mean:
            loadings[2, :k_location, -1] = -gain * means
            loadings[3, :k_location, -1] = weights.location * means
    for j in range(1, size - k + 1):
        loadings[-j, size - j, -1] = 1.0

    covariance, slopes = _term_moments(terms, k_location > 0, terms.response)
    pulled = np.einsum("ij,jab->iab", covariance, loadings)
    meat = np.einsum("iab,icb->ac", loadings @ products, pulled)
    by_source = np.einsum("is,iab->sab", slopes, loadings) @ responses
    bread = np.zeros((size + k_extra, size))
    bread[:, :k] = by_source[0, :, :k]
    bread[:, :k_location] += by_source[1, :, k:-1]
    bread[:, k:] = by_source[2:, :, -1].T
    return Sandwich(bread, meat).with_penalty(equations.pull, theta)


def _bordered(inner: Array, right: Array, below: Array, corner: float) -> Array:
    matrix = np.empty((inner.shape[0] + 1, inner.shape[1] + 1))
    matrix[:-1, :-1], matrix[:-1, -1], matrix[-1, :-1], matrix[-1, -1] = inner, right, below, corner
    return matrix


def restricted_inverse(bread: Array, held: Array) -> tuple[Array, Array]:
    """The inverse of `bread` over the moves that leave ``held @ theta`` fixed.

    Also marks the parameters that lie along a direction in which it is singular.
    """
    free = free_directions(held, bread)
    lost = np.zeros(len(bread), dtype=bool)
    reduced = free.T @ bread @ free
    if reduced.size == 0:
        return np.zeros_like(bread), lost
    left, values, right = np.linalg.svd(reduced)
    solid = values > _SINGULAR * values[0]
    if not solid.all():
        directions = free / (np.linalg.norm(free, axis=1, keepdims=True) + 1e-300) @ right[~solid].T
        lost = np.abs(directions).max(axis=1) > 1e-3
    return free @ (right[solid].T / values[solid]) @ left[:, solid].T @ free.T, lost


def uncorrected(equations: Equations, theta: Array) -> Sandwich:
    """The paper's (25) for the variance parameters, which takes J to be 1."""
    terms, run = equations.terms(theta), equations.filter
    first = run.process.k_mean
    bread, meat = (part.copy() for part in sandwich(equations, theta))
    for part in (bread, meat):
        part[:first, first:] = part[first:, :first] = 0.0
    slopes = run.log_variance_slopes[first:]
    term = (run.z**2 - 1) * (1.0 if terms.kept is None else terms.kept)
    bread[first:, first:] = cross(slopes, slopes)
    meat[first:, first:] = mean_square(term) * bread[first:, first:]
    return Sandwich(bread, meat)


def quadratic_form(values: Array, covariance: Array, rank: int) -> float:
    """A chi-square statistic from the `rank` leading directions of the covariance."""
    variances, directions = np.linalg.eigh(covariance)
    return float(np.sum((values @ directions[:, -rank:]) ** 2 / variances[-rank:]))


def score_statistic(parts: Sandwich, total: Array, tested: Array, held: Array) -> float:
    """The LM statistic for the restrictions `tested`, from the equations at the restricted fit."""
    move = tested @ restricted_inverse(parts.bread, held)[0]
    covariance = move @ parts.meat @ move.T
    sizes = np.sqrt(covariance.diagonal())
    return quadratic_form(move @ total / sizes, covariance / sizes / sizes[:, None], len(tested))


def overidentification(equations: Equations, theta: Array, held: Array) -> tuple[float, int]:
    """Hansen's J statistic for the instruments' moments, and its degrees of freedom."""
    term, run = equations.variance_term(theta), equations.filter
    assert equations.instruments is not None
    basis = equations.instruments.basis(run)
    basis = np.linalg.qr(basis.T)[0].T  # orthonormal, so that no moment is lost for being small
    total = basis @ term
    bread, meat = sandwich(equations, theta, basis)
    k, own = theta.size, slice(run.process.k_mean, run.process.k_params)
    # Estimation has absorbed part of each moment; what is left has this covariance.
    residual = np.hstack([-bread[k:] @ restricted_inverse(bread[:k], held)[0], np.eye(len(basis))])
    spent = own.stop - own.start - (np.linalg.matrix_rank(held[:, own]) if len(held) else 0)
    freedom = int(len(basis) - spent)
    return quadratic_form(total, residual @ meat @ residual.T, freedom), freedom
