"""The self-normalised covariance, and tests built on the same sandwich.

Every equation is a sum of independent terms times predictable multipliers, so its variance and
its slope both factor into a moment of the terms and a moment of the multipliers.
"""

import math
from collections.abc import Callable
from functools import partial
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
_SCALE, _LEVEL, _LOCATION, _ANCHOR = range(4)  # the rows of the terms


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
        """Whether it holds no NaN and no infinity."""
        return math.isfinite(sum(self.bread.ravel().tolist()) + sum(self.meat.ravel().tolist()))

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
        k = at.size
        curvature = pull.at(at).information
        bread = self.bread.copy()
        meat = self.meat.copy()
        bread[:k, :k] += curvature
        meat[:k, :k] += curvature
        return self._replace(bread=bread, meat=meat)


def _term_values(terms: Terms, has_mean: bool) -> Array:
    """The terms as rows: scale, level, then location and anchor if there is a mean, then shapes."""
    z = terms.z
    of_mean = [terms.location_term(z), terms.clipped(z)] if has_mean else []
    return np.array([terms.scale, terms.level_term(z), *of_mean, *terms.shape_terms(z)])


def _term_slopes(terms: Terms, has_mean: bool) -> Array:
    """The mean slope of each row of `_term_values`: in ln z^2, in z, and against each shape."""
    k_shape = len(terms.shape)
    is_centred = terms.criterion.level_rule is not None
    functions: list[Callable[[Array], Array]] = [terms.scale_term, terms.level_term]
    if has_mean:
        functions += [terms.location_term, terms.clipped]
    functions += [partial(_shape_term, terms, j) for j in range(k_shape)]

    slopes = np.zeros((len(functions), 2 + k_shape))
    location_is_anchor = has_mean and is_centred and type(terms.density) is Normal
    for row, function in enumerate(functions):
        if row == _ANCHOR and location_is_anchor:
            slopes[row] = slopes[_LOCATION]
            continue
        if row == _SCALE:
            slopes[row, 0] = terms.response
        elif row == _LEVEL and is_centred:
            slopes[row, 0] = 1.0  # ln L rises one for one with ln z^2, by construction
        else:
            slopes[row, 0] = terms.scale_slope(function)
        if has_mean:
            slopes[row, 1] = terms.location_slope(function)
    if k_shape:
        at = invert_degrees(terms.density, np.array(terms.shape))
        means = partial(_means_at_shape, terms, has_mean)
        slopes[:, 2:] = -jacobian(means, at, np.full(k_shape, 1e-4))
    return slopes


def _shape_term(terms: Terms, position: int, z: Array) -> Array:
    return terms.shape_terms(z)[position]


def _means_at_shape(terms: Terms, has_mean: bool, working: Array) -> Array:
    """The part of each term's mean that moves with the shape, whose degrees are as 1 / nu."""
    z = terms.z
    density = terms.density
    shape = invert_degrees(density, working)
    level = density.scale_score(z, shape).mean() if terms.criterion.level_rule is None else 0.0
    of_mean = [density.location_score(z, shape).mean(), 0.0] if has_mean else []
    of_shape = [term.mean() for term in terms.shape_terms(z, shape)]
    return np.array([0.0, level, *of_mean, *of_shape])


def sandwich(equations: Equations, theta: Array, extra: Array | None = None) -> Sandwich:
    """For the estimating equations, followed by the moments of any `extra` multipliers."""
    terms = equations.terms(theta)
    run = equations.filter
    scale, location = equations.multipliers()
    # A constant joins the multipliers, as their last row.
    if scale is run.log_variance_slopes and extra is None:
        products = bordered_cross(run.slopes, run.slopes)
        responses = products
    else:
        basis = np.vstack([scale, location] if extra is None else [scale, location, extra])
        products = bordered_cross(basis, basis)
        responses = bordered_cross(basis, run.slopes)
    has_mean = len(location) > 0
    loadings = _loadings_of(equations, products, theta.size)
    values = _term_values(terms, has_mean)
    moments = bordered_cross(values, values)
    slopes = _term_slopes(terms, has_mean)
    parts = _assembled(loadings, products, responses, moments, slopes, len(scale), len(location))
    return Sandwich(*parts).with_penalty(equations.pull, theta)


def influences(equations: Equations, theta: Array) -> Array:
    """Each period's effect on the equations, through the level too, as (equations, periods)."""
    terms = equations.terms(theta)
    scale, location = equations.multipliers()
    basis = np.vstack([scale, location])
    loadings = _loadings_of(equations, bordered_cross(basis, basis), theta.size)
    values = _term_values(terms, len(location) > 0)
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
    """How each term enters each equation through each multiplier, on those three axes."""
    scale_gain, level_gain, location_gain, anchor_gain = gains
    k_shape = size - k
    k_extra = len(products) - 1 - k - k_location
    k_terms = (4 if k_location else 2) + k_shape
    count = products[-1, -1]
    loadings = np.zeros((k_terms, size + k_extra, len(products)))
    for i in range(k + k_extra):
        equation = i if i < k else i + k_shape
        multiplier = i if i < k else i + k_location
        # Departures of a multiplier from its mean carry the scale term; the mean carries the level.
        mean = products[multiplier, -1] / count
        loadings[_SCALE, equation, multiplier] = scale_gain
        loadings[_SCALE, equation, -1] = -scale_gain * mean
        loadings[_LEVEL, equation, -1] = level_gain * mean
    for i in range(k_location):
        loadings[_LOCATION, i, k + i] = location_gain
        if anchored:
            mean = products[k + i, -1] / count
            loadings[_LOCATION, i, -1] = -location_gain * mean
            loadings[_ANCHOR, i, -1] = anchor_gain * mean
    for j in range(1, k_shape + 1):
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
    """The bread and the meat, as sums over the few loadings that are not zero.

    i and j are terms, a and b equations, and c and d multipliers.
    """
    terms, count, width = loadings.shape
    n = moments[-1, -1]
    k_shape = slopes.shape[1] - 2
    bread = np.zeros((count, k + k_shape))
    meat = np.zeros((count, count))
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
    terms = equations.terms(theta)
    run = equations.filter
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
    term = equations.variance_term(theta)
    run = equations.filter
    assert equations.instruments is not None
    basis = equations.instruments.basis(run)
    basis = np.linalg.qr(basis.T)[0].T  # orthonormal, so that no moment is lost for being small
    total = basis @ term
    bread, meat, _ = sandwich(equations, theta, basis)
    k = theta.size
    own = slice(run.process.k_mean, run.process.k_params)
    # Estimation has absorbed part of each moment; what is left has this covariance.
    residual = np.hstack([-bread[k:] @ restricted_inverse(bread[:k], held)[0], np.eye(len(basis))])
    spent = own.stop - own.start - (np.linalg.matrix_rank(held[:, own]) if len(held) else 0)
    freedom = int(len(basis) - spent)
    return quadratic_form(total, residual @ meat @ residual.T, freedom), freedom
