"""Panels whose assets keep different calendars, hours, zones and units."""

import numpy as np
import pandas as pd
import plain_dcc
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt

# With constant variances, the right figures are known without a GARCH's noise.
STEADY = {"vol": "constant", "estimator": "qml", "missing": "drop"}


def weekdays(values):
    names = [chr(65 + i) if values.shape[1] < 27 else i for i in range(values.shape[1])]
    return pd.DataFrame(values, pd.bdate_range("2010-01-04", periods=len(values)), names)


def prices_of(returns):
    return 100 * (1 + returns / 100).cumprod()


@pytest.fixture(scope="module")
def panel():
    return plain_dcc.panel(3, 700, seed=2)


@pytest.fixture(scope="module")
def dcc(panel):
    return tt.DCC(tt.read_prices(prices_of(panel))).fit()


def figures(res, names="ABC"):
    names = list(names)
    book = res.portfolio(dict(zip(names, [0.5, -0.3, 0.8])))
    covariance = res.covariance(5, unit="percent").loc[names, names]
    return np.r_[res.params, covariance.to_numpy().ravel(), book.value_at_risk(0.05, horizon=1)]


@pytest.mark.parametrize("convert", [None, "UTC", "America/New_York", "Europe/Berlin"])
def test_time_zones_change_nothing(panel, dcc, convert):
    closes = {"A": ("America/New_York", 16), "B": ("Asia/Tokyo", 0), "C": ("Europe/London", 16.5)}
    prices = {}
    for name, (zone, hour) in closes.items():
        own = prices_of(panel[name])
        own.index = (own.index + pd.Timedelta(hours=hour)).tz_localize(zone)
        prices[name] = own.tz_convert(convert) if convert else own
    assert_allclose(figures(tt.DCC(tt.read_prices(prices)).fit()), figures(dcc), rtol=1e-9)
    returns = {name: tt.returns(own) for name, own in prices.items()}
    assert_allclose(figures(tt.DCC(returns, unit="percent").fit()), figures(dcc), rtol=1e-9)


def test_the_order_and_the_unit_change_nothing(panel):
    ragged = panel.mask(np.random.default_rng(0).random(panel.shape) < 0.02)
    ragged.iloc[:200, 0] = np.nan
    plain = tt.DCC(ragged, unit="percent", missing="drop").fit()
    other = tt.DCC(ragged.iloc[:, ::-1] / 100, unit="decimal", missing="drop").fit()
    ratio = figures(other) / figures(plain)
    assert_allclose(ratio[:-1], 1, rtol=2e-3)
    assert ratio[-1] == pytest.approx(0.01, rel=2e-3)


def test_months_meet_whichever_day_dates_them(panel):
    months = pd.period_range("1960-01", periods=len(panel), freq="M")
    dated = {
        "A": months.to_timestamp(),
        "B": months.to_timestamp(how="end").normalize(),
        "C": months.to_timestamp() + pd.offsets.BMonthEnd(),
    }
    res = tt.DCC({name: panel[name].set_axis(dates) for name, dates in dated.items()}).fit()
    assert res.nobs == len(panel)
    assert_allclose(res.forecast(3).covariance, tt.DCC(panel).fit().forecast(3).covariance)


def stock_and_coin(weeks):
    """The stock's Monday takes the weekend's news as well. Each return has variance 1."""
    rng = np.random.default_rng(0)
    coin = rng.standard_normal((weeks, 7))
    taken = coin.copy()
    taken[1:, 0] = (coin[:-1, 5] + coin[:-1, 6] + coin[1:, 0]) / np.sqrt(3)
    stock = 0.8 * taken + 0.6 * rng.standard_normal((weeks, 7))
    stock[:, 5:] = np.nan
    days = pd.date_range("2001-01-01", periods=7 * weeks)
    return pd.DataFrame({"coin": coin.ravel(), "stock": stock.ravel()}, days)


@pytest.mark.parametrize("days_cut", [0, 1, 2, 4])
def test_a_stock_beside_a_coin_has_five_days_of_risk_in_a_week(days_cut):
    data = stock_and_coin(600)
    res = tt.DCC(data.iloc[: len(data) - days_cut], correlation="constant", **STEADY).fit()
    assert_allclose(np.diag(res.forecast(7).cumulative_covariance), [7, 5], rtol=0.05)
    weekly = 0.8 * (4 + np.sqrt(3))
    four_weeks = 4 * np.array([[7, weekly], [weekly, 5]])
    assert_allclose(res.forecast(28).cumulative_covariance, four_weeks, rtol=0.05)
    assert_allclose(res.scenarios(28).cov(), four_weeks, rtol=0.08)
    book = res.portfolio([1, 1])
    volatility = np.sqrt(four_weeks.sum())
    assert book.volatility(28).iloc[-1] == pytest.approx(volatility, rel=0.03)
    loss = book.value_at_risk(0.05, horizon=28, simulations=10_000).iloc[-1]
    assert loss + res.forecast(28).mean.to_numpy().sum() == pytest.approx(
        1.645 * volatility, rel=0.05
    )


