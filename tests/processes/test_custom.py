"""A user's own recursion stays what it was when the model was made."""

import pickle
import types

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

import statsmodels_ttgarch as tt

LIMIT, PARAMS = 4.0, [0.1, 0.2, 0.7]


def custom(recursion):
    return tt.CustomVariance(recursion, "wab", [(1e-6, None), (0, 1), (0, 1)], [0.05, 0.1, 0.8])


def test_a_constant_is_not_taken_for_a_step_of_the_program(returns):
    e = returns.to_numpy()
    for recursion in (
        lambda e, h, p: p[0] + p[2] * h + p[1] * np.minimum(e**2, 2),
        lambda e, h, p: p[0] + p[2] * h + p[1] * np.minimum(e**2, h),
    ):
        h = tt.QML(e, mean="zero", vol=custom(recursion)).filter(PARAMS).conditional_volatility ** 2
        assert_allclose(h[1:], recursion(e, h, PARAMS)[:-1])


def limited(e):
    return min(e * e, LIMIT)


def test_rebinding_what_an_uncompiled_recursion_reads_changes_nothing(returns, monkeypatch):
    weights = [1.0]

    def recursion(e, h, p):
        return p[0] + weights[0] * p[1] * limited(e) + p[2] * special.exp2(np.log2(h))

    vol, e = custom(recursion), returns.to_numpy()[:300]
    assert not vol.compiled
    fit = tt.QML(e, mean="zero", vol=vol).filter(PARAMS)
    saved, weights[0] = pickle.dumps(fit), 3.0
    monkeypatch.setitem(globals(), "LIMIT", 0.5)
    for kept in (fit, pickle.loads(saved)):
        h = kept.apply(e).conditional_volatility ** 2
        assert_allclose(h[1:], (0.1 + 0.2 * np.minimum(e * e, 4) + 0.7 * h)[:-1])


def test_a_change_that_no_copy_can_escape_is_refused(returns):
    settings = types.ModuleType("settings")
    settings.floor = 1.0
    vol = custom(lambda e, h, p: settings.floor * p[0] + p[1] * e * e + special.exp2(p[2]) * h / 2)
    fit = tt.QML(returns.iloc[:300], mean="zero", vol=vol).filter(PARAMS)
    settings.floor = 2.0
    with pytest.raises(RuntimeError, match="no longer gives"):
        fit.forecast()
