"""The same script under arch and under this package."""

import pickle
import warnings

import arch
import arch.univariate
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt
import statsmodels_ttgarch.univariate

GRID = [
    ({}, {}),
    ({"mean": "Zero", "vol": "Garch", "dist": "StudentsT"}, {"cov_type": "classic"}),
    ({"mean": "AR", "lags": 2, "dist": "skewt", "o": 1}, {}),
    ({"mean": "AR", "lags": [1, 5], "dist": "ged", "hold_back": 30}, {"last_obs": "2017-01-01"}),
    ({"mean": "HAR", "lags": [1, 5, 22]}, {"first_obs": 100, "last_obs": -200}),
    ({"mean": "ARX", "lags": 1, "x": True}, {}),
    ({"mean": "LS", "x": True, "dist": "t"}, {"first_obs": "2010-06-01"}),
    ({"vol": "ARCH", "p": 3}, {"backcast": 2.0}),
    ({"p": 2, "q": 2}, {}),
    ({"o": 1, "power": 1.0, "dist": "t", "mean": "zero"}, {}),
    ({"power": 1.5}, {}),
    ({"vol": "EGARCH", "o": 1, "mean": "zero"}, {}),
    ({"vol": "EGARCH", "p": 2, "o": 1, "dist": "t", "mean": "zero"}, {}),
    ({"vol": "APARCH", "o": 1, "mean": "zero"}, {}),
    ({"vol": "ngarch", "o": 1}, {}),
    ({"vol": "Constant"}, {}),
]


def same_table(ours, theirs, rtol=1e-8):
    assert ours.index.equals(theirs.index)
    assert list(ours.columns) == list(theirs.columns)
    assert_allclose(ours, theirs, rtol=rtol, atol=1e-10)


@pytest.mark.parametrize("market", ["nasdaq", "wti"])
@pytest.mark.parametrize(("spec", "fitting"), GRID)
def test_qml_reproduces_arch(markets, market, spec, fitting):
    if spec.get("vol") == "ngarch" and not hasattr(arch.univariate, "NGARCH"):
        pytest.skip("this version of arch has no NGARCH")
    y, future = markets[market].iloc[-2500:], {}
    if "x" in spec:
        spec = spec | {"x": markets["sp500"].shift().reindex(y.index).fillna(0).to_frame("mkt")}
        future = {"x": [0.5, -1.0, 0.2] * 4}
    theirs = arch.arch_model(y, **spec).fit(disp="off", **fitting)
    model = tt.arch_model(y, **spec, estimator="qml")
    ours = model.fit(disp="off", **fitting)
    assert list(ours.params.index) == list(theirs.params.index)
    assert ours.loglikelihood > theirs.loglikelihood - 0.05
    # At APARCH's bound on gamma the curvature is nearly singular, and depends on the step.
    regular = (theirs.params.abs() - 0.9997).abs() > 1e-6
    assert_allclose(ours.std_err[regular], theirs.std_err[regular], rtol=0.1)
    assert (ours.nobs, ours.fit_start, ours.fit_stop) == (
        theirs.nobs,
        theirs.fit_start,
        theirs.fit_stop,
    )
    assert (ours.rsquared, ours.rsquared_adj) == pytest.approx(
        (theirs.rsquared, theirs.rsquared_adj), abs=1e-4
    )
    horizon = 1 if spec.get("power") or spec.get("vol") in ("EGARCH", "APARCH") else 12
    same_table(
        *(fit.forecast(horizon=horizon, **future).variance for fit in (ours, theirs)), rtol=0.01
    )

    span = {key: value for key, value in fitting.items() if key.endswith("_obs")}
    ours, theirs = model.fix(theirs.params, **span), theirs.model.fix(theirs.params, **span)
    assert ours.loglikelihood == pytest.approx(theirs.loglikelihood, rel=1e-12)
    for name in ("conditional_volatility", "resid", "std_resid"):
        pd.testing.assert_series_equal(getattr(ours, name), getattr(theirs, name), rtol=1e-9)
    layouts = (
        [{}]
        if future
        else [{}, {"start": 400, "align": "target"}, {"start": "2016-01-02", "reindex": True}]
    )
    for layout in layouts:
        pair = [fit.forecast(horizon=horizon, **future, **layout) for fit in (ours, theirs)]
        for table in ("mean", "variance", "residual_variance"):
            same_table(*(getattr(forecast, table) for forecast in pair), rtol=1e-7)


