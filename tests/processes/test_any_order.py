"""The looped kernels, against plain loops, numerical derivatives and arch."""

import math
from dataclasses import dataclass

import arch.univariate as au
import numpy as np
import plain
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import special
from statsmodels.tools.numdiff import approx_fprime
from statsmodels.tools.sm_exceptions import ConvergenceWarning

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._compiler.symbolic import tanh, where
from statsmodels_ttgarch._equations.sums import cross
from statsmodels_ttgarch._filtering.forecast_state import generate
from statsmodels_ttgarch._filtering.looped import loop_of
from statsmodels_ttgarch._filtering.unrolled import unrolls
from statsmodels_ttgarch._processes.mean import Mean, read_mean
from statsmodels_ttgarch._processes.process import Process
from statsmodels_ttgarch._processes.variance.base import POSITIVE, UNIT, LaggedModel
from statsmodels_ttgarch._solver import region


@dataclass(frozen=True)
class Awkward(LaggedModel):
    """Uses the lag as a number, inside a function that cannot be split into weight and series."""

    asymmetry_needs_alpha = False

    def carry(self, p, lag, e, h, level):
        alpha, gamma, beta = self.at_lag(p, lag)
        bend = tanh(gamma * e + 0.1 * lag) ** 2
        return 0.9**lag * where(e < 0, gamma, alpha) * e**2 + 0.01 * bend + beta * level

    def bounds(self):
        return [POSITIVE] + [UNIT] * (self.p + self.o + self.q)


def uneven(vol):
    """A start of the model with no two lags alike and nothing at zero."""
    start = np.array(vol.starts()[-1])
    return start * np.linspace(0.8, 1.0, start.size) + 0.004 * np.linspace(1, 2, start.size)


