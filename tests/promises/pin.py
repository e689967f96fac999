"""Record what the installed version promises: its public signatures, and what it pickles.

    python tests/promises/pin.py NAME

writes NAME.json and NAME.xz beside this file. Run it once for a release, and never rewrite the
files of an older one. All the data are simulated.
"""

import inspect
import json
import lzma
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from their_own import Opaque, Tagged, TwoSided, clipped_news, opaque

import statsmodels_ttgarch as tt
from statsmodels_ttgarch import extending, univariate

VOLS = "garch arch gjr tarch aparch egarch agarch qgarch nagarch vgarch stgarch constant".split()  # noqa: SIM905
VOLS += ["component", "figarch", "fiaparch", "harch", "midas", "ewma", "riskmetrics2006"]
ESTIMATORS = (tt.QMTTL, tt.MNWM, tt.QML, tt.LogLAD, tt.WLQML, tt.PQML)
DATES = pd.bdate_range("2020-01-01", periods=400)
Y = tt.simulate([0.05, 0.05, 0.15, 0.8, 8], 400, dist="t", seed=0)["data"].set_axis(DATES)
DATA = Y.to_frame("y").assign(x=np.cos(np.arange(400)), day=DATES.day_name())
LAGGED = pd.DataFrame({"size": Y.abs().shift(fill_value=1.0), "sign": np.sign(Y).shift().fillna(0)})


def custom(recursion):
    return tt.CustomVariance(recursion, "wab", [(1e-8, None), (0, 1), (0, 1)], [0.1, 0.1, 0.8])


def models():
    yield from ((vol, tt.QMTTL(Y, vol=vol)) for vol in VOLS)
    yield from ((cls.__name__, cls(Y)) for cls in ESTIMATORS)
    yield from ((dist, tt.QMTTL(Y.to_numpy(), dist=dist, cap=3)) for dist in ("t", "skewt", "ged"))
    yield from ((mean, tt.MNWM(Y, mean=mean)) for mean in ("zero", "ar", "har", "arma", "in-mean"))
    yield "orders", tt.QML(Y, vol=tt.GARCH(2, 1, 2, power=1.5), stationary=True)
    yield "settings", tt.QMTTL(Y, vol=tt.GJR(threshold=-0.5), level="mean", trim="auto")
    yield "explicit trimming", tt.QMTTL(Y, trim=tt.Trimming(20, 3), level="trimmed")
    yield "PQMTTL", tt.PQML(Y, index=3, trim="weak", level="tail")
    yield "regressors", tt.QMTTL(Y, DATA[["x"]].assign(one=1.0), exog_vol=LAGGED["size"])
    yield "instruments", tt.MNWM(Y, instruments=LAGGED, transform="tukey")
    yield "formula", tt.QMTTL.from_formula("y ~ center(x) + day", DATA, exog_vol="I(x ** 2)")
    yield "gaps", tt.QMTTL(Y.mask(DATES.day == 13).tz_localize("Asia/Tokyo"), missing="drop")
    yield "custom", tt.QMTTL(Y, vol=custom(clipped_news))
    yield "uncompiled", tt.QMTTL(Y, vol=custom(opaque))
    yield "callable object", tt.QMTTL(Y, vol=custom(Opaque()))
    yield "own class", tt.QMTTL(Y, vol=TwoSided())
    yield "subclass", Tagged(Y)
    yield "penalised", tt.QMTTL(Y, vol="component", penalty=True)
    yield "given variances", tt.QMTTL(Y, vol=tt.FixedVariance(1 + LAGGED["size"]))


