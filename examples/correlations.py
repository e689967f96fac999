"""Correlations that change.

Stocks and oil were nearly unrelated until 2008, and then moved together. DCC follows the change.
"""

# %%
# `DCC` fits each asset's volatility, and then the correlations. The stock market and the oil market
# close on different days, which needs no preparation.
from arch.data import nasdaq, sp500, wti

import statsmodels_ttgarch as tt

sources = {"S&P 500": sp500.load(), "NASDAQ": nasdaq.load(), "WTI": wti.load()}
prices = tt.read_prices(sources)["2004":"2018-12-28"]
dcc = tt.DCC(prices, estimator="auto").fit()
print(dcc.params.round(3).to_dict())
dcc.plot()

# %%
# ## What a crash would bring
#
# `scenarios` simulates the assets together. Here are their mean returns over ten days, in percent,
# in the 1% of scenarios that are worst for the S&P 500.
scenarios = dcc.scenarios(horizon=10, simulations=20_000, seed=1)
print(scenarios.nsmallest(200, "S&P 500").mean().round(1).to_string())

# %%
# [Portfolios](../portfolios.md) goes on to positions and their risk.
