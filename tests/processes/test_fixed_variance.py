"""Given variances, and fits in which nothing sets the level."""

import pickle

import arch.univariate as au
import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt


@pytest.fixture
def variance(returns):
    return (returns**2).ewm(alpha=0.06).mean().shift().fillna(1.0) + 0.05


def test_qml_is_weighted_least_squares_and_archs(frame, variance):
    y, x = frame["ret"], frame[["mkt"]]
    fit = tt.QML(y, x, vol=tt.FixedVariance(variance)).fit()
    weighted = sm.WLS(y, sm.add_constant(x), 1 / variance).fit(cov_type="HC0")
    assert_allclose(fit.params, [*weighted.params, weighted.ssr / y.size], rtol=1e-6)
    assert_allclose(fit.bse[:2], weighted.bse, rtol=1e-4)
    theirs = au.ARX(y, lags=2, volatility=au.FixedVariance(variance)).fit(disp="off")
    ours = tt.QML(y, mean=tt.AR(2), vol=tt.FixedVariance(variance))
    assert ours.loglike(theirs.params) == pytest.approx(theirs.loglikelihood, abs=1e-8)
    assert ours.fit().llf > theirs.loglikelihood - 1e-6


@pytest.mark.parametrize("dated", [True, False])
def test_each_period_keeps_its_own_variance(returns, variance, dated):
    returns.iloc[[0, 700, 2420 * dated]] = np.nan
    vol = tt.FixedVariance(variance if dated else variance.to_numpy())
    options = {"vol": vol, "mean": "ar", "missing": "drop"}
    fit = tt.QMTTL(returns[50 * dated : 2400], **options).fit()
    longer = pickle.loads(pickle.dumps(fit)).append(returns[2400:2450])
    scaled = fit.params["scale"] * variance
    h = longer.conditional_volatility.dropna() ** 2
    assert_allclose(h, scaled[h.index])
    assert_allclose(longer.forecast(horizon=50).residual_variance.iloc[0], scaled[2450:])
    with pytest.raises(ValueError, match="no value for the last 1 period"):
        longer.forecast(horizon=51)

    options["vol"] = tt.FixedVariance(vol.variance if not dated else variance, unit_scale=True)
    rolled = tt.rolling_forecast(returns[50 * dated : 2400], 600, 700, **options).forecasts[:-1]
    assert_allclose(rolled["volatility"] ** 2, variance[rolled.index])
    draws = fit.bootstrap(20, seed=0).draws
    assert draws["scale"].mean() == pytest.approx(fit.params["scale"], rel=0.05)


def test_returns_without_a_variance_are_refused(returns, variance):
    for given in (variance[5:], variance.to_numpy()[5:]):
        with pytest.raises(ValueError, match="no value for 5 period"):
            tt.QMTTL(returns, vol=tt.FixedVariance(given))
    fit = tt.QMTTL(returns[:2400], vol=tt.FixedVariance(variance.to_numpy()), missing="drop").fit()
    returns.iloc[2420] = np.nan
    with pytest.raises(ValueError, match="out of step"):
        fit.append(returns[2400:])


def test_the_variances_may_be_in_other_units(returns, variance):
    base = tt.QMTTL(returns, vol=tt.FixedVariance(variance)).fit()
    for data, given in ((0.01, 1.0), (1.0, 1e-4), (1e-7, 1e-14)):
        fit = tt.QMTTL(returns * data, vol=tt.FixedVariance(variance * given)).fit()
        assert_allclose(fit.params, base.params * [data, data**2 / given], rtol=1e-5)


def test_with_nothing_to_estimate_a_wrong_level_is_reported(returns, variance):
    fit = tt.QMTTL(returns, mean="zero", vol=tt.FixedVariance(variance / 3, unit_scale=True)).fit()
    assert fit.params.empty and fit.converged and fit.aic == -2 * fit.llf
    assert_allclose(fit.conditional_volatility**2, variance / 3)
    stated = next(note for note in fit.notes if "no parameter to make it 1" in note).split()[7]
    assert float(stated.rstrip(",")) == pytest.approx((fit.std_resid**2).mean(), rel=0.05)


@pytest.mark.slow
def test_intervals_for_the_mean_cover_when_the_level_is_wrong():
    v = np.exp(np.sin(np.arange(1000) / 30))
    covered = []
    for seed in range(300):
        y = tt.simulate([0.1, 3, 5], 1000, vol=tt.FixedVariance(v), dist="t", seed=seed)["data"]
        fit = tt.QMTTL(y, vol=tt.FixedVariance(v, unit_scale=True)).fit()
        covered.append(abs(fit.params["mu"] - 0.1) < 1.96 * fit.bse["mu"])
    assert 0.92 < np.mean(covered) < 0.98


def test_a_moving_average_has_no_omega_and_is_not_stationary(returns):
    with pytest.raises(ValueError, match="no omega"):
        tt.QMTTL(returns, vol="ewma").fit(backcast="omega")
    with pytest.raises(ValueError, match="cannot be stationary"):
        tt.QMTTL(returns, vol="riskmetrics2006", stationary=True)
    assert tt.QMTTL(returns, vol="ewma", cap=2).fit().long_run_variance == 0
