"""Forecasts, new data, risk measures and plots."""

import numpy as np
import pandas as pd
import plain
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import statsmodels_ttgarch as tt


@pytest.mark.parametrize("vol", plain.RECURSIONS)
def test_forecasts_of_every_model(returns, vol):
    params, step = plain.RECURSIONS[vol]
    fit = tt.QMTTL(returns, vol=vol).filter([0.0, *params])
    following = step(returns.iloc[-1], fit.conditional_volatility.iloc[-1] ** 2, *params)
    assert fit.forecast().variance.iloc[0, 0] == pytest.approx(following)
    simulated, resampled = (
        fit.forecast(horizon=6, method=method, simulations=100_000, seed=0).variance
        for method in ("simulation", "bootstrap")
    )
    assert resampled.iloc[0, 0] == pytest.approx(following)
    if vol in ("tarch", "aparch", "egarch"):
        with pytest.raises(ValueError, match="simulation"):
            fit.forecast(horizon=6)
    else:
        assert_allclose(fit.forecast(horizon=6).variance, simulated, rtol=0.015)


def test_the_cap_holds_in_forecasts(returns):
    params = [0.0, 0.05, 0.1, 0.2, 0.7, 4.0, -0.3]
    capped, free = (
        tt.QMTTL(returns, vol="gjr", dist="skewt", cap=cap).filter(params) for cap in (2, None)
    )
    simulated = capped.forecast(horizon=8, method="simulation", simulations=100_000, seed=0)
    assert_allclose(capped.forecast(horizon=8).variance, simulated.variance, rtol=0.01)
    assert capped.persistence < free.persistence - 0.05


@pytest.mark.parametrize("mean", [tt.ARMA(2, 1), tt.InMean("vol", tt.ARMA(2, 1))])
def test_forecast_moments_are_those_of_the_paths(returns, mean):
    params = [0.1, 0.5, -0.2, 0.4, *[0.5] * (mean.premium is not None), 0.05, 0.1, 0.85]
    fit = tt.QMTTL(returns, mean=mean).filter(params)
    forecast = fit.forecast(horizon=5, method="simulation", simulations=200_000, seed=0)
    paths = forecast.simulations.values[0]
    assert_allclose(forecast.mean.iloc[0], paths.mean(0), atol=0.02)
    assert_allclose(forecast.variance.iloc[0], paths.var(0), rtol=0.02)


@pytest.mark.parametrize(
    "options", [{"mean": tt.ARMA(2, 2), "vol": tt.GARCH(2, 1, 3)}, {"mean": "in-mean", "cap": 3}]
)
def test_one_step_forecasts_are_the_next_fitted_values(frame, options):
    fit = tt.QMTTL(frame["ret"], frame["mkt"], exog_vol=frame["size"], **options).fit()
    ahead = frame.shift(-1, fill_value=0.0)
    forecast = fit.forecast(
        start=0, align="target", exog=ahead[["mkt"]].to_numpy(), exog_vol={"size": ahead[["size"]]}
    )
    assert_allclose(forecast.mean["h.1"].iloc[2:], fit.fittedvalues.iloc[2:], atol=1e-12)
    assert_allclose(forecast.variance["h.1"].iloc[2:], fit.conditional_volatility.iloc[2:] ** 2)


def test_future_regressors(frame):
    fit = tt.QMTTL(frame["ret"], frame[["mkt", "size"]]).fit()
    future = pd.DataFrame({"size": [1.0, 2.0, 3.0], "mkt": [0.5, 0.0, -1.0]})
    expected = fit.params["Const"] + future @ fit.params[["size", "mkt"]]
    for exog in (future, future.to_dict("list"), future[["mkt", "size"]].to_numpy()):
        assert_allclose(fit.forecast(horizon=3, exog=exog).mean.iloc[0], expected)
    assert_allclose(fit.predict(future), expected)
    with pytest.raises(ValueError, match="future values of mkt, size"):
        fit.forecast()
    with pytest.raises(ValueError, match="must give 2 step"):
        fit.forecast(horizon=2, exog=future)


def test_forecasts_are_seeded_and_guarded(returns):
    fit = tt.QMTTL(returns).fit()
    for method in ("simulation", "bootstrap"):
        one, same, other = (
            fit.forecast(horizon=3, method=method, seed=seed).variance for seed in (1, 1, 2)
        )
        assert one.equals(same) and not one.equals(other)
    with pytest.raises(TypeError, match="horizon=5"):
        fit.forecast(5)
    with pytest.raises(MemoryError, match="GB.*fewer simulations"):
        fit.forecast(horizon=1000, start=0, method="simulation", simulations=10**6)


@pytest.mark.parametrize("backcast", [None, "sample", "omega"])
def test_append_and_apply(returns, backcast):
    fit = tt.QMTTL(returns.iloc[:2000], mean="ar").fit(backcast=backcast)
    longer = fit.append(returns.iloc[2000:2300]).append(returns.iloc[2300:])
    assert longer.params.equals(fit.params) and longer.bse.equals(fit.bse)
    assert_allclose(longer.conditional_volatility.iloc[:2000], fit.conditional_volatility)
    assert longer.conditional_volatility.iloc[2000] ** 2 == pytest.approx(
        fit.forecast().variance.iloc[0, 0]
    )
    assert longer.trimmed.sum() == fit.trimmed.sum()
    assert_allclose(
        fit.apply(returns).conditional_volatility.iloc[1000:],
        longer.conditional_volatility.iloc[1000:],
    )
    assert_allclose(fit.apply(returns.iloc[:2000]).resid, fit.resid)
    assert fit.nobs == 1999 and fit.apply(returns.iloc[-4:]).nobs == 3


