"""Ranking models."""

import pickle

import numpy as np
import plain
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import statsmodels_ttgarch as tt

FEW = {"vol": ["garch", "gjr"], "dist": ["normal", "t"]}


@pytest.mark.parametrize(
    ("truth", "name"), [("garch", "GARCH(1, 1)"), ("gjr", "GJR-GARCH(1, 1, 1)")]
)
def test_the_true_model_comes_first(truth, name):
    y = plain.generate(truth, plain.student_t(np.random.default_rng(0), 5, 5200))[0]
    chosen = tt.select(y, p=[1, 2], **FEW)
    assert len(chosen.table) == 8 and chosen.table["behind"].is_monotonic_increasing
    assert chosen.table.loc[1, ["vol", "dist"]].tolist() == [name, "t"]
    assert_allclose(chosen.best.params, tt.QMTTL(y, vol=truth, dist="t", cap=5).fit().params)
    assert chosen.best.robust_bic == pytest.approx(chosen.table.loc[1, "robust_bic"])
    assert repr(pickle.loads(pickle.dumps(chosen))) == repr(chosen)


@pytest.mark.parametrize("estimator", ["qmttl", "qml"])
def test_a_tick_moves_no_lead(markets, estimator):
    for y in (series.iloc[-1500:] for series in markets.values()):
        ticked = y.mask(y.index == y.index[700], -50.0)
        clean, found = (tt.select(s, estimator=estimator, **FEW) for s in (y, ticked))
        leads = [c.table.set_index(["vol", "dist"])["behind"].sort_index() for c in (clean, found)]
        assert_allclose(*leads, atol=2)
        assert y.index[700] in found.best.suspects


def test_the_criterion_by_its_formula(returns):
    fit = tt.QML(returns).fit()
    terms = stats.norm.logpdf(fit.std_resid.clip(-5, 5)) - np.log(fit.conditional_volatility)
    assert fit.robust_bic == pytest.approx(4 * np.log(2500) - 2 * terms.sum())
    ticked = tt.QML(returns.mask(returns.index == returns.index[700], -50.0)).fit()
    assert abs(ticked.robust_bic - fit.robust_bic) < 0.02 * (ticked.bic - fit.bic)


def test_means_are_scored_on_the_same_days_in_any_units(returns):
    options = {"vol": "garch", "dist": "t", "mean": ["constant", tt.AR([22])]}
    percent, decimal = (tt.select(returns * unit, **options).table for unit in (1, 0.01))
    assert_allclose(percent["behind"], decimal["behind"], atol=0.01)


def test_repeats_are_listed_and_warned_of_once(returns):
    with pytest.warns(tt.DataWarning, match="short") as caught:
        table = tt.select(returns[:200], vol=["garch", "gjr", "arch"], o=[0, 1], dist="t").table
    assert len(caught) == 1
    assert sorted(table["vol"]) == ["ARCH(1)", "GARCH(1, 1)", "GJR-GARCH(1, 1, 1)"]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"vol": []}, "empty"), ({"vol": "ewma", "p": 2}, "p, o and q"), ({"dist": ["tt"]}, "'t'")],
)
def test_bad_choices_are_refused(returns, options, message):
    with pytest.raises(ValueError, match=message):
        tt.select(returns, **options)


def test_compare_labels_by_what_differs(returns):
    fits = [tt.QMTTL(returns, **options).fit() for options in ({}, {"dist": "t"}, {"cap": 5})]
    assert list(tt.compare(fits).params) == ["normal, no cap", "t, no cap", "normal, cap 5"]
    assert list(tt.compare(fits[0], fits[0]).params) == ["QMTTL", "QMTTL (2)"]
    table = tt.compare(fits[0], tt.QML(returns, vol="gjr").fit())
    assert list(table.params) == ["QMTTL", "QML"] and "GJR-GARCH" in str(table)
    assert table.statistics.loc["robust_bic", "QMTTL"] == fits[0].robust_bic
