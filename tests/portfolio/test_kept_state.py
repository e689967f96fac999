"""Answers from the kept state equal those of a pass through every period's matrix."""

import pickle

import numpy as np
import pandas as pd
import plain_dcc
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt
from statsmodels_ttgarch import _running
from statsmodels_ttgarch._correlation.recursion import Recursion

FITTED = 630  # the appended periods run into a new stretch


@pytest.fixture(scope="module")
def prices():
    """With a late listing, holidays, halts of two lengths that end together, and a crash."""
    returns = plain_dcc.panel(4, 660, seed=5, a=0.02, b=0.9, g=0.08)
    returns.iloc[385, 2] = -25.0
    prices = 100 * (1 + returns / 100).cumprod()
    prices = prices.mask(np.random.default_rng(0).random(prices.shape) < 0.02)
    prices.iloc[:200, 0] = prices.iloc[300:306, 1] = prices.iloc[302:306, 2] = np.nan
    return tt.read_prices(prices)


@pytest.fixture(scope="module", params=["dynamic", "asymmetric"])
def dcc(prices, request):
    return tt.DCC(prices[:FITTED], correlation=request.param, cap=5).fit()


def test_a_portfolios_history_is_that_of_the_matrices(dcc):
    assert dcc.params.iloc[-1] > 0 and np.nanmax(dcc._joint.assets.spans) > 5
    weights = np.array([0.0, 1.0, -0.6, 0.4])
    traded = dcc.std_resid.notna().to_numpy() * weights
    matrices = np.nan_to_num(dcc.conditional_covariance().to_numpy().reshape(-1, 4, 4))
    parts = traded * np.einsum("tij,tj->ti", matrices, traded)
    expected = parts / np.sqrt(parts.sum(axis=1, keepdims=True))
    assert_allclose(dcc.portfolio(weights).contributions()[2:], expected[2:], atol=1e-12)


@pytest.mark.parametrize("period", [0, 127, 128, 210, 305, FITTED - 2])
def test_one_periods_matrix_is_that_of_the_history(dcc, period):
    one = dcc.conditional_covariance(period)
    history = dcc.conditional_covariance().loc[dcc.std_resid.index[period]]
    assert_allclose(one, history.loc[one.index, one.index], rtol=1e-12)


def test_append_moves_the_state_on_by_the_new_periods_alone(dcc, prices, monkeypatch):
    periods = []
    stretch = Recursion.stretch

    def counted(self, start, news, columns):
        periods.append(len(news))
        return stretch(self, start, news, columns)

    monkeypatch.setattr(Recursion, "stretch", counted)
    later = pickle.loads(pickle.dumps(dcc)).append(prices[FITTED:-1])
    covariance = later.forecast().covariance
    assert periods == [len(prices.index) - FITTED - 1]
    assert_allclose(covariance, later.append(prices[-1:]).conditional_covariance(-1), rtol=1e-12)


def test_long_work_shows_its_progress(capsys, monkeypatch):
    monkeypatch.setattr(_running, "_SECONDS_BEFORE_BAR", 0)
    model = tt.DCC(plain_dcc.panel(20, 300, seed=0), vol="ewma")
    model.fit(progress=False)
    assert not capsys.readouterr().err
    model.fit().portfolio(np.ones(20)).value_at_risk(0.05, horizon=2, simulations=500)
    shown = capsys.readouterr().err
    assert "correlations, passes" in shown and "paths: 100%" in shown


def test_a_portfolio_after_append_equals_one_computed_afresh(dcc, prices):
    later = dcc.append(prices[FITTED : FITTED + 5]).append(prices[FITTED + 5 :])
    afresh = pickle.loads(pickle.dumps(later))
    books = [res.portfolio([1, 1, -1, 0.5]) for res in (later, afresh)]
    pd.testing.assert_series_equal(*(book.value_at_risk(0.05) for book in books), rtol=1e-12)
