"""A portfolio's forecasts, refitted through time."""

import numpy as np
import pandas as pd
import plain_dcc
import pytest
from numpy.testing import assert_allclose
from statsmodels.tools.sm_exceptions import ConvergenceWarning

import statsmodels_ttgarch as tt

WEIGHTS = {"A": 0.8, "B": -0.3, "C": 0.5}


@pytest.fixture
def panel():
    return plain_dcc.panel(3, 900, seed=4)


@pytest.mark.parametrize("options", [{"mean": "ar"}, {"cap": 4, "correlation": "constant"}])
def test_forecasts_are_those_of_separate_fits(panel, options):
    panel.iloc[[300, 720, 721], [1]] = np.nan
    options = options | {"missing": "drop"}
    backtest = tt.rolling_forecast(panel, 600, 100, weights=WEIGHTS, warm_start=False, **options)
    res, block = tt.DCC(panel.iloc[100:700], **options).fit(), panel.index[700:800]
    book = res.append(panel.loc[block]).portfolio(WEIGHTS)
    assert_allclose(backtest.params.loc[block[0]], res.params, rtol=1e-6)
    assert_allclose(backtest.volatility[block], book.conditional_volatility[block])
    assert_allclose(backtest.expected_shortfall(0.05)[block], book.expected_shortfall(0.05)[block])
    assert_allclose(backtest.forecasts["return"][block], book.returns[block])
    last = tt.DCC(panel.iloc[300:], **options).fit().portfolio(WEIGHTS)
    assert backtest.value_at_risk().iloc[-1] == pytest.approx(last.value_at_risk(horizon=1).item())
    assert "portfolio of 3" in str(backtest.summary())


def test_several_days_agree_with_a_separate_fit(panel):
    backtest = tt.rolling_forecast(panel, 880, 50, weights=WEIGHTS, horizon=5, mean="ar")
    res = tt.DCC(panel.iloc[:880], mean="ar").fit().append(panel.iloc[880:890])
    book, row = res.portfolio(WEIGHTS), backtest.forecasts.loc[panel.index[890]]
    assert row["VaR 5%"] == pytest.approx(book.value_at_risk(0.05, horizon=5).iloc[-1], rel=0.05)
    assert row["volatility"] == pytest.approx(book.volatility(5).iloc[-1], rel=0.02)
    assert row["return"] == pytest.approx(panel.iloc[890:895].sum() @ pd.Series(WEIGHTS))


def test_changing_the_future_changes_no_past_forecast(panel):
    changed = pd.concat([panel.iloc[:733], -3 * panel.iloc[733:]])
    before, after = (
        tt.rolling_forecast(y, 600, 100, weights=WEIGHTS, cap=5, suspects="drop").forecasts.iloc[
            :, 1:
        ]
        for y in (panel, changed)
    )
    assert before.iloc[:134].equals(after.iloc[:134])
    assert not before.iloc[134].equals(after.iloc[134])


def test_assets_that_list_and_stop(panel):
    panel.iloc[:420, 0] = panel.iloc[800:, 1] = np.nan
    held = pd.DataFrame([[0, 1, 1], [1, 1, 1], [1, 0, 1]], panel.index[[0, 700, 800]], list(panel))
    assert tt.rolling_forecast(panel, 500, 100, weights=held).volatility.notna().all()
    with (
        pytest.warns(ConvergenceWarning, match="'A': It has 80 returns"),
        pytest.warns(tt.DataWarning, match="290 of 400"),
    ):
        backtest = tt.rolling_forecast(panel, 500, 100, weights=WEIGHTS)
    assert backtest.scored.index.equals(panel.index[700:810])
    assert "290 period(s) have no forecast" in str(backtest.summary())


def test_suspects_are_named_by_asset_and_date(panel):
    panel.iloc[650, 2] = -50.0
    with pytest.warns(tt.DataWarning, match=f"'C' on {panel.index[650].date()}.*left out"):
        backtest = tt.rolling_forecast(panel, 600, 150, weights=WEIGHTS, cap=5)
    assert backtest.suspects.to_dict() == {("C", panel.index[650]): -50.0}
    with pytest.warns(tt.DataWarning, match="change the figures"):
        tt.rolling_forecast(panel, 600, 150, weights=WEIGHTS)


def test_a_panel_needs_weights_and_a_series_takes_none(panel):
    with pytest.raises(ValueError, match="weights="):
        tt.rolling_forecast(panel, 600)
    with pytest.raises(ValueError, match="Pass its weights"):
        tt.rolling_forecast(panel["A"], 600, correlation="constant")


def test_assets_that_never_trade_together_are_refused(panel):
    with pytest.raises(ValueError, match="'A' cannot be held.*in common"):
        tt.rolling_forecast({"A": panel["A"][:400], "B": panel["B"][400:]}, 600, weights=[1, 1])


@pytest.mark.parametrize("progress", [True, False])
def test_long_work_shows_its_progress(panel, progress, monkeypatch, capsys):
    monkeypatch.setattr("statsmodels_ttgarch._running._SECONDS_BEFORE_BAR", 0)
    tt.rolling_forecast(panel, 800, 200, weights=WEIGHTS, progress=progress)
    tt.rolling_forecast(panel["A"], 800, 200, progress=progress)
    tt.fit_many(panel, progress=progress).value_at_risk(horizon=1, progress=progress)
    shown = capsys.readouterr().err
    for label in ("assets", "portfolio", "rolling_forecast", "fit_many", "risk figures"):
        assert (f"{label}: 100%" in shown) == progress
