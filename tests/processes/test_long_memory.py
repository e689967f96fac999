"""FIGARCH, FIAPARCH, HARCH, MIDAS, the moving averages and given variances."""

import pickle

import arch.univariate as au
import numpy as np
import plain
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt

# class, arguments, parameters
CASES = [
    ("FIGARCH", {}, [0.04, 0.15, 0.45, 0.5]),
    ("FIGARCH", {"p": 0, "power": 1.0, "truncation": 300}, [0.05, 0.45, 0.35]),
    ("FIGARCH", {"q": 0}, [0.1, 0.1, 0.25]),
    ("FIAPARCH", {}, [0.05, 0.15, 0.4, 0.45, 0.4, 1.5]),
    ("HARCH", {"lags": [1, 5, 22]}, [0.2, 0.1, 0.3, 0.4]),
    ("MIDASHyperbolic", {"asym": True}, [0.2, 0.6, 0.3, 0.4]),
    ("MIDASHyperbolic", {"m": 66}, [0.2, 0.8, 0.4]),
    ("EWMAVariance", {}, []),
    ("EWMAVariance", {"lam": None}, [0.97]),
    ("RiskMetrics2006", {}, []),
    ("APARCH", {"p": 3, "o": 2, "common_asym": True}, [0.04, 0.05, 0.04, 0.02, 0.5, 0.85, 1.4]),
]
EACH = pytest.mark.parametrize(("name", "options", "params"), CASES, ids=[c[0] for c in CASES])
NAMES = ["figarch", "fiaparch", "harch", "midas", "ewma", "riskmetrics2006"]
ESTIMATORS = [tt.QMTTL, tt.MNWM, tt.QML, tt.LogLAD, tt.WLQML, tt.PQML]


def pair(y, name, options):
    theirs = au.ZeroMean(y, volatility=getattr(au, name)(**options))
    return tt.QML(y, mean="zero", vol=getattr(tt, name)(**options)), theirs


@EACH
def test_variances_and_forecasts_are_archs(returns, name, options, params):
    ours, theirs = pair(returns, name, options)
    assert ours.param_names == theirs.volatility.parameter_names()
    ours, theirs = ours.filter(params), theirs.fix(params)
    assert_allclose(ours.conditional_volatility, theirs.conditional_volatility, rtol=1e-10)
    horizon = 1 if "APARCH" in name or "power" in options else 30
    a, b = (fit.forecast(horizon=horizon, start=100).variance for fit in (ours, theirs))
    assert_allclose(a, b, rtol=1e-10)
    z = np.random.default_rng(0).standard_normal((20, 30))
    paths = {"method": "simulation", "simulations": 20, "rng": lambda size: z}
    a, b = (fit.forecast(horizon=30, start=2495, **paths).simulations for fit in (ours, theirs))
    assert_allclose(a.variances, b.variances, rtol=1e-10)


@EACH
def test_the_likelihood_is_no_lower_than_archs(markets, name, options, params):
    for y in (markets["sp500"].iloc[-1500:], markets["wti"].iloc[-1500:]):
        ours, theirs = pair(y, name, options)
        assert ours.fit().llf > theirs.fit(disp="off").loglikelihood - 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("name", list(plain.LONG_MEMORY))
def test_robust_fits_recover_a_t5_truth(name):
    y, h = plain.generate_long(name, plain.student_t(np.random.default_rng(0), 5, 22_000))
    truth = [0.0, *plain.LONG_MEMORY[name][0]]
    filtered = tt.QMTTL(y, vol=name).filter(truth).conditional_volatility
    assert_allclose(filtered[1000:] ** 2, h[1000:], rtol=1e-9)
    for estimator in (tt.QMTTL, tt.MNWM):
        fit = estimator(y, vol=name).fit()
        assert (np.abs(fit.params - truth) < 4 * fit.bse).all()
        assert np.sqrt(np.mean(np.log(fit.conditional_volatility**2 / h) ** 2)) < 0.06


