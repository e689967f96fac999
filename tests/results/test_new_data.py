"""A fit on later periods and on other series."""

import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt


@pytest.mark.parametrize("backcast", [None, "sample", "omega"])
def test_append_and_apply(returns, backcast):
    fit = tt.QMTTL(returns.iloc[:2000], mean="ar").fit(backcast=backcast)
    longer = fit.append(returns.iloc[2000:2300]).append(returns.iloc[2300:])
    assert longer.params.equals(fit.params) and longer.bse.equals(fit.bse)
    assert_allclose(longer.conditional_volatility.iloc[:2000], fit.conditional_volatility)
    assert longer.conditional_volatility.iloc[2000] ** 2 == pytest.approx(
        fit.forecast().variance.iloc[0, 0]
    )
    assert longer.trimmed.sum() == fit.trimmed.sum()
    assert_allclose(
        fit.apply(returns).conditional_volatility.iloc[1000:],
        longer.conditional_volatility.iloc[1000:],
    )
    assert_allclose(fit.apply(returns.iloc[:2000]).resid, fit.resid)
    assert fit.nobs == 1999 and fit.apply(returns.iloc[-4:]).nobs == 3


def test_append_checks_the_new_data(returns):
    fit = tt.QMTTL(returns.iloc[:2000]).fit()
    with pytest.raises(ValueError, match="later observations"):
        fit.append(returns.iloc[1990:])
    with pytest.raises(ValueError, match="pass a Series"):
        fit.append([0.1])
    with pytest.warns(tt.DataWarning, match="same units"):
        fit.append(returns.iloc[2000:] / 100)
    assert tt.QMTTL(returns.to_numpy()).fit().append(0.5).resid.shape == (2501,)
