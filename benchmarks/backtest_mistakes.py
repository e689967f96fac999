"""How often `backtest` notices a mistake in real figures, and how often it doubts sound ones."""

import warnings

import numpy as np
import pandas as pd
from common import indices_and_oil, parser, report, stocks

import statsmodels_ttgarch as tt

LENGTHS = (250, 1000)
ROOT_OF_TEN = np.sqrt(10)


def ten_days(pnl):
    return pnl.rolling(10).sum()


# What is passed for a profit and a sound value at risk: the profit, the figure and the horizon.
CASES = {
    "none": lambda pnl, var: (pnl, var, 1),
    "none, at ten days": lambda pnl, var: (ten_days(pnl).shift(-9), ROOT_OF_TEN * var, 10),
    "dated the day it was made": lambda pnl, var: (pnl, var.shift(-1), 1),
    "dated a day late": lambda pnl, var: (pnl, var.shift(), 1),
    "ten-day profit dated its last day": lambda pnl, var: (ten_days(pnl), ROOT_OF_TEN * var, 10),
    "ten-day figure, one-day profit": lambda pnl, var: (pnl, ROOT_OF_TEN * var, 1),
    "decimals for percent": lambda pnl, var: (pnl, var / 100, 1),
}


def figures(returns):
    """The 1% value at risk of three models, beside the returns."""
    runs = {
        "GARCH": tt.rolling_forecast(returns, 1000, 250, progress=False),
        "RiskMetrics": tt.riskmetrics(returns),
        "historical simulation": tt.historical_simulation(returns),
    }
    table = {name: run.value_at_risk(0.01) for name, run in runs.items()}
    return pd.DataFrame(table).assign(pnl=returns).dropna()


def is_doubted(pnl, var, horizon):
    both = pd.DataFrame({"pnl": pnl, "var": var}).dropna()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            tt.backtest(both["pnl"], both["var"], horizon=horizon)
        except ValueError:
            return True
    return bool(caught)


def share_doubted(tables, model, length, case):
    parts = [
        table.iloc[start : start + length]
        for table in tables
        for start in range(0, len(table) - length + 1, 1000)
    ]
    return np.mean([is_doubted(*case(part["pnl"], part[model])) for part in parts])


if __name__ == "__main__":
    arguments = parser(__doc__).parse_args()
    warnings.simplefilter("ignore")
    tables = [figures(returns) for returns in (stocks() | indices_and_oil()).values()]
    columns = [(model, length) for model in tables[0].columns.drop("pnl") for length in LENGTHS]
    rows = [
        [mistake, *(f"{share_doubted(tables, *column, case):.0%}" for column in columns)]
        for mistake, case in CASES.items()
    ]
    header = ["mistake", *(f"{model}, {length:,} days" for model, length in columns)]
    note = (
        "The share of records that draw a warning or an error. The 1% value at risk of 20 US "
        "stocks, two indices and oil, with a record starting every 1,000 days."
    )
    report(arguments, "backtest_mistakes", header, rows, note)
