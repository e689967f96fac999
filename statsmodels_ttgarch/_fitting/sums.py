"""Sums over observations. Unlike BLAS, they give the same digits for any number of threads."""

import numpy as np

from .._processes.compiling import jit
from .._typing import Array

_BLOCK = 512  # rows of this length stay in the processor's nearest cache


@jit
def accumulate(
    rows: Array, term: Array, gain: float, shift: float, weight: float, total: Array, gram: Array
) -> None:
    """Add ``rows @ (gain * term + shift)`` to `total` and ``weight * rows @ rows.T`` to `gram`."""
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
    return np.einsum("it,jt->ij", left, right)


def mean_square(values: Array) -> float:
    """The mean of the squares."""
    return float(np.einsum("t,t->", values, values)) / values.size
