"""One model fitted to many series."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tools.sm_exceptions import ConvergenceWarning

import statsmodels_ttgarch as tt


def test_fit_many_is_each_fit_and_a_bad_series_costs_nothing(markets):
    panel = pd.DataFrame(markets).loc["2010":].dropna()
    panel.iloc[:300, 0] = panel.iloc[-200:, 1] = np.nan
    panel = panel.assign(flat=1.0, text="n.a.", empty=np.nan)
    with pytest.warns(ConvergenceWarning, match="3 of 6") as caught:
        many = tt.fit_many(panel, "mnwm", mean="ar", backcast="sample")
    assert len(caught) == 1
    assert list(many.fits) == list(markets)
    for name in markets:
        alone = tt.MNWM(panel[name], mean="ar").fit(backcast="sample")
        assert_allclose(many.params.loc[name], alone.params)
        assert_allclose(many.bse.loc[name], alone.bse)
        assert many[name].resid.equals(alone.resid)
        assert_allclose(
            many.forecast(3)["variance"].loc[name], alone.forecast(horizon=3).variance.iloc[0]
        )
    assert list(many.params)[:2] == ["Const", "y[1]"]
    assert many.params.iloc[3:].isna().all(axis=None) and many.forecasts.iloc[3:].isna().all(
        axis=None
    )
    assert "constant" in many.status.loc["flat", "reason"]
    with pytest.raises(KeyError, match="not a number"):
        many["text"]


def test_fit_many_takes_mappings_and_gathers_warnings(returns):
    with pytest.warns(tt.DataWarning, match="1 of 2.*'short'"):
        many = tt.fit_many(
            {"list": list(returns), "short": returns.iloc[:200]}, constraints={"mu": 0}
        )
    assert (many.params["mu"] == 0).all()
    assert tt.fit_many(np.c_[returns, -returns]).params["mu"].sum() == pytest.approx(0, abs=1e-8)
    with pytest.raises(ValueError, match="Unknown vol"):
        tt.fit_many({"a": returns}, vol="garh")


@pytest.mark.parametrize("source", [np.random.default_rng, np.random.RandomState])
def test_a_generator_gives_each_series_the_same_draws_in_any_order(returns, source):
    def errors(names):
        panel = {"a": returns.iloc[:500], "b": returns.iloc[500:1000]}
        options = {"cov_type": "bootstrap", "cov_kwds": {"nrep": 5, "seed": source(0)}}
        return tt.fit_many({name: panel[name] for name in names}, **options).bse.sort_index()

    assert errors("ab").equals(errors("ba"))


def test_suspects_are_named_by_series_and_date(returns):
    bad = returns.mask(returns.index == "2015-03-02", -50.0)
    many = tt.fit_many({"good": returns, "bad": bad, "also": bad}, cap=5)
    named = "2015-03-02 (-50) matches a 2-for-1 split"
    assert many.status["suspects"].tolist() == ["", named, named]
    with pytest.warns(tt.DataWarning, match="'bad', 'also'.*2015-03-02") as caught:
        many.forecast(5, method="bootstrap", seed=0)
    assert len(caught) == 1


@pytest.fixture
def ragged(markets):
    """Oil has other holidays, and the NASDAQ starts late."""
    return {name: y.loc["2015" if name == "nasdaq" else "2012" :] for name, y in markets.items()}


def test_tables_hold_each_fits_figures(ragged):
    with pytest.warns(ConvergenceWarning):
        many = tt.fit_many(ragged | {"flat": 0 * ragged["wti"]}, mean="ar", dist="t")
    dates = ragged["sp500"].index.union(ragged["wti"].index)
    for name, y in ragged.items():
        alone = tt.QMTTL(y, mean="ar", dist="t").fit()
        assert_allclose(many.pvalues.loc[name], alone.pvalues)
        for table, column in [
            (many.std_resid, alone.std_resid),
            (many.conditional_volatility, alone.conditional_volatility),
            (many.value_at_risk(0.05), alone.value_at_risk(0.05)),
        ]:
            assert table.index.equals(dates) and table["flat"].isna().all()
            assert_allclose(table[name], column.reindex(dates))
        ahead = {"method": "tail", "horizon": 3, "simulations": 2000}
        assert many.expected_shortfall(**ahead).loc[name].equals(alone.expected_shortfall(**ahead))
    text = str(many.summary())
    assert f"{many.params['beta[1]'].median():.4f}" in text and "'flat'" in text


def test_a_series_too_short_for_the_level_costs_the_others_nothing(returns):
    many = tt.fit_many({"long": returns, "short": returns.iloc[-400:]})
    with pytest.warns(tt.DataWarning, match="'short'.*NaN.*method='tail'"):
        assert many.value_at_risk(0.001, horizon=1)["h.1"].notna().tolist() == [True, False]
    with pytest.raises(ValueError, match="Unknown method"):
        many.value_at_risk(method="historic")


def test_append_by_frame_or_row_by_row(ragged):
    panel = pd.DataFrame(ragged).sort_index()
    many = tt.fit_many(panel[:"2018-12-20"], missing="drop")
    at_once, daily = many.append(panel["2018-12-21":]), many
    for date in panel["2018-12-21":].index:
        daily = daily.append(panel.loc[date])
    for name, y in ragged.items():
        alone = many[name].append(y["2018-12-21":])
        for updated in (at_once, daily):
            assert updated.forecasts.loc[name, "variance"] == alone.forecast().variance.iloc[0, 0]
            assert updated.status.loc[name, "nobs"] == len(y)
    assert at_once.conditional_volatility.equals(daily.conditional_volatility)
    assert many.status["nobs"]["wti"] == len(ragged["wti"][:"2018-12-20"])


def test_append_says_what_it_could_not_use(returns):
    old, new = returns.iloc[:-2], returns.iloc[-2:]
    many = tt.fit_many(dict.fromkeys("abcd", old))
    with pytest.warns() as caught:
        later = many.append({"a": new, "b": returns.iloc[-5:], "c": new - [0, 60], "e": new})
    said = [str(warning.message) for warning in caught]
    for start, message in zip(["no fit for 'e'", "lack 'd'", "'b' drew", "'c' drew"], said):
        assert start in message
    assert later.converged.tolist() == [True, False, True, True] and len(said) == 4
    assert later.std_resid["b"].isna().all() and "2018-12-31" in later.status["suspects"]["c"]
    with pytest.raises(ValueError, match="Append later observations only"):
        many.append(dict.fromkeys("abcd", old))
    with pytest.raises(ValueError, match="none of the series"):
        many.append(np.zeros(4))


@pytest.mark.parametrize("fit", [tt.fit_many, lambda data: tt.DCC(data).fit()])
def test_a_slight_warning_on_one_series_hides_no_other_kind(fit):
    draws = np.random.default_rng(0).standard_normal((600, 4))
    data = pd.DataFrame(draws, pd.bdate_range("2015", periods=600), list("abcd"))
    data.iloc[100, 0] = -999
    data.iloc[200, 1] = -999
    data.iloc[300:340, 3] = 0.0
    with pytest.warns() as issued:
        fit(data)
    (text,) = (
        str(w.message)
        for w in issued
        if "drew warnings" in str(w.message) and "code" in str(w.message)
    )
    assert "For 'd': 7% of the returns are exactly zero" in text
    assert "For 'b'" not in text
