"""Sums over observations. Unlike BLAS, they give the same digits for any number of threads."""

import math
from typing import NamedTuple

import numpy as np

from .._compiler.jit import jit, jit_in_place_of, uint64
from .._typing import Array

_Four = tuple[float, float, float, float]

_LARGE = 1e200
_FACTORS = 128  # the product of this many variances of scaled data is seldom that large
_BLOCK = 512  # rows of this length stay in the processor's nearest cache
MANY_ROWS = 24  # from here, products are formed sixteen at a time


class Weights(NamedTuple):
    """Constants that scale the blocks of equations, so that steps are in standard errors.

    With J the `scale_slope` and s and d the derivatives of ln h and of the mean over sqrt(h)::

        scale * sum (r / J + ln L) s + location * sum (u / location_slope) d = 0
    """

    scale_slope: float
    scale: float
    location_slope: float = 1.0
    location: float = 1.0


def accumulate(
    rows: Array, term: Array, gain: float, shift: float, weight: float, total: Array, gram: Array
) -> None:
    """Add ``rows @ (gain * term + shift)`` to `total` and ``weight * rows @ rows.T`` to `gram`."""
    k = len(rows)
    if k < MANY_ROWS:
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
        products[:-1, -1] = left.sum(axis=1)
        products[-1, :-1] = right.sum(axis=1)
    products[-1, -1] = left.shape[1]
    return products


@jit
def _cross_few(left: Array, right: Array, same: bool, products: Array) -> None:
    k, n = left.shape
    m = len(right)
    ones = np.ones(_BLOCK)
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
    k, n = left.shape
    m = len(right)
    for start in range(0, n, _BLOCK):
        first = uint64(start)
        count = uint64(min(_BLOCK, n - start))
        for i in range(0, k, 4):
            i1, i2, i3 = _next_three(i, k)
            for j in range(0, i + 1 if lower_only else m, 4):
                j1, j2, j3 = _next_three(j, m)
                a = b = c = d = (0.0, 0.0, 0.0, 0.0)
                for step in range(count):
                    t = first + step
                    column = right[j, t], right[j1, t], right[j2, t], right[j3, t]
                    a = _plus(a, left[i, t], column)
                    b = _plus(b, left[i1, t], column)
                    c = _plus(c, left[i2, t], column)
                    d = _plus(d, left[i3, t], column)
                for row, sums in enumerate((a, b, c, d)):
                    for offset in range(4):
                        products[i + row, j + offset] += sums[offset]


@jit
def _next_three(row: int, rows: int) -> tuple[int, int, int]:
    last = rows - 1
    return min(row + 1, last), min(row + 2, last), min(row + 3, last)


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


def _sum_of_logs(values: Array) -> float:
    return float(np.log(values).sum())


@jit_in_place_of(_sum_of_logs)
def log_sum(values: Array) -> float:
    """The sum of the logs of positive values, with one log for each block's product."""
    total = 0.0
    for start in range(0, values.size, _FACTORS):
        block = values[start : start + _FACTORS]
        product = 1.0
        for t in range(block.size):
            product *= block[t]
        if 1 / _LARGE < product < _LARGE:
            total += math.log(product)
        else:
            for t in range(block.size):
                total += math.log(block[t])
    return total


@jit
def weighed_sums(
    slopes: Array, k: int, scale: Array, log_level: float, location: Array, weights: Weights
) -> tuple[Array, Array]:
    """The total and the information of a few equations, from their scale and location terms."""
    total = np.zeros(k)
    information = np.zeros((k, k))
    gain = weights.scale / weights.scale_slope
    shift = weights.scale * log_level
    _accumulate_few(slopes[:k], scale, gain, shift, weights.scale, total, information)
    gain = weights.location / weights.location_slope
    _accumulate_few(slopes[k:], location, gain, 0.0, weights.location, total, information)
    return total, information
