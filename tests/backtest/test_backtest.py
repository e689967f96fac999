"""Refitting through time, and scoring the forecasts."""

import arch.univariate
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tools.sm_exceptions import ConvergenceWarning

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._backtest.plausibility import Plausible


@pytest.mark.parametrize("expanding", [False, True])
def test_rolling_forecasts_are_those_of_separate_fits(returns, expanding):
    backtest = tt.rolling_forecast(
        returns, 2000, 100, expanding=expanding, mean="ar", warm_start=False
    )
    fit = tt.QMTTL(returns.iloc[0 if expanding else 200 : 2200], mean="ar").fit()
    longer, block = fit.append(returns.iloc[2200:2300]), returns.index[2200:2300]
    assert_allclose(backtest.params.loc[block[0]], fit.params)
    assert_allclose(backtest.volatility[block], longer.conditional_volatility[block])
    assert_allclose(backtest.value_at_risk(0.05)[block], longer.value_at_risk(0.05)[block])
    assert_allclose(backtest.expected_shortfall()[block], longer.expected_shortfall(0.01)[block])
    last = tt.QMTTL(returns.iloc[0 if expanding else 500 :], mean="ar").fit()
    assert backtest.forecasts.index[-1] == pd.Timestamp("2019-01-01")
    assert backtest.value_at_risk().iloc[-1] == pytest.approx(last.value_at_risk(horizon=1).item())


def test_warm_starts_change_little(returns):
    warm, cold = (tt.rolling_forecast(returns, 1000, 50, warm_start=flag) for flag in (True, False))
    assert_allclose(warm.volatility, cold.volatility, rtol=0.01)


@pytest.mark.parametrize("day", [1000, 1433, 1500])
def test_changing_the_future_changes_no_past_forecast(returns, day):
    changed = returns.mask(returns.index >= returns.index[day], 3 * returns[::-1].to_numpy())
    before, after = (
        tt.rolling_forecast(y, 1000, 50, mean="ar", method="tail").forecasts.drop(columns="return")
        for y in (returns, changed)
    )
    known = day - 1000 + 1
    assert before.iloc[:known].equals(after.iloc[:known])
    assert not before.iloc[known].equals(after.iloc[known])


def test_rolling_with_regressors(frame):
    options = {"exog": frame["mkt"], "exog_vol": frame["size"]}
    unknown = tt.rolling_forecast(frame["ret"], 2400, 100, **options)
    assert np.isnan(unknown.volatility.iloc[-1]) and "next_exog" in str(unknown.summary())
    known = tt.rolling_forecast(
        frame["ret"], 2400, 100, next_exog=[1.0], next_exog_vol=0.5, **options
    )
    assert known.forecasts["mean"].iloc[-1] == pytest.approx(known.params.iloc[-1, :2].sum())


def test_a_failed_refit_keeps_the_last_good_parameters(returns):
    returns.iloc[900:1200] = 0.0
    with pytest.warns(tt.DataWarning), pytest.warns(ConvergenceWarning) as caught:
        backtest = tt.rolling_forecast(returns, 400, 100)
    assert any("refits failed" in str(warning.message) for warning in caught)
    assert not backtest.status["converged"].all()
    stopped = returns.index[920:1201]  # from the 20th zero until the price moves again
    assert backtest.volatility.index[backtest.volatility.isna()].equals(stopped)
    assert "last good parameters" in str(backtest.summary())


@pytest.mark.skipif(not hasattr(arch.univariate, "kupiec_pof"), reason="needs arch 9")
@pytest.mark.parametrize("level", [0.01, 0.05])
def test_coverage_tests_equal_archs(returns, level):
    backtest = tt.rolling_forecast(returns, 500, 250, method="parametric")
    y, var, u = returns.iloc[500:], backtest.value_at_risk(level).iloc[:-1], arch.univariate
    for ours, theirs in [
        (backtest.kupiec(level), u.kupiec_pof(y, var, level)),
        (backtest.christoffersen(level), u.christoffersen_conditional_coverage(y, var, level)),
        (backtest.christoffersen(level, "independence"), u.christoffersen_independence(y, var)),
    ]:
        assert tuple(ours) == pytest.approx((theirs.stat, theirs.pval, theirs.df))
    for window in (100, 250, 2000):
        ours, theirs = backtest.traffic_light(level, window), u.traffic_light(y, var, level, window)
        assert ours == (theirs.zone, theirs.exceptions, window, pytest.approx(theirs.probability))


