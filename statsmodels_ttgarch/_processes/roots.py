"""Where the roots of the mean's lag polynomials lie."""

import numpy as np

from .._typing import Array

_NEARLY_EQUAL = 0.05
# Finding roots costs the cube of the degree, and this many crowd the unit circle anyway.
_MOST_ROOTS = 300


def is_stable(weights: Array) -> bool:
    """Whether ``x[t] = sum(weights[j] * x[t - 1 - j])`` dies out, without finding its roots."""
    if np.abs(weights).sum() < 1:
        return True
    if not weights.sum() < 1:
        return False
    # Levinson's recursion run backwards: every partial autocorrelation must be inside (-1, 1).
    while weights.size:
        last = weights[-1]
        rest = weights[:-1]
        if not abs(last) < 1:
            return False
        weights = (rest + last * rest[::-1]) / (1 - last * last)
    return True


def roots_nearly_cancel(ar: Array, ma: Array) -> bool:
    """Whether an autoregressive root lies beside a moving-average one. Long lags are not judged."""
    if not (0 < ar.size <= _MOST_ROOTS and 0 < ma.size <= _MOST_ROOTS):
        return False
    gaps = np.roots(np.r_[1.0, -ar])[:, None] - np.roots(np.r_[1.0, ma])
    return bool(np.abs(gaps).min() < _NEARLY_EQUAL)
