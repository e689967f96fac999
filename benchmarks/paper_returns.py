"""Table 3 of Hill (2015), rebuilt from daily prices of 2008-2010.

Each file is a CSV with the columns Date, Open and Close. NASDAQ comes from arch unless given.
"""

import numpy as np
import pandas as pd
from arch.data import nasdaq
from common import parser, report
from paper_figures import TABLE_3

import statsmodels_ttgarch as tt

MODELS = {
    "QMTTL-SA": lambda y: tt.QMTTL(y, mean="zero", trim="strong", level="trimmed"),
    "QMTTL-WA": lambda y: tt.QMTTL(y, mean="zero", trim="weak", level="trimmed"),
    "QMTTL-S": lambda y: tt.QMTTL(y, mean="zero", trim="symmetric", level="trimmed"),
    "MNWM-I": lambda y: tt.MNWM(y, mean="zero"),
    "MNWM-E": lambda y: tt.MNWM(y, mean="zero", transform="exponential", widen=False),
    "MNWM-T": lambda y: tt.MNWM(y, mean="zero", transform="tukey", widen=False),
}


def read_returns(path, index):
    """Percent log returns of the mean of open and close, without filler rows for closed days."""
    prices = (
        nasdaq.load() if path is None else pd.read_csv(path, index_col="Date", parse_dates=True)
    )
    prices = prices.sort_index().loc["2008":"2010"].dropna(subset=["Open", "Close"])
    filler = (prices["Open"] == prices["Close"]) & (prices["Close"] == prices["Close"].shift())
    print(f"{index}: {len(prices)} rows, less {filler.sum()} that repeat the last close")
    return 100 * np.log(prices.loc[~filler, ["Open", "Close"]].mean(axis=1)).diff().dropna()


def cells(values, errors):
    return [f"{value:.3f} ({error:.3f})" for value, error in zip(values, errors)]


if __name__ == "__main__":
    options = parser(__doc__)
    for flag in ("--nasdaq", "--hsi", "--ftse"):
        options.add_argument(flag, metavar="CSV")
    options.add_argument(
        "--backcast", default="omega", help='"omega" is the paper\'s, "smoothed" our default'
    )
    arguments, rows = options.parse_args(), []
    for index, path in (
        ("NASDAQ", arguments.nasdaq),
        ("HSI", arguments.hsi),
        ("FTSE", arguments.ftse),
    ):
        if path is None and index != "NASDAQ":
            print(f"{index} is left out: give --{index.lower()} CSV")
            continue
        y = read_returns(path, index)
        for label, model in MODELS.items():
            fit = model(y).fit(backcast=arguments.backcast, cov_kwds={"use_correction": False})
            printed = TABLE_3[label][index]
            rows.append(
                [
                    index,
                    label + " (not converged)" * (not fit.converged),
                    *cells(fit.params, fit.bse),
                    *cells(printed[::2], printed[1::2]),
                ]
            )
    header = ["", "", "omega", "alpha", "beta", "paper's omega", "paper's alpha", "paper's beta"]
    report(
        arguments,
        "table_3",
        header,
        rows,
        "Standard errors, from equation (25), are in parentheses.",
    )
