"""Value at risk and expected shortfall."""

import numpy as np
import plain
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import statsmodels_ttgarch as tt


@pytest.mark.parametrize("measure", ["value_at_risk", "expected_shortfall"])
@pytest.mark.parametrize("method", ["empirical", "parametric", "tail"])
def test_the_figure_for_a_day_uses_nothing_from_that_day(returns, measure, method):
    fit, new = tt.QMTTL(returns.iloc[:2000], mean="arma", dist="t").fit(), returns.iloc[2000:]
    before = getattr(fit.append(new), measure)(0.01, method)
    after = getattr(fit.append(new.mask(new.index >= new.index[100], new - 3)), measure)(
        0.01, method
    )
    assert_allclose(before.iloc[:2101], after.iloc[:2101], rtol=1e-13)
    assert after.iloc[2101] > before.iloc[2101] > 0
    assert getattr(fit, measure)(0.01, method, horizon=1).item() == pytest.approx(before.iloc[2000])


def test_risk_formulas(returns):
    fit = tt.QMTTL(returns).fit()
    mu, sd, q = fit.params["mu"], fit.conditional_volatility, stats.norm.ppf(0.025)
    assert_allclose(fit.value_at_risk(0.025, "parametric"), -mu - q * sd)
    assert_allclose(
        fit.expected_shortfall(0.025, "parametric"), -mu + sd * stats.norm.pdf(q) / 0.025
    )
    assert (-returns > fit.value_at_risk(0.01)).sum() == 25
    with pytest.raises(ValueError, match="pass 0.01"):
        fit.value_at_risk(0.99)
    with pytest.raises(ValueError, match="method='tail'"):
        fit.value_at_risk(1e-4)


@pytest.mark.parametrize("method", ["empirical", "parametric", "tail"])
def test_far_quantiles_of_a_known_law(method):
    z = plain.student_t(np.random.default_rng(0), 5, 200_000)
    fit = tt.QML(z, mean="zero", vol="constant", dist="t").filter([1.0, 5.0])
    law = stats.t(5, scale=np.sqrt(0.6))
    assert fit.value_at_risk(0.001, method)[0] == pytest.approx(-law.ppf(0.001), rel=0.04)
    assert fit.expected_shortfall(0.001, method)[0] == pytest.approx(
        -law.expect(ub=law.ppf(0.001), conditional=True), rel=0.07
    )


def test_multi_day_risk_of_independent_normals(returns):
    fit = tt.QML(returns, mean="zero", vol="constant").filter([4.0])
    summed, single = (
        fit.value_at_risk(0.05, "parametric", horizon=4, cumulative=c) for c in (True, False)
    )
    assert_allclose(summed, 2 * 1.64485 * np.sqrt([1, 2, 3, 4]), rtol=0.015)
    assert_allclose(single, 2 * 1.64485, rtol=0.015)
