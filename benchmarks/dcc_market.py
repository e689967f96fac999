"""What each question costs beside the fit, and the peak memory, on 500 assets by 2,500 days.

Each panel runs in a process of its own, so that the peak is its own.
"""

import multiprocessing
import resource
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from common import draw, parser, report, timed

import statsmodels_ttgarch as tt

ASSETS = 500
DAYS = 2500
NIGHTS = 3
# Each panel's label, whether it is ragged, and whether it comes as prices.
PANELS = [
    ("returns, complete", False, False),
    ("returns, ragged", True, False),
    ("prices, ragged", True, True),
]


def market(ragged, as_prices):
    """A one-factor market. If ragged, 150 assets list late and 0.5% of the days are missing."""
    rng = np.random.default_rng(0)
    days = DAYS + NIGHTS
    factor, *own = (draw("t5", days, seed)["data"].to_numpy() for seed in range(ASSETS + 1))
    values = np.outer(factor, rng.uniform(0.5, 1.2, ASSETS)) + np.transpose(own)
    if as_prices:
        values = 100 * np.exp(np.cumsum(values / 100, axis=0))
    if ragged:
        for column in values.T[:150]:
            column[: rng.integers(2200)] = np.nan
        values[rng.random(values.shape) < 0.005] = np.nan
    names = [f"asset {number}" for number in range(ASSETS)]
    frame = pd.DataFrame(values, pd.bdate_range("2010-01-04", periods=days), names)
    return tt.Prices(frame) if as_prices else frame


def night(fit, new, rng):
    """The longer fit, and the seconds that each step took. No step is asked twice of one fit."""
    covariance = timed(lambda: fit.forecast().covariance)[1]
    first, second = rng.dirichlet(np.ones(ASSETS), 2)
    value_at_risk = timed(lambda: fit.portfolio(first).value_at_risk(horizon=1))[1]
    what_if = timed(lambda: fit.portfolio(second).what_if({fit.assets[0]: 0.01}))[1]
    longer, append = timed(lambda: fit.append(new))
    return longer, [covariance, value_at_risk, what_if, append]


def peak_gigabytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def row(label, ragged, as_prices):
    warnings.simplefilter("ignore")
    data = market(ragged, as_prices)
    tt.DCC(data[:DAYS][[f"asset {number}" for number in range(40)]], cap=5).fit(progress=False)
    fit, seconds = timed(lambda: tt.DCC(data[:DAYS], cap=5).fit(progress=False))
    rng = np.random.default_rng(1)
    nights = []
    for day in range(DAYS, DAYS + NIGHTS):
        # A download of prices overlaps the history.
        fit, times = night(fit, data[day - 4 * as_prices : day + 1], rng)
        nights.append(times)
    shares = np.median(nights, axis=0) / seconds
    return [label, f"{seconds:.1f}", *(f"{x:.1%}" for x in shares), f"{peak_gigabytes():.2f}"]


def rows():
    for panel in PANELS:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            yield process.submit(row, *panel).result()


if __name__ == "__main__":
    arguments = parser(__doc__).parse_args()
    header = [
        "panel",
        "fit, seconds",
        "covariance",
        "1-day VaR",
        "`what_if`",
        "`append`",
        "peak GB",
    ]
    note = f"Shares of the fit's time: the median of {NIGHTS} nights, each with new books."
    report(arguments, "dcc_market", header, rows(), note)
