"""Both estimators on the NASDAQ composite, 2008-2010, beside Table 3 of Hill (2015)."""

import numpy as np
import pandas as pd
from arch.data import nasdaq

import statsmodels_ttgarch as tt

prices = nasdaq.load().loc["2008":"2010"]
returns = 100 * np.log((prices["Open"] + prices["Close"]) / 2).diff().rename("NASDAQ")

qmttl = tt.QMTTL(returns, mean="zero").fit()
mnwm = tt.MNWM(returns, mean="zero").fit()
print(qmttl.summary(), mnwm.summary(), sep="\n\n", end="\n\n")

beside_the_paper = {
    "QMTTL": qmttl.params,
    "paper's QMTTL": [0.029, 0.113, 0.893],
    "MNWM": mnwm.params,
    "paper's MNWM": [0.016, 0.117, 0.884],
}
print(pd.DataFrame(beside_the_paper).round(3))
