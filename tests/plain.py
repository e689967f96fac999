"""Slow, literal versions of the formulas, which share no code with the package."""

import math

import numpy as np
from scipy import special

# name: (parameters, next variance from the last residual and variance)
RECURSIONS = {
    "garch": ([0.05, 0.08, 0.88], lambda e, h, w, a, b: w + a * e**2 + b * h),
    "arch": ([0.6, 0.4], lambda e, h, w, a: w + a * e**2),
    "gjr": ([0.05, 0.04, 0.1, 0.86], lambda e, h, w, a, g, b: w + (a + g * (e < 0)) * e**2 + b * h),
    "tarch": (
        [0.05, 0.05, 0.1, 0.87],
        lambda e, h, w, a, g, b: (w + (a + g * (e < 0)) * abs(e) + b * h**0.5) ** 2,
    ),
    "aparch": (
        [0.05, 0.1, 0.4, 0.86, 1.4],
        lambda e, h, w, a, g, b, d: (w + a * (abs(e) - g * e) ** d + b * h ** (d / 2)) ** (2 / d),
    ),
    "egarch": (
        [0.02, 0.18, 0.95],
        lambda e, h, w, a, b: math.exp(
            w + a * (abs(e) / h**0.5 - (2 / math.pi) ** 0.5) + b * math.log(h)
        ),
    ),
    "agarch": ([0.04, 0.09, 0.4, 0.86], lambda e, h, w, a, g, b: w + a * (e - g) ** 2 + b * h),
    "qgarch": ([0.06, 0.09, -0.08, 0.86], lambda e, h, w, a, g, b: w + a * e**2 + g * e + b * h),
    "nagarch": (
        [0.05, 0.08, 0.6, 0.84],
        lambda e, h, w, a, t, b: w + a * (e - t * h**0.5) ** 2 + b * h,
    ),
    "vgarch": (
        [0.04, 0.1, 0.4, 0.85],
        lambda e, h, w, a, g, b: w + a * (e / h**0.5 - g) ** 2 + b * h,
    ),
    "stgarch": (
        [0.05, 0.03, 0.16, 0.84, 1.5],
        lambda e, h, w, a, g, b, s: w + (a + g / (1 + math.exp(s * e))) * e**2 + b * h,
    ),
}


def student_t(rng, nu, size):
    return rng.standard_t(nu, size) * math.sqrt(1 - 2 / nu)


def generate(name, z, params=None, cap=math.inf):
    """Returns and variances from shocks, after a burn-in of 200."""
    default, step = RECURSIONS[name]
    y, variances, h = [], [], 1.0
    for shock in z.tolist():
        y.append(shock * h**0.5)
        variances.append(h)
        h = step(max(-cap, min(cap, shock)) * h**0.5, h, *(params or default))
    return np.array(y[200:]), np.array(variances[200:])


def fractional(omega, phi, d, beta):
    """The intercept and 1000 weights of 1 - (1 - phi L) (1 - L)^d / (1 - beta L)."""
    j = np.arange(1001)
    product = np.convolve(np.convolve(special.binom(d, j) * (-1.0) ** j, [1, -phi]), beta**j)
    return omega / (1 - beta), -product[1:1001]


def hyperbolic(omega, alpha, theta):
    j = np.arange(1, 23)
    shape = special.gamma(j + theta) / special.gamma(j + 1)
    return omega, alpha * shape / shape.sum()


def heterogeneous(omega, *alphas):
    return omega, sum(a / lag * (np.arange(22) < lag) for a, lag in zip(alphas, (1, 5, 22)))


# name: (parameters, (intercept, weights, gamma, delta) from them)
LONG_MEMORY = {
    "figarch": ([0.06, 0.15, 0.35, 0.4], lambda *p: (*fractional(*p), 0.0, 2.0)),
    "fiaparch": ([0.06, 0.15, 0.35, 0.4, 0.4, 1.5], lambda *p: (*fractional(*p[:4]), *p[4:])),
    "harch": ([0.25, 0.1, 0.3, 0.35], lambda *p: (*heterogeneous(*p), 0.0, 2.0)),
    "midas": ([0.25, 0.75, 0.4], lambda *p: (*hyperbolic(*p), 0.0, 2.0)),
}


def generate_long(name, z, cap=math.inf):
    """Returns and variances of a weighted sum of past shocks, after a burn-in of 2000."""
    params, parts = LONG_MEMORY[name]
    intercept, weights, gamma, delta = parts(*params)
    past, variances = np.ones(weights.size), []
    for shock in z.tolist():
        variances.append((intercept + weights @ past) ** (2 / delta))
        e = max(-cap, min(cap, shock)) * variances[-1] ** 0.5
        past[1:], past[0] = past[:-1], (abs(e) - gamma * e) ** delta
    return (z * np.sqrt(variances))[2000:], np.array(variances[2000:])


def garch_filter(y, omega, alpha, beta, backcast=None):
    """Variances and d ln h / d theta. With no backcast, h_1 = omega as in the paper."""
    past = backcast or 0.0
    h, slope = omega + (alpha + beta) * past, np.array([1.0, past, past])
    variances, slopes = [], []
    for value in y:
        variances.append(h)
        slopes.append(slope / h)
        h, slope = omega + alpha * value**2 + beta * h, np.array([1.0, value**2, h]) + beta * slope
    return np.array(variances), np.array(slopes)


def kept(x, y, k1, k2, k_lag):
    keep = np.zeros(len(x), dtype=bool)
    keep[sorted(range(len(x)), key=lambda t: x[t])[k1 : len(x) - k2]] = True
    for t in sorted(range(len(y)), key=lambda t: -abs(y[t]))[:k_lag]:
        keep[t + 1 : t + 2] = False
    return keep


def tail_level(x, k):
    x, m = sorted(x, reverse=True), max(4 * k, math.isqrt(len(x)))
    g = min(0.8, sum(math.log(min(value, x[k]) / x[m]) for value in x[:m]) / (m - k))
    return min(sum(x[k:]) + k * x[k] / (1 - g), 1.2 * sum(x)) / len(x)


def standard_errors_from_zero(terms, slopes):
    """How far the equations sum(terms * slopes) are from zero."""
    total = slopes.T @ terms
    return math.sqrt(total @ np.linalg.solve(np.mean(terms**2) * slopes.T @ slopes, total))


def bars_from_the_range(rng, nobs, omega=0.1, alpha=0.25, beta=0.65):
    """Open, high, low and close of a random walk whose variance follows its own squared range."""
    steps = 30
    paths = np.cumsum(rng.standard_normal((nobs, steps)), axis=1) / math.sqrt(steps)
    highs, lows = np.maximum(paths.max(axis=1), 0), np.minimum(paths.min(axis=1), 0)
    mean_square = 2.18  # of the range of such a walk
    h, log_price, rows = 1.0, 0.0, []
    for high, low, close in zip(highs.tolist(), lows.tolist(), paths[:, -1].tolist()):
        rows.append([log_price + h**0.5 * move for move in (0.0, high, low, close)])
        log_price = rows[-1][-1]
        h = omega + alpha * h * (high - low) ** 2 / mean_square + beta * h
    return 100 * np.exp(np.array(rows) / 100)
