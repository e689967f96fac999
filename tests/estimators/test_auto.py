"""The forecaster with no choices to make."""

import pickle

import arch
import numpy as np
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt


def test_it_is_the_model_that_it_names(returns):
    best = tt.auto(returns)
    choices = {"vol": "component", "dist": "t", "cap": 5.0, "stationary": True, "penalty": True}
    assert all(f"{name}={value!r}" in " ".join(best.notes) for name, value in choices.items())
    assert_allclose(best.params, tt.QMTTL(returns, **choices).fit().params, rtol=1e-4, atol=1e-7)
    assert best.persistence < 1
    assert str(pickle.loads(pickle.dumps(best)).summary()) == str(best.summary())
    assert_allclose(
        tt.auto(returns / 100).conditional_volatility * 100, best.conditional_volatility, rtol=1e-4
    )


@pytest.mark.filterwarnings("ignore::statsmodels_ttgarch.DataWarning")  # oil's fall in 1991
def test_it_forecasts_better_than_archs_gjr(markets):
    gains = []
    for y in (
        series.iloc[start:][:1500] for series in markets.values() for start in (0, 1500, 3000)
    ):
        ours = tt.auto(y[:1000]).append(y[1000:]).conditional_volatility[1000:] ** 2
        fit = arch.arch_model(y, o=1, dist="t").fit(disp="off", last_obs=1000)
        theirs = fit.forecast(start=999).variance.to_numpy()[:-1, 0]
        gains.append(np.mean(np.log(theirs / ours) + y[1000:] ** 2 * (1 / theirs - 1 / ours)))
    assert np.mean(gains) > 0


def test_returns_without_clustering_get_a_nearly_constant_variance():
    samples = np.random.default_rng(0).standard_normal((10, 2500))
    swings = [np.log(tt.auto(y).conditional_volatility).std() for y in samples]
    assert np.mean(swings) < 0.04  # 0.06 if the floor is held as firmly as the dynamics


def test_ticks_leave_it_alone(returns):
    y = returns[-1000:]
    clean, ticked = tt.auto(y), tt.auto(y.mask(y.index.isin(y.index[[100, 500, 800]]), -50.0))
    assert ticked.suspects.size == 3
    found = ticked.value_at_risk(horizon=10, seed=0, suspects="drop")
    assert_allclose(found, clean.value_at_risk(horizon=10, seed=0), rtol=0.25)


@pytest.mark.filterwarnings("ignore::statsmodels_ttgarch.DataWarning")
@pytest.mark.parametrize(
    "spoil",
    [
        lambda y, t: y[-40:],
        lambda y, t: y * (t % 3 == 0),
        lambda y, t: y * (np.abs(t - 500) > 200),
        lambda y, t: y * np.where(t < 80, 1e-3, 1),
        lambda y, t: y * np.where(t < 900, 1e-3, 1),
    ],
    ids=["short", "stale", "halted", "pegged at first", "pegged until lately"],
)
def test_it_is_never_wild(markets, spoil):
    for series in markets.values():
        y = spoil(series[-1000:], np.arange(1000))
        fit = tt.auto(y)
        assert fit.converged and fit.persistence < 1
        assert (
            (fit.predict(horizon=60, which="volatility") / y[-100:].std()).between(0.4, 2.5).all()
        )


def test_panels_and_backtests_take_it(returns):
    fit = tt.auto(returns[:2000])
    assert_allclose(tt.fit_many({"a": returns[:2000]}, "auto").params.loc["a"], fit.params)
    run = tt.rolling_forecast(returns, 2000, 600, estimator="auto")
    assert_allclose(run.volatility[:-1], fit.append(returns[2000:]).conditional_volatility[2000:])


def test_its_choices_cannot_be_overridden(returns):
    with pytest.raises(ValueError, match="use QMTTL"):
        tt.auto(returns, cap=3)


def test_monthly_returns_draw_no_warning_and_beat_a_constant_variance(markets):
    y = markets["wti"].resample("MS").sum()
    run = tt.rolling_forecast(y, 120, 12, estimator="auto", levels=0.05)
    constant = y.rolling(120).var().shift()[120:]
    assert run.qlike < np.mean(
        np.log(constant) + (y[120:] - run.forecasts["mean"][:-1]) ** 2 / constant
    )


def test_a_weekly_series_from_a_daily_panel_is_fitted_as_weekly(returns):
    weekly = returns.resample("W-FRI").sum()
    padded = weekly.asfreq("B")
    assert_allclose(tt.auto(padded, missing="drop").params, tt.auto(weekly).params, rtol=1e-6)


def test_studies_and_archs_interface_take_the_new_options(returns):
    study = tt.monte_carlo(
        [0, 0.05, 0.05, 0.9], 500, {"a": {"estimator": "auto"}}, replications=3, seed=0
    )
    assert study.status["path_error"].max() < 0.5 and "beta[slow]" in study.params
    through_arch = tt.arch_model(returns, vol="component", penalty=True).fit(disp="off")
    own = tt.QMTTL(returns, vol="component", penalty=True, stationary=True).fit()
    assert_allclose(through_arch.params, own.params, rtol=1e-3, atol=1e-5)


def test_its_long_run_volatility_is_near_the_samples(markets):
    for series in markets.values():
        for start in range(0, 4001, 1000):
            y = series.iloc[start:][:1000]
            assert 0.8 < np.sqrt(tt.auto(y).long_run_variance) / y.std() < 1.25


def test_a_years_volatility_is_the_same_by_every_method(markets):
    fit = tt.auto(markets["sp500"])
    by_formula = fit.forecast(horizon=252).variance.iloc[-1].mean()
    for method in ("simulation", "bootstrap"):
        paths = fit.forecast(horizon=252, method=method, simulations=10_000, seed=0)
        assert_allclose(paths.variance.iloc[-1].mean(), by_formula, rtol=0.1)
