"""The 1% value at risk of real books in money, beside historical simulation and RiskMetrics.

The Dow stocks, the currencies and the indices are third-party files, in the folder that
TTGARCH_DATA names. Without it, only skfolio's stocks are used.
"""

import os
from pathlib import Path

import numpy as np
from common import each, parser, report
from skfolio.datasets import load_sp500_dataset

import statsmodels_ttgarch as tt

WINDOW = 1000
REFIT_EVERY = 50
REBALANCE_EVERY = 250
POSITION = 1_000_000
MODELS = {"`auto`": {"estimator": "auto"}, "default": {}}
FILES = {
    "31 Dow stocks, bars": "dow_bars.csv.gz",
    "5 currencies and gold, bars": "currency_bars.csv.gz",
    "4 stock indices": "world_indices.csv",
}


def markets():
    stocks = tt.read_prices(load_sp500_dataset())
    found = {"20 US stocks": stocks, "KO and PEP": stocks[["KO", "PEP"]]}
    folder = os.environ.get("TTGARCH_DATA")
    if folder:
        found |= {name: tt.read_prices(Path(folder, file)) for name, file in FILES.items()}
    return found


def shares_held(prices, side):
    """Equal amounts, bought at the close before each rebalancing. Long-short alternates by name."""
    close = prices.close[sorted(prices.assets)]
    signs = np.ones(close.shape[1])
    if side == "long-short":
        signs[1::2] = -1
    price_before = close.ffill().shift().iloc[1::REBALANCE_EVERY]
    return (POSITION * signs / price_before).fillna(0)


def row(book):
    name, prices, side = book
    held = {"shares": shares_held(prices, side), "levels": 0.01}
    runs = {
        label: tt.rolling_forecast(prices, WINDOW, REFIT_EVERY, progress=False, **held, **options)
        for label, options in MODELS.items()
    }
    runs["HS"] = tt.historical_simulation(prices, 250, **held)
    runs["HS 1000"] = tt.historical_simulation(prices, 1000, **held)
    runs["RM"] = tt.riskmetrics(prices, **held)

    comparison = tt.compare(runs)
    losses = comparison.losses.loc["quantile 1%"]
    days = runs["`auto`"].scored.index
    rates = [runs[label].exceptions().reindex(days).mean() for label in (*MODELS, "HS", "RM")]
    best_history = min(losses["HS"], losses["HS 1000"])
    ratios = [losses[label] / rival for label in MODELS for rival in (best_history, losses["RM"])]
    cells = [*(f"{rate:.2%}" for rate in rates), *(f"{ratio:.3f}" for ratio in ratios)]
    return [name, side, f"{comparison.nobs:,}", *cells]


if __name__ == "__main__":
    arguments = parser(__doc__).parse_args()
    books = [
        (name, prices, side)
        for name, prices in markets().items()
        for side in ("long", "long-short")
    ]
    header = ["book", "side", "days"]
    header += [f"exceeded: {label}" for label in (*MODELS, "HS", "RM")]
    header += [f"loss: {label} / {rival}" for label in MODELS for rival in ("HS", "RM")]
    note = (
        "How often the one-day 1% value at risk in money was exceeded, and ratios of its quantile "
        f"loss. Shares are reset to equal amounts every {REBALANCE_EVERY} days. A DCC is refitted "
        f'every {REFIT_EVERY} days to the last {WINDOW:,}, with `estimator="auto"` or with the '
        "default QMTTL GARCH(1, 1). HS is historical simulation over 250 days; in the ratios it is "
        "the better of 250 and 1,000 days. RM is RiskMetrics."
    )
    report(arguments, "books", header, each(row, books), note)
