"""auto on bars and on realised variances, out of sample; and its long-run level on closes.

The bars are third-party files, in the folder that TTGARCH_DATA names.
"""

import os
import sys
from functools import cache, partial
from pathlib import Path

import numpy as np
from arch.data import nasdaq, sp500
from common import each, indices_and_oil, parser, report, stocks, timed, windows
from forecast_contest import HORIZONS, MOST, SCORED, auto_losses, losses, rival_losses

import statsmodels_ttgarch as tt

FITTED = 1000
HAR_LAGS = (1, 5, 22)
SHORT_FILES = ("hsi_2008_2010", "moutai_gbk", "ibovespa_pt", "metatrader_no_header")


@cache
def read(name):
    folder = os.environ.get("TTGARCH_DATA") or sys.exit("Set TTGARCH_DATA to the folder of bars.")
    return tt.read_prices(Path(folder, name))


def assets(panel):
    return [panel[name] for name in sorted(panel.assets)]


def tata_motors():
    """The file leaves a five-for-one split unadjusted."""
    prices = read("nse_unadjusted.csv")
    split = np.where(prices.index < "2011-09-12", 5.0, 1.0)
    bars = {field: getattr(prices, field) / split for field in ("open", "high", "low")}
    return tt.Prices(prices.close / split, **bars)


def stretches(series, step):
    """(prices, number of returns to fit) for each window of each series."""
    length = FITTED + SCORED + 1
    return [
        (prices[start : start + length], FITTED)
        for prices in series
        for start in range(0, len(prices) - length + 1, step)
    ]


def markets():
    """Every other series of the long files was held out from the design, as were the short ones."""
    dow = assets(read("dow_bars.csv.gz"))
    currencies = assets(read("currency_bars.csv.gz"))
    others = [read("bitcoin.csv"), tt.read_prices(nasdaq.load()), tata_motors()]
    indices = [read("yfinance_3row.csv"), tt.read_prices(sp500.load())]
    short = [read(f"{name}.csv") for name in SHORT_FILES]
    return {
        "15 Dow stocks, held out": stretches(dow[1::2], 500),
        "16 Dow stocks": stretches(dow[::2], 500),
        "3 currencies or gold, held out": stretches(currencies[1::2], 290),
        "3 currencies or gold": stretches(currencies[::2], 290),
        "FTSE, S&P 500, held out": stretches(indices, 500),
        "bitcoin, NASDAQ, Tata Motors": stretches(others, 500),
        "4 short files, held out": [(prices, len(prices) // 2) for prices in short],
    }


def har_losses(prices, n):
    """A regression of the log of the coming mean squared range on those of 1, 5 and 22 days past.

    Each horizon has its own, scaled so that the squared returns of the fitted days match it.
    """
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


def bar_contest(window):
    """The losses of auto on bars, of auto on closes, of the HAR and of arch's three; a speed."""
    prices, n = window
    y = prices.returns().to_numpy()
    fit, spent = timed(partial(tt.auto, prices[: n + 1]))
    on_bars = auto_losses(fit, fit.append(prices[n + 1 :]), y, n)
    fit = tt.auto(y[:n])
    on_closes = auto_losses(fit, fit.append(y[n:]), y, n)
    theirs, seconds = rival_losses(y, n)
    return np.array([on_bars, on_closes, har_losses(prices, n), *theirs]), seconds / spent


def lead(ours, rivals):
    """Our mean losses less those of the best rival. `rivals` is (windows, rivals, losses)."""
    return np.nan_to_num(ours[:, None] - rivals).clip(-MOST, MOST).mean(axis=0).max(axis=0)


def cells(differences):
    *qlike, quantile = differences
    return [*(f"{value:+.3f}" for value in qlike), f"{np.expm1(quantile):+.1%}"]


def bar_rows():
    against_arch, against_har = [], []
    for name, stretch in markets().items():
        found, speeds = map(np.array, zip(*each(bar_contest, stretch)))
        bars, closes, har, arch = found[:, 0], found[:, 1], found[:, 2:3], found[:, 3:]
        from_closes = cells(lead(closes, arch))[0]
        speed = f"{np.median(speeds):.1f}"
        against_arch.append([name, len(found), from_closes, *cells(lead(bars, arch)), speed])
        against_har.append([name, *cells(lead(bars, har))])
    return against_arch, against_har


def realised_rows():
    """Each kind of news against the closes, for the same model."""
    hourly = read("gbpusd_hourly.csv.gz")
    daily = hourly.resample("D")
    realised = tt.realised_variance(hourly)
    models = {"`auto`": tt.auto, "QMTTL": lambda *args, **kw: tt.QMTTL(*args, **kw).fit()}

    def scored(model, news, window):
        prices, n = window
        given = {"news": realised} if news == "realised variance" else {}
        fit = model(prices[: n + 1], **(given or {"news": news}))
        return auto_losses(fit, fit.append(prices[n + 1 :], **given), prices.returns().values, n)

    for label, model in models.items():
        found = {
            news: np.array([scored(model, news, window) for window in stretches([daily], 290)])
            for news in ("close", "range", "bars", "realised variance")
        }
        closes = found.pop("close")
        for news, ours in found.items():
            yield [label, news, *cells(lead(ours, closes[:, None]))]


def long_run_ratios(y):
    """Long-run volatilities over the sample's, and a year's by the residuals over the formula's."""
    fits = [tt.QML(y).fit(), tt.QML(y, dist="t").fit(), tt.QMTTL(y).fit(), tt.auto(y)]
    ways = {"method": "bootstrap", "seed": 0, "simulations": 2000}, {}
    year = [fits[-1].forecast(horizon=252, **way).variance.to_numpy().mean() for way in ways]
    return np.sqrt([*(fit.long_run_variance / y.var() for fit in fits), year[0] / year[1]])


def long_run_rows():
    for name, series in {"20 stocks": stocks(), "S&P 500, NASDAQ, oil": indices_and_oil()}.items():
        ratios = np.array(each(long_run_ratios, windows(series, FITTED, 500)))
        shares = [*(ratios[:, :-1] > 2).mean(axis=0), (abs(ratios[:, -1] - 1) > 0.15).mean()]
        yield [name, len(ratios), *(f"{share:.0%}" for share in shares)]


if __name__ == "__main__":
    arguments = parser(__doc__).parse_args()
    measures = ["QLIKE, 1 day", "10 days", "22 days", "1% loss"]
    against_arch, against_har = bar_rows()
    header = ["markets", "windows", "closes: QLIKE, 1 day", f"bars: {measures[0]}", *measures[1:]]
    report(arguments, "bar_forecasts", [*header, "speed over GJR-t"], against_arch)
    report(arguments, "bars_against_har", ["markets", *measures], against_har)
    report(arguments, "realised_forecasts", ["model", "news", *measures], realised_rows())
    header = ["markets", "windows", "QML", "QML, t", "QMTTL", "`auto`", "`auto`'s year"]
    report(arguments, "long_run_level", header, long_run_rows())
