"""auto on bars and on realised variances, out of sample.

The bars are third-party files, in the folder that TTGARCH_DATA names.
"""

import os
import sys
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from arch.data import nasdaq, sp500
from common import DOCS, each, parser, report, timed
from forecast_contest import HORIZONS, MOST, SCORED, auto_losses, losses, rival_losses
from matplotlib.figure import Figure

import statsmodels_ttgarch as tt

FITTED = 1000
# Days from one window to the next. The shorter step gives the currency files four windows.
STEP = 500
CURRENCY_STEP = 290
HAR_LAGS = (1, 5, 22)
SHORT_FILES = ("hsi_2008_2010", "moutai_gbk", "ibovespa_pt", "metatrader_no_header")
MEASURES = ["QLIKE, 1 day", "10 days", "22 days", "1% loss"]
ARCH = ["GARCH", "GJR", "TARCH"]
OURS = {"closes": "closes", "bars": "bars", "panel": "bars, in a panel"}


class Window(NamedTuple):
    """Prices of one asset or of a panel, and how many of their returns are fitted."""

    prices: tt.Prices
    fitted: int = FITTED

    @property
    def past(self):
        return self.prices[: self.fitted + 1]

    @property
    def future(self):
        return self.prices[self.fitted + 1 :]

    def losses(self, fit, whole):
        """Those of a `fit` to the past, from its results on the `whole` window."""
        return auto_losses(fit, whole, self.prices.returns().to_numpy(), self.fitted)


def read(name, **options):
    folder = os.environ.get("TTGARCH_DATA") or sys.exit("Set TTGARCH_DATA to the folder of bars.")
    return tt.read_prices(Path(folder, name), **options)


def windows_of(prices, step=STEP):
    length = FITTED + SCORED + 1
    starts = range(0, len(prices) - length + 1, step)
    return [Window(prices[start : start + length]) for start in starts]


def har_losses(window):
    """A regression of the log of the coming mean squared range on those of 1, 5 and 22 days past.

    Each horizon has its own, scaled so that the squared returns of the fitted days match it.
    """
    prices, n = window
    y = prices.returns()
    mu = y.iloc[:n].mean()
    squares = (y - mu) ** 2
    ranges = (100 * np.log(prices.high / prices.low)).reindex(y.index) ** 2 / (4 * np.log(2))
    ranges = ranges.where(np.isfinite(ranges) & (ranges > 0), squares)
    past = [np.log(ranges.rolling(lag).mean()) for lag in HAR_LAGS]
    design = np.column_stack([np.ones(y.size), *past])
    totals = {}
    for horizon in HORIZONS:
        known = slice(HAR_LAGS[-1], n - horizon)
        coming = np.log(ranges.rolling(horizon).mean().shift(-horizon)).to_numpy()
        forecast = np.exp(design @ np.linalg.lstsq(design[known], coming[known], rcond=None)[0])
        realised = squares.rolling(horizon).sum().shift(-horizon).to_numpy()
        totals[horizon] = forecast * np.mean(realised[known] / forecast[known])
    volatility = np.sqrt(totals[1])
    shocks = (y.to_numpy()[1:n] - mu) / volatility[: n - 1]
    var = -mu - np.nanquantile(shocks, 0.01, method="weibull") * volatility[n - 1 : -1]
    return losses(y.to_numpy()[n:], mu, {key: total[n - 1 :] for key, total in totals.items()}, var)


def contest(window):
    """Each model's losses on one asset, and the time of arch's GJR over that of auto on bars."""
    on_bars, our_seconds = timed(partial(tt.auto, window.past))
    on_closes = tt.auto(window.past, news="close")
    theirs, their_seconds = rival_losses(window.prices.returns().to_numpy(), window.fitted)
    whole = on_bars.append(window.future)
    exceeded = -window.prices.returns() > whole.value_at_risk(0.01).dropna()
    return dict(zip(ARCH, theirs)) | {
        "closes": window.losses(on_closes, on_closes.append(window.future)),
        "bars": window.losses(on_bars, whole),
        "exceptions": exceeded.iloc[window.fitted :].mean(),
        "HAR": har_losses(window),
        "speed": their_seconds / our_seconds,
    }


def panel_contest(window):
    """The `contest` of each asset, with the losses of auto when it is given all of them."""
    fits = tt.fit_many(window.past, "auto", n_jobs=1, progress=False)
    wholes = fits.append(window.future)
    found = []
    for name in window.prices.assets:
        own = Window(window.prices[name])
        found.append(contest(own) | {"asset": name, "panel": own.losses(fits[name], wholes[name])})
    return found


def halves(file, step):
    """A panel's contests in two tables: of the assets held out from the design, and of the rest."""
    panel = read(file)
    contests = each(panel_contest, windows_of(panel, step))
    table = pd.DataFrame([one for of_window in contests for one in of_window])
    held_out = table["asset"].isin(sorted(panel.assets)[1::2])
    return table[held_out], table[~held_out]


def singles(series):
    return pd.DataFrame(each(contest, [one for prices in series for one in windows_of(prices)]))


