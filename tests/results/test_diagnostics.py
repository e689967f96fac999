"""Tests on the standardised residuals."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch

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
