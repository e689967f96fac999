"""The range from low to high.

A day's high and low say more about its volatility than its close does, and improve the forecast.
"""

# %%
# We fit one model twice to the NASDAQ Composite up to 2013. In the first the variance responds to
# each day's return, and in the second to its range. `append` then runs both over five more years
# without a refit, so those forecasts are out of sample.
import matplotlib.pyplot as plt
import numpy as np
from arch.data import nasdaq

import statsmodels_ttgarch as tt

prices = tt.read_prices({"NASDAQ": nasdaq.load()})["NASDAQ"]["2004":]
fits = {
    news: tt.QMTTL(prices[:"2013"], vol="gjr", news=news, cap=5).fit()
    for news in ("close", "range")
}
print(tt.compare(fits))
volatility = {news: fit.append(prices).conditional_volatility["2014":] for news, fit in fits.items()}

# %%
# ## Where they differ
#
# On 24 August 2015 the index fell by 9% and won most of that back before the close. The range
# sees the whole move.
days = slice("2015-07-15", "2015-11-15")
span = 100 * np.log(prices.high / prices.low)[days]
figure, ax = plt.subplots(figsize=(9, 3.6), layout="constrained")
ax.bar(span.index, span / 1.6, color="#d5d8dc", label="the day's range, as a volatility")
for news, color in (("close", "#e08a1e"), ("range", "#1f5fa8")):
    ax.plot(volatility[news][days], color=color, label=f"forecast with news={news!r}")
ax.set(title="One-day forecasts in the summer of 2015", ylabel="daily volatility (%)")
ax.legend(frameon=False)

# %%
# ## Which forecasts better
#
# QLIKE scores a forecast $h$ of the variance by $\ln h + r^2 / h$. Lower is better.
returns = prices.returns()["2014":]
for news, forecast in volatility.items():
    qlike = np.log(forecast**2) + (returns / forecast) ** 2
    print(f"news={news!r}: QLIKE {qlike.mean():.3f} over {len(returns):,} days")

# %%
# `auto` uses highs and lows whenever the prices have them. [Accuracy](../accuracy.md) measures the
# gain on many series.
