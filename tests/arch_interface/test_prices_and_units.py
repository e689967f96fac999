"""Prices, units and news through arch's interface, against our own estimators on the same data."""

import pickle

import pytest
from arch.data import sp500
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def prices():
    return tt.read_prices(sp500.load())["2004":"2012"]


def fitted(y, **options):
    return tt.arch_model(y, **options).fit(disp="off")


def test_prices_give_the_figures_of_our_own_estimator(prices):
    fit = fitted(prices)
    own = tt.QMTTL(prices, stationary=True).fit()
    assert_allclose(fit.params, own.params, rtol=1e-3)
    assert_allclose(fit.model.y.dropna(), prices.returns().dropna())
    assert_allclose(fit.term_structure(20), own.term_structure(20), rtol=1e-3)
    assert_allclose(fit.value_at_risk(horizon=20), own.value_at_risk(horizon=20), rtol=1e-3)


def test_a_unit_makes_losses_compound(prices):
    returns = prices.returns()
    compounded = fitted(returns, unit="percent").value_at_risk(horizon=20)
    added = fitted(returns).value_at_risk(horizon=20)
    assert_allclose(compounded, fitted(prices).value_at_risk(horizon=20))
    assert compounded.iloc[-1] < 0.97 * added.iloc[-1]
    with pytest.warns(tt.DataWarning, match="If they are in 'percent'"):
        tt.arch_model(returns, unit="decimal")


@pytest.mark.parametrize(("unit", "rescaled"), [("decimal", "percent"), ("log", "log percent")])
def test_rescale_puts_a_known_unit_in_percent(prices, unit, rescaled):
    fit = fitted(prices[:"2011"], unit=unit, rescale=True).append(prices)
    expected = fitted(prices[:"2011"], unit=rescaled).append(prices)
    assert fit.scale == 100
    assert_allclose(fit.value_at_risk(horizon=5), expected.value_at_risk(horizon=5), rtol=1e-6)
    assert_allclose(100 * fit.model.y, expected.model.y)


def test_realised_variances_are_rescaled_with_the_returns(prices):
    returns = prices.returns().dropna()
    realised = (returns**2).rolling(2, min_periods=1).mean()

    def volatility(factor):
        y = factor * returns
        news = factor**2 * realised
        fit = fitted(y[:"2011"], news=news, rescale=True)
        return fit.append(y["2012":], news=news["2012":]).conditional_volatility / fit.scale

    assert_allclose(100 * volatility(0.01), volatility(1), rtol=1e-4)


def test_a_model_grows_by_the_later_prices(prices):
    model = pickle.loads(pickle.dumps(tt.arch_model(prices[:"2011"], news="range")))
    model.append(prices)
    assert_allclose(model.fit(disp="off").params, fitted(prices, news="range").params)
    with pytest.warns(tt.DataWarning, match="Nothing was appended"):
        model.append(prices)
    with pytest.raises(ValueError, match=r"fit\(\).simulate"):
        model.simulate([0, 0.1, 0.1, 0.8], 10)


def test_forecasts_past_last_obs_read_the_later_ranges(prices):
    held_out = tt.arch_model(prices, news="range").fit(disp="off", last_obs="2012-01-01")
    appended = fitted(prices[:"2011"], news="range").append(prices)
    expected = appended.forecast(horizon=3).variance
    assert_allclose(held_out.forecast(horizon=3).variance.iloc[-1:], expected)


def test_regressors_go_with_prices_by_date(prices):
    returns = prices.returns().dropna()
    size = returns.abs().shift().dropna()
    expected = fitted(returns.iloc[1:], x=size, mean="ls")
    assert_allclose(fitted(prices, x=size, mean="ls", missing="drop").params, expected.params)


def test_news_is_not_held_to_archs_sum_of_coefficients():
    prices = tt.read_prices(sp500.load())[:"2017"]
    fit = fitted(prices, news="range")
    assert fit.persistence < 1 < fit.params["alpha[1]"] + fit.params["beta[1]"]
    assert_allclose(fit.params, tt.QMTTL(prices, news="range").fit().params, rtol=1e-3)
