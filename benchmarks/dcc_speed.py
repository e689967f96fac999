"""The DCC's processor time beside scivol's on 20 stocks."""

import warnings

import numpy as np
import pandas as pd
import scivol
from common import parser, report, stocks, timed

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


if __name__ == "__main__":
    arguments = parser(__doc__).parse_args()
    warnings.simplefilter("ignore")
    header = ["days", "scivol, seconds", "ours, with standard errors", "times scivol's speed"]
    report(arguments, "dcc_speed", header, stock_rows())
