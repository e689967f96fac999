"""Bands for the error that estimation puts in a forecast."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import statsmodels_ttgarch as tt


def test_a_constant_variance_has_the_textbook_bands():
    y = np.random.default_rng(0).normal(0, 2, 4000)
    fit = tt.QML(y, mean="zero", vol="constant").fit()
    draws = fit.bootstrap(300, seed=0)

    def error(*args, **options):
        _, lower, upper = fit.forecast_bands(1, *args, alpha=0.2, draws=draws, **options).iloc[0]
        return (upper - lower) / (2 * stats.norm.ppf(0.9))

    quantile, of_sigma = stats.norm.ppf(0.95), 2 / np.sqrt(2 * y.size)
    # A quantile's exact interval lies between two order statistics.
    ranks = stats.binom.ppf([0.1, 0.9], y.size, 0.05).astype(int)
    of_quantile = np.ptp(np.sort(y)[ranks]) / (2 * stats.norm.ppf(0.9))
    assert error() == pytest.approx(of_sigma, rel=0.15)
    assert error("value_at_risk", level=0.05) == pytest.approx(of_quantile, rel=0.15)
    parametric = error("value_at_risk", level=0.05, method="parametric")
    assert parametric == pytest.approx(quantile * of_sigma, rel=0.15)


def test_the_volatility_band_is_that_of_the_forecasts_at_the_draws(returns):
    fit = tt.QMTTL(returns.iloc[:-20], vol="gjr", cap=5).fit().append(returns.iloc[-20:])
    draws = fit.bootstrap(39, seed=0)
    each = [fit.forecast(row, 5).variance.iloc[0] ** 0.5 for row in draws.draws.to_numpy()]
    expected = [fit.predict(horizon=5, which="volatility"), np.min(each, 0), np.max(each, 0)]
    for results in (fit, pickle.loads(pickle.dumps(fit))):
        assert_allclose(results.forecast_bands(5, draws=draws).T, expected)


@pytest.mark.parametrize("options", [{"mean": "ar"}, {"vol": "egarch"}, {"vol": "ewma"}])
def test_risk_bands_surround_the_reported_figure(returns, options):
    fit = tt.QMTTL(returns, **options).fit()
    draws = fit.bootstrap(19, seed=0)
    for which in ("value_at_risk", "expected_shortfall"):
        bands = fit.forecast_bands(3, which, level=0.05, alpha=0.1, draws=draws)
        assert bands["estimate"].equals(getattr(fit, which)(0.05, horizon=3))
        assert (bands["lower"] / bands["estimate"]).between(0.7, 0.995).all()
        assert (bands["upper"] / bands["estimate"]).between(1.005, 1.4).all()
    assert np.isfinite(fit.forecast_bands(3, alpha=0.1, draws=draws)).all(axis=None)


def test_a_dropped_tick_stays_out_of_the_band(returns):
    def band(y):
        fit = tt.QMTTL(y, cap=5).fit()
        draws = fit.bootstrap(39, seed=0)
        return fit.forecast_bands(1, "expected_shortfall", draws=draws, suspects="drop")

    clean = band(returns)
    returns.iloc[1000] = -30
    assert_allclose(band(returns), clean, rtol=0.12)


def test_what_cannot_be_had_is_said(returns):
    fit, rival = tt.QMTTL(returns).fit(), tt.WLQML(returns).fit()
    few = fit.bootstrap(5, seed=0)
    for call, reason in (
        (lambda: fit.forecast_bands(draws=few), "39 or more"),
        (lambda: rival.forecast_bands(which="value_at_risk", draws=few), "this very fit"),
        (lambda: fit.forecast_bands(level=0.05), "for risk figures"),
        (lambda: fit.apply(-returns).forecast_bands(), "apply"),
        (lambda: rival.forecast_bands(1, "value_at_risk", method="parametric"), "own scale"),
    ):
        with pytest.raises(ValueError, match=reason):
            call()
    y = tt.simulate([0, 0.05, 0.05, 0.9, 2.2], 2000, dist="pareto", seed=0)["data"]
    heavy = tt.QMTTL(y).fit()
    with pytest.warns(UserWarning, match="may end too low"):
        heavy.forecast_bands(alpha=0.4, draws=heavy.bootstrap(5, seed=0), suspects="keep")
