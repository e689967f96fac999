"""The long-run variance that the estimates imply."""

import pickle

import numpy as np
import pytest
from arch import arch_model
from arch.utility.exceptions import ValueWarning
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt
from statsmodels_ttgarch import univariate

pytestmark = pytest.mark.filterwarnings("error")


def fitted(y, **options):
    return tt.arch_model(y, **options).fit(disp="off")


def implied(fit):
    """The long-run variance as another program would compute it."""
    p = fit.params
    return p["omega"] / (1 - p["alpha[1]"] - p.get("gamma[1]", 0) / 2 - p["beta[1]"])


@pytest.mark.parametrize("options", [{}, {"dist": "t"}, {"cap": 5}, {"estimator": "mnwm"}])
@pytest.mark.parametrize("unit", [1, 0.01])
def test_a_lost_level_is_tied_to_the_samples(returns, options, unit):
    y = returns.iloc[-1000:] * unit
    assert implied(fitted(y, variance_targeting=False, **options)) > 4 * y.var()
    fit = fitted(y, **options)
    assert 0.9 < implied(fit) / y.var() < 4
    assert_allclose(fit.params, fitted(y, variance_targeting=True, **options).params)
    assert "variance_targeting=False" in " ".join(pickle.loads(pickle.dumps(fit)).notes)


def test_a_sound_fit_is_left_alone(markets):
    y = markets["sp500"].iloc[:2500]
    assert fitted(y).params.equals(fitted(y, variance_targeting=False).params)
    assert fitted(y).params.equals(fitted(y, variance_targeting=None).params)


def test_qml_keeps_archs_estimates_though_they_have_no_level(returns):
    y = returns.iloc[-1000:]
    theirs = arch_model(y, dist="t").fit(disp="off")
    assert theirs.params[["alpha[1]", "beta[1]"]].sum() > 0.9999
    assert_allclose(fitted(y, dist="t", estimator="qml").params, theirs.params, rtol=5e-3)


@pytest.mark.parametrize("estimator", ["qmttl", "qml"])
def test_the_classes_take_a_target(markets, estimator):
    y = markets["nasdaq"].iloc[-1500:]
    model = univariate.ARX(y, lags=1, estimator=estimator, variance_targeting=True)
    model.volatility = univariate.GARCH(1, 1, 1)
    fit = model.fit(disp="off", last_obs=1400)
    assert implied(fit) == pytest.approx(np.nanvar(fit.resid), rel=0.01)
    assert (fit.std_err > 0).all()
    model.volatility = univariate.EGARCH()
    with pytest.raises(ValueError, match="variance_targeting"):
        model.fit()


def test_a_target_holds_beside_the_users_own_constraints(returns):
    class Loose(univariate.GARCH):
        def constraints(self):
            a, b = super().constraints()
            return a[:-1], b[:-1]

    model = univariate.ZeroMean(returns, volatility=Loose(), variance_targeting=True)
    assert implied(model.fit(disp="off")) == pytest.approx((returns**2).mean(), rel=1e-4)


def test_a_lost_level_that_cannot_be_tied_is_said(returns):
    # The volatility grows twentyfold, so the variance has no level to return to.
    y = returns.iloc[-1000:] * np.geomspace(1, 20, 1000)
    options = {"vol": "aparch"}
    with pytest.warns(ValueWarning, match="cannot take variance targeting"):
        fit = fitted(y, **options)
    assert any("long-run volatility" in note for note in fit.notes)
    tt.arch_model(y, **options).fit(disp="off", show_warning=False)
    fitted(y, variance_targeting=False, **options)


def test_a_level_that_falls_to_nothing_is_tied_or_said(markets):
    y = markets["nasdaq"]["2009"]  # volatility fell all year
    assert implied(fitted(y, variance_targeting=False)) < 1e-4 * y.var()
    fit = fitted(y)
    assert implied(fit) == pytest.approx(y.var(), rel=0.1)
    assert any("under 1% of the sample's" in note for note in fit.notes)
    with pytest.warns(ValueWarning, match="under 1% of the sample's"):
        fitted(y, vol="egarch")
