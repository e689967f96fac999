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
    assert many.status["suspects"].tolist() == ["", "2015-03-02 (-50)", "2015-03-02 (-50)"]
    with pytest.warns(tt.DataWarning, match="'bad', 'also'.*2015-03-02") as caught:
        many.forecast(5, method="bootstrap", seed=0)
    assert len(caught) == 1
