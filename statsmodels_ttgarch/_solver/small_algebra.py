"""Linear algebra on a handful of parameters, compiled because NumPy's overhead would dominate."""

import math

from .._processes.compiling import jit
from .._typing import Array

RIDGE = 1e-10  # keeps a step finite where a parameter is unidentified


@jit
def inner(left: Array, matrix: Array, right: Array) -> float:
    """``left @ matrix @ right``."""
    total = 0.0
    for i in range(left.size):
        for j in range(right.size):
            total += left[i] * matrix[i, j] * right[j]
    return total


@jit
def within(theta: Array, lower: Array, upper: Array, slack: float) -> bool:
    """Whether every value is inside its bounds, give or take `slack`."""
    inside = True
    for i in range(theta.size):
        inside &= lower[i] - slack <= theta[i] <= upper[i] + slack
    return inside


@jit
def solve_in_place(matrix: Array, vector: Array) -> None:
    """Gaussian elimination of a positive semi-definite system, with a small ridge."""
    k = vector.size
    for i in range(k):
        matrix[i, i] = matrix[i, i] * (1 + RIDGE) + 1e-300
    for i in range(k):
        for row in range(k):
            if row != i:
                factor = matrix[row, i] / matrix[i, i]
                vector[row] -= factor * vector[i]
                for column in range(i + 1, k):
                    matrix[row, column] -= factor * matrix[i, column]
    for i in range(k):
        vector[i] /= matrix[i, i]


@jit
def broyden_in_place(
    correction: Array, metric: Array, moved: Array, removed: Array, work: Array
) -> None:
    """Make ``correction @ removed`` equal `moved`, with damping. `work` is (3, k) zeros."""
    k, weighted, predicted, row = moved.size, work[0], work[1], work[2]
    squared = removed_squared = curvature = 0.0
    for i in range(k):
        for j in range(k):
            weighted[i] += metric[i, j] * moved[j]
            predicted[i] += correction[i, j] * removed[j]
            removed_squared += removed[i] * metric[i, j] * removed[j]
        squared += weighted[i] * moved[i]
        curvature += weighted[i] * predicted[i]
    if not 0 < squared < 25 or not removed_squared <= 25 * squared or not math.isfinite(curvature):
        return  # too far for a secant, or across a jump
    curvature /= squared
    share = 1.0 if curvature >= 0.25 else 0.75 / (1 - curvature)
    for i in range(k):
        for j in range(k):
            row[j] += weighted[i] * correction[i, j] / (max(curvature, 0.25) * squared)
    for i in range(k):
        for j in range(k):
            correction[i, j] += share * (moved[i] - predicted[i]) * row[j]