def markets():
    """A table for each group of markets, with a row for each window."""
    dow_held_out, dow = halves("dow_bars.csv.gz", STEP)
    currencies_held_out, currencies = halves("currency_bars.csv.gz", CURRENCY_STEP)
    indices = [read("yfinance_3row.csv"), tt.read_prices(sp500.load())]
    tata_motors = read("nse_unadjusted.csv", splits={"2011-09-12": 5})
    others = [read("bitcoin.csv"), tt.read_prices(nasdaq.load()), tata_motors]
    short = [read(f"{name}.csv") for name in SHORT_FILES]
    halved = [Window(prices, len(prices) // 2) for prices in short]
    return {
        "15 Dow stocks, held out": dow_held_out,
        "3 currencies or gold, held out": currencies_held_out,
        "FTSE, S&P 500, held out": singles(indices),
        "4 short files, held out": pd.DataFrame(each(contest, halved)),
        "16 Dow stocks": dow,
        "3 currencies or gold": currencies,
        "bitcoin, NASDAQ, Tata Motors": singles(others),
    }


def lead(table, model, rivals):
    """The model's mean of each of the `MEASURES`, less that of the rival that is best at it."""
    gaps = np.array([np.stack(table[model]) - np.stack(table[rival]) for rival in rivals])
    *qlike, log_ratio = np.nan_to_num(gaps).clip(-MOST, MOST).mean(axis=1).max(axis=0)
    return pd.Series([*qlike, np.expm1(log_ratio)], MEASURES)


def cells(differences):
    *qlike, quantile = differences
    return [*(f"{value:+.3f}" for value in qlike), f"{quantile:+.1%}"]


def rows_against_arch(tables):
    for market, table in tables.items():
        first_cells = [market, len(table)]
        for model in pd.Index(list(OURS)).intersection(table.columns):
            yield [*first_cells, OURS[model], *cells(lead(table, model, ARCH))]
            first_cells = ["", ""]


def draw(tables, path):
    """One-day losses against arch's best model, with a row of marks for each group of markets."""
    marks = {
        "HAR": {"label": "HAR on the range", "marker": "x", "color": "0.45"},
        "closes": {"label": "auto on closes", "marker": "s", "color": "#E69F00"},
        "bars": {"label": "auto on bars", "marker": "o", "color": "#0072B2"},
        "panel": {"label": "auto on a panel's bars", "marker": "D", "color": "#009E73"},
    }
    titles = {MEASURES[0]: "QLIKE, less arch's", MEASURES[-1]: "1% quantile loss, against arch's"}
    figure = Figure(figsize=(9.5, 4.2), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    for axes, (measure, title) in zip((left, right), titles.items()):
        axes.axvline(0, color="black", linewidth=1)
        for model, style in marks.items():
            rows = [row for row, table in enumerate(tables.values()) if model in table]
            leads = [lead(table, model, ARCH) for table in tables.values() if model in table]
            axes.plot([found[measure] for found in leads], rows, linestyle="", **style)
        axes.set_title(title, fontsize="medium")
        axes.grid(axis="y", color="0.9")
        axes.spines[["top", "right"]].set_visible(False)
    left.set_yticks(range(len(tables)), list(tables))
    left.invert_yaxis()
    right.xaxis.set_major_formatter("{x:.0%}")
    figure.suptitle("One-day forecasts: left of the line beats the best of arch's three models")
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=len(marks))
    figure.savefig(path, dpi=110)


def realised_rows():
    """Each kind of news against the closes, for the same model."""
    hourly = read("gbpusd_hourly.csv.gz")
    windows = windows_of(hourly.resample("D"), CURRENCY_STEP)
    realised = tt.realised_variance(hourly)
    models = {"`auto`": tt.auto, "QMTTL": lambda prices, news: tt.QMTTL(prices, news=news).fit()}

    def scored(model, window):
        found = {}
        for news in ("close", "range", "bars"):
            fit = model(window.past, news=news)
            found[news] = window.losses(fit, fit.append(window.future))
        fit = model(window.past, news=realised)
        found["realised variance"] = window.losses(fit, fit.append(window.future, news=realised))
        return found

    for label, model in models.items():
        table = pd.DataFrame([scored(model, window) for window in windows])
        for news in table.columns.drop("close"):
            yield [label, news, *cells(lead(table, news, ["close"]))]


if __name__ == "__main__":
    arguments = parser(__doc__).parse_args()
    tables = markets()
    speed = pd.concat(tables.values())["speed"].median()
    exceptions = pd.concat(tables.values())["exceptions"].mean()
    by_market = [table["exceptions"].mean() for table in tables.values()]
    note = (
        f"On bars, the 1% value at risk is exceeded on {exceptions:.2%} of all days, and on "
        f"{min(by_market):.2%} to {max(by_market):.2%} by group. In the median window, `auto` on "
        f"bars fits {speed:.1f} times as fast as arch's GJR."
    )
    header = ["markets", "windows", "`auto` is given", *MEASURES]
    report(arguments, "bar_forecasts", header, rows_against_arch(tables), note)
    against_har = [[name, *cells(lead(table, "bars", ["HAR"]))] for name, table in tables.items()]
    report(arguments, "bars_against_har", ["markets", *MEASURES], against_har)
    report(arguments, "realised_forecasts", ["model", "news", *MEASURES], realised_rows())
    if arguments.publish:
        draw(tables, DOCS / "forecast_contest.png")
