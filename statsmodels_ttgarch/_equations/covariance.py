"""The self-normalised covariance, and tests built on the same sandwich.

Every equation is a sum of independent terms times predictable multipliers, so its variance and
its slope both factor into a moment of the terms and a moment of the multipliers.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._compiler.jit import jit
from .._criteria.terms import Terms
from .._processes.distributions import Normal
from .._solver.differences import jacobian
from .._solver.region import free_directions
from .._solver.small_algebra import inverted
from .._typing import Array
from .equations import Equations, invert_degrees
from .penalty import PenaltyTerm
from .sums import bordered_cross, cross, mean_square

_SINGULAR = 1e-11
_FEW_PARAMETERS = 40


class TargetError(NamedTuple):
    """The error in a variance target: `loadings` times the equations, plus a part of its own."""

    loadings: Array
    own_variance: float

    @classmethod
    def of(cls, errors: Array, influences: Array) -> "TargetError":
        """By regression of each period's part in that error on its parts in the equations."""
        if not np.isfinite(influences.sum() + errors.sum()):
            return cls(np.zeros(len(influences)), np.nan)
        sizes = np.sqrt(np.einsum("it,it->i", influences, influences)) + 1e-300
        scaled = influences / sizes[:, None]
        products = np.einsum("it,t->i", scaled, errors)
        loadings = np.linalg.lstsq(cross(scaled, scaled), products, rcond=1e-10)[0]
        rest = errors - np.einsum("i,it->t", loadings, scaled)
        return cls(loadings / sizes, mean_square(rest) * rest.size)


class Sandwich(NamedTuple):
    """Minus the slope of some equations in the parameters, and their covariance."""

    bread: Array
    meat: Array
    target: TargetError | None = None

    @property
    def is_finite(self) -> bool:
        return math.isfinite(self.bread.sum() + self.meat.sum())

    def covariance(self, inverse: Array, held: Array) -> Array:
        """That of the estimates, from `restricted_inverse`. A target's tie is the first row held.

        An error in the target moves the estimates along the tie's gradient, and the equations
        then take back what they can of that move.
        """
        if self.target is None:
            return inverse.dot(self.meat).dot(inverse.T)
        sizes = np.linalg.norm(held, axis=1)
        along = np.linalg.pinv(held / sizes[:, None])[:, 0] / sizes[0]
        move = along - inverse @ self.bread @ along
        response = inverse + np.outer(move, self.target.loadings)
        return response @ self.meat @ response.T + self.target.own_variance * np.outer(move, move)

    def with_penalty(self, pull: PenaltyTerm | None, at: Array) -> "Sandwich":
        """The meat gains the curvature too, which allows for the truth being off the centre."""
        if pull is None:
            return self
        bread, meat, k = self.bread.copy(), self.meat.copy(), at.size
        for part in (bread, meat):
            part[:k, :k] += pull.at(at).information
        return self._replace(bread=bread, meat=meat)


def _term_values(terms: Terms, has_mean: bool, slope: float) -> tuple[Array, Array]:
    """The terms (scale, level, location, anchor, shape) as rows, and their mean slopes.

    The slopes' columns are in ln z^2, in z, and against each shape parameter.
    """
    z, k_shape, centred = terms.z, len(terms.shape), terms.criterion.level_rule is not None
    functions: list[Callable[[Array], Array]] = [terms.scale_term, terms.level_term]
    functions += [terms.location_term, terms.clipped] * has_mean
    values = [terms.scale, *(function(z) for function in functions[1:]), *terms.shape_terms(z)]
    functions += [lambda v, j=j: terms.shape_terms(v)[j] for j in range(k_shape)]  # type: ignore[misc]

    slopes = np.zeros((len(functions), 2 + k_shape))
    normal = has_mean and centred and type(terms.density) is Normal
    for i, function in enumerate(functions):
        if normal and i == 3:  # its location term is the anchor itself
            slopes[i] = slopes[2]
            continue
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
    return np.array(values), slopes


def sandwich(equations: Equations, theta: Array, extra: Array | None = None) -> Sandwich:
    """For the estimating equations, followed by the moments of any `extra` multipliers."""
    terms = equations.terms(theta)
    run = equations.filter
    scale, location = equations.multipliers()
    k, k_location = len(scale), len(location)
    # A constant joins the multipliers, as their last row.
    if scale is run.log_variance_slopes and extra is None:
        products = responses = bordered_cross(run.slopes, run.slopes)
    else:
        basis = np.vstack([scale, location] + ([] if extra is None else [extra]))
        products, responses = bordered_cross(basis, basis), bordered_cross(basis, run.slopes)
    loadings = _loadings_of(equations, products, theta.size)
    values, slopes = _term_values(terms, k_location > 0, terms.response)
    moments = bordered_cross(values, values)
    parts = _assembled(loadings, products, responses, moments, slopes, k, k_location)
    return Sandwich(*parts).with_penalty(equations.pull, theta)