def arch_models():
    u = univariate
    yield "plain", tt.arch_model(Y, o=1, dist="t")
    yield "rescaled", tt.arch_model(Y / 100, estimator="qml", rescale=True, hold_back=5)
    yield "zero", u.ZeroMean(Y, volatility=u.ARCH(2), distribution=u.SkewStudent(seed=1), cap=5)
    yield "ARX", u.ARX(Y, DATA[["x"]], lags=[1, 3], volatility=u.EGARCH(1, 1, 1))
    yield "HARX", u.HARX(Y, lags=[1, 5], volatility=u.APARCH(delta=1.5), estimator="mnwm")
    yield "LS", u.LS(Y.to_numpy(), DATA[["x"]].to_numpy(), distribution=u.GeneralizedError())
    yield "in mean", u.ARCHInMean(Y, form="var", volatility=u.GARCH())
    yield "MA", u.MAMean(Y, volatility=u.NGARCH())
    yield "long memory", u.ConstantMean(Y, volatility=u.FIGARCH(truncation=100))
    yield "moving average", u.ZeroMean(Y, volatility=u.EWMAVariance(None))


def workflows():
    panel = pd.DataFrame({"a": Y, "b": Y + Y.to_numpy()[::-1], "late": Y.shift(60) - Y})
    dcc = tt.DCC(panel.iloc[:-5], cap=5)
    fitted = dcc.fit()
    book = fitted.append(panel.iloc[-5:]).portfolio({"a": 1.0, "b": -0.5, "late": 0.2})
    backtests = [tt.rolling_forecast(Y, 300, 50, estimator=name) for name in ("qml", "auto")]
    yield "fit auto", tt.auto(Y)
    yield "fit with a suspect", tt.QMTTL(Y.mask(DATES[99] == DATES, -50.0), cap=5).fit()
    yield "selection", tt.select(Y, vol=["garch", "gjr"], dist="t")
    yield "panel appended", tt.fit_many(panel.iloc[:-5]).append(panel.iloc[-5:])
    yield "backtest of 5 days", tt.rolling_forecast(Y, 300, 50, horizon=5, simulations=2000)
    yield "backtest of a portfolio", tt.rolling_forecast(panel[["a", "b"]], 300, 50, weights=[1, 1])
    yield "report on backtests", tt.compare(*backtests)
    yield "test of shortfall", backtests[0].du_escanciano(0.05)
    yield "correlations", fitted
    yield "unfitted correlations", dcc
    yield "covariances", fitted.forecast(horizon=3)
    yield "portfolio", book


def bars(returns):
    close = 100 * (1 + returns / 100).cumprod()
    before = close.shift(fill_value=100.0)
    reach = 1 + np.abs(returns.to_numpy()[::-1]) / 400 + 0.002
    ends = {"high": np.maximum(close, before) * reach, "low": np.minimum(close, before) / reach}
    return pd.DataFrame({"open": before, **ends, "close": close})


def from_prices():
    prices = tt.read_prices({"a": bars(Y), "b": bars((Y + Y.to_numpy()[::-1]) / 2)})
    fit = tt.QMTTL(prices["a"], news="range", cap=5).fit()
    dcc = tt.DCC(prices, estimator="auto").fit()
    shares = {"a": 100, "b": -40}
    book = dcc.portfolio(shares=shares)
    halted = Y.mask((DATES > "2020-06-01") & (DATES < "2020-06-12"))
    yield "prices", prices
    yield "fit to the range", fit
    yield "fit to bars, appended", tt.auto(prices["a"][: DATES[-6]]).append(prices["a"])
    yield "fit to realised variances", tt.MNWM(Y, news=0.5 * Y**2 + 0.5).fit()
    yield "fit with a target", tt.QMTTL(Y, variance_targeting=True, unit="log percent").fit()
    yield "fit with a halt", tt.QMTTL(halted, missing="drop").fit()
    yield "prediction", fit.get_forecast(3)
    yield "correlations of bars", dcc
    yield "correlations with asymmetry", tt.DCC(prices, correlation="asymmetric").fit()
    yield "correlations of fits", tt.DCC({"a": fit, "b": tt.QML(prices["b"]).fit()}).fit()
    yield "portfolio in money", book
    yield "portfolio under stress", book.stressed("2020")
    yield "gain in a replay", book.replay("2020-03")
    yield "backtest in money", tt.rolling_forecast(prices, 300, 50, shares=shares)
    yield "record of a baseline", tt.historical_simulation(prices, shares=shares)
    yield "record of given figures", tt.backtest(Y, value_at_risk=2.5 + 0.1 * LAGGED["size"])


