"""A backtest against the baselines.

Twelve years of daily value at risk, out of sample, beside historical simulation and RiskMetrics.
"""

# %%
# `rolling_forecast` fits the last 1,000 days, forecasts each next day, and refits every quarter.
import matplotlib.pyplot as plt
from arch.data import sp500

import statsmodels_ttgarch as tt

prices = tt.read_prices({"S&P 500": sp500.load()})["S&P 500"]["2003":]
ours = tt.rolling_forecast(prices, window=1000, refit_every=63, estimator="auto", levels=0.01)
ours.plot()
print(ours.summary())

# %%
# The forecasts are not perfect. Losses exceed them too often, and Kupiec's test rejects at 5%.
#
# ## The baselines
#
# Historical simulation takes the 1% quantile of the last 250 returns. RiskMetrics takes a normal
# quantile of an exponentially weighted volatility. `compare` scores all three on the same days.
backtests = {
    "auto": ours,
    "historical": tt.historical_simulation(prices, levels=0.01),
    "RiskMetrics": tt.riskmetrics(prices, levels=0.01),
}
print(tt.compare(backtests))

# %%
# Both baselines have the larger mean losses. Historical simulation has a fair count of exceptions,
# but at the wrong times: it rises late in a crisis, and stays high for a year.
crisis = slice("2008-06", "2009-12")
figure, ax = plt.subplots(figsize=(9, 3.6), layout="constrained")
losses = -prices.returns()[crisis].clip(upper=0)
ax.bar(losses.index, losses, width=1.5, color="#c4c8cd", label="the day's loss")
for name, backtest in backtests.items():
    ax.plot(backtest.value_at_risk()[crisis], lw=1.2, label=name)
ax.set(title="The 1% value at risk in 2008 and 2009", ylabel="loss (%)")
ax.legend(frameon=False)

# %%
# `tt.backtest(pnl, value_at_risk=...)` runs the same tests on the figures of any other model.
