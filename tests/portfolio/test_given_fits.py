"""Correlations on top of fits that the user has made, each with its own model."""

import pickle

import arch
import numpy as np
import plain_dcc
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt


@pytest.fixture(scope="module")
def panel():
    return plain_dcc.panel(3, 900, seed=6)


@pytest.fixture(scope="module")
def fits(panel):
    early = panel[:-5]
    return {
        "A": tt.QMTTL(early["A"], mean="ar", vol="gjr").fit(),
        "B": tt.QMTTL(early["B"][200:], vol="ewma", cap=5).fit(),
        "C": tt.arch_model(early["C"], dist="t").fit(disp="off"),
    }


def test_like_fits_give_what_their_returns_give(panel):
    res = tt.DCC({name: tt.QMTTL(y).fit() for name, y in panel.items()}).fit()
    plain = tt.DCC(panel).fit()
    assert_allclose(res.params, plain.params)
    assert_allclose(res.bse, plain.bse)
    assert str(res.summary()) == str(plain.summary())


def test_each_asset_keeps_its_own_model(fits, panel):
    res = pickle.loads(pickle.dumps(tt.DCC(fits))).fit()
    later = pickle.loads(pickle.dumps(res)).append(panel[-5:])
    for name, fit in fits.items():
        alone = fit.append(panel[name][-5:]).forecast(horizon=3).variance.iloc[-1]
        assert_allclose(later.forecast(3).variance[name], alone)
    assert res.long_run_correlation.loc["A", "B"] == pytest.approx(0.5, abs=0.15)
    assert np.isfinite(res.bse).all()
    assert "Vol Model: several" in " ".join(str(res.summary()).split())
    assert later.portfolio([1, 1, 1]).value_at_risk(horizon=3, simulations=2000).gt(0).all()


def test_regressors_go_to_the_fits_that_have_them(panel):
    early = panel[:-2]
    on_c = tt.QMTTL(early["A"], exog=early[["C"]]).fit()
    res = tt.DCC({"A": on_c, "B": tt.QMTTL(early["B"]).fit()}).fit()
    assert res.forecast(exog=[[2.0]]).mean["A"].item() == pytest.approx(
        on_c.params.iloc[0] + 2 * on_c.params["C"]
    )
    assert res.append(panel[["A", "B"]][-2:], exog=panel[["C"]][-2:]).nobs == len(panel)


def test_what_cannot_be_joined_is_refused(fits, panel):
    with pytest.raises(ValueError, match="'D' is not a finished fit"):
        tt.DCC(fits | {"D": panel["A"]})
    with pytest.raises(ValueError, match="'A' was fitted by another package"):
        tt.DCC({name: arch.arch_model(y).fit(disp="off") for name, y in panel.items()})
    with pytest.raises(ValueError, match="fitted already, so cap"):
        tt.DCC(fits, cap=5)
    rescaled = tt.arch_model(panel["A"] / 100, rescale=True).fit(disp="off")
    with pytest.raises(ValueError, match="multiplied by 100.*rescale=False"):
        tt.DCC(fits | {"A": rescaled})
    units = {"A": tt.auto(panel["A"], unit="percent"), "B": tt.auto(panel["B"] / 100, unit="log")}
    with pytest.raises(ValueError, match="different units"):
        tt.DCC(units).fit()


def test_bare_decimals_beside_a_fit_in_percent_draw_a_warning(panel):
    in_percent = tt.auto(panel["A"], unit="percent")
    tt.DCC({"A": in_percent, "B": tt.auto(panel["B"])}).fit()
    with pytest.warns(tt.DataWarning, match="in 'percent'.*'B' are not"):
        tt.DCC({"A": in_percent, "B": tt.auto(panel["B"] / 100)}).fit()
