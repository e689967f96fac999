"""Variance targeting: the tie, and standard errors that allow for it."""

import pickle

import numpy as np
import plain
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import statsmodels_ttgarch as tt


@pytest.mark.parametrize(
    ("estimator", "options"),
    [
        (tt.QMTTL, {}),
        (tt.MNWM, {"vol": "nagarch"}),
        (tt.QML, {"vol": "gjr", "dist": "t"}),
        (tt.LogLAD, {}),
        (tt.QMTTL, {"vol": "component", "dist": "t", "cap": 5, "stationary": True}),
        (tt.QMTTL, {"vol": "harch"}),
    ],
)
def test_the_long_run_variance_is_the_samples(returns, estimator, options):
    y = returns[-1000:] / 100
    fit = estimator(y, variance_targeting=True, **options).fit()
    assert fit.converged and (fit.bse > 0).all()
    assert_allclose(fit.long_run_variance, y.var(ddof=0), rtol=1e-4)
    assert "Variance targeting" in str(pickle.loads(pickle.dumps(fit)).summary())


def test_qml_maximises_the_likelihood_with_omega_substituted(t5):
    target = np.mean(t5**2)

    def loss(dynamics):
        variances = plain.garch_filter(t5, target * (1 - sum(dynamics)), *dynamics, 1.0)[0]
        return np.sum(np.log(variances) + t5**2 / variances)

    best = optimize.minimize(loss, [0.05, 0.85], method="Nelder-Mead", options={"xatol": 1e-5})
    fit = tt.QML(t5, mean="zero", variance_targeting=True).fit(backcast=1.0)
    assert_allclose(fit.params[1:], best.x, atol=1e-4)


@pytest.mark.parametrize("estimator", [tt.QML, tt.QMTTL])
def test_standard_errors_match_the_spread_of_the_estimates(estimator):
    fits = []
    for seed in range(150):
        z = np.random.default_rng(seed).standard_normal(3200)
        y = plain.generate("garch", z, [0.3, 0.15, 0.55])[0]
        fits.append(estimator(y, mean="zero", variance_targeting=True).fit())
    spread = np.std([fit.params for fit in fits], axis=0)
    assert_allclose(np.mean([fit.bse for fit in fits], axis=0), spread, rtol=0.2)

    def error_of_the_level(fit):
        omega, alpha, beta = np.asarray(fit.params)
        gradient = np.array([1, *[omega / (1 - alpha - beta)] * 2]) / (1 - alpha - beta)
        return np.sqrt(gradient @ np.asarray(fit.cov_params()) @ gradient)

    # Had the target been taken as known, this would be zero.
    levels = [fit.long_run_variance for fit in fits]
    assert_allclose(np.mean([error_of_the_level(fit) for fit in fits]), np.std(levels), rtol=0.15)


def test_a_tick_does_not_set_a_robust_target(returns):
    ticked = returns.mask(returns.index == returns.index[700], -80.0)
    fit = tt.QMTTL(ticked, cap=5, variance_targeting=True).fit()
    assert_allclose(fit.long_run_variance, returns.var(), rtol=0.05)


def test_regressors_and_a_moving_average_are_allowed_for(frame):
    fit = tt.QMTTL(frame["ret"], exog_vol=frame["size"], variance_targeting=True).fit()
    assert_allclose(fit.long_run_variance, frame["ret"].var(ddof=0), rtol=1e-4)
    echoed = (frame["ret"] + 0.7 * frame["ret"].shift()).dropna()
    fit = tt.QMTTL(echoed, mean=tt.ARMA(0, 1), variance_targeting=True).fit()
    assert_allclose(fit.long_run_variance, fit.resid.var(), rtol=0.04)


def test_restrictions_and_score_intervals_keep_the_tie(returns):
    model = tt.QMTTL(returns, variance_targeting=True)
    fit = model.fit()
    lower, upper = fit.conf_int(method="score").loc["beta[1]"]
    assert lower < fit.params["beta[1]"] < upper
    at_the_end = model.fit_constrained({"beta[1]": lower})
    assert_allclose(at_the_end.long_run_variance, fit.long_run_variance)
    assert_allclose(at_the_end.score_test().pvalue, 0.05, atol=0.02)


@pytest.mark.parametrize("vol", ["egarch", "tarch", "ewma"])
def test_a_model_without_a_long_run_formula_is_refused(returns, vol):
    with pytest.raises(ValueError, match="variance_targeting cannot"):
        tt.QMTTL(returns, vol=vol, variance_targeting=True)