def test_losses_summary_and_plot(returns):
    backtest = tt.rolling_forecast(returns, 2000, 250, mean="zero")
    y, h, q = (
        returns.iloc[2000:],
        backtest.volatility.iloc[:-1] ** 2,
        -backtest.value_at_risk().iloc[:-1],
    )
    assert backtest.qlike == pytest.approx(np.mean(np.log(h) + y**2 / h))
    assert backtest.quantile_loss() == pytest.approx(
        np.maximum(0.01 * (y - q), 0.99 * (q - y)).mean()
    )
    assert f"{backtest.qlike:.4f}" in str(backtest.summary())
    assert len(backtest.plot().axes[0].collections[0].get_offsets()) == (y < q).sum()
    with pytest.raises(ValueError, match="levels="):
        tt.rolling_forecast(returns, level=0.01)


def ticked(y, *days):
    return y.mask(y.index.isin(y.index[list(days)]), -50.0)


@pytest.mark.parametrize("mean", ["constant", "ar"])
def test_under_a_cap_ticks_leave_later_figures_alone(returns, mean):
    options = {"window": 1000, "refit_every": 100, "cap": 5, "mean": mean}
    y, dates = returns.iloc[-1500:], returns.index[-1500:][[600, 850, 1130]]
    clean = tt.rolling_forecast(y, **options)
    with pytest.warns(tt.DataWarning, match=f"{dates[2].date()}.*left out"):
        found = tt.rolling_forecast(ticked(y, 600, 850, 1130), **options)
    assert found.suspects.to_dict() == dict.fromkeys(dates, -50.0)
    assert str(dates[0].date()) in str(found.summary())
    assert_allclose(found.expected_shortfall()[200:], clean.expected_shortfall()[200:], rtol=0.25)
    kept = tt.rolling_forecast(ticked(y, 600, 850, 1130), suspects="keep", **options)
    assert (kept.expected_shortfall() > 2 * clean.expected_shortfall())[200:].all()


def test_without_a_cap_ticks_warn_of_their_effect(returns):
    with pytest.warns(tt.DataWarning, match=f"{returns.index[2100].date()}.*change the figures"):
        tt.rolling_forecast(ticked(returns, 2100), 2000, 250)
    assert len(tt.rolling_forecast(ticked(returns, 2100), 2000, 250, suspects="keep").suspects) == 1


@pytest.mark.filterwarnings("ignore:.*refits failed")
@pytest.mark.parametrize("estimator", ["qmttl", "qml"])
def test_absurd_forecasts_are_replaced_and_counted(returns, estimator):
    y = returns.iloc[-900:].mask(lambda y: y.index == y.index[700], -20.0)
    options = {"window": 250, "refit_every": 50, "suspects": "keep", "estimator": estimator}
    gjr = tt.rolling_forecast(y, vol="gjr", **options)
    with pytest.warns(ConvergenceWarning, match="implausible"):
        egarch = tt.rolling_forecast(y, vol=tt.EGARCH(1, 1, 1), **options)
    assert (egarch.volatility / gjr.volatility).dropna().between(0.25, 4).all()
    assert f"{egarch.status['replaced'].sum()} of 651" in " ".join(str(egarch.summary()).split())
    assert gjr.status["replaced"].sum() == 0


def test_a_stand_in_that_ignores_news_does_not_hide_a_crash():
    average = np.array([0.3, 1.2, 2.0])
    plausible = Plausible(np.full(3, 0.1), np.full(3, 8.0), average).near(np.full(3, 0.5))
    assert plausible.fallback.tolist() == [0.5, 1.2, 1.5]
    assert plausible.holds(plausible.fallback).all()


@pytest.mark.parametrize(
    "options", [{"cap": 5}, {"estimator": "auto"}, {"vol": "gjr", "estimator": "qml"}]
)
def test_daily_refits_carried_forward_equal_fresh_ones(markets, options):
    y = ticked(markets["wti"][-1060:], 1020)
    warm, cold = (
        tt.rolling_forecast(y, 1000, 1, warm_start=flag, suspects="keep", **options)
        for flag in (True, False)
    )
    gaps = (warm.value_at_risk() / cold.value_at_risk() - 1).abs()
    assert gaps.median() < 0.001 and gaps.max() < 0.05  # now and then they take different roots
    assert warm.suspects.equals(cold.suspects) and warm.params.diff().abs().sum(axis=1)[1:].all()


@pytest.mark.parametrize("make", [tt.rolling_forecast, tt.riskmetrics])
@pytest.mark.parametrize("size", [1.0, 0.01])
def test_a_loss_of_more_than_everything_is_called_out(make, size):
    wild = size * 6 * np.random.default_rng(0).standard_normal(502)
    with pytest.warns(UserWarning, match=f"more than a long position .* be {100 * size:g}\\."):
        make(wild, window=500, horizon=90)
    make(wild, window=500, horizon=90, position="short")
    make(wild, window=500, horizon=5)
