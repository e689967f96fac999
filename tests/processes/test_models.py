"""Every variance and mean model: derivatives, truth, units, real data, cap and restrictions."""

import math
import pickle

import numpy as np
import pandas as pd
import plain
import pytest
from numpy.testing import assert_allclose
from scipy import special
from statsmodels.tools.numdiff import approx_fprime, approx_hess

import statsmodels_ttgarch as tt

VOLS = list(plain.RECURSIONS)
BOTH = pytest.mark.parametrize("estimator", [tt.QMTTL, tt.MNWM])


def check_derivatives(model, params):
    numerical = approx_fprime(np.array(params), model.loglikeobs, 1e-6, centered=True)
    assert_allclose(model.score_obs(params), numerical, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("vol", VOLS)
def test_derivatives(returns, vol):
    model = tt.QMTTL(returns.iloc[:400], vol=vol)
    check_derivatives(model, [0.03, *plain.RECURSIONS[vol][0]])


@pytest.mark.parametrize(
    ("options", "params"),
    [
        ({"vol": tt.GARCH(2, 1, 2, power=1.5), "cap": 2}, [0.03, 0.05, 0.04, 0.03, 0.1, 0.5, 0.3]),
        ({"mean": tt.InMean("log", tt.ARMA(1, 2))}, [0.03, 0.2, -0.3, 0.1, 0.05, 0.05, 0.1, 0.85]),
        ({"mean": "in-mean", "vol": tt.EGARCH(1, 1, 1)}, [0.03, 0.1, 0.01, 0.15, -0.1, 0.95]),
        ({"dist": "t"}, [0.03, 0.05, 0.1, 0.85, 6]),
        ({"dist": "skewt"}, [0.03, 0.05, 0.1, 0.85, 6, -0.2]),
        ({"dist": "ged"}, [0.03, 0.05, 0.1, 0.85, 1.3]),
    ],
)
def test_derivatives_of_combinations(returns, options, params):
    check_derivatives(tt.QMTTL(returns.iloc[:400], **options), params)


def test_derivatives_with_regressors_and_the_sample_backcast(frame):
    model = tt.QML(frame["ret"], frame["mkt"], exog_vol=frame["size"])
    params = [0.03, 0.8, 0.02, 0.1, 0.8, 0.02]
    check_derivatives(model.filter(params, backcast="sample").model, params)


def test_hessian(returns):
    model, params = tt.QMTTL(returns, dist="t"), np.array([0.05, 0.03, 0.12, 0.85, 6.0])
    assert_allclose(model.hessian(params), approx_hess(params, model.loglike), rtol=2e-3, atol=0.5)


@pytest.mark.parametrize("vol", VOLS)
def test_a_long_t5_sample_gives_back_the_truth(vol):
    y, h = plain.generate(vol, plain.student_t(np.random.default_rng(0), 5, 60_200))
    truth = [0.0, *plain.RECURSIONS[vol][0]]
    assert_allclose(
        tt.QMTTL(y, vol=vol).filter(truth).conditional_volatility[1000:] ** 2, h[1000:], rtol=1e-9
    )
    for estimator in (tt.QMTTL, tt.MNWM):
        fit = estimator(y, vol=vol).fit()
        assert (np.abs(fit.params - truth) < 4 * fit.bse).all()
        assert np.sqrt(np.mean(np.log(fit.conditional_volatility**2 / h) ** 2)) < 0.04


@pytest.mark.parametrize("vol", VOLS)
def test_simulation_follows_the_plain_loop(vol):
    z = plain.student_t(np.random.default_rng(1), 5, 1200)
    series = tt.simulate(
        [0.0, *plain.RECURSIONS[vol][0]], 1000, vol=vol, errors=lambda rng, n: z, burn=200
    )
    assert_allclose(series["data"].iloc[600:], plain.generate(vol, z)[0][600:], rtol=1e-8)


@BOTH
@pytest.mark.parametrize("vol", VOLS)
def test_real_returns_converge_and_results_survive_saving(markets, estimator, vol):
    for y in markets.values():
        fit = estimator.from_formula("ret ~ 1", y.to_frame(), vol=vol).fit()
        assert fit.converged
        assert np.isfinite(fit.bse).all()
    assert str(pickle.loads(pickle.dumps(fit)).summary()) == str(fit.summary())


@pytest.mark.parametrize(
    "options",
    [{"vol": vol} for vol in VOLS]
    + [{"mean": "arma"}, {"mean": tt.InMean("var")}, {"mean": tt.InMean("log")}],
)
def test_units_do_not_matter(returns, options):
    base = tt.QMTTL(returns, **options).fit()
    for unit in (1e-7, 1e6):
        fit = tt.QMTTL(returns * unit, **options).fit()
        assert_allclose(fit.conditional_volatility / unit, base.conditional_volatility, rtol=1e-5)
        assert_allclose(fit.fittedvalues / unit, base.fittedvalues, atol=1e-5)
        assert fit.bse["beta[1]" if "beta[1]" in fit.bse else "alpha[1]"] == pytest.approx(
            base.bse["beta[1]" if "beta[1]" in fit.bse else "alpha[1]"], rel=1e-4
        )
        assert fit.persistence == pytest.approx(base.persistence, abs=1e-6)


@pytest.mark.parametrize(
    "make", [lambda u: tt.GJR(threshold=-0.5 * u), lambda u: tt.STGARCH(speed=2 / u)]
)
def test_known_settings_are_in_the_datas_units(returns, make):
    base, decimal = (tt.QMTTL(returns * u, vol=make(u)).fit() for u in (1, 0.01))
    assert_allclose(100 * decimal.conditional_volatility, base.conditional_volatility, rtol=1e-4)


def test_gjr_threshold(returns):
    fit = tt.QMTTL(returns, vol=tt.GJR(threshold=-0.5)).filter([0, 0.05, 0.02, 0.2, 0.8])
    e, h = returns.to_numpy(), fit.conditional_volatility.to_numpy() ** 2
    assert_allclose(h[1:], (0.05 + (0.02 + 0.2 * (e < -0.5)) * e**2 + 0.8 * h)[:-1])


@pytest.mark.parametrize("vol", VOLS)
def test_news_impact_is_the_recursion(returns, vol):
    params, step = plain.RECURSIONS[vol]
    fit = tt.QMTTL(returns, vol=vol).filter([0, *params])
    h = np.median(fit.conditional_volatility**2)
    assert_allclose(fit.news_impact([-3, 0, 2]), [step(e, h, *params) for e in (-3, 0, 2)])


@pytest.mark.parametrize(
    "vol", ["garch", "gjr", "agarch", "qgarch", "nagarch", "vgarch", "stgarch"]
)
def test_long_run_variance_is_the_mean_of_a_long_series(returns, vol):
    fit = tt.QMTTL(returns, vol=vol).filter([0, *plain.RECURSIONS[vol][0]])
    assert np.mean(fit.simulate(400_000, seed=0)["volatility"] ** 2) == pytest.approx(
        fit.long_run_variance, rel=0.03
    )


def test_persistence_is_infinite_without_the_moment_that_it_needs(returns):
    fit = tt.QMTTL(returns, vol="aparch", dist="t").filter([0, 0.05, 0.05, 0.2, 0.85, 3.0, 2.5])
    assert fit.persistence == fit.long_run_variance == fit.half_life == np.inf


def test_qgarch_stays_positive(markets):
    p = tt.QMTTL(markets["sp500"], vol="qgarch").fit().params
    assert p["gamma[1]"] ** 2 == pytest.approx(4 * p["alpha[1]"] * p["omega"], rel=1e-6)


def arithmetic(e, h, theta):
    omega, alpha, beta = theta
    return omega + alpha * e**2 + beta * h


def with_math_and_branches(e, h, theta):
    size = e if e > 0 else -e
    return max(theta[0] + theta[1] * math.pow(size, 2) + theta[2] * np.exp(math.log(h)), 1e-300)


def opaque(e, h, theta):
    return theta[0] + theta[1] * e * e + special.exp2(np.log2(h)) * theta[2]


def custom(recursion):
    return tt.CustomVariance(
        recursion, ["w", "a", "b"], [(0, None), (0, 1), (0, 1)], [0.3, 0.2, 0.5]
    )


@pytest.mark.parametrize(
    ("recursion", "compiled", "unit"),
    [
        (arithmetic, True, 1),
        (arithmetic, True, 0.01),
        (with_math_and_branches, True, 1),
        (opaque, False, 1),
    ],
)
def test_a_user_written_garch_is_the_built_in_one(returns, recursion, compiled, unit):
    y, vol = returns.iloc[-700:] * unit, custom(recursion)
    assert vol.compiled == compiled
    for estimator in (tt.QMTTL, tt.MNWM):
        own, built_in = estimator(y, vol=vol).fit(), estimator(y).fit()
        assert_allclose(own.params, built_in.params, rtol=1e-4)
        assert_allclose(own.bse, built_in.bse, rtol=1e-3)
    own = pickle.loads(pickle.dumps(own))
    assert own.persistence == pytest.approx(built_in.persistence, rel=1e-5)
    assert own.long_run_variance == pytest.approx(built_in.long_run_variance, rel=1e-3)
    paths = [
        fit.forecast(horizon=3, method="simulation", seed=1).variance for fit in (own, built_in)
    ]
    assert_allclose(*paths, rtol=1e-4)


def test_a_model_with_no_usable_start_says_so(returns):
    vol = custom(lambda e, h, theta: theta[0] - theta[1] * e**2 + theta[2] * h)
    for call in (lambda: tt.QMTTL(returns, vol=vol).start_params, tt.LogLAD(returns, vol=vol).fit):
        with pytest.raises(ValueError, match="No start"):
            call()


def test_a_custom_model_is_checked():
    with pytest.raises(ValueError, match="must be positive"):
        custom(lambda e, h, theta: -h)
    with pytest.raises(ValueError, match="outside"):
        tt.CustomVariance(arithmetic, "wab", [(0, 1)] * 3, [2, 0.1, 0.1])


@BOTH
def test_arma_with_a_regressor_and_a_premium_is_recovered(estimator):
    rng = np.random.default_rng(0)
    e, h = plain.generate("garch", plain.student_t(rng, 5, 30_200))
    x, y = rng.standard_normal(e.size), np.zeros(e.size)
    for t in range(1, e.size):
        y[t] = 0.1 + 0.5 * y[t - 1] + 0.7 * x[t] + 0.3 * e[t - 1] + 0.2 * h[t] ** 0.5 + e[t]
    fit = estimator(y, x, mean=tt.InMean("vol", "arma")).fit()
    assert list(fit.params.index[:5]) == ["Const", "y[1]", "x0", "theta[1]", "kappa"]
    assert (np.abs(fit.params - [0.1, 0.5, 0.7, 0.3, 0.2, 0.05, 0.08, 0.88]) < 4 * fit.bse).all()


def test_simulation_and_filter_invert_each_other(frame):
    options = {"mean": tt.InMean("var", tt.ARMA(2, 1)), "cap": 2.0}
    params = [0.1, 0.4, -0.2, 0.7, 0.3, 0.05, 0.05, 0.1, 0.8, 0.04]
    x, v = frame["mkt"].to_numpy(), frame["size"].to_numpy()
    series = tt.simulate(params, 2500, exog=x, exog_vol=v, seed=0, **options)
    fit = tt.QMTTL(series["data"], x, exog_vol=v, **options).filter(params)
    assert_allclose(fit.resid[500:], series["errors"][500:], atol=1e-9)
    assert_allclose(fit.conditional_volatility[500:], series["volatility"][500:])


def test_lag_names(returns):
    assert tt.QMTTL(returns, mean="AR", lags=[1, 3]).param_names[:3] == [
        "Const",
        "ret[1]",
        "ret[3]",
    ]
    assert tt.QMTTL(returns, mean="har").param_names[1:4] == ["ret[0:1]", "ret[0:5]", "ret[0:22]"]
    assert tt.QMTTL(returns, mean="arma", vol="nagarch").param_names[2] == "ma[1]"


@BOTH
def test_variance_regressors_are_recovered(estimator):
    rng = np.random.default_rng(0)
    v, z, y, h = rng.exponential(size=20_000), plain.student_t(rng, 5, 20_000), [0.0], 1.0
    for t in range(1, v.size):
        h = 0.05 + 0.08 * y[-1] ** 2 + 0.7 * h + 0.2 * v[t]
        y.append(z[t] * h**0.5)
    fit = estimator.from_formula("y ~ 0", pd.DataFrame({"y": y, "v": v}), exog_vol="v").fit()
    assert (np.abs(fit.params - [0.05, 0.08, 0.7, 0.2]) < 4 * fit.bse).all()


def test_signed_variance_regressors_need_egarch(frame):
    with pytest.raises(ValueError, match="'mkt' is negative at 2009.*egarch"):
        tt.QMTTL(frame["ret"], exog_vol=frame["mkt"].shift())
    fit = tt.QMTTL(frame["ret"], exog_vol=frame["mkt"].shift(), vol="egarch").fit()
    assert fit.tvalues["mkt"] < -3


@BOTH
def test_fixed_parameters_and_igarch(returns, estimator):
    fixed = estimator(returns, level="mean").fit_constrained({"mu": 0.0}, backcast=2.0)
    zero = estimator(returns, mean="zero", level="mean").fit(backcast=2.0)
    assert_allclose(fixed.params.iloc[1:], zero.params, rtol=1e-3)
    assert_allclose(fixed.bse, [0, *zero.bse], rtol=0.01)
    assert fixed.aic == pytest.approx(zero.aic, abs=0.05)
    assert "fixed" in str(fixed.summary())
    igarch = estimator(returns / 100).fit_constrained("alpha[1] + beta[1] = 1")
    assert igarch.persistence == pytest.approx(1, abs=1e-9)
    assert igarch.bse["alpha[1]"] == pytest.approx(igarch.bse["beta[1]"])
    with pytest.raises(ValueError, match="score_test"):
        igarch.wald_test("alpha[1] + beta[1] = 1")


@pytest.mark.parametrize(
    ("options", "fixed"),
    [
        ({"vol": "aparch"}, {"omega": 4e-4}),
        ({"vol": "egarch"}, {"omega": -0.3}),
        ({"dist": "t"}, {"nu": 5.0}),
        ({}, {"mu": 0.0, "omega": 2e-6, "alpha[1]": 0.1, "beta[1]": 0.88}),
    ],
)
def test_values_are_fixed_in_the_users_units(returns, options, fixed):
    fit = tt.QML(returns / 100, **options).fit_constrained(fixed)
    assert fit.params[list(fixed)].to_dict() == pytest.approx(fixed)
    free = fit.bse.to_numpy() > 0
    at_bound = fit.params.index.str.startswith("gamma")
    assert np.abs(fit.model.score(fit.params) * fit.bse)[free & ~at_bound].sum() < 0.2


def test_impossible_restrictions_are_refused(returns):
    for constraints in ({"alpha[1]": -0.1}, {"alpha": 0.1}, "mu = 0, mu = 1"):
        with pytest.raises(ValueError, match="bounds|parameters are|contradict"):
            tt.QMTTL(returns).fit_constrained(constraints)


@pytest.mark.parametrize("vol", VOLS)
def test_cap_clips_what_enters_the_recursion(vol):
    y, h = plain.generate(vol, plain.student_t(np.random.default_rng(0), 3, 1700), cap=2.5)
    fit = tt.QMTTL(y, vol=vol, cap=2.5).filter([0, *plain.RECURSIONS[vol][0]])
    assert_allclose(fit.conditional_volatility[1000:] ** 2, h[1000:], rtol=1e-9)


@BOTH
def test_with_a_cap_a_missed_split_anywhere_moves_little(returns, estimator):
    clean = estimator(returns, cap=5).fit().params
    for day in [*range(7), *range(50, 2500, 61), 2499]:
        spoiled = returns.mask(returns.index == returns.index[day], -69.0)
        assert (estimator(spoiled, cap=5).fit().params - clean).abs().max() <= 0.02


@pytest.mark.parametrize("day", [1, 1200])
@pytest.mark.parametrize("estimator", [tt.QMTTL, tt.QML])
def test_the_summary_points_at_a_bad_tick(returns, estimator, day):
    assert "cap=" not in str(estimator(returns).fit().summary())
    returns.iloc[day] = -69.0
    note = estimator(returns).fit().notes[-1]
    assert f"{returns.index[day]:%Y-%m-%d}" in note
    assert "cap=5" in note


@pytest.mark.parametrize(
    ("dist", "shape"),
    [("normal", []), ("t", [8]), ("skewt", [8, -0.4]), ("ged", [1.3]), ("pareto", [6])],
)
def test_simulated_errors_are_standardised_and_seeded(dist, shape):
    def draw():
        return tt.simulate([1.0, *shape], 400_000, mean="zero", vol="constant", dist=dist, seed=0)[
            "data"
        ]

    z = draw()
    assert z.equals(draw())
    assert z.mean() == pytest.approx(0, abs=0.006)
    assert z.var() == pytest.approx(1, abs=0.03)
    if dist == "pareto":
        assert (z.abs() * math.sqrt(0.1) > 1).mean() == pytest.approx(2**-6, rel=0.05)


def test_simulation_refuses_bad_parameters():
    with pytest.raises(ValueError, match="mu, omega, alpha"):
        tt.simulate([0.05, 0.05, 0.9], 100)
    with pytest.raises(ValueError, match="negative"):
        tt.simulate([0, -0.05, 0.05, 0.9], 100)
    with pytest.raises(ValueError, match="nu must"):
        tt.simulate([0, 0.05, 0.05, 0.9, 2.0], 100, dist="t")
