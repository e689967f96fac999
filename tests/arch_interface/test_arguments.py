"""Arguments mean what they mean in arch."""

import warnings

import arch
import numpy as np
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt
import statsmodels_ttgarch.univariate as u

GIVEN = [0.05, 0.1, 0.1, 0.8]


def test_slicing_lags_a_regressor_here_and_is_said_not_to_in_our_own_interface(frame):
    y, x = frame["ret"].iloc[1:], frame[["mkt"]].iloc[:-1]
    with pytest.warns(tt.DataWarning, match="pair by position"):
        ours = tt.arch_model(y, x, "LS", estimator="qml").fit(disp="off")
    assert_allclose(ours.params, arch.arch_model(y, x, "LS").fit(disp="off").params, atol=1e-3)
    with pytest.warns(tt.DataWarning, match="slicing does not lag"):
        assert tt.QML(y, x).fit().params["mkt"] > 0.7


def test_the_same_dates_in_another_order_are_matched(frame):
    y, x = frame["ret"], frame[["mkt"]]
    with pytest.warns(tt.DataWarning, match="matched by label"):
        model = tt.arch_model(y, x.iloc[::-1], "LS")
    assert_allclose(model.regressors[:, 1], x["mkt"])


@pytest.mark.parametrize(
    ("start", "future"),
    [
        (2400, lambda x: x.iloc[2400:]),
        (0, lambda x: {"mkt": x.shift(-1)}),
        (2400, lambda x: x.to_numpy()),
    ],
)
def test_future_regressors(frame, start, future):
    y, x = frame["ret"], frame[["mkt"]]
    ours, theirs = (
        module.arch_model(y, x, "ARX", 1)
        .fix([0, -0.1, 0.8, *GIVEN[1:]], last_obs=2400)
        .forecast(start=start, x=future(x))
        for module in (tt, arch)
    )
    assert_allclose(ours.mean, theirs.mean, atol=1e-12)


def test_short_samples(returns):
    ours, theirs = (module.arch_model(returns[-4:]).fix(GIVEN) for module in (tt, arch))
    assert_allclose(ours.forecast(horizon=2).variance, theirs.forecast(horizon=2).variance)
    with pytest.warns(tt.DataWarning, match="short"):
        fit = tt.arch_model(returns[:90], mean="zero", p=15, q=15).fit(disp="off")
    assert fit.params.size == 31
    with pytest.raises(ValueError, match="Too few observations"):
        tt.arch_model(returns[:3]).fit(disp="off")


def test_no_iterations_give_the_starting_values(returns):
    options = {"starting_values": GIVEN, "options": {"maxiter": 0}, "show_warning": False}
    fit = tt.arch_model(returns).fit(disp="off", **options)
    assert fit.params.tolist() == GIVEN and fit.convergence_flag


def test_horizon_is_another_name_for_target_and_an_idle_rng_is_said(returns):
    fit = tt.arch_model(returns).fix(GIVEN)
    target = fit.forecast(horizon=2, start=2490, align="target").variance
    with pytest.warns(UserWarning, match="ignores rng"):
        assert fit.forecast(None, 2, 2490, "horizon", rng=np.ones).variance.equals(target)


def test_one_period_is_appended_as_a_number_and_a_row(frame):
    y, x = frame["ret"].to_numpy(), frame[["mkt", "size"]].to_numpy()
    model = u.LS(y[None, :-1], x[:-1])
    longer = model.fix([0, 0.8, 0.1, 1]).append(y[-1], x[-1])
    model.append(y[-1], x[-1])
    assert_allclose(model.y, y[None])
    assert_allclose(model.x, x)
    assert_allclose(longer.resid, y - x @ [0.8, 0.1])


@pytest.mark.parametrize(
    "call",
    [
        lambda y: tt.arch_model(y, p=1.5),
        lambda y: tt.arch_model(y, dist=5),
        lambda y: tt.arch_model(y).fit(last_obs=2000.5),
        lambda y: tt.arch_model(y.to_numpy()).fit(last_obs="2018"),
        lambda y: tt.arch_model(y).fix(GIVEN).forecast(horizon="2"),
        lambda y: u.ZeroMean(y, volatility="garch"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_either_error(returns, call):
    with pytest.raises(TypeError) as caught:
        call(returns)
    assert isinstance(caught.value, ValueError)


@pytest.mark.parametrize(
    "build", [lambda: u.MAMean(lags=10**9), lambda: u.HARX(lags=[[1], [10**9]])]
)
def test_the_limits_hold_here_too(build):
    with pytest.raises(ValueError, match="above the limit"):
        build()


def test_persistence_is_held_under_the_fitted_law_except_in_archs_own_estimator():
    # alpha + beta is 0.9, which is all that arch's rule sees, but the persistence is 1.02.
    y = tt.simulate([0.02, 0.1, 1.1, 0.8], 2000, mean="zero", vol="nagarch", seed=0)["data"]

    def persistence(**options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            fit = tt.arch_model(y, vol="ngarch", o=1, dist="t", **options).fit(disp="off")
        assert fit.converged
        return fit.persistence

    assert persistence(estimator="qml") > 1
    assert persistence(stationary=False) > 1
    for options in ({}, {"estimator": "mnwm"}, {"estimator": "qml", "stationary": True}):
        # The bound of 1 holds under the residuals too, and here that one is met first.
        assert 0.99 < persistence(variance_targeting=False, **options) < 1
    with pytest.raises(ValueError, match="cannot be stationary"):
        tt.arch_model(y, vol="ewma", stationary=True).fit()
