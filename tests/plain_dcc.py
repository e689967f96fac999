"""Slow, literal versions of the DCC's formulas, which share no code with the package."""

import numpy as np
import pandas as pd
from scipy import stats


def unit_diagonal(q):
    roots = np.sqrt(np.diagonal(q, axis1=-2, axis2=-1))
    return q / roots[..., :, None] / roots[..., None, :]


def correlations(news, target, a, b, g=0.0, fall_target=0.0):
    """Aielli's recursion with an asymmetric term, in each period and in the one after."""
    q, found = target, [target]
    for row in news:
        v = np.sqrt(np.diag(q)) * row
        n = np.minimum(v, 0)
        q = (1 - a - b) * target + a * np.outer(v, v) + b * q + g * (np.outer(n, n) - fall_target)
        found.append(unit_diagonal(q))
    return np.array(found)


def pair_likelihood(news, a, b, g, log_scale):
    """Of a bivariate t5 with the profiled targets, up to a constant for each period."""
    news, q, v = news[~np.isnan(news).any(axis=1)], np.ones(2), []
    mean_falls = (np.minimum(news, 0) ** 2).mean(axis=0)
    for row in news:
        v.append(np.sqrt(q) * row)
        q = 1 - a - b + a * v[-1] ** 2 + b * q + g * (np.minimum(v[-1], 0) ** 2 - mean_falls)
    n = np.minimum(v, 0)
    fall_target = unit_diagonal(n.T @ n) * np.sqrt(np.outer(mean_falls, mean_falls))
    matrices = correlations(news, unit_diagonal(np.transpose(v) @ v), a, b, g, fall_target)
    return sum(
        stats.multivariate_t(shape=np.exp(log_scale) * matrix, df=5).logpdf(row) + np.log(2 * np.pi)
        for row, matrix in zip(news, matrices)
    )


def joint_falls(correlation):
    """E[min(x, 0) min(y, 0)] for any elliptical shocks of unit variance."""
    angle = np.pi / 2 + np.arcsin(correlation)
    return (correlation * angle + np.sqrt(1 - correlation**2)) / (2 * np.pi)


def student_t(rng, shape):
    """Uncorrelated but dependent t5 shocks of unit variance along the last axis."""
    return rng.standard_normal(shape) * np.sqrt(3 / rng.chisquare(5, (*shape[:-1], 1)))


def paths(shocks, target, a, b, q, h, omega=0.05, alpha=0.05, beta=0.9, g=0.0):
    """Residuals from (periods, paths, assets) shocks, with GARCH(1, 1) variances."""
    errors = []
    for row in shocks:
        v = (np.linalg.cholesky(q) @ row[..., None])[..., 0]
        errors.append(v * np.sqrt(h / np.diagonal(q, axis1=-2, axis2=-1)))
        q = (1 - a - b) * target + a * v[..., :, None] * v[..., None, :] + b * q
        if g:
            n = np.minimum(v, 0)
            q = q + g * (n[..., :, None] * n[..., None, :] - joint_falls(target))
        h = omega + alpha * errors[-1] ** 2 + beta * h
    return np.array(errors)


def panel(assets, days, seed, a=0.04, b=0.93, g=0.0):
    """Assets called A, B, ... on weekdays, with a long-run correlation of 0.5."""
    target, shocks = (
        0.5 + 0.5 * np.eye(assets),
        student_t(np.random.default_rng(seed), (days, 1, assets)),
    )
    returns = paths(shocks, target, a, b, target, np.ones(assets), g=g)[:, 0]
    names = [chr(65 + i) for i in range(assets)]
    return pd.DataFrame(returns, pd.bdate_range("2010-01-04", periods=days, name="Date"), names)
