"""News from the other assets of a panel."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._fitting.peers import FEWEST_PEERS, _medians_of_others
from statsmodels_ttgarch._results.news_notes import panel_news_notes
from statsmodels_ttgarch._results.results import filtered_of

DAYS = pd.bdate_range("2000", periods=1200)
FITTED = 800


def volatility(rng):
    logs = np.zeros(DAYS.size)
    for t in range(1, DAYS.size):
        logs[t] = 0.9 * logs[t - 1] + 0.2 * rng.standard_normal()
    return 0.01 * np.exp(logs)


def bars(rng, sigma):
    """Of a random walk with four steps a day, whose range is a noisy measure."""
    walk = np.cumsum(rng.standard_normal((DAYS.size, 4)), axis=1) * sigma[:, None] / 2
    opening = np.r_[0, np.cumsum(walk[:-1, -1])]
    moves = {
        "open": 0,
        "high": walk.max(axis=1).clip(min=0),
        "low": walk.min(axis=1).clip(max=0),
        "close": walk[:, -1],
    }
    return pd.DataFrame({name: np.exp(opening + move) for name, move in moves.items()}, DAYS)


@pytest.fixture(scope="module")
def market():
    """Six assets with one volatility and a stranger with its own, and the first volatility."""
    rng = np.random.default_rng(0)
    common = volatility(rng)
    tables = {name: bars(rng, common) for name in "abcdef"}
    return tables | {"stranger": bars(rng, volatility(rng))}, 100 * common[FITTED:]


def extended(tables, **options):
    prices = tt.read_prices(tables)
    many = tt.fit_many(prices[:FITTED], "auto", progress=False, **options)
    return pickle.loads(pickle.dumps(many)).append(prices[FITTED:])


def later_volatility(many, name):
    return many[name].conditional_volatility[DAYS[FITTED] :]


def test_peers_bring_the_volatility_nearer_to_the_truth(market):
    tables, truth = market
    together = extended(tables)
    alone = extended(tables, news="bars")
    for name in "abcdef":
        errors = [np.log(later_volatility(many, name) / truth).std() for many in (together, alone)]
        assert errors[0] < errors[1]
    assert_allclose(
        later_volatility(together, "stranger"), later_volatility(alone, "stranger"), rtol=0.1
    )
    assert "other assets" in " ".join(together["a"].notes)
    assert "other assets" not in " ".join(alone["a"].notes)


def with_higher_highs(tables, day):
    """The panel with one day's highs raised, in all assets but "a"."""
    changed = {name: table.copy() for name, table in tables.items()}
    for name in "bcdef":
        changed[name].loc[day, "high"] *= 1.01
    return changed


def appended_volatility(tables):
    return later_volatility(extended(tables), "a")


def backtested_volatility(tables):
    weights = dict.fromkeys(tables, 0.0) | {"a": 1.0}
    options = {"weights": weights, "estimator": "auto", "progress": False}
    return tt.rolling_forecast(tt.read_prices(tables), FITTED, 150, **options).volatility


@pytest.mark.parametrize("forecasts", [appended_volatility, backtested_volatility])
def test_the_peers_bars_change_no_forecast_up_to_their_own_day(market, forecasts):
    tables, _ = market
    day = DAYS[1000]
    before = forecasts(tables)
    after = forecasts(with_higher_highs(tables, day))
    assert_array_equal(before[:day], after[:day])
    assert after[DAYS[1001]] > before[DAYS[1001]]


def test_dcc_takes_the_same_news_as_fit_many(market):
    tables, _ = market
    prices = tt.read_prices(tables)
    joint = tt.DCC(prices[:FITTED], estimator="auto").fit(progress=False).append(prices[FITTED:])
    assert_allclose(later_volatility(joint.univariate, "a"), appended_volatility(tables))


def test_a_panel_says_what_it_used(market):
    tables, _ = market
    tables = tables | {"a": tables["a"][["close"]], "b": tables["b"].copy()}
    tables["b"].loc[DAYS[[100, 200]], "high"] = np.nan
    many = tt.fit_many(tt.read_prices(tables), "auto", progress=False)
    used, left_out = panel_news_notes({name: filtered_of(many[name]) for name in tables})
    assert "other assets. 2 of 7,194 periods" in used
    assert left_out.endswith("'a'.")


def test_the_median_of_the_others_is_numpys():
    rng = np.random.default_rng(0)
    table = rng.integers(5, size=(7, 200)).astype(float)  # with many ties
    table[rng.random(table.shape) < 0.3] = np.nan
    found = _medians_of_others(table)
    for asset, period in np.ndindex(table.shape):
        others = np.delete(table[:, period], asset)
        others = others[~np.isnan(others)]
        expected = np.median(others) if others.size >= FEWEST_PEERS else np.nan
        assert_array_equal(found[asset, period], expected)
