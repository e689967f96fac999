"""The range from low to high.

Let the variance respond to each day's high and low, which say more about it than the close does.
"""

# %%
# We fit one model twice to the NASDAQ Composite up to 2013. In the first the variance responds to
# each day's return, and in the second to its range.
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from arch.data import nasdaq, sp500
from matplotlib.dates import MonthLocator

import statsmodels_ttgarch as tt

indices = tt.read_prices({"NASDAQ": nasdaq.load(), "S&P 500": sp500.load()})["2004":]


def fit(name, news):
    return tt.QMTTL(indices[name][:"2013"], vol="gjr", news=news, cap=5).fit()


print(tt.compare({news: fit("NASDAQ", news) for news in ("close", "range")}))

# %%
# ## Where they differ
#
# `append` runs a fit over later prices without a refit, so its volatilities are forecasts. On
# 24 August 2015 the index fell by 9%, and won over half of that back before the close. The range
# sees the whole move.


def forecasts(name, news):
    return fit(name, news).append(indices[name]).conditional_volatility["2014":]


days = indices["NASDAQ"]["2015-07-15":"2015-11-15"]
realised = 100 * np.log(days.high / days.low) / 1.6  # a random walk's mean range is 1.6 deviations
figure, ax = plt.subplots(figsize=(9, 3.6), layout="constrained")
ax.bar(days.index, realised, color="#d5d8dc", label="the day's range, as a volatility")
for news, color in (("close", "#e08a1e"), ("range", "#1f5fa8")):
    ax.plot(forecasts("NASDAQ", news)[days.index], color=color, label=f"forecast from the {news}")
ax.set(title="NASDAQ's one-day forecasts in 2015", ylabel="daily volatility (%)")
ax.xaxis.set_major_locator(MonthLocator())
ax.legend(frameon=False)

# %%
# ## Which forecasts better
#
# QLIKE scores a forecast $h$ of the variance by $\ln h + r^2 / h$, and lower is better. Here is its
# mean from 2014 to 2018. `news="bars"` adds the overnight gap to the range.


def qlike(name, news):
    variance = forecasts(name, news) ** 2
    return (np.log(variance) + indices[name].returns()["2014":] ** 2 / variance).mean()


kinds = ["close", "range", "bars"]
scores = {name: [qlike(name, news) for news in kinds] for name in indices.assets}
print(pd.DataFrame(scores, kinds).round(3))

# %%
# Five years of two indices are little evidence; [accuracy](../accuracy.md) measures the gain on
# many series. `auto` uses the bars whenever the prices have them.
