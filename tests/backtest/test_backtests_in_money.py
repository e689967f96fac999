"""Backtests of positions in money, of prices, and of the two baselines."""

import numpy as np
import pandas as pd
import plain_dcc
import pytest
from arch.data import sp500
from numpy.testing import assert_allclose
from scipy import stats

import statsmodels_ttgarch as tt

SHARES = {"A": 300, "C": -150}


@pytest.fixture(scope="module")
def close():
    return [40.0, 7.0, 90.0] * (1 + plain_dcc.panel(3, 700, seed=4) / 100).cumprod()


@pytest.fixture(scope="module")
def bars():
    return tt.read_prices(sp500.load().drop(columns="Adj Close"))[-901:]


def profits(close, horizon=1):
    moves = close.ffill().diff(horizon).shift(1 - horizon)
    return moves[list(SHARES)] @ pd.Series(SHARES)


def test_shares_have_the_figures_of_a_portfolio_on_that_day(close):
    prices = tt.Prices(close)
    run = tt.rolling_forecast(prices, 600, 100, shares=SHARES)
    dcc = tt.DCC(prices[:601]).fit().append(prices[:651])
    book, row = dcc.portfolio(shares=SHARES), run.forecasts.iloc[50]
    assert row["VaR 1%"] == pytest.approx(book.value_at_risk(0.01, horizon=1).item())
    assert row["ES 5%"] == pytest.approx(book.expected_shortfall(0.05, horizon=1).item())
    assert_allclose(run.scored["return"], profits(close)[601:])
    assert run.unit == "money"


def test_shares_are_held_over_the_horizon_and_through_a_holiday(close):
    close = close.copy()
    close.iloc[685, 0] = np.nan
    run = tt.rolling_forecast(tt.Prices(close), 680, shares=SHARES, horizon=5, simulations=1000)
    assert len(run.scored) == 15
    assert_allclose(run.scored["return"], profits(close, 5)[run.scored.index])


def test_amounts_are_weights_in_money(close):
    returns = tt.Prices(close).returns()
    amounts = {"A": 2000, "B": 0, "C": -500}
    money = tt.rolling_forecast(returns, 600, 100, amounts=amounts, unit="percent")
    share = tt.rolling_forecast(returns, 600, 100, weights=pd.Series(amounts) / 1000)
    assert_allclose(money.forecasts, 10 * share.forecasts)


def test_positions_that_change(close):
    shares = pd.DataFrame({"A": [300, 0], "C": [-150, 10]}, close.index[[400, 500]])
    with pytest.warns(tt.DataWarning, match="149 of 449"):
        run = tt.riskmetrics(tt.Prices(close), shares=shares)
    held = shares.reindex(close.index).ffill()
    assert_allclose(run.scored["return"], (held * close.diff()).sum(axis=1)[400:])


@pytest.mark.parametrize("shares", [20, -20])
def test_shares_in_one_series(bars, shares):
    options = {"window": 800, "refit_every": 60}
    money = tt.rolling_forecast(bars, shares=shares, **options)
    percent = tt.rolling_forecast(bars, position="long" if shares > 0 else "short", **options)
    worth = 20 * bars.close.to_numpy()[800:, None]
    assert_allclose(money.forecasts, percent.forecasts * worth / 100)
    assert_allclose(money.scored["return"], shares * bars.close.diff()[801:])
    assert money.du_escanciano(0.05).pvalue == pytest.approx(percent.du_escanciano(0.05).pvalue)


def test_the_short_side_is_that_of_a_fit(bars):
    run = tt.rolling_forecast(bars, 890, position="short", horizon=5, vol="gjr", levels=0.05)
    fit = tt.QMTTL(bars[:891], vol="gjr").fit()
    short = fit.value_at_risk(0.05, horizon=5, position="short", seed=0).iloc[-1]
    assert run.value_at_risk().iloc[0] == pytest.approx(short, rel=0.04)
    rise = 100 * (bars.close.iloc[895] / bars.close.iloc[890] - 1)
    assert run.forecasts["return"].iloc[0] == pytest.approx(-rise)


def test_the_range_is_news_only_from_the_next_day_on(bars):
    run = tt.rolling_forecast(bars, 800, 60, news="range")
    fit = tt.QMTTL(bars[:801], news="range").fit().append(bars[:831])
    assert run.value_at_risk().iloc[30] == pytest.approx(fit.value_at_risk(horizon=1).item())
    high = bars.high.mask(bars.index == bars.index[831], 1.03 * bars.high)
    wider = tt.rolling_forecast(
        tt.Prices(bars.close, bars.open, high, bars.low), 800, 60, news="range"
    )
    assert wider.forecasts.iloc[:31].equals(run.forecasts.iloc[:31])
    assert wider.volatility.iloc[31] > 1.2 * run.volatility.iloc[31]
    closes = tt.rolling_forecast(bars, 800, 60)
    assert list(tt.compare(run, closes).losses) == ["high-low range", "closes"]


def test_the_baselines_are_the_textbooks(close):
    prices = tt.Prices(close)
    returns = close.pct_change()[list(SHARES)].to_numpy()[:650]
    amounts = (close.iloc[649] * pd.Series(SHARES)).dropna().to_numpy()
    day = close.index[650]

    history = tt.historical_simulation(prices, 399, shares=SHARES)
    assert history.value_at_risk()[day] == pytest.approx(-np.sort(returns[-399:] @ amounts)[3])

    covariance = np.zeros((2, 2))
    for row in returns[1:]:
        covariance = 0.94 * covariance + 0.06 * np.outer(row, row)
    volatility = np.sqrt(amounts @ covariance @ amounts)
    average = tt.riskmetrics(prices, shares=SHARES, horizon=4)
    assert average.value_at_risk()[day] == pytest.approx(2 * volatility * stats.norm.isf(0.01))
    assert average.expected_shortfall(0.05)[day] == pytest.approx(2 * volatility * 2.062713)
    assert average.forecasts["return"][day] == pytest.approx(profits(close, 4)[day])


def test_a_baseline_waits_for_an_asset_that_lists_late(close):
    returns = tt.Prices(close).returns()
    returns.iloc[:300, 0] = np.nan
    with pytest.warns(tt.DataWarning, match="175 of 449"):
        run = tt.historical_simulation(returns, weights=[0.5, 0.5, 0.0])
    alone = tt.historical_simulation(returns.iloc[300:] @ [0.5, 0.5, 0.0], 125)
    assert run.scored.iloc[0].to_numpy() == pytest.approx(alone.scored.iloc[0].to_numpy())


@pytest.mark.parametrize("run", [tt.rolling_forecast, tt.historical_simulation])
def test_money_needs_prices_or_a_unit(close, run):
    prices = tt.Prices(close)
    for data, options, cause in [
        (prices.returns(), {"amounts": SHARES}, "need the unit"),
        (prices.returns(), {"shares": SHARES, "unit": "percent"}, "Shares need prices"),
        (prices, {"shares": {"Z": 1}}, "no prices for 'Z'"),
        (prices, {"shares": 100}, "by asset"),
        (prices, {"shares": SHARES, "weights": [1, 0, 0]}, "either as weights"),
        (prices["A"], {"shares": 5, "position": "short"}, "negative instead"),
    ]:
        with pytest.raises(ValueError, match=cause):
            run(data, 600, **options)


def test_a_baseline_warns_of_prices_passed_as_returns(close):
    with pytest.warns(tt.DataWarning, match="look like prices"):
        tt.riskmetrics(close["A"])