@pytest.mark.parametrize(
    "form",
    [
        lambda y: y,
        lambda y: y.rename(None),
        pd.DataFrame,
        np.asarray,
        lambda y: y.rename("a long series name"),
    ],
)
def test_every_public_attribute_has_archs_type_and_shape(returns, form):
    theirs = arch.arch_model(form(returns), mean="AR", lags=1, dist="t").fit(disp="off")
    ours = tt.arch_model(form(returns), mean="AR", lags=1, dist="t").fit(0, "off")
    for a, b in ((ours, theirs), (ours.forecast(horizon=2), theirs.forecast(horizon=2))):
        for name in (name for name in dir(b) if name[0] != "_"):
            mine, expected = getattr(a, name), getattr(b, name)
            assert callable(mine) == callable(expected), name
            if isinstance(expected, pd.Series | pd.DataFrame | np.ndarray):
                assert (type(mine), mine.shape) == (type(expected), expected.shape), name
            if isinstance(expected, pd.Series):
                assert (mine.name, list(mine.index)) == (expected.name, list(expected.index))
    assert list(ours.conf_int()) == ["lower", "upper"]
    assert len(ours.summary().tables) == len(theirs.summary().tables)


@pytest.mark.skipif(not hasattr(arch.univariate, "var_ratio"), reason="needs arch 9")
def test_diagnostics_equal_archs(returns):
    ours, theirs = (
        module.arch_model(returns, dist="t").fix([0.05, 0.02, 0.12, 0.86, 6])
        for module in (tt, arch)
    )
    assert ours.excess_kurtosis == pytest.approx(theirs.excess_kurtosis)
    assert ours.hill_estimator() == pytest.approx(theirs.hill_estimator())
    assert ours.var_ratio() == pytest.approx(theirs.var_ratio())
    for options in ({}, {"lags": 5, "standardized": True}):
        mine, expected = ours.arch_lm_test(**options), theirs.arch_lm_test(**options)
        assert (mine.stat, mine.pval, mine.df) == pytest.approx(
            (expected.stat, expected.pval, expected.df)
        )
        assert mine.critical_values == pytest.approx(expected.critical_values)


def test_simulated_forecasts_equal_archs_on_the_same_shocks(returns):
    def run(module, method):
        fit = module.arch_model(returns, mean="AR", lags=2, vol="EGARCH", o=1).fix(
            [0.03, -0.1, 0.05, 0, 0.15, -0.1, 0.95]
        )
        source = (
            {"rng": np.random.default_rng(0).standard_normal}
            if method == "simulation"
            else {"random_state": np.random.RandomState(0)}
        )
        return fit.forecast(horizon=4, start=2495, method=method, simulations=50, **source)

    for method in ("simulation", "bootstrap"):
        ours, theirs = run(tt, method), run(arch, method)
        same_table(ours.variance, theirs.variance)
        for name in ("values", "residuals", "variances", "residual_variances"):
            assert_allclose(
                getattr(ours.simulations, name), getattr(theirs.simulations, name), atol=1e-9
            )


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("Normal", []),
        ("StudentsT", [5.5]),
        ("SkewStudent", [5.5, 0.3]),
        ("GeneralizedError", [1.3]),
    ],
)
def test_distributions(name, shape):
    ours, theirs = getattr(tt.univariate, name)(), getattr(arch.univariate, name)()
    points, pits = np.array([-4, -0.3, 0.0, 2.0]), np.array([1e-4, 0.05, 0.5, 0.9])
    assert (ours.name, ours.parameter_names()) == (theirs.name, theirs.parameter_names())
    assert_allclose(ours.cdf(points, shape), theirs.cdf(points, shape))
    assert_allclose(ours.ppf(pits, shape), theirs.ppf(pits, shape), atol=1e-9)
    assert np.isscalar(ours.ppf(0.01, shape))
    assert ours.moment(4, shape) == pytest.approx(theirs.moment(4, shape))
    assert ours.partial_moment(1, -1.5, shape) == pytest.approx(
        theirs.partial_moment(1, -1.5, shape)
    )


@pytest.mark.parametrize(
    "build",
    [
        lambda u, y, **k: u.ZeroMean(y, **k),
        lambda u, y, **k: u.ConstantMean(y, 10, **k),
        lambda u, y, **k: u.ARX(y, lags=[1, 3], constant=False, **k),
        lambda u, y, **k: u.HARX(y, lags=[1, 5], use_rotated=True, **k),
        lambda u, y, **k: u.HARX(y, lags=[[1, 2], [1, 10]], **k),
        lambda u, y, **k: u.LS(
            y, np.c_[np.ones(y.size), np.cos(np.arange(y.size))], constant=False, **k
        ),
        lambda u, y, **k: u.LS(y, **k),
        lambda u, y, **k: u.ARCHInMean(y, form="var", volatility=u.GARCH(), **k),
    ],
)
def test_class_api(returns, build):
    fits = []
    for module, options in ((tt.univariate, {"estimator": "qml"}), (arch.univariate, {})):
        model = build(module, returns, **options)
        model.volatility, model.distribution = module.GARCH(1, 0, 1), module.StudentsT()
        fits.append(model.fit(disp="off"))
    ours, theirs = fits
    assert (ours.model.name, ours.model.parameter_names()) == (
        theirs.model.name,
        theirs.model.parameter_names(),
    )
    assert ours.loglikelihood == pytest.approx(theirs.loglikelihood, abs=0.05)
    assert ours.rsquared == pytest.approx(theirs.rsquared, abs=1e-4)