@pytest.mark.parametrize(
    ("vol", "mean", "mean_params", "cap", "backcast"),
    [
        (tt.GARCH(5, 2, 3), "constant", [0.03], None, "sample"),
        (tt.GARCH(120, 0, 1), tt.ARMA(1, 2), [0.03, 0.1, 0.2, -0.1], None, None),
        (tt.GARCH(3, 1, 3), "zero", [], None, "omega"),
        (tt.APARCH(3, 2, 2, common_asym=True), "constant", [0.03], 1.5, None),
        (tt.EGARCH(2, 3, 3), tt.InMean("log", tt.ARMA(1, 1)), [0.03, 0.2, -0.3, 0.1], 2, "sample"),
        (Awkward(4, 3, 2), "constant", [0.03], None, None),
        (tt.FIGARCH(), "constant", [0.03], 1.5, "sample"),
        (tt.FIAPARCH(truncation=150), "in-mean", [0.03, 0.1], 2, None),
        (tt.HARCH([1, 5, 200]), "constant", [0.03], None, None),
        (tt.MIDASHyperbolic(asym=True), "constant", [0.03], None, "sample"),
        (tt.RiskMetrics2006(), tt.ARMA(2, 2), [0.03, 0.1, 0.1, 0.2, -0.1], 2, "sample"),
        (tt.FixedVariance(np.linspace(1, 2, 400)), "constant", [0.03], None, None),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_looped_derivatives(frame, vol, mean, mean_params, cap, backcast):
    frame = frame.iloc[:400]
    model = tt.QML(frame["ret"], exog_vol=frame["size"], vol=vol, mean=mean, cap=cap)
    assert not unrolls(Process(read_mean(mean), vol))
    params = np.r_[mean_params, uneven(vol), 0.02]
    model = model.filter(params, backcast=backcast).model
    numerical = approx_fprime(params, model.loglikeobs, 1e-6, centered=True)
    assert_allclose(model.score_obs(params), numerical, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("name", [name for name in plain.RECURSIONS if name != "arch"])
def test_a_long_model_with_idle_lags_is_the_short_one(returns, name):
    values, step = plain.RECURSIONS[name]
    short = tt.QML(returns, vol=name, mean="zero")
    kind = {"garch": tt.GARCH, "gjr": tt.GJR}.get(name) or getattr(tt, name.upper())
    model = tt.QML(returns, vol=kind(p=3, q=4), mean="zero", cap=3)
    params = dict.fromkeys(model.param_names, 0.0) | dict(zip(short.param_names, values))
    h = model.filter(params).conditional_volatility.to_numpy() ** 2
    e = np.clip(returns.to_numpy(), -3 * h**0.5, 3 * h**0.5)
    assert_allclose(h[1:], [step(*past, *values) for past in zip(e[:-1], h)], rtol=1e-10)


def test_a_users_model_at_long_lags_follows_its_own_carry():
    vol, z = Awkward(7, 3, 2), plain.student_t(np.random.default_rng(0), 5, 900)
    p = uneven(vol)
    series = tt.simulate(p, 900, mean="zero", vol=vol, errors=lambda rng, n: z, burn=0)
    e, h = series["data"].to_numpy(), series["volatility"].to_numpy() ** 2
    for t in range(7, 900, 50):
        carries = [vol.carry(p, j, e[t - 1 - j], h[t - 1 - j], h[t - 1 - j]) for j in range(7)]
        assert h[t] == pytest.approx(p[0] + sum(carries), rel=1e-12)
    filtered = tt.QML(e, mean="zero", vol=vol).filter(p).conditional_volatility
    assert_allclose(filtered[200:] ** 2, h[200:], rtol=1e-10)


def test_long_lags_in_mean_and_variance_forecast_as_arch_does(returns):
    vol = tt.GARCH(40, 3, 5)
    params = np.r_[0.02, -0.05, 0.03, 0.1, -0.2, uneven(vol) * np.r_[1, [0.5] * 48]]
    theirs = au.HARX(returns, lags=[1, 5, 22, 300], volatility=au.GARCH(40, 3, 5)).fix(params)
    ours = tt.QML(returns, mean=tt.HAR([1, 5, 22, 300]), vol=vol).filter(params)
    a, b = (fit.forecast(horizon=60, start=2400) for fit in (ours, theirs))
    assert_allclose(a.mean, b.mean, atol=1e-12)
    assert_allclose(a.variance, b.variance, rtol=1e-9)


@pytest.mark.parametrize("vol", [tt.AGARCH(3, 2, 3), tt.VGARCH(3, 2, 3)], ids=str)
def test_the_formula_at_long_lags_is_the_mean_of_paths(returns, vol):
    fit = tt.QML(returns, mean="zero", vol=vol).filter(
        [0.05, 0.05, 0.03, 0.04, 0.8, -0.5, 0.4, 0.1, 0.3]
    )
    paths = fit.forecast(horizon=8, method="simulation", simulations=200_000, seed=0)
    assert_allclose(fit.forecast(horizon=8).variance, paths.variance, rtol=0.004)


def test_no_regressors_add_nothing_whatever_lies_in_memory():
    none = np.lib.stride_tricks.as_strided(np.full(1, np.nan), (0, 4), (0, 0))
    for vol in (tt.GARCH(), tt.GARCH(3)):
        process, params = Process(Mean(), vol), np.r_[0.0, vol.starts()[0]]
        assert np.isfinite(
            generate(process, params, np.ones(4), 1.0, np.empty(0), none, none)
        ).all()


def test_many_regressors_are_recovered():
    rng = np.random.default_rng(0)
    x, slopes = rng.standard_normal((3000, 40)), np.linspace(-1, 1, 40)
    y = x @ slopes + plain.generate("garch", plain.student_t(rng, 5, 3200))[0]
    fit = tt.QMTTL(y, x).fit()
    assert (np.abs(fit.params - np.r_[0, slopes, plain.RECURSIONS["garch"][0]]) < 4 * fit.bse).all()


def test_bounds_by_exchange_give_the_same_fit(returns, monkeypatch):
    quick = tt.QML(returns, vol=tt.GARCH(45, 3, 2)).fit()
    monkeypatch.setattr(region, "_MANY_PARAMETERS", 1000)
    assert_allclose(quick.params, tt.QML(returns, vol=tt.GARCH(45, 3, 2)).fit().params, atol=1e-5)
    assert (quick.params == 0).sum() > 10


def test_products_of_many_rows():
    left, right = np.split(np.random.default_rng(0).standard_normal((55, 1100)), [26])
    assert_allclose(cross(left, right), left @ right.T, atol=1e-10)
    assert_allclose(cross(right, right), right @ right.T, atol=1e-10)


def test_qml_with_many_parameters_has_the_errors_of_weighted_least_squares():
    rng = np.random.default_rng(0)
    x, v = rng.standard_normal((1500, 110)), rng.uniform(1, 4, 1500)
    y = 50 * rng.standard_normal(1500) * v**0.5
    fit = tt.QML(y, x, mean="zero", vol=tt.FixedVariance(v)).fit()
    assert_allclose(fit.bse[:-1], sm.WLS(y, x, 1 / v).fit(cov_type="HC0").bse, rtol=0.01)
    assert "expected Hessian" in fit.notes[-1]


def test_an_overfitted_arma_stops_and_says_why(markets):
    with pytest.warns(ConvergenceWarning, match="not invertible"):
        fit = tt.QMTTL(markets["sp500"], mean=tt.ARMA(40, 40)).fit()
    assert fit.mle_retvals["iterations"] < 100
    assert tt.QMTTL(markets["sp500"], mean=tt.ARMA(0, 40)).fit().converged


def test_a_recursion_that_cannot_be_compiled_runs_in_the_loop_too(returns):
    def opaque(e, h, theta):
        return theta[0] + theta[1] * e * e + special.exp2(math.log2(h)) * theta[2]

    vol = tt.CustomVariance(opaque, "wab", [(0, None), (0, 1), (0, 1)], [0.3, 0.2, 0.5])
    params = [0.03, 0.1, -0.1, 0.05, 0.02, 0.05, 0.1, 0.85]
    own, built_in = (tt.QML(returns[:300], mean=tt.AR(4), vol=v) for v in (vol, "garch"))
    assert_allclose(own.score_obs(params), built_in.score_obs(params), rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize(
    "family",
    [
        [tt.GARCH(3, 0, 1), tt.GARCH(2, 0, 4), tt.GARCH(50, 0, 2)],
        [tt.APARCH(3, 1, 1), tt.APARCH(6, 4, 3)],
        [tt.FIGARCH(power=1.5), tt.FIGARCH(0, 1, 1.2, 300)],
        [tt.FIGARCH(), tt.HARCH([1, 5]), tt.HARCH(9)],
        [tt.RiskMetrics2006(), tt.RiskMetrics2006(2000, 5)],
        [tt.FixedVariance([1.0, 2.0]), tt.FixedVariance([3.0])],
    ],
    ids=lambda family: family[0].name,
)
def test_orders_and_constants_share_a_kernel(family):
    assert len({loop_of(Process(Mean(), vol)).kernel for vol in family}) == 1