def influences(equations: Equations, theta: Array) -> Array:
    """Each period's effect on the equations, through the level too, as (equations, periods)."""
    terms = equations.terms(theta)
    scale, location = equations.multipliers()
    basis = np.vstack([scale, location])
    loadings = _loadings_of(equations, bordered_cross(basis, basis), theta.size)
    values = _term_values(terms, len(location) > 0, terms.response)[0]
    values -= values.mean(axis=1, keepdims=True)
    multipliers = np.vstack([basis, np.ones(terms.z.size)])
    return np.einsum("iec,ct,it->et", loadings, multipliers, values)


def _loadings_of(equations: Equations, products: Array, size: int) -> Array:
    weights = equations.weights
    criterion = equations.criterion
    process = equations.filter.process
    scale_gain = weights.scale / weights.scale_slope
    level_gain = scale_gain if criterion.level_rule is None else weights.scale
    gains = scale_gain, level_gain, weights.location / weights.location_slope, weights.location
    return _loadings(
        products, process.k_params, process.k_location, size, gains, criterion.anchors_mean
    )


@jit
def _loadings(
    products: Array, k: int, k_location: int, size: int, gains: tuple[float, ...], anchored: bool
) -> Array:
    """How each term enters each equation, through each multiplier."""
    scale_gain, level_gain, location_gain, anchor_gain = gains
    width, k_extra = len(products), len(products) - 1 - k - k_location
    loadings = np.zeros((2 + 2 * (k_location > 0) + size - k, size + k_extra, width))
    for i in range(k + k_extra):
        row, column = (i, i) if i < k else (size + i - k, k_location + i)
        # Departures of a multiplier from its mean carry the scale term; the mean carries the level.
        mean = products[column, -1] / products[-1, -1]
        loadings[0, row, column], loadings[0, row, -1] = scale_gain, -scale_gain * mean
        loadings[1, row, -1] = level_gain * mean
    for i in range(k_location):
        loadings[2, i, k + i] = location_gain
        if anchored:
            mean = products[k + i, -1] / products[-1, -1]
            loadings[2, i, -1], loadings[3, i, -1] = -location_gain * mean, anchor_gain * mean
    for j in range(1, size - k + 1):
        loadings[-j, size - j, -1] = 1.0
    return loadings


@jit
def _assembled(
    loadings: Array,
    products: Array,
    responses: Array,
    moments: Array,
    slopes: Array,
    k: int,
    k_location: int,
) -> tuple[Array, Array]:
    """The bread and the meat, as sums over the few loadings that are not zero."""
    (terms, count, width), n, k_shape = loadings.shape, moments[-1, -1], slopes.shape[1] - 2
    bread, meat = np.zeros((count, k + k_shape)), np.zeros((count, count))
    used = [
        (i, a, c)
        for i in range(terms)
        for a in range(count)
        for c in range(width)
        if loadings[i, a, c] != 0
    ]
    for i, a, c in used:
        for column in range(k):
            bread[a, column] += loadings[i, a, c] * slopes[i, 0] * responses[c, column]
        for column in range(k_location):
            bread[a, column] += loadings[i, a, c] * slopes[i, 1] * responses[c, k + column]
        for column in range(k_shape):
            bread[a, k + column] += loadings[i, a, c] * slopes[i, 2 + column] * responses[c, -1]
        for j, b, d in used:
            covariance = (moments[i, j] - moments[i, -1] * moments[j, -1] / n) / n
            meat[a, b] += covariance * loadings[i, a, c] * products[c, d] * loadings[j, b, d]
    return bread, meat


def restricted_inverse(bread: Array, held: Array) -> tuple[Array, Array]:
    """The inverse of `bread` over the moves that leave ``held @ theta`` fixed.

    Also marks the parameters that lie along a direction in which it is singular.
    """
    lost = np.zeros(len(bread), dtype=bool)
    if not len(held) and len(bread) <= _FEW_PARAMETERS:
        inverse, condition = inverted(np.ascontiguousarray(bread))
        if condition * _SINGULAR < 0.01:
            return inverse, lost
    free = free_directions(held, bread)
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
    bread, meat, _ = sandwich(equations, theta)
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
    inverse = restricted_inverse(parts.bread, held)[0]
    move = tested @ inverse
    covariance = tested @ parts.covariance(inverse, held) @ tested.T
    sizes = np.sqrt(covariance.diagonal())
    return quadratic_form(move @ total / sizes, covariance / sizes / sizes[:, None], len(tested))


def overidentification(equations: Equations, theta: Array, held: Array) -> tuple[float, int]:
    """Hansen's J statistic for the instruments' moments, and its degrees of freedom."""
    term, run = equations.variance_term(theta), equations.filter
    assert equations.instruments is not None
    basis = equations.instruments.basis(run)
    basis = np.linalg.qr(basis.T)[0].T  # orthonormal, so that no moment is lost for being small
    total = basis @ term
    bread, meat, _ = sandwich(equations, theta, basis)
    k, own = theta.size, slice(run.process.k_mean, run.process.k_params)
    # Estimation has absorbed part of each moment; what is left has this covariance.
    residual = np.hstack([-bread[k:] @ restricted_inverse(bread[:k], held)[0], np.eye(len(basis))])
    spent = own.stop - own.start - (np.linalg.matrix_rank(held[:, own]) if len(held) else 0)
    freedom = int(len(basis) - spent)
    return quadratic_form(total, residual @ meat @ residual.T, freedom), freedom
