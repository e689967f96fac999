"""Forecasts, risk and suspects run on past `last_obs`, with nothing learnt from there."""

import pickle

import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt

SPLIT = 2300


@pytest.fixture
def ticks(returns):
    returns.iloc[[1000, 2400]] = [45.0, -40.0]
    return returns


@pytest.mark.parametrize("vol", ["garch", "figarch", "riskmetrics2006"])
def test_risk_in_the_hold_out_is_that_of_appended_returns(returns, vol):
    fit = tt.arch_model(returns, vol=vol).fit(disp="off", last_obs=SPLIT)
    appended = tt.arch_model(returns[:SPLIT], vol=vol).fit(disp="off").append(returns[SPLIT:])
    for figure in ("value_at_risk", "expected_shortfall"):
        found = getattr(pickle.loads(pickle.dumps(fit)), figure)(0.05)
        assert found.notna().all()
        assert_allclose(found, getattr(appended, figure)(0.05), rtol=1e-9)
    assert fit.value_at_risk(horizon=1).iloc[0] == pytest.approx(fit.value_at_risk().iloc[SPLIT])


def test_suspects_are_named_on_both_sides_of_the_split(ticks):
    fit = tt.arch_model(ticks, cap=5).fit(disp="off", last_obs=SPLIT)
    assert fit.suspects.to_dict() == ticks.iloc[[1000, 2400]].to_dict()
    with pytest.warns(tt.DataWarning, match="left out of the shocks"):
        default = fit.expected_shortfall()
    assert default.equals(fit.expected_shortfall(suspects="drop"))

    def paths(suspects):
        ahead = fit.forecast(horizon=20, start=-1, method="bootstrap", seed=0, suspects=suspects)
        return (ahead.simulations.residuals**2 / ahead.simulations.residual_variances).max() ** 0.5

    assert paths("drop") < 12 < paths("keep")


def test_a_tick_in_the_hold_out_is_said_to_move_the_forecast(returns):
    returns.iloc[2400] = -40.0
    fit = tt.arch_model(returns).fit(disp="off", last_obs=SPLIT)
    with pytest.warns(tt.DataWarning, match="-40.*change this figure"):
        fit.forecast()


@pytest.mark.filterwarnings("ignore:Likely errors")
@pytest.mark.parametrize("last_obs", [None, SPLIT])
@pytest.mark.parametrize("method", ["analytic", "simulation", "bootstrap"])
@pytest.mark.parametrize("vol", ["garch", "riskmetrics2006"])
def test_a_forecast_is_the_same_through_the_statsmodels_results(ticks, vol, method, last_obs):
    model = tt.arch_model(ticks, mean="AR", lags=1, vol=vol, cap=5)
    fit = model.fit(disp="off", last_obs=last_obs)
    start = 0 if method == "analytic" else SPLIT - 5
    options = {"horizon": 3, "start": start, "method": method, "simulations": 20, "seed": 0}
    for found in (fit, model.fix(fit.params, last_obs=last_obs)):
        expected = found.results.forecast(**options).variance
        assert_allclose(found.forecast(**options).variance[: len(expected)], expected, rtol=1e-12)
