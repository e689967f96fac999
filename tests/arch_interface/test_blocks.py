"""The building blocks that wrappers call, beside arch's."""

from dataclasses import astuple

import arch.univariate as au
import numpy as np
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt
import statsmodels_ttgarch.univariate as u

# class, arguments, parameters
CASES = [
    ("ConstantVariance", {}, [1.3]),
    ("ARCH", {"p": 2}, [0.4, 0.3, 0.2]),
    ("GARCH", {"o": 1}, [0.03, 0.02, 0.2, 0.85]),
    ("GARCH", {"o": 1, "power": 1.0}, [0.03, 0.02, 0.2, 0.85]),
    ("EGARCH", {"o": 1}, [0.0, 0.15, -0.1, 0.95]),
    ("APARCH", {}, [0.04, 0.1, 0.5, 0.85, 1.4]),
    ("FIGARCH", {"truncation": 200}, [0.04, 0.15, 0.45, 0.5]),
    ("HARCH", {"lags": [1, 5, 22]}, [0.2, 0.1, 0.3, 0.4]),
    ("MIDASHyperbolic", {"asym": True}, [0.2, 0.5, 0.3, 0.4]),
    ("EWMAVariance", {"lam": None}, [0.97]),
    ("RiskMetrics2006", {}, []),
]
EACH = pytest.mark.parametrize(("name", "options", "params"), CASES, ids=[c[0] for c in CASES])


def both(name, options):
    return [getattr(module, name)(**options) for module in (u, au)]


@EACH
def test_variances_and_forecasts(returns, name, options, params):
    e, params, found = returns.to_numpy()[-600:].copy(), np.array(params), []
    horizon = 1 if name in ("EGARCH", "APARCH") or "power" in options else 5
    for vol in both(name, options):
        backcast, limits, filled = vol.backcast(e), vol.variance_bounds(e), np.zeros(e.size)
        vol.compute_variance(params, e, filled, backcast, limits)
        ahead = vol.forecast(params, e, backcast, limits, start=590, horizon=horizon)
        found.append((backcast, filled, ahead.forecasts))
    for ours, theirs in zip(*found):
        assert_allclose(ours, theirs, rtol=1e-9)


@EACH
def test_the_same_shocks_give_archs_simulation(name, options, params):
    ours, theirs = (
        vol.simulate(np.array(params), 50, np.random.default_rng(0).standard_normal, burn=30)
        for vol in both(name, options)
    )
    assert_allclose(ours, theirs, rtol=1e-9)


@EACH
def test_the_parameter_space(returns, name, options, params):
    e, (ours, theirs) = returns.to_numpy(copy=True), both(name, options)
    assert_allclose(ours.bounds(e), theirs.bounds(e), rtol=1e-6)
    for mine, expected in zip(ours.constraints(), theirs.constraints()):
        assert_allclose(mine.ravel(), expected.ravel())
    start, (a, b) = ours.starting_values(e), ours.constraints()
    assert (a @ start >= b).all()
    assert all(low <= value <= high for value, (low, high) in zip(start, theirs.bounds(e)))


@EACH
def test_archs_own_objects_are_accepted(returns, name, options, params):
    ours, theirs = (
        u.ZeroMean(returns, volatility=vol, distribution=law).fix([*params, 6.0])
        for vol, law in zip(both(name, options), (u.StudentsT(), au.StudentsT()))
    )
    assert ours.loglikelihood == theirs.loglikelihood


@pytest.mark.parametrize(
    "vol",
    [
        *(getattr(u, name)(**options) for name, options, _ in CASES),
        u.EWMAVariance(0.9),
        u.RiskMetrics2006(kmax=5, rho=2),
        u.APARCH(2, 2, 1, common_asym=True),
        u.FIAPARCH(o=0, delta=1.5, truncation=50),
        u.NGARCH(2, 1, 1),
    ],
    ids=str,
)
def test_a_models_name_gives_the_model(vol):
    assert tt.arch_model(None, vol=vol.name).volatility == vol


@pytest.mark.parametrize("options", [{"o": 1}, {"o": 1, "power": 1.0}, {"power": 1.0}])
def test_archs_names_give_the_model(options):
    model = tt.arch_model(None, vol=au.GARCH(**options).name, **options)
    assert astuple(model.volatility) == astuple(u.GARCH(**options))


@pytest.mark.filterwarnings("ignore:y is poorly scaled")
def test_regressors_and_the_covariance(frame):
    ours, theirs = (
        module.HARX(frame["ret"], frame[["mkt"]], [1, 5], volatility=module.GARCH(), **options)
        for module, options in ((u, {"estimator": "qml"}), (au, {}))
    )
    params = theirs.fit(disp="off").params.to_numpy()
    assert_allclose(ours.regressors[5:], theirs.regressors[5:], atol=1e-12)
    for robust in (True, False):
        mine, expected = (m.compute_param_cov(params, robust=robust) for m in (ours, theirs))
        assert_allclose(mine.diagonal(), expected.diagonal(), rtol=0.02)


@pytest.mark.parametrize("name", ["Normal", "StudentsT", "SkewStudent", "GeneralizedError"])
def test_a_distributions_start_and_constraints(returns, name):
    ours, theirs = both(name, {})
    for z in (returns / returns.std(), np.linspace(-1.7, 1.7, 50)):
        assert_allclose(ours.starting_values(z), theirs.starting_values(np.asarray(z)))
    # Our skew stops at 0.999, since the law has no density at 1.
    for mine, expected in zip(ours.constraints(), theirs.constraints()):
        assert_allclose(mine.ravel(), expected.ravel(), atol=1.001e-3)


def test_a_skewed_laws_far_upper_quantile_mirrors_the_lower():
    law, tail = u.SkewStudent(), 2.0**-53
    assert law.ppf(1 - tail, [8, 0.9]) == pytest.approx(-law.ppf(tail, [8, -0.9]))
