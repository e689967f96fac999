"""Whether the DCC gives back a and b from simulated panels, and how often its intervals cover."""

from functools import partial

import numpy as np
from common import each, parser, report

import statsmodels_ttgarch as tt

BURN = 300
# assets, days, degrees of freedom, a and b, and whether the panel has gaps and errors
CELLS = [
    (2, 2500, 5, (0.04, 0.93), False),
    (5, 1000, 5, (0.04, 0.93), False),
    (5, 2500, 5, (0.04, 0.93), False),
    (5, 2500, 5, (0.02, 0.97), False),
    (10, 2500, 5, (0.04, 0.93), False),
    (5, 2500, None, (0.04, 0.93), False),
    (5, 2500, 5, (0.04, 0.93), True),
]


def panel(assets, days, degrees, params, seed):
    """Aielli's DCC with GARCH(1, 1) variances and multivariate t shocks, or normal ones."""
    rng, (a, b) = np.random.default_rng(seed), params
    loadings = rng.uniform(0.4, 0.8, assets)
    target = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    shocks = rng.standard_normal((days + BURN, assets))
    if degrees:
        shocks *= np.sqrt((degrees - 2) / rng.chisquare(degrees, (days + BURN, 1)))
    q, h = target, np.ones(assets)
    for row in shocks:
        v = np.linalg.cholesky(q) @ row
        row[:] = v * np.sqrt(h / q.diagonal())
        q, h = (1 - a - b) * target + a * np.outer(v, v) + b * q, 0.05 + 0.05 * row**2 + 0.9 * h
    return shocks[BURN:]


def spoiled(returns, seed):
    """One asset lists halfway, each misses 2% of the days, and five returns are -50."""
    rng = np.random.default_rng([seed, 1])
    returns[rng.random(returns.shape) < 0.02] = np.nan
    returns.flat[rng.choice(returns.size, 5)] = -50.0
    returns[: len(returns) // 2, 0] = np.nan
    return returns


def estimates(cell, seed):
    returns = panel(*cell[:4], seed)
    model = tt.DCC(spoiled(returns, seed), cap=5) if cell[4] else tt.DCC(returns)
    fit = model.fit(progress=False)
    return fit.params, fit.bse


def rows(samples):
    for cell in CELLS:
        assets, days, degrees, truth, unclean = cell
        params, errors = np.array(each(partial(estimates, cell), range(samples))).swapaxes(0, 1)
        covered = (np.abs(params - truth) <= 1.96 * errors).mean(axis=0)
        shocks = (f"t{degrees}" if degrees else "normal") + ", gaps and ticks, `cap=5`" * unclean
        figures = (
            [true, f"{np.median(found):.4f}", f"{share:.1%}"]
            for true, found, share in zip(truth, params.T, covered)
        )
        yield [assets, days, shocks, *(figure for three in figures for figure in three)]


if __name__ == "__main__":
    arguments = parser(__doc__, samples=300).parse_args()
    header = ["assets", "days", "shocks", "a", "median", "covered", "b", "median", "covered"]
    note = f"{arguments.samples} panels a row. A fit without a standard error counts as a miss."
    report(arguments, "dcc_recovery", header, rows(arguments.samples), note)
