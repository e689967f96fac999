"""The value at risk and the shortfall of a short position in one series."""

import numpy as np
import pytest
from arch.univariate import SkewStudent
from numpy.testing import assert_allclose
from scipy import stats

import statsmodels_ttgarch as tt

MEASURES = ["value_at_risk", "expected_shortfall"]
AT_PARAMS = {
    "own": lambda y, params: tt.QML(y, dist="skewt").filter(params),
    "arch": lambda y, params: tt.arch_model(y, dist="skewt", estimator="qml").fix(params),
}


def test_the_empirical_figures_come_from_the_upper_tail(returns):
    fit = tt.QMTTL(returns, vol="gjr").fit()
    assert (returns > fit.value_at_risk(0.01, position="short")).sum() == 25
    top_levels = 0.99 + 0.01 * (np.arange(5000) + 0.5) / 5000
    beyond = np.quantile(fit.std_resid, top_levels, method="weibull").mean()
    expected = fit.params["mu"] + beyond * fit.conditional_volatility
    assert_allclose(fit.expected_shortfall(0.01, position="short"), expected, rtol=1e-5)


@pytest.mark.parametrize("at", AT_PARAMS.values(), ids=AT_PARAMS)
def test_a_skewed_law_gives_its_upper_quantile(returns, at):
    shape = [6, -0.3]
    fit = at(returns, [0.05, 0.02, 0.1, 0.88, *shape])
    volatility = fit.conditional_volatility
    quantile = SkewStudent().ppf(0.975, shape)
    beyond = SkewStudent().ppf(0.975 + 0.025 * (np.arange(100_000) + 0.5) / 100_000, shape).mean()
    options = {"level": 0.025, "method": "parametric", "position": "short"}
    assert_allclose(fit.value_at_risk(**options), 0.05 + quantile * volatility)
    assert_allclose(fit.expected_shortfall(**options), 0.05 + beyond * volatility, rtol=1e-4)


@pytest.mark.parametrize("at", AT_PARAMS.values(), ids=AT_PARAMS)
@pytest.mark.parametrize("method", ["empirical", "parametric", "tail"])
@pytest.mark.parametrize("measure", MEASURES)
def test_a_short_position_is_a_long_one_in_the_opposite_returns(returns, at, method, measure):
    short = getattr(at(returns, [0.05, 0.02, 0.1, 0.88, 6, -0.3]), measure)
    opposite = getattr(at(-returns, [-0.05, 0.02, 0.1, 0.88, 6, 0.3]), measure)
    assert_allclose(short(0.01, method, position="short"), opposite(0.01, method), rtol=1e-6)
    ahead = {"horizon": 3, "simulations": 50_000}
    assert_allclose(
        short(0.05, method, position="short", **ahead), opposite(0.05, method, **ahead), rtol=0.04
    )


def test_a_short_position_can_lose_more_than_everything(returns):
    fit = tt.QML(20 * returns, mean="zero", vol="constant", unit="log percent").filter([400.0])
    options = {"level": 0.01, "method": "parametric", "horizon": 9}
    reach = 0.2 * np.sqrt(np.arange(1, 10)) * stats.norm.ppf(0.99)
    assert_allclose(
        fit.value_at_risk(position="short", **options), 100 * np.expm1(reach), rtol=0.03
    )
    assert_allclose(fit.value_at_risk(**options), -100 * np.expm1(-reach), rtol=0.03)


@pytest.mark.parametrize("measure", MEASURES)
def test_arch_style_figures_run_on_past_last_obs(returns, measure):
    held_out = tt.arch_model(returns).fit(disp="off", last_obs=2000)
    appended = tt.arch_model(returns[:2000]).fit(disp="off").append(returns[2000:])
    short = getattr(held_out, measure)(position="short")
    assert_allclose(short, getattr(appended, measure)(position="short"))
    assert (short < getattr(held_out, measure)()).all()  # falls are larger than rises


def test_an_unknown_position_is_refused(returns):
    with pytest.raises(ValueError, match="'long', 'short'"):
        tt.QMTTL(returns).fit().value_at_risk(position="sold")
