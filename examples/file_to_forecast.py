"""From a file to a forecast.

Read a download as it was saved, let `auto` choose the model, and forecast the next two weeks.
"""

# %%
# The file stands for a download of the price of WTI crude oil. It has US dates, and a dot on each
# holiday. `read_prices` works that out.
from arch.data import wti

import statsmodels_ttgarch as tt

download = wti.load().loc["2009":"2018"].rename(columns={"DCOILWTICO": "WTI"})
download.to_csv("oil.csv", date_format="%m/%d/%Y", na_rep=".")

prices = tt.read_prices("oil.csv")
print(prices)

# %%
# ## Fit
#
# `auto` takes prices, so it knows that its returns are in percent.
fit = tt.auto(prices)
print(fit.summary())

# %%
# ## Forecast
#
# The fan shows where volatility may go, and the line is its forecast.
fit.plot_forecast(horizon=60)

# %%
# Losses are in percent of a position that is held for 1 to 10 days.
risk = fit.value_at_risk(0.01, horizon=10).to_frame()
risk["expected_shortfall"] = fit.expected_shortfall(0.01, horizon=10)
risk["annualised_volatility"] = fit.term_structure(10).to_numpy()
print(risk.iloc[[0, 4, 9]].round(1))

# %%
# [Your data](../data.md) lists the files that can be read, and
# [forecasting and risk](../forecasting.md) has the conventions.
