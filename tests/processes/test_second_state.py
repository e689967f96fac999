"""A model that states how its whole state advances."""

from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tools.numdiff import approx_fprime

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._processes.variance import StateModel
from statsmodels_ttgarch._processes.variance.base import POSITIVE, UNIT

PARAMS = [0.05, 0.04, 0.95, 0.15, 0.6]


@dataclass(frozen=True)
class Blend(StateModel):
    """The average of a slow and a fast GARCH recursion."""

    name = "Blend"
    order = 2
    linear_forecasts = True

    def parameter_names(self):
        return ["omega", "a1", "b1", "a2", "b2"]

    def first_state(self, p, backcasts):
        return [backcasts[0], backcasts[0]]

    def state_level(self, p, state):
        return 0.5 * (state[0] + state[1])

    def next_state(self, p, state, e, h, level):
        return [p[0] + p[1] * e**2 + p[2] * state[0], p[0] + p[3] * e**2 + p[4] * state[1]]

    def bounds(self):
        return [POSITIVE, *[UNIT] * 4]

    def starts(self):
        return [[0.1, 0.02, 0.9, 0.3, 0.4]]


def plain_blend(z, first):
    omega, a1, b1, a2, b2 = PARAMS
    slow = fast = first
    for shock in z:
        h = (slow + fast) / 2
        yield h
        slow, fast = omega + a1 * h * shock**2 + b1 * slow, omega + a2 * h * shock**2 + b2 * fast


# The first is unrolled and the second looped.
@pytest.fixture(params=[0, 4])
def lags(request):
    return request.param


def test_filter_and_forecasts_follow_the_state(returns, lags):
    model = tt.QML(returns, mean=tt.AR(lags, constant=False), vol=Blend())
    fit = model.filter([0.0] * lags + PARAMS, backcast=2.0)
    z, future = fit.std_resid.dropna().tolist(), [1.5, -2.0, 0.3, 1.0]
    assert_allclose(fit.conditional_volatility[lags:] ** 2, list(plain_blend(z, 2.0)))
    path = fit.forecast(horizon=4, method="simulation", simulations=1, rng=lambda size: future)
    assert_allclose(path.residual_variance.iloc[0], list(plain_blend(z + future, 2.0))[-4:])
    expected = list(plain_blend(z + [1.0] * 9, 2.0))[-9:]
    assert_allclose(fit.forecast(horizon=9, start=2490).residual_variance.iloc[-1], expected)


def test_derivatives(returns, lags):
    model = tt.QML(returns[:300], mean=tt.InMean("var", tt.AR(lags)), vol=Blend(), cap=2)
    params = np.array([0.03] * (lags + 2) + PARAMS)
    numerical = approx_fprime(params, model.loglikeobs, 1e-6, centered=True)
    assert_allclose(model.score_obs(params), numerical, rtol=1e-4, atol=1e-5)


def test_persistence_and_the_long_run_are_where_forecasts_go(returns):
    fit = tt.QML(returns, mean="zero", vol=Blend()).filter(PARAMS)
    gaps = fit.forecast(horizon=200).variance.iloc[0].to_numpy() - fit.long_run_variance
    assert gaps[-1] / gaps[-2] == pytest.approx(fit.persistence, rel=1e-6)


def test_the_truth_is_recovered():
    y = tt.simulate([*PARAMS, 5], 40_000, mean="zero", vol=Blend(), dist="t", seed=0)["data"]
    fit = tt.QMTTL(y, mean="zero", vol=Blend()).fit()
    assert (np.abs(fit.params - PARAMS) < 4 * fit.bse).all()
