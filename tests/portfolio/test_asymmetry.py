"""Asymmetric correlations, and the test of constant ones."""

import pickle

import numpy as np
import plain_dcc
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._correlation.constancy import constancy_test

TRUTH = {"a": 0.02, "b": 0.9, "g": 0.08}


@pytest.fixture(scope="module")
def panel():
    return plain_dcc.panel(4, 3000, seed=0, **TRUTH)


@pytest.fixture(scope="module")
def adcc(panel):
    return tt.DCC(panel, correlation="asymmetric").fit()


def test_known_parameters_come_back(adcc):
    assert list(adcc.params.index) == list(adcc.cov_params()) == list(TRUTH)
    assert ((adcc.params - list(TRUTH.values())).abs() < 3 * adcc.bse).all()
    assert adcc.converged and adcc.pvalues["g"] < 0.01
    assert "ADCC(1, 1) Results" in str(adcc.summary())


def test_rises_that_bind_assets_show_no_asymmetry(panel):
    res = tt.DCC(-panel, correlation="asymmetric").fit()
    assert res.params["g"] == 0 and "On a bound: g" in " ".join(str(res.summary()).split())
    assert_allclose(res.params[["a", "b"]], tt.DCC(-panel).fit().params, rtol=1e-3)


def test_the_recursion_equals_a_plain_transcription(panel):
    adcc = tt.DCC(panel.clip(-6, 6), correlation="asymmetric").fit()
    news = (adcc.std_resid / np.sqrt((adcc.std_resid**2).mean())).to_numpy()
    assert adcc.params["g"] > 0
    fall_target = adcc._joint.fit.recursion.fall_target
    target = adcc.long_run_correlation.to_numpy()
    assert_allclose(fall_target, plain_dcc.joint_falls(target), atol=0.1)
    expected = plain_dcc.correlations(news, target, *adcc.params, fall_target)
    assert_allclose(adcc.conditional_correlation(), expected[:-1].reshape(-1, 4), atol=1e-12)
    assert_allclose(adcc.forecast().correlation, expected[-1], atol=1e-12)


def test_a_joint_fall_raises_the_correlation_more_than_a_joint_rise(adcc, panel):
    move = 3 * np.sqrt(adcc.forecast().variance.to_numpy())
    day = panel.iloc[-1:].shift(1, freq="B") * 0
    fall, rise = (adcc.append(day + sign * move).forecast().correlation for sign in (-1, 1))
    assert fall.loc["A", "B"] > rise.loc["A", "B"] + 0.1


def test_it_is_saved_and_backtested(adcc, panel):
    again = pickle.loads(pickle.dumps(adcc))
    assert again.params.equals(adcc.params)
    assert_allclose(again.conditional_correlation(2000), adcc.conditional_correlation(2000))
    model = pickle.loads(pickle.dumps(tt.DCC(panel[:900], correlation="asymmetric")))
    backtest = tt.rolling_forecast(
        panel[:1000], 900, 100, weights=[1] * 4, correlation="asymmetric"
    )
    assert_allclose(backtest.params.iloc[0], model.fit().params, rtol=1e-3)


def test_every_matrix_is_valid_beside_a_hedge_and_gaps(panel):
    ragged = panel[:1200].assign(hedge=0.3 * panel["D"] - panel["A"]).drop(columns="D")
    ragged = ragged.mask(np.random.default_rng(0).random(ragged.shape) < 0.03)
    res = tt.DCC(ragged, correlation="asymmetric", missing="drop").fit()
    history = res.conditional_correlation().to_numpy().reshape(-1, 4, 4)[5:]
    assert res.converged and np.linalg.eigvalsh(history).min() > 0


def test_changing_correlations_are_told_from_constant_ones(adcc, panel):
    statistic, pvalue, df = adcc.test_constant_correlation()
    assert pvalue < 1e-4 and df == 5
    other = tt.DCC(panel.iloc[:, ::-1], correlation="constant").fit()
    assert other.test_constant_correlation().statistic == pytest.approx(statistic)
    with pytest.raises(ValueError, match="at most lags=300"):
        adcc.test_constant_correlation(301)


@pytest.mark.parametrize(("assets", "correlation"), [(2, 0.6), (8, 0.0)])
def test_constant_correlations_are_rejected_one_time_in_twenty(assets, correlation):
    rng = np.random.default_rng(0)
    root = np.linalg.cholesky(correlation + (1 - correlation) * np.eye(assets))
    pvalues = []
    for _ in range(500):
        news = plain_dcc.student_t(rng, (300, assets)) @ root.T
        news[:100, 0] = np.nan
        pvalues.append(constancy_test(news, np.empty((0, 2), dtype=int), 3).pvalue)
    assert 0.03 <= np.mean(np.array(pvalues) < 0.05) <= 0.08
