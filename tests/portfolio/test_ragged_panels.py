"""Panels as they come: late listings, holidays, and dead or duplicated series."""

import numpy as np
import pandas as pd
import plain_dcc
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt


@pytest.fixture(scope="module")
def panel():
    return plain_dcc.panel(5, 1200, seed=1)


def least_eigenvalue(res):
    history = res.conditional_covariance().to_numpy()
    matrices = history.reshape(res.nobs, len(res.assets), -1)
    listed = [m[np.ix_(*[~np.isnan(m.diagonal())] * 2)] for m in matrices]
    assert all((m == m.T).all() for m in listed)
    return min(np.linalg.eigvalsh(m)[0] for m in listed)


def test_gaps_move_the_correlations_little(panel):
    ragged = panel.mask(np.random.default_rng(0).random(panel.shape) < 0.04)
    ragged.iloc[:500, 0] = ragged.iloc[700:, 1] = np.nan
    with pytest.warns(tt.DataWarning, match="missing values") as caught:
        res = tt.DCC(ragged).fit()
    errors = res.conditional_correlation() - tt.DCC(panel).fit().conditional_correlation()
    assert len(caught) == 1 and least_eigenvalue(res) > 0
    assert abs(np.nanmean(errors)) < 0.02 and np.nanstd(errors) < 0.05
    assert list(res.stopped) == ["B"] and list(res.conditional_covariance(100)) == list("BCDE")
    text = " ".join(str(res.summary()).split())
    assert "Listed late: 'A'" in text and "no forecast: 'B'" in text
    with pytest.warns(tt.DataWarning, match="leaves out 'B'"):
        assert list(res.forecast().covariance) == list("ACDE")


def test_holidays_do_not_pull_a_close_pair_apart(panel):
    pair = pd.DataFrame({"fund": panel["A"], "index": panel["A"] + 0.1 * panel["B"]})
    holidays = pair.assign(fund=pair["fund"].mask(np.arange(len(pair)) % 20 < 2))
    full, gappy = (tt.DCC(data, missing="drop").fit() for data in (pair, holidays))
    spreads = (res.portfolio([1, -1]).conditional_volatility for res in (gappy, full))
    assert (next(spreads) / next(spreads)).median() == pytest.approx(1, abs=0.2)


def test_a_late_listing_stays_close_to_its_twin(markets):
    panel = pd.DataFrame(markets).sort_index()["2009":].dropna()
    noise = 0.1 * np.random.default_rng(0).standard_normal(len(panel))
    twin = (panel["sp500"] + noise)["2017":]
    res = tt.DCC(panel.assign(twin=twin), vol="ewma").fit()
    assert res.long_run_correlation.loc["twin", "sp500"] > 0.97
    hedged = res.portfolio([1, 0, 0, -1])
    assert hedged.conditional_volatility.median() < 0.2
    assert (-hedged.returns > hedged.value_at_risk(0.05)).sum() == pytest.approx(25, abs=1)


def test_assets_that_overlap_in_part_or_not_at_all(panel):
    ragged = panel.copy()
    ragged.iloc[900:, :2] = ragged.iloc[:300, 2] = ragged.iloc[:950, 3] = np.nan
    res = tt.DCC(ragged).fit()
    target = res.long_run_correlation
    assert target.loc["A", "C"] == pytest.approx(0.5, abs=0.08)
    assert 0.2 < target.loc["A", "D"] < 0.6 and "2 pair(s) share fewer" in str(res.summary())


def test_markets_with_their_own_calendars(markets):
    series = {name: y["2011":] for name, y in markets.items()}
    res = tt.DCC(series).fit()
    frame = pd.DataFrame(series).sort_index()
    assert res.params.equals(tt.DCC(frame, missing="drop").fit().params)
    book, closed = res.portfolio([0.5, 0, 0.5]), frame.index[frame["sp500"].isna()][0]
    assert_allclose(book.returns.dropna(), (frame.fillna(0) @ [0.5, 0, 0.5]))
    oil = res.conditional_volatility.loc[closed, "wti"]
    assert book.conditional_volatility[closed] == pytest.approx(oil / 2)
    assert np.isnan(res.portfolio([1, 1, 0]).value_at_risk()[closed])
    following = res.conditional_volatility["sp500"][closed:].dropna().iloc[0]
    assert res.conditional_covariance(closed).iloc[0, 0] == pytest.approx(following**2)


def test_dead_and_duplicated_series_are_named(panel):
    messy = panel.assign(dead=0.0, empty=np.nan, copy=panel["A"], short=-3 * panel["B"][400:])
    with pytest.warns(tt.DataWarning) as caught:
        res = tt.DCC(messy).fit()
    assert "leaves out 'dead', 'empty'" in str(caught[0].message) and len(caught) == 2
    assert "'A' and 'copy', 'B' and 'short'" in str(caught[1].message)
    assert list(res.excluded.index) == ["dead", "empty"] and "constant" in res.excluded["dead"]
    assert least_eigenvalue(res) > 0
    assert_allclose(res.params, tt.DCC(panel).fit().params, atol=0.01)
    weights = pd.Series(0.0, res.assets)
    hedged = res.portfolio(weights.add(pd.Series({"A": 1, "copy": -1}), fill_value=0))
    assert hedged.volatility(1).item() < 0.15 and abs(hedged.value_at_risk(horizon=1).item()) < 1e-9
    with pytest.raises(ValueError, match="leaves out 'dead'.*constant"):
        res.portfolio(np.ones(9))


def test_a_price_that_is_filled_forward_has_stopped(panel):
    with pytest.warns(tt.DataWarning, match="'E'.*exactly zero"):
        res = tt.DCC(panel.assign(E=panel["E"].mask(panel.index > panel.index[-26], 0.0))).fit()
    with pytest.raises(ValueError, match="no forecast for 'E'"):
        res.portfolio(np.ones(5)).value_at_risk(horizon=1)
    assert res.portfolio(dict.fromkeys("ABCD", 1)).value_at_risk(horizon=1).item() > 0


def test_more_assets_than_days():
    with pytest.warns(tt.DataWarning):
        res = tt.DCC(plain_dcc.panel(80, 60, seed=0), vol="ewma").fit()
    assert len(res.assets) > 60 and least_eigenvalue(res) > 0
    assert np.linalg.eigvalsh(res.forecast(5, suspects="keep").correlation)[0] > 0.01
    assert len(res.plot().axes[0].lines) == 1


@pytest.mark.filterwarnings("ignore:The returns of .*short")
def test_series_that_cannot_be_matched_are_refused(panel):
    a, b = panel["A"], panel["B"]
    for data, cause in [
        (a, "two or more"),
        ({"a": a, "b": 0 * b}, "two or more.*'b'.*constant"),
        ({"a": a[:500], "b": b[500:]}, "in common"),
        ({"a": a, "b": b.resample("W-FRI").sum()}, "'a' is daily, 'b' is weekly"),
        ({"a": a.to_numpy(), "b": b.to_numpy()[5:]}, "differ in length"),
        (pd.concat([panel, panel.iloc[-1:]]), "repeats"),
    ]:
        with pytest.raises(ValueError, match=cause):
            tt.DCC(data).fit()
    with pytest.warns(tt.DataWarning, match="leaves out 'c'.*in common"):
        tt.DCC({"a": a[:500], "b": b[:500], "c": b[500:]}).fit()


def test_the_users_frame_may_change_after_the_model_is_built(panel):
    data = panel.to_numpy(copy=True)
    model = tt.DCC(data)
    data[:] = 0
    assert_allclose(model.fit().params, tt.DCC(panel).fit().params)
