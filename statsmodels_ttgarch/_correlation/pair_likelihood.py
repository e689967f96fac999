"""The likelihood of one pair of assets under a bivariate t, with its slopes.

The t's scale is free, so the estimates stay consistent for any elliptical shocks, and its scores
are bounded. A name such as `q_by_a` is the derivative of q by a. An array of four rows or entries
has a value and then its derivatives by a, b and g.
"""

import math

import numpy as np

from .._compiler.jit import jit
from .._typing import Array

DEGREES = 5
# The columns of a pair's totals. The slopes are by a, b, g and the log of the t's squared scale.
VALUE = 0
SLOPES = slice(1, 5)
COUNT = 5
# Under asymmetry, a short pair's own targets can allow a correlation beyond 1.
_LEAST_UNEXPLAINED = 1e-6


@jit
def _shared(xs: Array, ys: Array, x: Array, y: Array, periods: Array) -> int:
    """Copy the periods that both series have to the start of x and y, and count them."""
    count = 0
    for t in range(len(xs)):
        if not math.isnan(xs[t] + ys[t]):
            x[count] = xs[t]
            y[count] = ys[t]
            periods[count] = t
            count += 1
    return count


@jit
def _diagonal(news: Array, a: float, b: float, g: float, root: Array) -> float:
    """Write sqrt(q) and the derivatives of its log to `root`. Return N's diagonal entry."""
    mean_fall = 0.0
    for t in range(len(news)):
        mean_fall += min(news[t], 0.0) ** 2
    mean_fall /= len(news)
    q = 1.0
    q_by_a = q_by_b = q_by_g = 0.0
    for t in range(len(news)):
        half = 0.5 / q
        root[0, t] = math.sqrt(q)
        root[1, t] = half * q_by_a
        root[2, t] = half * q_by_b
        root[3, t] = half * q_by_g
        square = news[t] ** 2
        fall = min(news[t], 0.0) ** 2
        kept = a * square + g * fall + b
        q_by_a = q * square - 1 + kept * q_by_a
        q_by_b = q - 1 + kept * q_by_b
        q_by_g = q * fall - mean_fall + kept * q_by_g
        q = 1 - a - b - g * mean_fall + kept * q
    return mean_fall


@jit
def _target(x: Array, y: Array, x_root: Array, y_root: Array, most: float, found: Array) -> None:
    """Write to `found` the correlation about zero of the rescaled news, each at `most` this."""
    for row in range(4):
        xx = yy = xy = 0.0
        xx_slope = yy_slope = xy_slope = 0.0
        for t in range(len(x)):
            v = x_root[0, t] * min(x[t], most)
            w = y_root[0, t] * min(y[t], most)
            xx += v * v
            yy += w * w
            xy += v * w
            xx_slope += v * v * x_root[row, t]
            yy_slope += w * w * y_root[row, t]
            xy_slope += v * w * (x_root[row, t] + y_root[row, t])
        if xx * yy == 0:
            found[row] = 0.0
        elif row == 0:
            found[row] = xy / math.sqrt(xx * yy)
        else:
            found[row] = xy_slope / math.sqrt(xx * yy) - found[0] * (xx_slope / xx + yy_slope / yy)