def test_a_figure_for_the_weekend_says_that_the_stock_is_closed():
    res = tt.DCC(stock_and_coin(100)[:-2], correlation="constant", **STEADY).fit()
    with pytest.warns(UserWarning, match="no risk from 'stock'.*horizon=3"):
        assert str(res.portfolio([0, 1]).value_at_risk(horizon=1).item()) == "0.0"
    assert res.portfolio([1, 0]).value_at_risk(horizon=1).item() > 2
    assert res.portfolio([0, 1]).volatility(3).iloc[-1] == pytest.approx(1, abs=0.1)


def three_sessions(assets, days, loading):
    """This many assets in each of three markets, which close a third of a day apart."""
    rng = np.random.default_rng(0)
    news = rng.standard_normal((days + 1, 3)) / np.sqrt(3)
    markets = [news[1:, :k].sum(axis=1) + news[:-1, k:].sum(axis=1) for k in (1, 2, 3)]
    common = loading * np.repeat(markets, assets, axis=0).T
    return weekdays(common + np.sqrt(1 - loading**2) * rng.standard_normal(common.shape))


def ten_day_volatility(assets, loading):
    """Of equal weights. Markets k thirds of a day apart share 10 - k / 3 days of news."""
    common = loading**2 * (10 - (4 * 1 + 2 * 2) / 3 / 9)
    return np.sqrt(common + 10 * (1 - loading**2) / (3 * assets))


@pytest.mark.parametrize(("assets", "days", "loading"), [(1, 3000, 0.9), (15, 1000, 0.5)])
def test_markets_that_close_apart_agree_in_every_figure(assets, days, loading):
    res = tt.DCC(three_sessions(assets, days, loading), correlation="constant", **STEADY).fit()
    weights = np.full(3 * assets, 1 / (3 * assets))
    book = res.portfolio(weights)
    volatility = book.volatility(10).iloc[-1]
    assert volatility == pytest.approx(ten_day_volatility(assets, loading), rel=0.06)
    assert np.sqrt(10) * book.volatility(1).item() < 0.9 * volatility
    forecast = res.forecast(10)
    assert weights @ forecast.cumulative_covariance @ weights == pytest.approx(volatility**2)
    scenarios = res.scenarios(10) @ weights
    assert scenarios.std() == pytest.approx(volatility, rel=0.03)
    loss = book.value_at_risk(0.05, horizon=10, simulations=10_000).iloc[-1]
    assert loss == pytest.approx(-scenarios.quantile(0.05), rel=0.06)
    assert "a period late" in " ".join(str(res.summary()).split())


def test_one_market_has_no_lags(dcc):
    assert "late" not in str(dcc.summary())


def test_a_pair_has_one_covariance_whatever_else_is_held(reference_file):
    res = tt.DCC(tt.read_prices(reference_file("world_indices.csv"))["2005":"2011-08"]).fit()
    covariance = res.forecast(10).cumulative_covariance
    for weights in ([1, 0, 0, -1], [0, 1, 1, 0], [1, 1, 1, 1]):
        volatility = res.portfolio(weights).volatility(10).iloc[-1]
        assert volatility**2 == pytest.approx(weights @ covariance @ weights)
    assert res.forecast(10).cumulative_correlation.loc["spx", "nikkei"] > 0.4


def test_assets_that_nothing_links_have_no_correlation():
    four = plain_dcc.panel(4, 1000, seed=3)
    four.iloc[:490, :2] = np.nan
    four.iloc[510:, 2:] = np.nan
    with pytest.warns(UserWarning, match="correlation is unknown"):
        res = tt.DCC(four).fit()
    assert np.isnan(res.long_run_correlation.loc["A", "C"])
    assert np.isnan(res.conditional_correlation(500).loc["A", "C"])
    with pytest.raises(ValueError, match="no other asset links"):
        res.portfolio([1, 0, 1, 0])


def test_weeks_dated_by_the_sunday_before_draw_a_warning(panel):
    weekly = panel.set_axis(pd.date_range("2000-01-07", periods=len(panel), freq="W-FRI"))
    tt.DCC(weekly).fit()
    by_sundays = weekly["B"].set_axis(weekly.index - pd.Timedelta(days=5))
    with pytest.warns(tt.DataWarning, match="'A' moves with 'B' a period later"):
        tt.DCC({"A": weekly["A"], "B": by_sundays}).fit()


def test_intraday_assets_with_different_hours_draw_a_warning():
    hourly = plain_dcc.panel(2, 2000, seed=0)
    hourly.index = pd.date_range("2020-01-06", periods=len(hourly), freq="h")
    tt.DCC(hourly).fit()
    with pytest.warns(tt.DataWarning, match="different hours.*'B'.*resample"):
        tt.DCC({"A": hourly["A"], "B": hourly["B"].between_time("09:00", "15:00")}).fit()
