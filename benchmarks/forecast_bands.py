"""How often 95% forecast bands hold the figure that the true model gives."""

from functools import partial

import numpy as np
from common import GARCH, draw, each, parser, report

import statsmodels_ttgarch as tt

CELLS = [("Gaussian", 500), ("t5", 500), ("t5", 2500), ("skewed t", 1000), ("Pareto", 1000)]
HORIZON, LEVEL, PATHS = 5, 0.01, 50_000
# The fewest that give a 95% band. More make its ends steadier.
REPLICATIONS = 39


def true_figures(variance, shocks, rng):
    """Volatility and value at risk at the first and last step, and the first step's shortfall."""
    omega, alpha, beta = GARCH
    settled = omega / (1 - alpha - beta)
    later = settled + (alpha + beta) ** (HORIZON - 1) * (variance - settled)
    path, total = np.full(PATHS, variance), np.zeros(PATHS)
    for z in rng.choice(shocks, (HORIZON, PATHS)):
        total += z * np.sqrt(path)
        path = omega + (alpha * z**2 + beta) * path
    tail = shocks[: int(LEVEL * shocks.size)] * np.sqrt(variance)
    return *np.sqrt([variance, later]), -tail[-1], -np.quantile(total, LEVEL), -tail.mean()


def one_sample(law, nobs, shocks, seed):
    """The ends of each band, over the true figure."""
    series = draw(law, nobs + 1, seed)
    fit = tt.QMTTL(series["data"].to_numpy()[:-1], mean="zero").fit()
    if not fit.converged:
        return np.full((5, 2), np.nan)
    draws = fit.bootstrap(REPLICATIONS, seed=[1, seed], progress=False)
    bands = partial(fit.forecast_bands, draws=draws, seed=seed, suspects="keep")
    tables = [bands(HORIZON, which).iloc[[0, -1]] for which in ("volatility", "value_at_risk")]
    ends = np.vstack([*tables, bands(1, "expected_shortfall")])[:, 1:]
    rng = np.random.default_rng([2, seed])
    return ends / np.array(true_figures(series["volatility"].iloc[-1] ** 2, shocks, rng))[:, None]


def row(law, nobs, samples):
    shocks = np.sort(draw(law, 2_000_000, [3, 0])["errors"].to_numpy())
    lower, upper = np.array(each(partial(one_sample, law, nobs, shocks), range(samples))).T
    shares, widths = ((lower <= 1) & (upper >= 1)).mean(axis=1), np.nanmedian(upper - lower, axis=1)
    return [law, nobs, *(f"{share:.0%} ({width:.2f})" for share, width in zip(shares, widths))]


if __name__ == "__main__":
    arguments = parser(__doc__, 200).parse_args()
    header = ["errors", "n", "volatility, 1 day", f"day {HORIZON}", "VaR, 1 day"]
    header += [f"{HORIZON} days", "shortfall, 1 day"]
    note = (
        f"{arguments.samples:,} samples a row, with {REPLICATIONS} replications each. In brackets "
        "is the median width, as a share of the true figure."
    )
    rows = [row(law, nobs, arguments.samples) for law, nobs in CELLS]
    report(arguments, "forecast_bands", header, rows, note)
