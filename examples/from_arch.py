"""An arch script, moved over.

Change one import. The script runs as before, and `estimator="qml"` gives arch's own numbers.
"""

# %%
# The same function fits a GJR model with either package.
import arch
import pandas as pd
from arch.data import sp500

import statsmodels_ttgarch as tt

returns = 100 * sp500.load()["Adj Close"].pct_change().dropna().rename("S&P 500")


def fit_with(arch_model, **options):
    model = arch_model(returns, p=1, o=1, q=1, dist="t", **options)
    return model.fit(last_obs="2018-01-01", disp="off")


fits = {
    "arch": fit_with(arch.arch_model),
    "ours, QML": fit_with(tt.arch_model, estimator="qml"),
    "ours, default": fit_with(tt.arch_model),
}
print(pd.DataFrame({name: fit.params for name, fit in fits.items()}).round(3))

# %%
# The default estimator is QMTTL. On clean returns such as these it stays close to arch, and so do
# its forecasts, which have arch's layout. Here is the variance of the first five days of 2019.
forecasts = {name: fit.forecast(horizon=5).variance.iloc[-1] for name, fit in fits.items()}
print(pd.DataFrame(forecasts).round(2))

# %%
# ## What comes with it
#
# The results also have our own methods. The value at risk runs on past `last_obs`, so 2018 is out
# of sample.
fit = fits["ours, default"]
value_at_risk = fit.value_at_risk(0.01)["2018":]
backtest = tt.backtest(returns["2018":], value_at_risk=value_at_risk, level=0.01)
print(backtest.traffic_light())
backtest.plot()

# %%
# [Moving from arch](../from-arch.md) lists every difference.
