"""Means and covariances in the unit and for the period that are asked for."""

import numpy as np
import pandas as pd
import plain_dcc
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt


@pytest.fixture(scope="module")
def panel():
    return plain_dcc.panel(3, 800, seed=4) + 0.05


@pytest.fixture(scope="module")
def dcc(panel):
    return tt.DCC(panel, unit="percent").fit()


def test_by_default_they_are_the_forecasts(dcc):
    forecast = dcc.forecast(10)
    assert_allclose(dcc.covariance(), dcc.forecast().covariance)
    assert_allclose(dcc.covariance(10), forecast.cumulative_covariance)
    assert_allclose(dcc.expected_returns(10), forecast.mean.sum())


@pytest.mark.parametrize(("per", "days"), [("year", 252), ("month", 21), ("week", 5), (2.5, 2.5)])
@pytest.mark.parametrize("horizon", [1, 21])
def test_decimals_for_any_period(dcc, per, days, horizon):
    forecast = dcc.forecast(horizon)
    asked = {"horizon": horizon, "unit": "decimal", "per": per}
    daily = forecast.cumulative_covariance / horizon
    assert_allclose(dcc.covariance(**asked), days * daily / 100**2)
    assert_allclose(dcc.expected_returns(**asked), days * forecast.mean.mean() / 100)


def test_a_fit_to_log_returns_gives_the_mean_of_simple_ones(panel):
    prices = tt.read_prices(100 * (1 + panel / 100).cumprod())
    steady = {"vol": "constant", "estimator": "qml", "correlation": "constant"}
    simple = tt.DCC(prices, **steady).fit()
    logs = tt.DCC(prices, unit="log", **steady).fit()
    assert_allclose(logs.expected_returns(unit="percent"), prices.returns().mean(), atol=2e-4)
    assert_allclose(simple.expected_returns(unit="log"), logs.expected_returns(), atol=2e-6)
    assert_allclose(logs.covariance(unit="percent"), simple.covariance(), rtol=0.02)


def test_a_year_of_a_stock_beside_a_coin_is_the_same_on_a_friday(panel):
    data = panel.set_axis(pd.date_range(end="2020-01-03", periods=len(panel)))
    data.loc[data.index.day_of_week > 4, "A"] = np.nan
    res = tt.DCC(data, vol="constant", estimator="qml", missing="drop").fit()
    with pytest.warns(UserWarning, match="no risk from 'A'.*horizon=3"):
        assert res.covariance().loc["A", "A"] == 0
    assert_allclose(np.diag(res.covariance(per="week")), [5, 7, 7] * data.var(), rtol=0.01)
    assert_allclose(res.expected_returns(per="week"), [5, 7, 7] * data.mean(), rtol=0.01)
    assert np.linalg.eigvalsh(res.covariance(per="year"))[0] > 0


def test_a_year_allows_for_markets_that_close_apart():
    news = np.random.default_rng(0).standard_normal((3001, 2))
    data = pd.DataFrame({"a": news[1:, 0], "b": 0.8 * news[:-1, 0] + 0.6 * news[1:, 1]})
    res = tt.DCC(data, vol="constant", estimator="qml", correlation="constant").fit()
    assert res.covariance(per=252).loc["a", "b"] == pytest.approx(0.8 * 251, rel=0.06)
    assert abs(res.covariance(10, per=1).loc["a", "b"]) < 0.05


def test_what_is_unknown_is_not_guessed(panel):
    bare = tt.DCC(panel.to_numpy()).fit()
    with pytest.raises(ValueError, match="need the unit.*read_prices"):
        bare.covariance(unit="decimal")
    with pytest.raises(ValueError, match="no dates.*per=252"):
        bare.expected_returns(per="year")
    with pytest.raises(ValueError, match="per"):
        bare.covariance(per=-1)