@jit
def _add_periods(
    x: Array,
    y: Array,
    x_root: Array,
    y_root: Array,
    theta: Array,
    target: Array,
    fall_target: Array,
    totals: Array,
    by_period: Array,
) -> None:
    """Run q, the corner of Q, and write the pair's `totals`.

    If `by_period` has rows, each gets its period's slopes and then its surprise in the target.
    """
    a = theta[0]
    b = theta[1]
    g = theta[2]
    spread = DEGREES * math.exp(theta[3])
    rest = 1 - a - b
    intercept = rest * target[0] - g * fall_target[0]
    intercept_by_a = rest * target[1] - g * fall_target[1] - target[0]
    intercept_by_b = rest * target[2] - g * fall_target[2] - target[0]
    intercept_by_g = rest * target[3] - g * fall_target[3] - fall_target[0]
    q = target[0]
    q_by_a = target[1]
    q_by_b = target[2]
    q_by_g = target[3]
    value = value_by_a = value_by_b = value_by_g = value_by_scale = 0.0
    for t in range(len(x)):
        root = x_root[0, t] * y_root[0, t]
        log_root_by_a = x_root[1, t] + y_root[1, t]
        log_root_by_b = x_root[2, t] + y_root[2, t]
        log_root_by_g = x_root[3, t] + y_root[3, t]
        product = x[t] * y[t]
        rho = q / root
        unexplained = max(1 - rho * rho, _LEAST_UNEXPLAINED)
        distance = abs(x[t] ** 2 + y[t] ** 2 - 2 * rho * product) / unexplained
        value -= 0.5 * math.log(unexplained * (1 + distance / spread) ** (DEGREES + 2)) + theta[3]

        weight = (DEGREES + 2) / (spread + distance)
        by_q = (rho + weight * (product - rho * distance)) / (unexplained * root)
        by_a = by_q * (q_by_a - q * log_root_by_a)
        by_b = by_q * (q_by_b - q * log_root_by_b)
        by_g = by_q * (q_by_g - q * log_root_by_g)
        by_scale = 0.5 * weight * distance - 1
        value_by_a += by_a
        value_by_b += by_b
        value_by_g += by_g
        value_by_scale += by_scale

        news = root * product
        if len(by_period):
            in_diagonal = x_root[0, t] ** 2 * (x[t] ** 2 - 1) + y_root[0, t] ** 2 * (y[t] ** 2 - 1)
            by_period[t, 0] = by_a
            by_period[t, 1] = by_b
            by_period[t, 2] = by_g
            by_period[t, 3] = by_scale
            by_period[t, 4] = news - q - 0.5 * target[0] * in_diagonal

        joint_fall = root * min(x[t], 0.0) * min(y[t], 0.0)
        added = a * news + g * joint_fall
        q_by_a = intercept_by_a + news + added * log_root_by_a + b * q_by_a
        q_by_b = intercept_by_b + q + added * log_root_by_b + b * q_by_b
        q_by_g = intercept_by_g + joint_fall + added * log_root_by_g + b * q_by_g
        q = intercept + added + b * q
    totals[0] = value
    totals[1] = value_by_a
    totals[2] = value_by_b
    totals[3] = value_by_g
    totals[4] = value_by_scale
    totals[5] = len(x)


@jit
def add_pairs(
    left: Array,
    right: Array,
    members: Array,
    theta: Array,
    asymmetric: bool,
    shift: float,
    responses: Array,
    totals: Array,
    scores: Array,
) -> None:
    """Write each pair's `totals`. Its targets are profiled out, as by Aielli (2013).

    If `scores` has rows, add to each its period's slopes and its effect on them through the target.
    The arguments are those of `Pairs.sums` and `Pairs.scores`.
    """
    a = theta[0]
    b = theta[1]
    g = theta[2]
    length = left.shape[1]
    all_x = np.empty(length)
    all_y = np.empty(length)
    periods = np.empty(length, np.intp)
    x_root = np.empty((4, length))
    y_root = np.empty((4, length))
    target = np.empty(4)
    fall_target = np.zeros(4)
    by_period = np.empty((len(scores), 5))
    for pair in range(len(members)):
        count = _shared(left[members[pair, 0]], right[members[pair, 1]], all_x, all_y, periods)
        x = all_x[:count]
        y = all_y[:count]
        mean_falls = _diagonal(x, a, b, g, x_root) * _diagonal(y, a, b, g, y_root)
        _target(x, y, x_root, y_root, math.inf, target)
        target[0] += shift * (1 - target[0] ** 2)
        if asymmetric:
            _target(x, y, x_root, y_root, 0.0, fall_target)
            for row in range(4):
                fall_target[row] *= math.sqrt(mean_falls)
        _add_periods(x, y, x_root, y_root, theta, target, fall_target, totals[pair], by_period)
        if len(scores):
            # A surprise in one period lasts, so it moves the target this many times its own size.
            lasting = (1 - b) / ((1 - a - b) * count * (1 - target[0] ** 2))
            for t in range(count):
                for k in range(4):
                    through_target = lasting * by_period[t, 4] * responses[pair, k]
                    scores[periods[t], k] += by_period[t, k] + through_target
