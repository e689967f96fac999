"""Forecasts of the mean and the variance."""

import pandas as pd
import plain
import pytest
from numpy.testing import assert_allclose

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


@pytest.mark.parametrize("method", ["analytic", "simulation", "bootstrap"])
def test_invalid_parameters_give_no_forecast(returns, method):
    for fit in (tt.QMTTL(returns).fit(), tt.arch_model(returns).fit(disp="off")):
        with pytest.raises(ValueError, match="not positive and finite at 2009"):
            fit.forecast([0, -1.0, 0.1, 0.8], method=method)
        with pytest.raises(ValueError, match="turns negative after the sample"):
            fit.forecast([0, -0.001, 0.1, 0.8], horizon=300, method=method, seed=0)
    with pytest.raises(ValueError, match="nu must"):
        tt.QMTTL(returns, dist="t").fit().forecast([0, 0.1, 0.1, 0.8, 1.5], method=method)