def things():
    """Everything that a user might pickle, by name."""
    for name, model in models():
        yield f"fit {name}", model.fit()
        yield f"model {name}", model
    for name, model in arch_models():
        yield f"arch fit {name}", model.fit(disp="off", last_obs=380)
        yield f"arch model {name}", model
    model = tt.QMTTL(Y.iloc[:390], mean="ar")
    fit, arch_fit = model.fit(), tt.arch_model(Y).fit(disp="off")
    yield "arch fit fixed", arch_fit.model.fix(arch_fit.params)
    yield "fit appended", fit.append(Y.iloc[390:])
    yield "fit applied", fit.apply(2 * Y.iloc[100:])
    yield "fit given", model.filter(fit.params, backcast=2.0)
    yield "fit constrained", model.fit_constrained("alpha[1] + beta[1] = 1", backcast="sample")
    yield "fit failed", model.fit(maxiter=1, backcast="omega")
    yield "fit bootstrapped", model.fit(cov_type="bootstrap", cov_kwds={"nrep": 9, "seed": 0})
    yield "fit rival with a cap", tt.LogLAD(Y, cap=3).fit()
    yield "fit rival appended", tt.WLQML(Y.iloc[:390]).fit().append(Y.iloc[390:])
    yield "model of a fit", model.fit(backcast="omega").model
    model.start_params, model.data, model.estimating_equations(fit.params)
    yield "model with its caches filled", model
    yield "panel", tt.fit_many({"a": Y, "b": -Y.iloc[50:], "flat": 0 * Y}, vol="gjr")
    yield "backtest", tt.rolling_forecast(Y, 300, 50)
    yield (
        "study",
        tt.monte_carlo([0, 0.05, 0.1, 0.8], 300, ["qmttl", "qml"], replications=4, seed=0),
    )
    yield "forecast analytic", fit.forecast(horizon=3, start=385, align="target")
    yield "forecast simulated", fit.forecast(horizon=3, method="simulation", simulations=5, seed=0)
    yield "forecast arch", arch_fit.forecast(horizon=2, method="bootstrap", simulations=5, seed=0)
    yield "bootstrap", fit.bootstrap(9, seed=0)
    yield "sensitivity", fit.trimming_sensitivity([0.025, 0.1])
    yield "comparison", tt.compare(fit, arch_fit)
    yield "report", fit.summary()
    yield "test", fit.ljung_box()
    yield "test arch", arch_fit.arch_lm_test()
    yield "tail", fit.tail_estimate()
    yield "light", tt.rolling_forecast(Y, 300, 50).traffic_light()
    yield "trimming", tt.Trimming(20, 3)
    yield "fractiles", tt.Trimming().fractiles(400)
    yield "variance", tt.GJR(threshold=-0.5)
    yield "variance custom", custom(clipped_news)
    yield "mean", tt.InMean("var", tt.ARMA(2, 1))
    yield "law", univariate.StudentsT(seed=0)
    yield from workflows()
    yield from from_prices()


def fit_figures(fit):
    series = (fit.conditional_volatility, fit.resid, fit.value_at_risk(0.05, "parametric"))
    own = [fit.params, fit.bse, *(np.asarray(s, dtype=float)[-40::4] for s in series)]
    return [*own, fit.llf, fit.nobs, fit.converged, fit.persistence, fit.trimmed.sum()]


def paths(forecast):
    drawn = forecast.simulations
    return [] if drawn.values is None else [drawn.values, drawn.variances, drawn.residuals]


