"""Ten-day correlations of markets that close at different hours: forecast, and realised.

It needs world_indices.csv in the folder that TTGARCH_DATA names.
"""

import os
import warnings
from pathlib import Path

import numpy as np
from common import parser, report

import statsmodels_ttgarch as tt

DAYS = 10
FIRST = 1000  # days before the first forecast
REFIT = 500
STEP = 50
NAMES = {"spx": "S&P 500", "dax": "DAX", "ftse": "FTSE 100", "nikkei": "Nikkei"}
PAIRS = [("spx", "nikkei"), ("spx", "dax"), ("spx", "ftse"), ("dax", "nikkei"), ("dax", "ftse")]


def forecasts(prices):
    """Out of sample: the correlations of one day and of ten, and those of ten-day scenarios."""
    for origin in range(FIRST, len(prices) - DAYS, STEP):
        if (origin - FIRST) % REFIT == 0:
            fit = tt.DCC(prices[:origin], estimator="auto").fit(progress=False)
        else:
            fit = fit.append(prices[origin - STEP : origin])
        simulated = fit.scenarios(DAYS, simulations=2000)
        yield (
            fit.forecast().correlation,
            fit.forecast(DAYS).cumulative_correlation,
            simulated.corr(),
        )


def rows(prices):
    means = [sum(kind) / len(kind) for kind in zip(*forecasts(prices))]
    realised = np.log(prices.close[FIRST:].ffill()).diff(DAYS).corr()
    for pair in PAIRS:
        label = " and ".join(NAMES[name] for name in pair)
        yield [label, *(f"{matrix.loc[pair]:.2f}" for matrix in (*means, realised))]


if __name__ == "__main__":
    arguments = parser(__doc__).parse_args()
    warnings.simplefilter("ignore")
    prices = tt.read_prices(Path(os.environ["TTGARCH_DATA"], "world_indices.csv"))
    header = ["pair", "1-day forecast", "10-day forecast", "10-day scenarios", "10-day realised"]
    report(arguments, "dcc_closing_hours", header, rows(prices))
