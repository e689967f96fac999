"""Shocks, past periods and simulated scenarios."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
AMOUNTS = pd.Series({"A": 1e6, "B": 5e5, "C": -8e5, "D": 2e5})


@pytest.fixture(scope="module")
def book(priced):
    return priced.portfolio(amounts=AMOUNTS)


def test_a_shock_moves_the_rest_by_their_regression_on_it(priced, book):
    covariance = priced.forecast(1).covariance.to_numpy().reshape(4, 4)
    moves = covariance[:, :2] @ np.linalg.solve(covariance[:2, :2], [-10, -6])
    found = book.shock({"A": -10, "B": -6})
    assert book.shock({"A": "-10%", "B": "-6%"}).total == pytest.approx(found.total)
    assert_allclose(found.moves, moves, rtol=0.03)  # ours regresses the logs of the prices
    assert_allclose(found.moves[["A", "B"]], [-10, -6])
    assert found.total == pytest.approx(AMOUNTS @ found.moves / 100)


def test_a_shock_in_the_wrong_unit_is_questioned(book):
    with pytest.warns(UserWarning, match="percent"):
        book.shock({"A": -0.1})
    with pytest.raises(ValueError, match="everything|100"):
        book.shock({"A": -120})


def test_a_replay_holds_the_positions_through_the_period(closes, book):
    growth = closes.loc["2012-03-01":"2012-04-30"] / closes.loc["2012-02-29"]
    found = book.replay("2012-03", "2012-04")
    assert_allclose(found.path, (growth - 1) @ AMOUNTS)
    assert found.total == pytest.approx(found.path.iloc[-1])


def test_stressed_figures_are_historical_simulation_over_the_period(closes, book):
    gains = closes.pct_change().loc["2012":"2013"] @ AMOUNTS
    stressed = book.stressed("2012", "2013")
    quantile = np.quantile(gains, 0.01, method="weibull")
    assert stressed.value_at_risk(horizon=1).item() == pytest.approx(-quantile)
    assert stressed.volatility(1).item() == pytest.approx(gains.std(ddof=0))
    assert_allclose(stressed.returns, gains)
    assert "2012-01-02 to 2013-12-31" in str(stressed.summary())


def test_stressed_figures_over_days_compound_days_of_the_period(closes, book):
    days = closes.pct_change().loc["2012"].to_numpy()
    drawn = days[np.random.default_rng(0).integers(len(days), size=(5, 100_000))]
    gains = ((1 + drawn).prod(axis=0) - 1) @ AMOUNTS.to_numpy()
    stressed = book.stressed("2012")
    found = stressed.value_at_risk(horizon=5).iloc[-1]
    assert found == pytest.approx(-np.quantile(gains, 0.01), rel=0.03)
    parts = stressed.breakdown("expected_shortfall", horizon=5, simulations=5000)["component"]
    total = stressed.expected_shortfall(horizon=5, simulations=5000).iloc[-1]
    assert parts.sum() == pytest.approx(total)
    assert stressed.what_if(amounts=AMOUNTS).eval("after / before").to_numpy() == pytest.approx(2)


def test_a_period_that_cannot_serve_is_refused(closes, book):
    with pytest.raises(ValueError, match="1987"):
        book.stressed("1987")
    with pytest.raises(ValueError, match="day or the month first"):
        book.replay("01/02/2012", "15/02/2012")
    with pytest.raises(ValueError, match="use replay"):
        book.stressed("2012-03-01", "2012-03-05")
    late = closes.iloc[:, :2].copy()
    late.loc[:"2013", "B"] = np.nan
    young = tt.DCC(tt.read_prices(late)).fit().portfolio(amounts={"B": 100.0})
    with pytest.raises(ValueError, match="'B'.*proxies"):
        young.stressed("2012")
    growth = closes.loc["2012-12-31", "A"] / closes.loc["2011-12-30", "A"]
    assert young.replay("2012", proxies={"B": "A"}).total == pytest.approx(100 * (growth - 1))


def test_stress_tests_do_not_depend_on_the_unit(closes, book):
    in_logs = tt.DCC(tt.read_prices(closes), unit="log").fit().portfolio(amounts=AMOUNTS)
    ahead = {"horizon": 3, "simulations": 2000}
    expected = book.stressed("2012").expected_shortfall(**ahead)
    assert_allclose(in_logs.stressed("2012").expected_shortfall(**ahead), expected)
    assert_allclose(in_logs.replay("2012").path, book.replay("2012").path)


def test_a_coins_weekends_do_not_calm_a_stressed_stock(closes):
    coin = closes["B"].set_axis(pd.date_range("2011-01-01", periods=len(closes)))[:"2014-12-30"]
    prices = tt.read_prices({"stock": closes["A"]["2011":"2014-12-30"], "coin": coin})
    dcc = tt.DCC(prices).fit()
    gains = 100 * closes["A"].pct_change()["2012"]
    for coins in (0.0, 1e-6):
        stressed = dcc.portfolio(amounts={"stock": 100.0, "coin": coins}).stressed("2012")
        quantile = np.quantile(gains, 0.01, method="weibull")
        assert stressed.value_at_risk(horizon=1).item() == pytest.approx(-quantile)
        assert stressed.volatility(7).iloc[-1] == pytest.approx(gains.std(ddof=0) * np.sqrt(5))
        by_day = stressed.value_at_risk(horizon=5, simulations=2000)
        assert by_day["h.5"] == pytest.approx(by_day["h.3"], rel=1e-4)  # Sunday and Friday


def test_a_period_that_cuts_a_halt_needs_a_stand_in(closes):
    halted = closes.iloc[:, :2].copy()
    halted.loc["2012-05-15":"2012-07-16", "B"] = np.nan
    book = tt.DCC(tt.read_prices(halted)).fit().portfolio(amounts={"B": 100.0})
    for month in ("2012-05", "2012-06", "2012-07"):
        with pytest.raises(ValueError, match="'B'.*proxies"):
            book.replay(month)
    growth = closes.loc["2012-12-31", "B"] / closes.loc["2011-12-30", "B"]
    assert book.replay("2012").total == pytest.approx(100 * (growth - 1))
    growth = closes.loc["2012-07-17", "A"] / closes.loc["2012-06-29", "A"]
    growth *= closes.loc["2012-07-31", "B"] / closes.loc["2012-07-17", "B"]
    assert book.replay("2012-07", proxies={"B": "A"}).total == pytest.approx(100 * (growth - 1))


def test_the_report_of_one_fit_says_how_to_get_stress_tests(priced, tmp_path):
    fits = {"a": priced.univariate["A"], "b": priced.univariate["B"]}
    with pytest.raises(TypeError, match=r"DCC.*portfolio\(\[1, 0\]\)"):
        fits["a"].report(tmp_path / "risk.xlsx", stress="2012")
    alone = tt.DCC(fits).fit().portfolio([1, 0])
    assert alone.report(tmp_path / "risk.xlsx", horizon=1, stress="2012").exists()


@pytest.mark.parametrize("horizon", [1, 10])
def test_scenarios_agree_with_our_own_figures(priced, horizon):
    scenarios = priced.scenarios(horizon, 100_000, unit="decimal")
    for amounts in (AMOUNTS, AMOUNTS.abs()):
        ours = priced.portfolio(amounts=amounts).value_at_risk(horizon=horizon).iloc[-1]
        assert -(scenarios @ amounts).quantile(0.01) == pytest.approx(ours, rel=0.05)


def test_scenarios_are_labelled_and_seeded(priced):
    scenarios = priced.scenarios(3, 500, seed=1)
    assert scenarios.shape == (500, 4)
    assert list(scenarios) == list("ABCD")
    assert scenarios.equals(priced.scenarios(3, 500, seed=1))
    assert not scenarios.equals(priced.scenarios(3, 500, seed=2))
    assert_allclose(priced.scenarios(3, 500, seed=1, unit="log"), np.log1p(scenarios / 100))


def test_dates_mean_trading_days_when_labels_were_converted_to_another_zone(closes):
    local = closes.loc["2012":"2013", ["A", "B"]]
    dcc = tt.DCC(tt.read_prices(local.tz_localize("Asia/Tokyo").tz_convert("UTC"))).fit()
    moves = 100 * local.pct_change().loc["2013-03-06"]
    assert dcc.portfolio([1, 0]).replay("2013-03-06").total == pytest.approx(moves["A"])
    switch = pd.DataFrame(np.eye(2), pd.to_datetime(["2012-01-01", "2013-03-06"]), ["A", "B"])
    row = local.index.get_loc("2013-03-06") - 1
    assert dcc.portfolio(switch).returns.iloc[row] == pytest.approx(moves["B"])