FIGURES = {
    "fit": lambda fit: [*fit_figures(fit), fit.model.loglike(fit.params), *fit.params.index],
    "model": lambda model: [model.fit().params, model.nobs, *model.param_names],
    "arch fit": lambda fit: [*fit_figures(fit), fit.loglikelihood, fit.scale, fit.model.name],
    "arch model": lambda model: [model.fit(disp="off").params, *model.parameter_names()],
    "panel": lambda many: [many.params, many.bse, many.forecasts, *fit_figures(many["b"])],
    "backtest": lambda run: [run.forecasts, run.params, run.qlike, run.kupiec().pvalue],
    "study": lambda study: [study.summary(), study.status["path_error"]],
    "forecast": lambda forecast: [forecast.mean, forecast.variance, *paths(forecast)],
    "bootstrap": lambda draws: [draws.draws, draws.bse, draws.conf_int()],
    "sensitivity": lambda sweep: [sweep.table, sweep.bse],
    "comparison": lambda table: [table.params, table.statistics, table.as_text()],
    "report": lambda report: [report.as_text(), report.as_html()],
    "test": lambda test: [*test, test.name],
    "tail": lambda tail: [tail.estimate, tail.lower, tail.qml_rate],
    "light": list,
    "trimming": lambda trimming: [trimming.fractiles(400)],
    "fractiles": lambda counts: [counts.k1, counts.k2, counts.k_lag],
    "variance": lambda vol: [tt.QML(Y, vol=vol).fit().params, vol.name],
    "mean": lambda mean: tt.QML(Y, mean=mean).param_names,
    "law": lambda law: [law.simulate([5.0])(3), law.name],
    "selection": lambda ranking: [ranking.table["robust_bic"], *fit_figures(ranking.best)],
    "correlations": lambda dcc: [dcc.params, dcc.bse, dcc.forecast().covariance, *dcc.assets],
    "unfitted correlations": lambda dcc: [dcc.fit().params],
    "covariances": lambda forecast: [forecast.variance, forecast.cumulative_covariance],
    "prices": lambda prices: [prices.returns(), prices.high, repr(prices)],
    "prediction": lambda prediction: [prediction.summary_frame()],
    "gain": lambda gain: [gain.by_asset, gain.path, gain.scenario],
    "record": lambda run: [run.forecasts, run.kupiec().pvalue],
    "portfolio": lambda book: [book.value_at_risk(0.05).iloc[-40::4], book.volatility(5)],
}


def figures(name, thing):
    """What the thing shows, as text and flat lists of numbers."""
    shown = next(FIGURES[kind] for kind in FIGURES if name.startswith(kind))(thing)
    return [v if isinstance(v, str) else np.asarray(v, dtype=float).ravel().tolist() for v in shown]


def signature(item):
    try:
        parameters = inspect.signature(item).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters
    ]


def members(thing):
    """Each public attribute, with its signature if it is a method."""
    found = {
        name: inspect.getattr_static(thing, name, None) for name in dir(thing) if name[0] != "_"
    }
    return {
        name: signature(getattr(thing, name)) if inspect.isfunction(item) else None
        for name, item in found.items()
        # statsmodels' own methods change with its version.
        if not str(getattr(item, "__module__", "")).startswith("statsmodels.")
    }


def interface(made):
    """Names and signatures: of the public modules, and of each kind of thing that they make."""
    found = {
        module.__name__: {name: signature(getattr(module, name)) for name in module.__all__}
        for module in (tt, univariate, extending)
    }
    found[tt.__name__]["GARCHResults"] = None  # its arguments are documented as internal
    one_of_each = {type(thing): name for name, thing in reversed(made.items())}
    return found | {name: members(made[name]) for name in one_of_each.values()}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    made, path = dict(things()), Path(__file__).with_name(sys.argv[1])
    saved = {name: pickle.dumps(thing, protocol=4) for name, thing in made.items()}
    with open(f"{path}.json", "x") as file:
        rows = (f"{json.dumps(key)}: {json.dumps(row)}" for key, row in interface(made).items())
        file.write("{\n" + ",\n".join(rows) + "\n}\n")
    pairs = {name: (saved[name], figures(name, thing)) for name, thing in made.items()}
    versions = {"python": sys.version_info[:2], "numpy": np.__version__, "pandas": pd.__version__}
    with lzma.open(f"{path}.xz", "xb") as file:
        pickle.dump((versions, pairs), file, protocol=4)
