"""auto against arch's best model, out of sample; and how often a tick changes a model's choice."""

from functools import partial
from importlib import resources

import arch
import numpy as np
import pandas as pd
from common import each, indices_and_oil, parser, percent_returns, report, stocks, timed, windows
from scipy import stats
from skfolio.datasets import load_factors_dataset, load_sp500_index

import statsmodels_ttgarch as tt

RIVALS = ({}, {"o": 1}, {"o": 1, "power": 1.0})
HORIZONS, SCORED = (1, 10, 22), 500
# A window counts for no more than this, or the few in which arch's fit breaks down would decide.
MOST = 0.25


def currencies(names):
    """The ECB's reference rates for the euro."""
    file = resources.files("currency_converter") / "eurofxref-hist.zip"
    rates = pd.read_csv(file, index_col=0, parse_dates=True).sort_index()[:"2025"]
    return {name: percent_returns(rates[name]) for name in names.split()}


def markets():
    names = sorted(stocks())
    funds = {name: percent_returns(prices) for name, prices in load_factors_dataset().items()}
    index = {"S&P 500": percent_returns(load_sp500_index().iloc[:, 0])}
    return {
        "10 stocks, held out": {name: stocks()[name] for name in names[1::2]},
        "10 stocks": {name: stocks()[name] for name in names[::2]},
        "indices, funds, oil": indices_and_oil() | index | funds,
        "8 currencies, held out": currencies("CZK RON SGD INR ILS THB PHP IDR"),
        "16 currencies": currencies(
            "USD JPY GBP CHF AUD CAD SEK NOK PLN HUF ZAR KRW TRY MXN BRL NZD"
        ),
    }


def tarch_variances(params, first, horizon):
    """Exact, where arch would simulate: the first two moments of the volatility, step by step."""
    omega, alpha, gamma, beta, nu = params.iloc[1:]
    size = 2 * np.sqrt(nu - 2) * np.sqrt(nu) * stats.t.pdf(0, nu) / (nu - 1)
    news = (alpha + gamma / 2) * size
    slope = news + beta
    square = alpha**2 + alpha * gamma + gamma**2 / 2 + 2 * beta * news + beta**2
    means, variances = np.sqrt(first), [first]
    for _ in range(horizon - 1):
        variances.append(omega**2 + 2 * omega * slope * means + square * variances[-1])
        means = omega + slope * means
    return np.column_stack(variances)


def summed(variances):
    """The variance of each horizon's return, from (origins, steps) variances."""
    return {horizon: variances[:, :horizon].sum(axis=1) for horizon in HORIZONS}


def losses(y, mu, totals, var):
    """QLIKE of the summed squares at each horizon, and the log of the mean 1% quantile loss."""
    squares = pd.Series((y - mu) ** 2)
    found = []
    for horizon in HORIZONS:
        realised = squares.rolling(horizon).sum().to_numpy()[horizon - 1 :]
        forecast = totals[horizon][: realised.size]
        found.append(np.mean(np.log(forecast) + realised / forecast))
    margin = y + var
    return [*found, np.log(np.mean(margin * (0.01 - (margin < 0))))]


def auto_losses(fit, whole, y, n):
    """Those of a `fit` to the first n returns, from its results on the `whole` of them."""
    scored = y.size - n
    variances = whole.forecast(horizon=HORIZONS[-1], start=0).variance.to_numpy()[-scored - 1 :]
    var = np.asarray(whole.value_at_risk(0.01))[-scored:]
    return losses(y[n:], fit.params["mu"], summed(variances), var)


def rival_fit(y, n, options):
    return arch.arch_model(y, dist="t", **options).fit(disp="off", last_obs=n)


def rival_losses(y, n):
    """Those of each of arch's models, and the seconds that its GJR took to fit."""
    far = HORIZONS[-1]
    found, times = [], []
    for options in RIVALS:
        fit, seconds = timed(partial(rival_fit, y, n, options))
        times.append(seconds)
        linear = "power" not in options
        variances = fit.forecast(horizon=far if linear else 1, start=n - 1).variance.to_numpy()
        variances = variances if linear else tarch_variances(fit.params, variances[:, 0], far)
        mu = fit.params["mu"]
        quantile = fit.model.distribution.ppf(0.01, fit.params.iloc[-1:])
        var = -mu - quantile * np.sqrt(variances[:-1, 0])
        found.append(losses(y[n:], mu, summed(variances), var))
    return found, times[1]


def contest(n, series):
    """Each rival's losses less auto's, then the time of its GJR over that of auto."""
    y = series.to_numpy()
    fit, spent = timed(partial(tt.auto, y[:n]))
    ours = auto_losses(fit, fit.append(y[n:]), y, n)
    theirs, seconds = rival_losses(y, n)
    return np.nan_to_num(np.subtract(theirs, ours)).clip(-MOST, MOST), seconds / spent


def contest_rows():
    for n, step in ((1000, 500), (500, 1000)):
        for name, series in markets().items():
            gains, speeds = zip(*each(partial(contest, n), windows(series, n + SCORED, step)))
            *qlike, quantile = -np.mean(gains, axis=0).min(axis=0)
            cells = [*(f"{value:+.3f}" for value in qlike), f"{np.expm1(quantile):+.1%}"]
            yield [n, name, len(gains), *cells, f"{np.median(speeds):.1f}"]


def choices_change(y):
    options = {"vol": ["garch", "gjr", "tarch", "nagarch"], "dist": ["normal", "t"]}
    picks = []
    for series in (y, y.mask(y.index == y.index[700], -50.0)):
        fits = [
            tt.QMTTL(series, vol=vol, dist=dist).fit()
            for vol in options["vol"]
            for dist in options["dist"]
        ]
        first = tt.select(series, progress=False, **options).table.iloc[0]
        picks.append((np.argmin([fit.bic for fit in fits]), first["vol"] + first["dist"]))
    return [before != after for before, after in zip(*picks)]


def choice_rows():
    changed = np.sum(each(choices_change, [y[-1500:] for y in stocks().values()]), axis=0)
    return zip(("`bic`", "`select`"), (f"{count} of 20" for count in changed))


if __name__ == "__main__":
    arguments = parser(__doc__).parse_args()
    header = ["days fitted", "markets", "windows", "QLIKE, 1 day", "10 days", "22 days"]
    report(arguments, "auto_forecasts", [*header, "1% loss", "speed over GJR-t"], contest_rows())
    report(arguments, "model_choice", ["chosen by", "choices that one tick changes"], choice_rows())