def test_append_checks_the_new_data(returns):
    fit = tt.QMTTL(returns.iloc[:2000]).fit()
    with pytest.raises(ValueError, match="later observations"):
        fit.append(returns.iloc[1990:])
    with pytest.raises(ValueError, match="pass a Series"):
        fit.append([0.1])
    with pytest.warns(tt.DataWarning, match="same units"):
        fit.append(returns.iloc[2000:] / 100)
    assert tt.QMTTL(returns.to_numpy()).fit().append(0.5).resid.shape == (2501,)


@pytest.mark.parametrize("measure", ["value_at_risk", "expected_shortfall"])
@pytest.mark.parametrize("method", ["empirical", "parametric", "tail"])
def test_the_figure_for_a_day_uses_nothing_from_that_day(returns, measure, method):
    fit, new = tt.QMTTL(returns.iloc[:2000], mean="arma", dist="t").fit(), returns.iloc[2000:]
    before = getattr(fit.append(new), measure)(0.01, method)
    after = getattr(fit.append(new.mask(new.index >= new.index[100], new - 3)), measure)(
        0.01, method
    )
    assert_allclose(before.iloc[:2101], after.iloc[:2101], rtol=1e-13)
    assert after.iloc[2101] > before.iloc[2101] > 0
    assert getattr(fit, measure)(0.01, method, horizon=1).item() == pytest.approx(before.iloc[2000])


def test_risk_formulas(returns):
    fit = tt.QMTTL(returns).fit()
    mu, sd, q = fit.params["mu"], fit.conditional_volatility, stats.norm.ppf(0.025)
    assert_allclose(fit.value_at_risk(0.025, "parametric"), -mu - q * sd)
    assert_allclose(
        fit.expected_shortfall(0.025, "parametric"), -mu + sd * stats.norm.pdf(q) / 0.025
    )
    assert (-returns > fit.value_at_risk(0.01)).sum() == 25
    with pytest.raises(ValueError, match="pass 0.01"):
        fit.value_at_risk(0.99)
    with pytest.raises(ValueError, match="method='tail'"):
        fit.value_at_risk(1e-4)


@pytest.mark.parametrize("method", ["empirical", "parametric", "tail"])
def test_far_quantiles_of_a_known_law(method):
    z = plain.student_t(np.random.default_rng(0), 5, 200_000)
    fit = tt.QML(z, mean="zero", vol="constant", dist="t").filter([1.0, 5.0])
    law = stats.t(5, scale=np.sqrt(0.6))
    assert fit.value_at_risk(0.001, method)[0] == pytest.approx(-law.ppf(0.001), rel=0.04)
    assert fit.expected_shortfall(0.001, method)[0] == pytest.approx(
        -law.expect(ub=law.ppf(0.001), conditional=True), rel=0.07
    )


def test_a_bad_tick_in_the_shortfall_is_pointed_out(returns):
    clean = tt.QMTTL(returns, cap=5).fit().value_at_risk(horizon=1)
    returns.iloc[1200] = -69.0
    fit = tt.QMTTL(returns, cap=5).fit()
    assert_allclose(fit.value_at_risk(horizon=1), clean, rtol=0.05)
    with pytest.warns(tt.DataWarning, match="One standardised residual"):
        fit.expected_shortfall()


def test_multi_day_risk_of_independent_normals(returns):
    fit = tt.QML(returns, mean="zero", vol="constant").filter([4.0])
    summed, single = (
        fit.value_at_risk(0.05, "parametric", horizon=4, cumulative=c) for c in (True, False)
    )
    assert_allclose(summed, 2 * 1.64485 * np.sqrt([1, 2, 3, 4]), rtol=0.015)
    assert_allclose(single, 2 * 1.64485, rtol=0.015)


@pytest.mark.parametrize(
    "form", [lambda y: y.rename("$5_$"), lambda y: y.to_period("D"), np.asarray]
)
def test_plots_draw_the_fit(returns, form):
    fit = tt.QMTTL(form(returns), mean="ar").fit()
    figures = [
        fit.plot_volatility(),
        fit.plot_diagnostics(),
        fit.plot_hill(),
        fit.plot_news_impact(),
        fit.plot_forecast(),
        fit.trimming_sensitivity([0.025, 0.1]).plot(),
    ]
    for figure in figures:
        figure.canvas.draw()
    ax = figures[0].axes[0]
    assert_allclose(ax.lines[1].get_ydata(), 2 * np.asarray(fit.conditional_volatility)[1:])
    marked = np.concatenate([points.get_offsets()[:, 1] for points in ax.collections])
    assert_array_equal(np.sort(marked), np.sort(fit.resid[fit.trimmed]))
    assert [len(figure.axes) for figure in figures] == [1, 4, 1, 1, 1, 5]
