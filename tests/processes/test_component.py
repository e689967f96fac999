"""The two-component model, and its penalty."""

import pickle

import numpy as np
import pandas as pd
import plain
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special
from statsmodels.tools.numdiff import approx_fprime

import statsmodels_ttgarch as tt

TRUTH = [0.15, 0.006, 0.004, 0.98, 0.05, 0.12, 0.75]
ESTIMATORS = [tt.QMTTL, tt.MNWM, tt.QML, tt.LogLAD, tt.WLQML, tt.PQML]


def plain_variances(z, first=1.0):
    omega, a1, g1, b1, a2, g2, b2 = TRUTH
    slow, fast = first * (a1 + g1 / 2) / (1 - b1), first * (a2 + g2 / 2) / (1 - b2)
    for shock in z:
        yield (h := omega + slow + fast)
        slow = (a1 + g1 * (shock < 0)) * h * shock**2 + b1 * slow
        fast = (a2 + g2 * (shock < 0)) * h * shock**2 + b2 * fast


@pytest.fixture(scope="module")
def long_series():
    z = plain.student_t(np.random.default_rng(0), 5, 40_000)
    return z * np.sqrt(list(plain_variances(z.tolist())))


def test_the_filter_and_its_derivatives(returns):
    model = tt.QML(returns, mean="zero", vol="component")
    fit = model.filter(TRUTH, backcast=2.0)
    assert_allclose(fit.conditional_volatility**2, list(plain_variances(fit.std_resid, 2.0)))
    numerical = approx_fprime(np.array(TRUTH), model.loglikeobs, 1e-7, centered=True)
    assert_allclose(model.score_obs(TRUTH), numerical, rtol=1e-4, atol=1e-5)


def test_forecasts_persistence_and_the_long_run(returns):
    fit = tt.QML(returns, mean="zero", vol="component", dist="t", cap=3).filter([*TRUTH, 6])
    exact = fit.forecast(horizon=300).variance.iloc[0].to_numpy()
    drawn = fit.forecast(horizon=20, method="simulation", simulations=100_000, seed=0)
    assert_allclose(drawn.variance.iloc[0], exact[:20], rtol=0.01)
    gaps = exact - fit.long_run_variance
    assert gaps[-1] / gaps[-2] == pytest.approx(fit.persistence, rel=1e-6)


@pytest.mark.parametrize("estimator", [tt.QMTTL, tt.MNWM])
def test_the_truth_is_recovered(long_series, estimator):
    fit = estimator(long_series, mean="zero", vol="component").fit()
    assert (np.abs(fit.params - TRUTH) < 4 * fit.bse).all()


def test_the_penalty_fades(long_series):
    def gap(n):
        fits = [
            tt.QML(long_series[:n], vol="component", dist="t", penalty=p).fit()
            for p in (True, False)
        ]
        return np.log(fits[0].conditional_volatility / fits[1].conditional_volatility).std()

    assert gap(40_000) < 0.2 * gap(600)


def test_a_penalised_likelihood_is_at_its_peak(returns):
    model = tt.QML(returns[-750:], mean="zero", vol="component", penalty=True)
    y = returns[-750:].to_numpy()
    variance = np.minimum(y**2, (5 * np.median(np.abs(y)) / 0.6745) ** 2).mean()

    def loss(p):
        omega, a1, g1, b1, a2, g2, b2 = p
        slow, fast = (a1 + g1 / 2) / (1 - b1), (a2 + g2 / 2) / (1 - b2)
        measured = np.r_[
            np.log([omega / (slow + fast) / variance, fast / slow]),
            special.logit([b1, b2]),
            g1 / (2 * a1 + g1),
            g2 / (2 * a2 + g2),
        ]
        departures = (measured - [-2, 0, 3.5, 1.3, 0.3, 0.35]) / [0.5, 0.5, 0.4, 0.5, 0.3, 0.4]
        return 0.5 * departures @ departures - model.loglike(p)

    bounds = [(1e-4, 0.999)] * 7
    found = optimize.minimize(loss, TRUTH, method="SLSQP", bounds=bounds, options={"ftol": 1e-10})
    fit = model.fit()
    assert_allclose(fit.params, found.x, atol=0.02 * fit.bse.min(), rtol=5e-3)
    assert "penalty" in str(fit.summary())


@pytest.mark.parametrize("penalty", [False, True])
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_real_returns_converge_and_survive_saving(markets, estimator, penalty):
    for y in markets.values():
        fit = estimator(y[-3000:], vol="component", penalty=penalty).fit()
        assert fit.converged
    again = pickle.loads(pickle.dumps(fit))
    assert str(again.summary()) == str(fit.summary())
    assert_allclose(again.model.fit().params, fit.params)


def test_the_penalised_equations_sum_to_zero(returns):
    fit = tt.QMTTL(
        returns.sample(frac=1, random_state=0).to_numpy(), vol="component", dist="t", penalty=True
    ).fit()
    parts = fit.model.estimating_equations(fit.params)
    assert (np.abs(parts.sum(axis=0)) < 0.01 * np.sqrt((parts**2).sum(axis=0))).all()


@pytest.mark.parametrize(("rule", "days"), [("W", 5), ("MS", 22)])
def test_the_period_is_read_from_the_dates(markets, rule, days):
    y = markets["wti"].resample(rule).sum()
    for index in (y.index, y.index.to_period(rule[0]), pd.Index(y.index.strftime("%Y-%m-%d"))):
        notes = tt.QMTTL(y.set_axis(index), vol="component", penalty=True).fit().notes
        assert f"over {days} trading days" in " ".join(notes)


def test_other_models_refuse_a_penalty(returns):
    with pytest.raises(ValueError, match="vol='component'"):
        tt.QMTTL(returns, penalty=True)
