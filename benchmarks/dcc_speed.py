"""The DCC's processor time beside scivol's on 20 stocks, and its time and memory on 500 assets."""

import resource
import sys
import warnings

import numpy as np
import pandas as pd
import scivol
from common import draw, parser, report, stocks, timed

import statsmodels_ttgarch as tt


def stock_rows():
    returns = pd.DataFrame(stocks())
    for days in (1000, 2500):
        y = returns.iloc[-days:]
        fits = (
            lambda y=y: scivol.DCC(1, 1).fit(y, n_jobs=1).params,
            lambda y=y: tt.DCC(y, cap=5).fit(progress=False).bse,
        )
        turns = [[timed(fit)[1] for fit in fits] for _ in range(4)]
        theirs, ours = np.median(turns[1:], axis=0)
        yield [f"{days:,}", f"{theirs:.2f}", f"{ours:.2f}", f"{theirs / ours:.1f}"]


def peak_gigabytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def market_row(label, returns):
    fit, seconds = timed(lambda: tt.DCC(returns, cap=5).fit(progress=False))
    book = fit.portfolio(np.full(500, 1 / 500))
    steps = (
        lambda: fit.forecast().covariance,
        lambda: book.value_at_risk(horizon=1),
        lambda: book.value_at_risk(horizon=10, simulations=10_000),
    )
    times = [seconds, *(timed(step)[1] for step in steps)]
    return [label, *(f"{value:.1f}" for value in times), f"{peak_gigabytes():.2f}"]


def market_rows():
    rng = np.random.default_rng(0)
    market, *own = (draw("t5", 2500, seed)["data"].to_numpy() for seed in range(501))
    returns = np.outer(market, rng.uniform(0.5, 1.2, 500)) + np.transpose(own)
    yield market_row("complete", returns)
    for column in returns.T[:150]:
        column[: rng.integers(2200)] = np.nan
    returns[:-1][rng.random((2499, 500)) < 0.005] = np.nan
    yield market_row("150 list late, and 0.5% are missing", returns)


if __name__ == "__main__":
    arguments = parser(__doc__).parse_args()
    warnings.simplefilter("ignore")
    header = ["days", "scivol, seconds", "ours, with standard errors", "times scivol's speed"]
    report(arguments, "dcc_speed", header, stock_rows())
    header = ["panel", "fit", "covariance", "1-day VaR", "10-day VaR, 10,000 paths", "peak GB"]
    report(arguments, "dcc_market", header, market_rows())
