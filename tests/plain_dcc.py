"""Slow, literal versions of the DCC's formulas, which share no code with the package."""

import numpy as np
import pandas as pd
from scipy import stats


def unit_diagonal(q):
    roots = np.sqrt(np.diagonal(q, axis1=-2, axis2=-1))
    return q / roots[..., :, None] / roots[..., None, :]


def correlations(news, target, a, b):
    """Aielli's recursion, in each period and in the one after."""
    q, found = target, [target]
    for row in news:
        v = np.sqrt(np.diag(q)) * row
        q = (1 - a - b) * target + a * np.outer(v, v) + b * q
        found.append(unit_diagonal(q))
    return np.array(found)


def pair_likelihood(news, a, b, log_scale):
    """Of a bivariate t5 with the profiled target, up to a constant for each period."""
    news, q, v = news[~np.isnan(news).any(axis=1)], np.ones(2), []
    for row in news:
        v.append(np.sqrt(q) * row)
        q = 1 - a - b + a * v[-1] ** 2 + b * q
    matrices = correlations(news, unit_diagonal(np.transpose(v) @ v), a, b)
    return sum(
        stats.multivariate_t(shape=np.exp(log_scale) * matrix, df=5).logpdf(row) + np.log(2 * np.pi)
        for row, matrix in zip(news, matrices)
    )


def student_t(rng, shape):
    """Uncorrelated but dependent t5 shocks of unit variance along the last axis."""
    return rng.standard_normal(shape) * np.sqrt(3 / rng.chisquare(5, (*shape[:-1], 1)))


def paths(shocks, target, a, b, q, h, omega=0.05, alpha=0.05, beta=0.9):
    """Residuals from (periods, paths, assets) shocks, with GARCH(1, 1) variances."""
    errors = []
    for row in shocks:
        v = (np.linalg.cholesky(q) @ row[..., None])[..., 0]
        errors.append(v * np.sqrt(h / np.diagonal(q, axis1=-2, axis2=-1)))
        q = (1 - a - b) * target + a * v[..., :, None] * v[..., None, :] + b * q
        h = omega + alpha * errors[-1] ** 2 + beta * h
    return np.array(errors)


def panel(assets, days, seed, a=0.04, b=0.93):
    """Assets called A, B, ... on weekdays, with a long-run correlation of 0.5."""
    target, shocks = (
        0.5 + 0.5 * np.eye(assets),
        student_t(np.random.default_rng(seed), (days, 1, assets)),
    )
    returns = paths(shocks, target, a, b, target, np.ones(assets))[:, 0]
    names = [chr(65 + i) for i in range(assets)]
    return pd.DataFrame(returns, pd.bdate_range("2010-01-04", periods=days, name="Date"), names)
