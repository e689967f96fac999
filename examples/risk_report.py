"""Tomorrow's risk for the S&P 500, and how the same model would have done in the past."""

from arch.data import sp500

import statsmodels_ttgarch as tt

returns = 100 * sp500.load()["Adj Close"].pct_change().rename("S&P 500")
options = {"vol": "gjr", "cap": 5}

fit = tt.QMTTL(returns, **options).fit()
print(fit.summary(), fit.diagnostics(), sep="\n\n", end="\n\n")
for days in (1, 10):
    var = fit.value_at_risk(0.01, horizon=days).iloc[-1]
    shortfall = fit.expected_shortfall(0.025, horizon=days).iloc[-1]
    print(
        f"{days:>2} day(s): 99% value at risk {var:.2f}%, 97.5% expected shortfall {shortfall:.2f}%"
    )
print(f"\n{tt.rolling_forecast(returns, window=1000, refit_every=20, **options).summary()}")
