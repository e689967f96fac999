"""Sums over observations. Unlike BLAS, they give the same digits for any number of threads."""

import math

import numpy as np

from .._compiler.jit import jit, uint64
from .._typing import Array

_Four = tuple[float, float, float, float]

_LARGE = 1e100
_BLOCK = 512  # rows of this length stay in the processor's nearest cache
MANY_ROWS = 24  # from here, products are formed sixteen at a time


def accumulate(
    rows: Array, term: Array, gain: float, shift: float, weight: float, total: Array, gram: Array
) -> None:
    """Add ``rows @ (gain * term + shift)`` to `total` and ``weight * rows @ rows.T`` to `gram`."""
    if (k := len(rows)) < MANY_ROWS:
        _accumulate_few(rows, term, gain, shift, weight, total, gram)
    else:
        total[:k] += np.einsum("it,t->i", rows, gain * term + shift)
        gram[:k, :k] += weight * cross(rows, rows)


@jit
def _accumulate_few(
    rows: Array, term: Array, gain: float, shift: float, weight: float, total: Array, gram: Array
) -> None:
    k, n = rows.shape
    for start in range(0, n, _BLOCK):
        values = term[start : start + _BLOCK]
        for i in range(k):
            left = rows[i, start : start + _BLOCK]
            partial = 0.0
            for t in range(left.size):
                partial += left[t] * (gain * values[t] + shift)
            total[i] += partial
            for j in range(i + 1):
                right = rows[j, start : start + _BLOCK]
                partial = 0.0
                for t in range(left.size):
                    partial += left[t] * right[t]
                gram[i, j] += weight * partial
                gram[j, i] = gram[i, j]


def cross(left: Array, right: Array) -> Array:
    """``left @ right.T``."""
    if min(len(left), len(right)) < MANY_ROWS:
        return bordered_cross(left, right)[:-1, :-1]
    symmetric = left is right
    products = np.zeros((len(left) + 3, len(right) + 3))
    _add_products(np.ascontiguousarray(left), np.ascontiguousarray(right), symmetric, products)
    products = products[:-3, :-3]
    return np.tril(products) + np.tril(products, -1).T if symmetric else products


def bordered_cross(left: Array, right: Array) -> Array:
    """`cross`, with a row of ones added to each."""
    products = np.zeros((len(left) + 1, len(right) + 1))
    if min(len(left), len(right)) < MANY_ROWS:
        _cross_few(np.ascontiguousarray(left), np.ascontiguousarray(right), left is right, products)
    else:
        products[:-1, :-1] = cross(left, right)
        products[:-1, -1], products[-1, :-1] = left.sum(axis=1), right.sum(axis=1)
    products[-1, -1] = left.shape[1]
    return products


@jit
def _cross_few(left: Array, right: Array, same: bool, products: Array) -> None:
    (k, n), m, ones = left.shape, len(right), np.ones(_BLOCK)
    for start in range(0, n, _BLOCK):
        count = min(_BLOCK, n - start)
        for i in range(k + 1):
            one = left[i, start : start + count] if i < k else ones[:count]
            for j in range(i + 1 if same else m + 1):
                other = right[j, start : start + count] if j < m else ones[:count]
                partial = 0.0
                for t in range(count):
                    partial += one[t] * other[t]
                products[i, j] += partial
                if same:
                    products[j, i] = products[i, j]


@jit
def _add_products(left: Array, right: Array, lower_only: bool, products: Array) -> None:
    """Four rows of each at a time, so that a value is loaded once for four products.

    At the edges the last row is repeated, into the three spare rows and columns of `products`.
    """
    (k, n), m = left.shape, len(right)
    for start in range(0, n, _BLOCK):
        first, count = uint64(start), uint64(min(_BLOCK, n - start))
        for i in range(0, k, 4):
            i1, i2, i3 = min(i + 1, k - 1), min(i + 2, k - 1), min(i + 3, k - 1)
            for j in range(0, i + 1 if lower_only else m, 4):
                j1, j2, j3 = min(j + 1, m - 1), min(j + 2, m - 1), min(j + 3, m - 1)
                a = b = c = d = (0.0, 0.0, 0.0, 0.0)
                for step in range(count):
                    t = first + step
                    column = right[j, t], right[j1, t], right[j2, t], right[j3, t]
                    a, b = _plus(a, left[i, t], column), _plus(b, left[i1, t], column)
                    c, d = _plus(c, left[i2, t], column), _plus(d, left[i3, t], column)
                for row, sums in enumerate((a, b, c, d)):
                    for offset in range(4):
                        products[i + row, j + offset] += sums[offset]


@jit
def _plus(sums: _Four, x: float, y: _Four) -> _Four:
    return sums[0] + x * y[0], sums[1] + x * y[1], sums[2] + x * y[2], sums[3] + x * y[3]


@jit
def mean_square(values: Array) -> float:
    """The mean of the squares."""
    total = 0.0
    for t in range(values.size):
        total += values[t] * values[t]
    return total / values.size


@jit
def log_sum(values: Array) -> float:
    """The sum of the logs, taking a log only when a running product nears the end of the range."""
    total, product = 0.0, 1.0
    for t in range(values.size):
        product *= values[t]
        if not 1 / _LARGE < product < _LARGE:
            total, product = total + math.log(product), 1.0
    return total + math.log(product)


@jit
def weighed_sums(
    slopes: Array,
    k: int,
    scale: Array,
    log_level: float,
    location: Array,
    weights: tuple[float, ...],
) -> tuple[Array, Array]:
    """The total and the information of a few equations, from their terms and `Weights`."""
    scale_slope, weight, location_slope, location_weight = weights
    total, information = np.zeros(k), np.zeros((k, k))
    gains = weight / scale_slope, location_weight / location_slope
    _accumulate_few(slopes[:k], scale, gains[0], weight * log_level, weight, total, information)
    _accumulate_few(slopes[k:], location, gains[1], 0.0, location_weight, total, information)
    return total, information
