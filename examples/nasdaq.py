"""The paper's estimators.

QMTTL and MNWM on the NASDAQ Composite of 2008 to 2010, beside Hill (2015), with a Wald test.
"""

# %%
# As in the paper's Table 3, returns are changes in the log of the mean of the open and the close,
# and the model has no mean.
import numpy as np
import pandas as pd
from arch.data import nasdaq

import statsmodels_ttgarch as tt

prices = nasdaq.load().loc["2008":"2010"]
returns = 100 * np.log((prices["Open"] + prices["Close"]) / 2).diff().rename("NASDAQ")

qmttl = tt.QMTTL(returns, mean="zero").fit()
mnwm = tt.MNWM(returns, mean="zero").fit()
print(qmttl.summary())

# %%
# QMTTL drops the terms of the likelihood that have the largest shocks, and many more that have the
# smallest, which offsets the bias. The plot marks them.
qmttl.plot_volatility()

# %%
# ## Beside the paper
#
# These fits use our defaults. [The paper's tables](../replication.md) uses its options.
estimates = {
    "QMTTL": qmttl.params,
    "paper's QMTTL": [0.029, 0.113, 0.893],
    "MNWM": mnwm.params,
    "paper's MNWM": [0.016, 0.117, 0.884],
}
print(pd.DataFrame(estimates).round(3))

# %%
# ## A Wald test
#
# Is the variance integrated, so that $\alpha + \beta = 1$? Neither estimator rejects that.
for name, fit in {"QMTTL": qmttl, "MNWM": mnwm}.items():
    test = fit.wald_test("alpha[1] + beta[1] = 1")
    print(f"{name}: persistence {fit.persistence:.3f}", test, sep="\n")
