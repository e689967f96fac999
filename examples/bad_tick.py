"""A bad tick.

One wrong price wrecks an ordinary GARCH fit. Trimming and a cap keep the fit, and name the day.
"""

# %%
# We take ten years of the S&P 500, and slip the decimal point in one close.
import arch
import matplotlib.pyplot as plt
import pandas as pd
from arch.data import sp500
from matplotlib.dates import YearLocator

import statsmodels_ttgarch as tt

closes = sp500.load().loc["2009":"2018", "Adj Close"]
mistyped = closes.mask(closes.index == "2014-06-02", closes / 10)
clean = 100 * closes.pct_change().dropna()
spoiled = 100 * mistyped.pct_change().dropna()

fits = {
    ("arch", "clean"): arch.arch_model(clean).fit(disp="off"),
    ("arch", "bad tick"): arch.arch_model(spoiled).fit(disp="off"),
    ("QMTTL", "clean"): tt.QMTTL(clean, cap=5).fit(),
    ("QMTTL", "bad tick"): tt.QMTTL(spoiled, cap=5).fit(),
}
print(pd.DataFrame({data: fits["QMTTL", data].params for data in ("clean", "bad tick")}).round(3))

# %%
# Trimming keeps the two wrong returns out of the estimates. `cap=5` limits what they do to the
# variance of the days after them. arch's volatility is wrong for all ten years, and where its
# estimates end up depends on the machine's rounding.
figure, axes = plt.subplots(1, 2, figsize=(9, 3.4), sharey=True, layout="constrained")
for ax, name, color in zip(axes, ["arch", "QMTTL"], ["#c8372d", "#1f5fa8"]):
    ax.plot(fits[name, "clean"].conditional_volatility, color="#b8bcc2", lw=2, label="clean")
    ax.plot(fits[name, "bad tick"].conditional_volatility, color=color, lw=0.8, label="bad tick")
    ax.set(title=name, yscale="log")
    ax.xaxis.set_major_locator(YearLocator(2))
    ax.legend(frameon=False)
axes[0].set_ylabel("daily volatility (%)")
axes[0].yaxis.set_major_formatter("{x:g}")
figure.suptitle("Fitted volatility, with and without one wrong price")

# %%
# ## The risk figures
#
# The fit names the returns that look like errors, and leaves them out of the shocks behind its
# risk figures. It warns of that until you choose `suspects="drop"` or `"keep"`.
print(fits["QMTTL", "bad tick"].suspects.round(1))
for data in ("clean", "bad tick"):
    shortfall = fits["QMTTL", data].expected_shortfall(0.01, horizon=1).iloc[0]
    print(f"Tomorrow's 1% expected shortfall, {data}: {shortfall:.2f}%")

# %%
# An error that looks like a real crash is not caught; see
# [suspect returns](../forecasting.md#suspect-returns).