def test_a_seed_gives_archs_simulated_series():
    ours, theirs = (
        u.ARX(lags=1, volatility=u.GARCH(1, 1, 1), distribution=u.StudentsT(seed=3)).simulate(
            [0.1, 0.3, 0.05, 0.03, 0.1, 0.85, 7], 300
        )
        for u in (tt.univariate, arch.univariate)
    )
    same_table(ours, theirs)


@pytest.mark.parametrize("unit", [1e-4, 0.01, 1, 1e3])
def test_rescale(returns, unit):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        plain = tt.arch_model(returns * unit).fit(disp="off")
    scaled = tt.arch_model(returns * unit, rescale=True).fit(disp="off")
    assert plain.scale == 1
    assert scaled.scale == pytest.approx(
        arch.arch_model(returns * unit, rescale=True).fit(disp="off").scale
    )
    same_table(
        scaled.forecast(horizon=3).variance / scaled.scale**2,
        plain.forecast(horizon=3).variance,
        1e-5,
    )
    new = pd.Series([unit], [pd.Timestamp("2019-01-02")])
    same_table(
        scaled.append(new).forecast().variance / scaled.scale**2,
        plain.append(new).forecast().variance,
        1e-5,
    )


def test_the_default_is_robust_and_stationary(markets):
    y = markets["nasdaq"].loc["2008":"2010"]
    assert tt.arch_model(y, level="trimmed").fit(disp="off").persistence < 1
    free = tt.arch_model(y, level="trimmed", stationary=False).fit(disp="off")
    assert free.params.equals(tt.QMTTL(y, level="trimmed").fit().params)
    assert (
        tt.arch_model(y, estimator="mnwm", cap=5).fit(disp="off").value_at_risk().shape == y.shape
    )


def test_results_keep_their_model_and_survive_saving(frame):
    model = tt.arch_model(
        frame["ret"] / 100, frame[["mkt"]], "ARX", 1, hold_back=5, rescale=True, cap=5
    )
    fit = model.fit(disp="off", first_obs="2010-01-04", last_obs=2400)
    model.volatility = tt.univariate.EGARCH()
    loaded, future = pickle.loads(pickle.dumps(fit)), np.ones((2500, 2))
    assert str(loaded.summary()) == str(fit.summary())
    same_table(loaded.forecast(horizon=2, x=future).mean, fit.forecast(horizon=2, x=future).mean)
    assert len(loaded.model.forecast(loaded.params, 2, x=future).mean) == 101
    assert loaded.model.fit(disp="off").params.equals(fit.model.fit(disp="off").params)


def test_model_append_and_resids(returns):
    model = tt.arch_model(returns.iloc[:-10], mean="AR", lags=1)
    model.append(returns.iloc[-10:])
    theirs = arch.arch_model(returns, mean="AR", lags=1)
    theirs.fit(disp="off")
    assert_allclose(model.resids([0.1, 0.2]), theirs.resids(np.array([0.1, 0.2])), atol=1e-12)
    assert_allclose(model.starting_values(), theirs.starting_values())


def test_what_is_ignored_is_said(frame):
    y = frame["ret"]
    for options, message in [
        ({"x": frame["mkt"]}, "ignores x"),
        ({"lags": 2}, "ignores lags"),
        ({"vol": "egarch", "power": 1}, "power"),
    ]:
        with pytest.warns(UserWarning, match=message):
            tt.arch_model(y, **options)
    for options, message in [({"cov_type": "classic"}, "qml"), ({"options": {"eps": 1}}, "eps")]:
        with pytest.warns(UserWarning, match=message):
            tt.arch_model(y).fit(disp="off", **options)
    with pytest.raises(TypeError, match="no option 'cup'"):
        tt.arch_model(y, cup=5)
    assert (
        tt.arch_model(y)
        .fit(disp="off", options={"maxiter": 1}, show_warning=False)
        .convergence_flag
        == 1
    )


def test_plots(returns):
    fit = tt.arch_model(returns).fit(disp="off", last_obs=2400)
    volatility = fit.plot(annualize="D").axes[1].lines[0].get_ydata()
    assert_allclose(volatility, np.sqrt(252) * fit.conditional_volatility)
    spine = fit.hedgehog_plot(horizon=5, step=100, start=1000).axes[0].lines[1].get_ydata()
    assert_allclose(spine[1:] ** 2, fit.forecast(horizon=5, start=1000).variance.iloc[0])
    fit.hedgehog_plot(plot_type="mean", method="bootstrap", simulations=5).canvas.draw()


@pytest.mark.parametrize("estimator", ["qmttl", "qml"])
def test_both_interfaces_forecast_from_the_fitted_path(returns, estimator):
    fit = tt.arch_model(returns.iloc[:300], estimator=estimator).fit(disp="off")
    ours = fit.forecast(start=0).variance
    assert ours.equals(fit.results.forecast(start=0).variance)
    assert_allclose(ours["h.1"].iloc[:-1], fit.conditional_volatility.iloc[1:] ** 2)
