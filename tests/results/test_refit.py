"""`append` and `apply` with statsmodels' `refit`."""

import numpy as np
import pytest
from arch.data import sp500
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt

FITS = {
    "trimmed": lambda y: tt.QMTTL(y, mean="ar", vol="gjr").fit(),
    "moments": lambda y: tt.MNWM(y).fit(),
    "rival": lambda y: tt.LogLAD(y).fit(),
    "restricted": lambda y: tt.QMTTL(y).fit_constrained("alpha[1] + beta[1] = 0.97"),
    "auto": tt.auto,
}


@pytest.mark.parametrize("fit", FITS.values(), ids=FITS)
def test_a_refit_is_the_fit_of_the_new_sample(returns, fit):
    early = fit(returns[:1500])
    whole = fit(returns)
    for again in (early.append(returns[1500:], refit=True), early.apply(returns, refit=True)):
        assert_allclose(again.params, whole.params)
        assert_allclose(again.bse, whole.bse)
        assert_allclose(again.value_at_risk(), whole.value_at_risk())
    assert early.append(returns[1500:], refit=False).params.equals(early.params)


def test_a_refit_reads_the_new_bars():
    prices = tt.read_prices(sp500.load())["2010":]
    again = tt.auto(prices[:"2015"]).append(prices, refit=True)
    assert_allclose(again.conditional_volatility, tt.auto(prices).conditional_volatility)


def test_a_refit_takes_options_and_warns_as_a_fit_does(returns):
    early = tt.QML(returns[:1500]).fit()
    options = {"cov_type": "hessian"}
    assert early.append(returns[1500:], refit=True, fit_kwargs=options).cov_type == "hessian"
    with pytest.raises(ValueError, match="refit=True"):
        early.append(returns[1500:], fit_kwargs=options)
    with pytest.warns(tt.DataWarning, match="sample is short"):
        early.apply(returns[:150], refit=True)


def test_instruments_cannot_be_refitted(returns):
    early = tt.MNWM(returns[:1500], instruments=np.abs(returns.shift())).fit()
    with pytest.raises(ValueError, match="no instruments"):
        early.append(returns[1500:], refit=True)
