"""Whether the DCC gives back its parameters from simulated panels, and whether intervals cover."""

from functools import partial
from typing import NamedTuple

import numpy as np
from common import each, parser, report

import statsmodels_ttgarch as tt

BURN = 300


class Design(NamedTuple):
    """`degrees` is None for normal shocks. `params` are a and b, and g if that is not 0."""

    assets: int
    days: int
    degrees: int | None
    params: tuple[float, ...]
    unclean: bool = False

    @property
    def shocks(self):
        name = f"t{self.degrees}" if self.degrees else "normal"
        return f"{name}, gaps and ticks, `cap=5`" if self.unclean else name


SYMMETRIC = [
    Design(2, 2500, 5, (0.04, 0.93)),
    Design(5, 1000, 5, (0.04, 0.93)),
    Design(5, 2500, 5, (0.04, 0.93)),
    Design(5, 2500, 5, (0.02, 0.97)),
    Design(10, 2500, 5, (0.04, 0.93)),
    Design(5, 2500, None, (0.04, 0.93)),
    Design(5, 2500, 5, (0.04, 0.93), unclean=True),
]
ASYMMETRIC = [
    Design(2, 2500, 5, (0.02, 0.93, 0.04)),
    Design(5, 1000, 5, (0.02, 0.93, 0.04)),
    Design(5, 2500, 5, (0.02, 0.93, 0.04)),
    Design(5, 2500, None, (0.02, 0.93, 0.04)),
    Design(5, 2500, 5, (0.02, 0.93, 0.04), unclean=True),
]


def joint_falls(correlation):
    """E[min(x, 0) min(y, 0)] for any elliptical shocks of unit variance."""
    angle = np.pi / 2 + np.arcsin(correlation)
    return (correlation * angle + np.sqrt(1 - correlation**2)) / (2 * np.pi)


def panel(design, seed):
    """Aielli's DCC with GARCH(1, 1) variances and multivariate t shocks, or normal ones."""
    rng = np.random.default_rng(seed)
    a, b, g = (*design.params, 0.0)[:3]
    loadings = rng.uniform(0.4, 0.8, design.assets)
    target = np.outer(loadings, loadings)
    np.fill_diagonal(target, 1.0)
    intercept = (1 - a - b) * target - g * joint_falls(target)
    shocks = rng.standard_normal((design.days + BURN, design.assets))
    if design.degrees:
        shocks *= np.sqrt((design.degrees - 2) / rng.chisquare(design.degrees, (len(shocks), 1)))
    q = target
    h = np.ones(design.assets)
    for row in shocks:
        v = np.linalg.cholesky(q) @ row
        n = np.minimum(v, 0)
        row[:] = v * np.sqrt(h / q.diagonal())
        q = intercept + a * v * v[:, None] + g * n * n[:, None] + b * q
        h = 0.05 + 0.05 * row**2 + 0.9 * h
    return shocks[BURN:]


def spoiled(returns, seed):
    """One asset lists halfway, each misses 2% of the days, and five returns are -50."""
    rng = np.random.default_rng([seed, 1])
    returns[rng.random(returns.shape) < 0.02] = np.nan
    returns.flat[rng.choice(returns.size, 5)] = -50.0
    returns[: len(returns) // 2, 0] = np.nan
    return returns


def fitted(design, seed, correlation):
    returns = panel(design, seed)
    if design.unclean:
        return tt.DCC(spoiled(returns, seed), correlation=correlation, cap=5).fit(progress=False)
    return tt.DCC(returns, correlation=correlation).fit(progress=False)


def estimates(design, correlation, seed):
    fit = fitted(design, seed, correlation)
    return fit.params, fit.bse


def rows(designs, correlation, samples):
    for design in designs:
        found = each(partial(estimates, design, correlation), range(samples))
        params, errors = np.array(found).swapaxes(0, 1)
        covered = (np.abs(params - design.params) <= 1.96 * errors).mean(axis=0)
        row = [design.assets, design.days, design.shocks]
        for true, median, share in zip(design.params, np.median(params, axis=0), covered):
            row += [true, f"{median:.4f}", f"{share:.1%}"]
        yield row


if __name__ == "__main__":
    options = parser(__doc__, samples=200)
    options.add_argument("--only", choices=["dynamic", "asymmetric"], help="one table")
    arguments = options.parse_args()
    samples = arguments.samples
    header = ["assets", "days", "shocks", "a", "median", "covered", "b", "median", "covered"]
    note = f"{samples} panels a row. A fit without a standard error counts as a miss."
    if arguments.only != "asymmetric":
        report(arguments, "dcc_recovery", header, rows(SYMMETRIC, "dynamic", samples), note)
    if arguments.only != "dynamic":
        header += ["g", "median", "covered"]
        report(arguments, "adcc_recovery", header, rows(ASYMMETRIC, "asymmetric", samples), note)
