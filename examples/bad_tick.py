"""What one missed stock split does to fitted volatility. Writes bad_tick.png."""

import arch
import matplotlib.pyplot as plt
from arch.data import sp500

import statsmodels_ttgarch as tt

clean = 100 * sp500.load()["Adj Close"].pct_change().iloc[-2500:]
spoiled = clean.mask(clean.index == "2014-06-02", -69.0)
fits = {
    "arch": lambda y: arch.arch_model(y).fit(disp="off"),
    "QMTTL, cap=5": lambda y: tt.QMTTL(y, cap=5).fit(),
}

figure, axes = plt.subplots(1, 2, figsize=(10, 3.4), sharey=True, layout="constrained")
for ax, (name, fit), color in zip(axes, fits.items(), ("#c8372d", "#1f5fa8")):
    before, after = fit(clean), fit(spoiled)
    ax.plot(before.conditional_volatility, color="#b8bcc2", lw=2, label="clean data")
    ax.plot(after.conditional_volatility, color=color, lw=0.8, label="one return set to -69%")
    betas = before.params["beta[1]"], after.params["beta[1]"]
    ax.set(title="{}: beta {:.2f} becomes {:.2f}".format(name, *betas), ylim=(0, 5))
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, loc="upper right", fontsize="small")
axes[0].set_ylabel("S&P 500 daily volatility, %")
figure.savefig("bad_tick.png", dpi=100)
