"""How often a fit loses the long-run level of volatility, and what auto pays to keep it."""

import numpy as np
import pandas as pd
from common import each, indices_and_oil, parser, report, stocks, windows
from forecast_contest import MOST, SCORED, auto_losses

import statsmodels_ttgarch as tt

FITTED = 1000
YEAR = 252
# auto's choices, but for the `stationary` that ties its level.
UNTIED = {"vol": "component", "dist": "t", "cap": 5.0, "penalty": True}


def years_disagree(fit):
    """Whether a year's volatility by the formula and by the residuals are over 15% apart."""
    by_formula = fit.forecast(horizon=YEAR)
    by_residuals = fit.forecast(horizon=YEAR, method="bootstrap", seed=0, simulations=2000)
    ratio = by_residuals.variance.to_numpy().mean() / by_formula.variance.to_numpy().mean()
    return abs(np.sqrt(ratio) - 1) > 0.15


def one_window(series):
    y = series.to_numpy()
    past = y[:FITTED]
    fits = {
        "QML": tt.QML(past).fit(),
        "QML, t": tt.QML(past, dist="t").fit(),
        "QMTTL": tt.QMTTL(past).fit(),
        "`auto`, untied": tt.QMTTL(past, **UNTIED).fit(),
        "`auto`": tt.auto(past),
    }
    untied, tied = (
        auto_losses(fit, fit.append(y[FITTED:]), y, FITTED)
        for fit in (fits["`auto`, untied"], fits["`auto`"])
    )
    day, _, month, _ = np.subtract(tied, untied).clip(-MOST, MOST)
    found = {name: fit.long_run_variance > 4 * past.var() for name, fit in fits.items()}
    return found | {"years": years_disagree(fits["`auto`"]), "day": day, "month": month}


if __name__ == "__main__":
    arguments = parser(__doc__).parse_args()
    groups = {"20 stocks": stocks(), "S&P 500, NASDAQ, oil": indices_and_oil()}
    tables = {
        name: pd.DataFrame(each(one_window, windows(series, FITTED + SCORED, 500)))
        for name, series in groups.items()
    }
    pooled = pd.concat(tables.values()).mean()
    models = pooled.index.drop(["years", "day", "month"])
    rows = [
        [name, len(table), *(f"{share:.1%}" for share in table[models].mean())]
        for name, table in tables.items()
    ]
    note = (
        f"The tie changes `auto`'s QLIKE by {pooled['day']:+.4f} at one day and by "
        f"{pooled['month']:+.4f} at 22 days. Its volatility for the next year, by the formula and "
        f"by drawing residuals, differs by over 15% in {pooled['years']:.1%} of the windows."
    )
    report(arguments, "long_run_level", ["markets", "windows", *models], rows, note)
