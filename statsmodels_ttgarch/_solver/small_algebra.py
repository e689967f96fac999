"""Linear algebra on a handful of parameters, compiled because NumPy's overhead would dominate."""

import functools
import math

import numpy as np

from .._compiler.jit import jit, jit_in_place_of
from .._typing import Array

SLACK = 1e-11  # by which a constraint may be missed
RIDGE = 1e-10  # keeps a step finite where a parameter is unidentified


@functools.lru_cache(maxsize=32)
def identity_of(size: int) -> Array:
    """A shared identity matrix, which must not be written to."""
    return np.eye(size)


@jit
def inner(left: Array, matrix: Array, right: Array) -> float:
    """``left @ matrix @ right``."""
    total = 0.0
    for i in range(left.size):
        for j in range(right.size):
            total += left[i] * matrix[i, j] * right[j]
    return total


@jit_in_place_of(np.subtract)
def difference(left: Array, right: Array) -> Array:
    """``left - right``, which as a loop compiles far sooner."""
    result = np.empty(left.size)
    for i in range(left.size):
        result[i] = left[i] - right[i]
    return result


@jit_in_place_of(np.dot)
def dot(left: Array, right: Array) -> float:
    """``left @ right``."""
    total = 0.0
    for i in range(left.size):
        total += left[i] * right[i]
    return total


@jit
def make_identity(matrix: Array) -> None:
    """Overwrite a square matrix with the identity."""
    for i in range(len(matrix)):
        for j in range(len(matrix)):
            matrix[i, j] = 1.0 if i == j else 0.0


@jit
def sharpen_in_place(step: Array, correction: Array, metric: Array, radius: float) -> float:
    """Apply the `correction` to `step`, cut it to `radius`, and return its length.

    A correction that would turn the step back is reset instead.
    """
    k = step.size
    sharper = np.zeros(step.size)
    for i in range(k):
        for j in range(k):
            sharper[i] += correction[i, j] * step[j]
    if not inner(sharper, metric, step) > 0:
        make_identity(correction)
        for i in range(k):
            sharper[i] = step[i]
    length = math.sqrt(max(inner(sharper, metric, sharper), 0.0))
    for i in range(k):
        step[i] = sharper[i] * (radius / length if length > radius else 1.0)
    return min(length, radius)


@jit
def broyden_in_place(correction: Array, metric: Array, moved: Array, removed: Array) -> None:
    """Make ``correction @ removed`` equal `moved`, with damping."""
    k = moved.size
    work = np.zeros((3, k))
    weighted = work[0]
    predicted = work[1]
    row = work[2]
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


@jit
def clipped_into(theta: Array, lower: Array, upper: Array) -> bool:
    """Whether every value is inside its bounds but for rounding, which is then removed."""
    for i in range(theta.size):
        if not lower[i] - SLACK <= theta[i] <= upper[i] + SLACK:
            return False
    for i in range(theta.size):
        theta[i] = min(max(theta[i], lower[i]), upper[i])
    return True


@jit
def inside_flat(theta: Array, lower: Array, upper: Array, rows: Array, limits: Array) -> bool:
    """`clipped_into`, where ``rows @ theta >= limits`` must hold too."""
    for row in range(limits.size):
        room = -limits[row]
        for i in range(theta.size):
            room += rows[row, i] * theta[i]
        if not room >= -SLACK:
            return False
    return clipped_into(theta, lower, upper)


@jit
def bounded_step(
    total: Array, information: Array, rows: Array, slack: Array, held: Array, step: Array
) -> bool:
    """Maximise ``total @ step - step @ information @ step / 2`` with ``slack + rows @ step >= 0``.

    `held` marks the constraints that bind, first as a guess. One is let go or taken on at a time,
    which can cycle or turn singular; then the answer is False.
    """
    k = total.size
    m = slack.size
    for _ in range(2 * m + 1):
        count = 0
        chosen = np.empty(m, np.int64)
        for row in range(m):
            if held[row]:
                chosen[count] = row
                count += 1
        size = k + count
        system = np.zeros((size, size + 1))
        for i in range(k):
            for j in range(k):
                system[i, j] = information[i, j]
            system[i, i] = information[i, i] * (1 + RIDGE) + 1e-300
            system[i, size] = total[i]
            for j in range(count):
                system[i, k + j] = system[k + j, i] = -rows[chosen[j], i]
        for j in range(count):
            system[k + j, size] = slack[chosen[j]]
        if not _eliminated(system, k):
            return False
        for i in range(k):
            step[i] = system[i, size]
        # Let go of the constraint that pulls hardest, or else take on the one most broken.
        wrong = -1
        worst = 0.0
        for j in range(count):
            if system[k + j, size] < worst:
                wrong = chosen[j]
                worst = system[k + j, size]
        worst = -SLACK
        if wrong < 0:
            for row in range(m):
                room = slack[row]
                for i in range(k):
                    room += rows[row, i] * step[i]
                if room < worst:
                    wrong = row
                    worst = room
        if wrong < 0:
            return True
        if worst < -SLACK and held[wrong]:  # lost to rounding
            return False
        held[wrong] = not held[wrong]
    return False


@jit
def _eliminated(system: Array, definite: int) -> bool:
    """Solve in place for the last column. The first `definite` pivots are positive."""
    size = len(system)
    first = 0.0
    for i in range(size):
        if i == definite:
            for j in range(i, size):
                first = min(first, system[j, j])
        # Past those, a pivot near zero is a constraint that the others already imply.
        if not (system[i, i] > 0 if i < definite else system[i, i] < 1e-13 * first):
            return False
        for row in range(size):
            if row != i:
                factor = system[row, i] / system[i, i]
                for column in range(i + 1, size + 1):
                    system[row, column] -= factor * system[i, column]
    for i in range(size):
        system[i, size] /= system[i, i]
    return True


@jit
def inverted(matrix: Array) -> tuple[Array, float]:
    """The inverse of a nearly positive definite matrix, and its condition at a unit diagonal."""
    k = len(matrix)
    work = matrix.copy()
    for i in range(k):
        pivot = work[i, i]
        work[i, i] = 1.0
        if not pivot > 0:
            return work, math.inf
        for column in range(k):
            work[i, column] /= pivot
        for row in range(k):
            if row != i:
                factor = work[row, i]
                work[row, i] = 0.0
                for column in range(k):
                    work[row, column] -= factor * work[i, column]
    squares = 0.0
    for i in range(k):
        for j in range(k):
            squares += work[i, j] ** 2 * abs(matrix[i, i] * matrix[j, j])
    return work, k * math.sqrt(squares)


@jit
def flat_step(
    theta: Array,
    total: Array,
    information: Array,
    rows: Array,
    limits: Array,
    held: Array,
    step: Array,
) -> float:
    """`bounded_step` under ``rows @ (theta + step) >= limits``. Returns its length, or NaN."""
    slack = np.empty(limits.size)
    for row in range(limits.size):
        slack[row] = -limits[row]
        for i in range(theta.size):
            slack[row] += rows[row, i] * theta[i]
    if not bounded_step(total, information, rows, slack, held, step):
        return math.nan
    return math.sqrt(max(inner(step, information, step), 0.0))
