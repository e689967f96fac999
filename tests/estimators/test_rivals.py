"""The estimators that the paper compares with."""

import numpy as np
import plain
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import statsmodels_ttgarch as tt
from statsmodels_ttgarch import univariate


def zhu_ling_weights(y):
    c = np.sort(np.abs(y))[-round(0.1 * y.size)]
    big = np.abs(y) * (np.abs(y) > c)
    return np.array(
        [max(1, big[:t][::-1] @ np.arange(1.0, t + 1) ** -9 / c) ** -4 for t in range(y.size)]
    )


CRITERIA = {
    tt.LogLAD: lambda y, h, w: np.abs(np.log(y**2 / h)).sum(),
    tt.WLQML: lambda y, h, w: w @ (0.5 * np.log(h) + np.abs(y) / h**0.5),
    tt.PQML: lambda y, h, w: np.sum(0.5 * np.log(h) + 3.5 * np.log1p(np.abs(y) / h**0.5)),
}


@pytest.mark.parametrize("estimator", CRITERIA)
def test_rivals_minimise_their_criteria(t5, estimator):
    y = t5[:1000]
    fit, weights = estimator(y, mean="zero").fit(backcast=1.0), zhu_ling_weights(y)

    def criterion(params):
        return CRITERIA[estimator](
            y, plain.garch_filter(y, *np.abs(params), backcast=1.0)[0], weights
        )

    best = optimize.minimize(
        criterion, [0.05, 0.1, 0.8], method="Nelder-Mead", options={"fatol": 1e-3}
    )
    assert criterion(fit.params) <= best.fun + 0.01


@pytest.mark.parametrize(
    ("estimator", "options"),
    [(tt.LogLAD, {}), (tt.WLQML, {}), (tt.PQML, {}), (tt.PQML, {"trim": "weak"})],
)
def test_level_puts_a_rival_on_the_variance_scale(t5, estimator, options):
    own, scaled = (
        estimator(t5, mean="zero", level=level, **options).fit() for level in (None, "tail")
    )
    assert plain.tail_level(scaled.std_resid**2, 8) == pytest.approx(1, abs=0.01)
    assert abs(plain.tail_level(own.std_resid**2, 8) - 1) > 0.3
    assert scaled.persistence == pytest.approx(own.persistence, abs=0.005)
    ratio = own.value_at_risk(0.01, "parametric") / scaled.value_at_risk(0.01, "parametric")
    assert np.abs(ratio - 1).mean() < 0.02
    assert ratio[0] == pytest.approx(1, abs=0.15)  # the backcast is on the right scale too
    assert estimator(t5, mean="zero", **options).filter(own.params).llf == pytest.approx(
        own.llf, abs=5
    )
    with pytest.warns(UserWarning, match="own scale"):
        own.forecast()


@pytest.mark.parametrize(("trim", "count"), [("symmetric", 16), ("weak", 48), ("strong", 80)])
def test_pqmttl_solves_its_trimmed_score(t5, trim, count):
    fit = tt.PQML(t5, mean="zero", trim=trim).fit(backcast=1.0)
    h, s = plain.garch_filter(t5, *fit.params, backcast=1.0)
    u = np.abs(t5) / (h**0.5 + np.abs(t5))
    assert fit.trimmed.sum() == count
    assert (
        plain.standard_errors_from_zero(plain.kept(u, t5, count - 8, 8, 0) * (u - 1 / 3.5), s)
        < 1e-4
    )


RIVALS = pytest.mark.parametrize("estimator", CRITERIA)


@RIVALS
def test_a_cap_is_in_standard_deviations(t5, estimator):
    fit = estimator(t5, mean="zero", cap=2.5).fit()
    (omega, alpha, beta), h = fit.params, fit.conditional_volatility**2
    variance = plain.tail_level(fit.std_resid**2, 8) * h
    following = omega + alpha * np.minimum(t5**2, 2.5**2 * variance) + beta * h
    assert_allclose(h[1:], following[:-1], rtol=2e-3)


@RIVALS
def test_the_model_shares_its_fits_scale(t5, estimator):
    model = estimator(t5, mean="zero")
    fit = model.fit()
    assert model.loglike(fit.params) == model.filter(fit.params).llf == pytest.approx(fit.llf)
    assert fit.llf == pytest.approx(tt.QML(t5, mean="zero").fit().llf, abs=10)
    through_arch = tt.arch_model(t5, mean="zero", estimator=estimator)
    through_arch.distribution = univariate.Normal(seed=0)
    for series in (
        model.simulate(fit.params, 400_000, seed=0),
        fit.simulate(400_000, seed=0, errors=lambda rng, size: rng.standard_normal(size)),
        through_arch.simulate(fit.params, 400_000),
    ):
        assert series["data"].var() == pytest.approx(fit.long_run_variance, rel=0.1)
        assert (series["errors"] / series["volatility"]).std() == pytest.approx(1, abs=0.02)
    with pytest.warns(UserWarning, match="own scale"):
        own = np.random.default_rng(0).standard_normal
        drawn = fit.forecast(horizon=9, method="simulation", simulations=20_000, rng=own)
        assert_allclose(drawn.variance, fit.forecast(horizon=9).variance, rtol=0.01)


def test_the_path_error_is_that_of_the_variance():
    estimators = {"own": {"estimator": "loglad"}, "rule": {"estimator": "loglad", "level": "tail"}}
    study = tt.monte_carlo([0.05, 0.1, 0.85], 1500, estimators, replications=5, mean="zero", seed=0)
    assert_allclose(*(study.status.loc[name, "path_error"] for name in estimators), atol=0.02)
