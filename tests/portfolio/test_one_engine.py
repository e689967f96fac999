"""A fit and a portfolio are two sources of one engine, so they cannot disagree."""

import re
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import plain_dcc
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt
from statsmodels_ttgarch import _limits
from statsmodels_ttgarch._portfolio.source import PortfolioSource

MODELS = [
    {},
    {"cap": 5, "dist": "skewt"},
    {"estimator": "auto"},
    {"mean": "ar", "vol": "gjr", "dist": "t"},
    {"estimator": "loglad"},
    {"cap": 5, "unit": "percent"},
    {"unit": "log percent", "dist": "t"},
]
METHODS = ["empirical", "parametric", "tail"]


def heard(call):
    """The result, and the warnings without the name of the asset."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        result = call()
    unnamed = (
        re.sub(r"'A' on |The \w+ of 'A' drew warnings. For 'A': ", "", str(w.message)) for w in said
    )
    return result, [(text, w.category) for text, w in zip(unnamed, said)]


def panel_with(seed, tick):
    panel = plain_dcc.panel(3, 700, seed=seed)
    if tick:
        panel.iloc[[300, 640], 0] = -50.0
    return panel


@settings(max_examples=25)
@given(
    seed=st.integers(0, 1000),
    model=st.sampled_from(MODELS),
    method=st.sampled_from(METHODS),
    horizon=st.sampled_from([None, 1, 6]),
    tick=st.booleans(),
)
def test_all_the_weight_on_one_asset_gives_its_own_figures(seed, model, method, horizon, tick):
    dcc, _ = heard(lambda: tt.DCC(panel_with(seed, tick), **model).fit())
    if "A" in dcc.excluded:  # a tick can break a fit that has no cap
        assert tick and "cap" not in model
        return
    fit, book = dcc.univariate["A"], dcc.portfolio(dict.fromkeys(dcc.assets, 0) | {"A": 1})
    ratios = book.conditional_volatility / fit.conditional_volatility
    # LogLAD's own volatility is on its own scale.
    assert_allclose(ratios.dropna(), ratios.mean() if model.get("estimator") == "loglad" else 1)
    for measure in ("value_at_risk", "expected_shortfall"):
        options = {"horizon": horizon, "simulations": 2000}
        own, own_warnings = heard(lambda: getattr(fit, measure)(0.02, method, **options))  # noqa: B023
        ours, our_warnings = heard(lambda: getattr(book, measure)(0.02, method, **options))  # noqa: B023
        assert_allclose(ours, own, rtol=1e-8)
        assert our_warnings == own_warnings


@settings(max_examples=10)
@given(
    seed=st.integers(0, 1000),
    model=st.sampled_from(MODELS),
    method=st.sampled_from(METHODS),
    horizon=st.sampled_from([1, 3]),
    tick=st.booleans(),
)
def test_all_the_weight_on_one_asset_gives_its_own_backtest(seed, model, method, horizon, tick):
    panel = panel_with(seed, tick)
    options = model | {"method": method, "horizon": horizon, "simulations": 1000}
    own, own_warnings = heard(lambda: tt.rolling_forecast(panel["A"], 600, 35, **options))
    ours, our_warnings = heard(
        lambda: tt.rolling_forecast(panel, 600, 35, weights=[1, 0, 0], **options)
    )
    pd.testing.assert_frame_equal(ours.forecasts, own.forecasts, rtol=1e-8, check_freq=False)
    assert ours.du_escanciano().statistic == pytest.approx(own.du_escanciano().statistic)
    assert [category for _, category in our_warnings] == [category for _, category in own_warnings]


def test_a_listed_suspect_moves_no_correlation(markets):
    both = pd.DataFrame(markets)[["sp500", "nasdaq"]].dropna().loc["2003":"2008-10-16"]
    dcc = tt.DCC(both[:"2007"], cap=5).fit()
    tick, gap = both["2008":].copy(), both["2008":].copy()
    tick.iloc[-1, 0], gap.iloc[-1, 0] = -33.3 * 2, np.nan
    with pytest.warns(tt.DataWarning, match="likely errors"):
        after_tick = dcc.append(tick)
    assert len(after_tick.suspects) == 1
    correlations = [
        heard(fit.forecast)[0].correlation.iloc[0, 1] for fit in (after_tick, dcc.append(gap))
    ]
    assert correlations[0] == pytest.approx(correlations[1])


@pytest.mark.parametrize("filler", [0.0, np.nan])
def test_every_workflow_agrees_on_which_asset_has_stopped(filler):
    panel = plain_dcc.panel(3, 900, seed=1)
    panel.iloc[-60:, 1] = filler
    dcc, _ = heard(lambda: tt.DCC(panel, cap=5).fit())
    assert list(dcc.stopped) == list(dcc.univariate.stopped) == ["B"]
    for figure in (dcc.univariate.forecast, lambda: dcc.univariate.value_at_risk(horizon=1)):
        assert any("'B' stopped trading" in text for text, _ in heard(figure)[1])
    backtest, said = heard(lambda: tt.rolling_forecast(panel, 700, 100, weights=[1, 1, 1], cap=5))
    assert backtest.volatility.iloc[-40:].isna().all()
    assert backtest.volatility.iloc[:-61].notna().all()
    assert any("no forecast" in text for text, _ in said)


def test_a_lone_series_that_stands_still_says_so_and_is_not_backtested(returns):
    returns.iloc[-30:] = 0.0
    fit, _ = heard(lambda: tt.auto(returns))
    with pytest.warns(UserWarning, match="stopped trading"):
        fit.value_at_risk(horizon=1)
    backtest, _ = heard(lambda: tt.rolling_forecast(returns, 2400, 200, cap=5))
    assert backtest.volatility.isna().to_numpy().nonzero()[0].tolist() == list(range(90, 101))


def test_a_monthly_series_has_not_stopped_beside_a_daily_one(markets):
    daily = markets["wti"][:"2018-12-28"]
    monthly = daily[:"2018-11"].groupby(daily[:"2018-11"].index.to_period("M")).sum().to_timestamp()
    assert tt.fit_many({"daily": daily, "monthly": monthly}, "auto").stopped.empty


@pytest.fixture(scope="module")
def book():
    return tt.DCC(plain_dcc.panel(2, 600, seed=3)).fit().portfolio([1, 1])


def test_the_memory_guard_covers_what_a_portfolios_paths_take(book):
    book.value_at_risk(horizon=2, simulations=1000)
    tracemalloc.start()
    book.value_at_risk(horizon=50, simulations=10_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    guarded = 8 * 50 * 10_000 * PortfolioSource.arrays_for_paths
    assert 0.6 * guarded < peak < guarded


def test_only_what_draws_paths_is_refused_for_them(book, returns, monkeypatch):
    monkeypatch.setattr(_limits, "available_memory", lambda: 1e8)
    assert book.volatility(horizon=1260).is_monotonic_increasing
    fit = tt.QMTTL(returns).fit()
    for source in (book, fit):
        assert source.value_at_risk(horizon=1, simulations=10**12).iloc[0] > 0
        with pytest.raises(MemoryError, match="fewer simulations or a shorter horizon"):
            source.value_at_risk(horizon=450)
    assert len(tt.rolling_forecast(returns, 2400, 200, simulations=10**12).forecasts) == 101


def test_work_that_would_take_hours_is_refused_at_once(returns):
    with pytest.raises(ValueError, match="1,010,000 models|above the limit.*fewer values"):
        tt.select(returns, p=range(1, 101), o=range(101), q=range(1, 101))
    with pytest.raises(ValueError, match="above the limit"):
        tt.select(returns, p=range(1, 10**12))
    with pytest.raises(ValueError, match="times over.*fewer simulations"):
        tt.rolling_forecast(returns, 250, horizon=100, simulations=500_000)
