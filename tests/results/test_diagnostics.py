"""Tests on the standardised residuals."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
from statsmodels.tsa.statespace.sarimax import SARIMAX

import statsmodels_ttgarch as tt


def test_tail_index_and_its_interval():
    rng = np.random.default_rng(0)

    def estimate():
        z = rng.random(5000) ** (-1 / 3) * rng.choice([-1, 1], 5000)
        return tt.QML(z, mean="zero", vol="constant").filter([1.0]).tail_estimate()

    estimates = [estimate() for _ in range(200)]
    assert 0.9 <= np.mean([e.lower < 3 < e.upper for e in estimates]) <= 0.99
    typical = sorted(estimates, key=lambda e: e.estimate)[100]
    assert (typical.log_penalty, typical.qml_rate) == pytest.approx((1 / 6, 1 / 3), abs=0.03)
    assert "fourth moment is infinite" in str(typical)


def test_classical_diagnostics_match_statsmodels(fit):
    z = fit.std_resid
    assert fit.ljung_box(7, robust=False).statistic == pytest.approx(
        acorr_ljungbox(z, [7])["lb_stat"].item()
    )
    assert fit.ljung_box(7, squared=True).pvalue == pytest.approx(
        acorr_ljungbox((z**2).rank(), [7])["lb_pvalue"].item()
    )
    assert fit.arch_lm_test(5, robust=False).statistic == pytest.approx(het_arch(z, nlags=5)[0])
    assert fit.sign_bias_test().pvalue < 1e-4  # equities have a leverage effect, which GARCH lacks


def test_rank_diagnostics_are_valid_without_a_fourth_moment():
    rng = np.random.default_rng(0)
    models = (tt.QML(rng.standard_t(2.5, 1000), mean="zero", vol="constant") for _ in range(200))
    pvalues = np.array([model.filter([1.0]).diagnostics()["pvalue"] for model in models])
    assert all(stats.kstest(column, "uniform").pvalue > 0.01 for column in pvalues.T)


@pytest.fixture
def ar_pair(returns):
    """Our AR(1) of constant variance, and statsmodels' at the same parameters."""
    y = returns.to_numpy()[:600]
    ours = tt.QML(y, mean="ar", vol="constant").fit()
    theirs = SARIMAX(y, order=(1, 0, 0), trend="c", loglikelihood_burn=1)
    return ours, theirs.smooth(ours.params.to_numpy())


def test_the_three_tests_are_those_of_statsmodels(ar_pair):
    ours, theirs = ar_pair
    assert_allclose(ours.test_normality(), theirs.test_normality("jarquebera"))
    for method in ("ljungbox", "boxpierce", None):
        for lags in (None, 4, [2, 7]):
            expected = theirs.test_serial_correlation(method, lags=lags)
            assert_allclose(ours.test_serial_correlation(method, lags=lags), expected)
    for alternative in ("two-sided", "increasing", "decreasing"):
        for use_f in (True, False):
            expected = theirs.test_heteroskedasticity("breakvar", alternative, use_f)
            found = ours.test_heteroskedasticity("breakvar", alternative, use_f, robust=False)
            assert_allclose(found, expected, atol=1e-12)


def test_the_adjusted_serial_correlation_test_is_ljung_box(ar_pair):
    fit = ar_pair[0]
    statistics, pvalues = fit.test_serial_correlation(df_adjust=True)[0]
    assert_allclose([statistics[-1], pvalues[-1]], list(fit.ljung_box(robust=False))[:2])
    assert np.isnan(pvalues[0])


def test_the_criteria_are_those_of_statsmodels(ar_pair):
    ours, theirs = ar_pair
    for name in ("aic", "aicc", "bic", "hqic"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name))


def test_heavy_tails_do_not_pass_for_a_break_in_silence():
    rejected = {"normal theory": 0, "ranks": 0, "in silence": 0}
    for seed in range(100):
        y = np.random.default_rng(seed).standard_t(4, 900)
        fit = tt.QML(y, vol="constant").filter([0, 2])
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            pvalue = fit.test_heteroskedasticity()[0, 1]
        rejected["normal theory"] += pvalue < 0.05
        rejected["in silence"] += pvalue < 0.05 and not said
        rejected["ranks"] += fit.test_heteroskedasticity(robust=True)[0, 1] < 0.05
    assert rejected["normal theory"] > 25
    assert max(rejected["ranks"], rejected["in silence"]) <= 10
    y[600:] *= 2
    broken = tt.QML(y, vol="constant").filter([0, 2])
    assert broken.test_heteroskedasticity(alternative="increasing", robust=True)[0, 1] < 0.001