@pytest.mark.parametrize("name", list(plain.LONG_MEMORY))
def test_a_cap_in_the_filter_and_in_simulation(name):
    z = plain.student_t(np.random.default_rng(0), 3, 8000)
    y, h = plain.generate_long(name, z, cap=2.5)
    options = {"mean": "zero", "vol": name, "cap": 2.5}
    params = plain.LONG_MEMORY[name][0]
    filtered = tt.QMTTL(y, **options).filter(params).conditional_volatility
    assert_allclose(filtered[-500:] ** 2, h[-500:], rtol=1e-6)
    series = tt.simulate(params, 8000, errors=lambda rng, n: z, burn=0, **options)
    assert_allclose(series["data"][-500:], y[-500:], rtol=1e-3)


@pytest.mark.parametrize(
    ("vol", "mean"), [*((vol, "constant") for vol in NAMES), *((vol, "zero") for vol in NAMES[-2:])]
)
def test_every_estimator_gives_a_usable_fit(returns, vol, mean):
    reference = tt.QML(returns, vol=vol, mean=mean).fit().conditional_volatility
    for estimator in ESTIMATORS:
        fit = estimator(returns, vol=vol, mean=mean).fit()
        assert fit.converged and np.isfinite(fit.bse).all()
        assert "Converged:" in str(fit.summary())
        if vol not in ("harch", "midas"):  # where a rival may keep a level of its own
            assert np.median(fit.conditional_volatility / reference) == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("vol", NAMES)
def test_units_appending_risk_and_saving(returns, vol):
    fit, small = (tt.QMTTL(returns[:2400] * u, vol=vol, cap=5).fit() for u in (1, 1e-4))
    assert_allclose(small.conditional_volatility * 1e4, fit.conditional_volatility, rtol=1e-5)
    assert_allclose(small.value_at_risk(horizon=3) * 1e4, fit.value_at_risk(horizon=3), rtol=1e-4)
    assert_allclose(
        small.simulate(50, seed=0) * 1e4, fit.simulate(50, seed=0), rtol=1e-3, atol=1e-5
    )
    assert small.persistence == pytest.approx(fit.persistence, abs=1e-5)

    longer = fit.append(returns[2400:])
    assert longer.conditional_volatility[:2400].equals(fit.conditional_volatility)
    ahead = fit.forecast(horizon=2, method="bootstrap", seed=0).variance.iloc[0, 0]
    assert longer.conditional_volatility.iloc[2400] ** 2 == pytest.approx(ahead)
    restored = pickle.loads(pickle.dumps(longer))
    assert restored.conditional_volatility.equals(longer.conditional_volatility)
    assert str(restored.summary()) == str(longer.summary())


def test_persistence_and_news_impact(returns):
    fit = tt.QML(returns, mean="zero", vol="harch").filter([0.2, 0.1, 0.3, 0.4])
    h, first = np.median(fit.conditional_volatility**2), 0.1 + 0.3 / 5 + 0.4 / 22
    assert (fit.persistence, fit.long_run_variance) == pytest.approx((0.8, 1.0))
    assert np.isnan(fit.half_life)
    assert_allclose(fit.news_impact([0, 3]), 0.2 + (0.8 - first) * h + first * np.array([0, 9]))
    for vol in ("ewma", "riskmetrics2006"):
        fit = tt.QML(returns, mean="zero", vol=vol).fit()
        size = np.median(fit.conditional_volatility**2) ** 0.5
        assert fit.persistence == pytest.approx(1) and fit.half_life == np.inf
        assert_allclose(fit.news_impact([-size, size]), size**2)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: tt.FIGARCH(p=2), "p is 2, above the limit of 1"),
        (lambda: tt.FIAPARCH(delta=5), "delta must"),
        (lambda: tt.HARCH([]), "at least one lag"),
        (lambda: tt.MIDASHyperbolic(asym="no"), "True or False"),
        (lambda: tt.EWMAVariance(1.0), "lam must"),
        (lambda: tt.RiskMetrics2006(kmax=30), "passes tau0"),
        (lambda: tt.FixedVariance([1.0, np.nan]), "positive numbers"),
    ],
)
def test_bad_arguments_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
