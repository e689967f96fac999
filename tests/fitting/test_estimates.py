"""The estimating equations and covariances, against plain transcriptions and published figures."""

import numpy as np
import pandas as pd
import plain
import pytest
from arch.data import nasdaq
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.tools.sm_exceptions import ConvergenceWarning

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._processes.distributions import StudentT
from statsmodels_ttgarch._processes.shocks import PooledShocks
from statsmodels_ttgarch._results.results import filtered_of


@pytest.mark.parametrize(
    ("trim", "counts"),
    [
        ("strong", (280, 8, 1)),
        ("WEAK", (80, 8, 1)),
        ("symmetric", (8, 8, 1)),
        (tt.Trimming(17, 5, 3), (17, 5, 3)),
    ],
)
def test_the_papers_score_equation_and_equation_25(t5, trim, counts):
    model = tt.QMTTL(t5, mean="zero", trim=trim, level="trimmed")
    fit = model.fit(backcast="omega", cov_kwds={"use_correction": False})
    h, s = plain.garch_filter(t5, *fit.params)
    x = t5**2 / h
    keep = plain.kept(x, t5, *counts)
    assert_array_equal(fit.trimmed, ~keep)
    assert plain.standard_errors_from_zero(keep * (x - 1), s) < 1e-5
    assert_allclose(
        fit.cov_params(), np.mean(keep * (x - 1) ** 2) * np.linalg.inv(s.T @ s), rtol=1e-6
    )
    assert_allclose(fit.trimmed_llf, -0.5 * np.sum(keep * (np.log(2 * np.pi * h) + x)))


@pytest.mark.parametrize("level", ["tail", "mean"])
def test_centred_equation_level_rule_and_corrected_covariance(t5, level):
    fit = tt.QMTTL(t5, mean="zero", level=level).fit(backcast=1.0)
    h, s = plain.garch_filter(t5, *fit.params, backcast=1.0)
    x = t5**2 / h
    keep, ordered = plain.kept(x, t5, 280, 8, 1), np.sort(x)
    centre = x[keep].mean()

    def term(values):
        return (values > ordered[279]) * (values < ordered[-8]) * (values - centre)

    slope = (term(x * np.exp(0.4)).mean() - term(x * np.exp(-0.4)).mean()) / (2 * np.sinh(0.4))
    size, r = plain.tail_level(x, 8) if level == "tail" else x.mean(), keep * (x - centre)
    assert abs(np.log(size)) < 20 / x.size  # zero but for the backcast, which no parameter scales
    assert plain.standard_errors_from_zero(r / slope + np.log(size), s) < 2e-3
    if level == "mean":
        a = np.linalg.inv(s.T @ s)
        p = np.outer(a @ s.sum(0), a @ s.sum(0)) / x.size
        assert_allclose(fit.cov_params(), r.var() / slope**2 * (a - p) + x.var() * p, rtol=0.01)


@pytest.mark.slow
def test_the_tail_rules_standard_error_covers_and_ignores_a_bad_tick():
    def fit(z):
        results = tt.QMTTL(z, mean="zero", vol="constant").fit()
        return results.params.item(), results.bse.item()

    samples = plain.student_t(np.random.default_rng(1), 4, (400, 2500))
    estimates, errors = np.transpose([fit(z) for z in samples])
    assert 0.92 <= np.mean(np.abs(estimates - 1) < 1.96 * errors) <= 0.98
    spoiled = np.r_[samples[0], -69.0]
    assert fit(spoiled)[1] < 0.2 * np.std(spoiled**2) / np.sqrt(spoiled.size)


WEIGHTS = {
    "simple": lambda u: 1.0,
    "tukey": lambda u: (1 - u**2) ** 2,
    "exponential": lambda u: np.exp(-u),
    "hampel": lambda u: np.select([u <= 0.5, u <= 0.75], [1, 0.5 / u], 0.5 * (1 - u) / (0.25 * u)),
}


@pytest.mark.parametrize("transform", WEIGHTS)
def test_mnwm_solves_the_recentred_moments(t5, transform):
    fit = tt.MNWM(t5, mean="zero", transform=transform, widen=False).fit(backcast=1.0)
    h, s = plain.garch_filter(t5, *fit.params, backcast=1.0)
    z = t5 / np.sqrt(h)
    c = np.sort(np.abs(z))[-8]

    def psi(values):
        return values * WEIGHTS[transform](np.abs(values) / c) * (np.abs(values) < c)

    squares = (psi(z) * plain.kept(z**2, t5, 0, 8, 1)) ** 2
    slope = np.mean(psi(z * np.exp(0.2)) ** 2 - psi(z * np.exp(-0.2)) ** 2) / (2 * np.sinh(0.4))
    terms = (squares - squares.mean()) / slope + np.log(plain.tail_level(z**2, 8))
    assert plain.standard_errors_from_zero(terms, s) < 0.02
    assert fit.trimmed.sum() == 9


def test_tukey_is_widened_on_thin_tails_and_says_so():
    y, _ = plain.generate("garch", np.random.default_rng(2).standard_normal(2700))
    wide, narrow = (tt.MNWM(y, transform="tukey", widen=widen).fit() for widen in (True, False))
    assert "widened" in str(wide.summary())
    assert "widened" not in str(narrow.summary())
    assert wide.bse["beta[1]"] < 0.7 * narrow.bse["beta[1]"]


def test_without_trimming_the_papers_qmttl_is_qml(t5):
    untrimmed = tt.QMTTL(t5, trim=tt.Trimming(0, 0, 0), level="trimmed")
    fit = untrimmed.fit(backcast=1.0, cov_kwds={"use_correction": False})
    assert_allclose(fit.params, tt.QML(t5).fit(backcast=1.0).params, atol=1e-6)
    assert not fit.trimmed.any()


@pytest.mark.parametrize(
    ("estimator", "printed"), [(tt.QMTTL, [0.029, 0.113, 0.893]), (tt.MNWM, [0.016, 0.117, 0.884])]
)
def test_table_3_nasdaq(estimator, printed):
    prices = nasdaq.load().loc["2008":"2010"]
    y = 100 * np.log((prices["Open"] + prices["Close"]) / 2).diff()
    omega, alpha, beta = estimator(y, mean="zero").fit().params
    assert printed[0] / 4 < omega < printed[0]  # ours is the smaller
    assert_allclose([alpha, beta], printed[1:], atol=0.02)


@pytest.mark.parametrize(
    ("cov_type", "errors"),
    [
        ("hessian", [0.00846212, 0.00285271, 0.0265228, 0.0335527]),
        ("opg", [0.00843359, 0.00132298, 0.0139737, 0.0165604]),
        ("robust", [0.00918935, 0.00649319, 0.0535317, 0.0724614]),
    ],
)
def test_fiorentini_calzolari_panattoni_benchmark(reference_file, cov_type, errors):
    fit = tt.QML(pd.read_csv(reference_file("dem2gbp.csv"))).fit(
        backcast="sample", cov_type=cov_type
    )
    assert_allclose(fit.params, [-0.00619041, 0.0107613, 0.153134, 0.805974], rtol=5e-5)
    assert_allclose(fit.bse, errors, rtol=5e-5)


def test_backcast_is_archs_on_ordinary_data_and_clips_a_bad_tick(returns):
    returns, params = returns.iloc[500:], [0.05, 0.02, 0.1, 0.88]

    def first(estimator, y):
        return estimator(y).filter(params).conditional_volatility.iloc[0]

    assert first(tt.QMTTL, returns) == pytest.approx(first(tt.QML, returns), rel=1e-12)
    spoiled = returns.mask(returns.index == returns.index[2], -69.0)
    assert first(tt.QMTTL, spoiled) < 3 * first(tt.QMTTL, returns) < 0.5 * first(tt.QML, spoiled)


def test_the_estimate_does_not_depend_on_the_start(t5):
    model = tt.QMTTL(t5)
    far = model.fit(start_params={"mu": 0.5, "omega": 2.0, "alpha[1]": 0.4, "beta[1]": 0.2})
    assert_allclose(far.params, model.fit().params, atol=1e-6)


def test_stationary_binds_only_when_asked(markets):
    y = markets["nasdaq"].loc["2008":"2010"]
    free = tt.QMTTL(y, level="trimmed").fit()
    held = tt.QMTTL(y, level="trimmed", stationary=True).fit()
    assert 0.9999 < held.persistence < 1 < free.persistence
    assert "persistence < 1" in str(held.summary())


def test_running_out_of_iterations_is_reported(t5):
    with pytest.warns(ConvergenceWarning, match="standard errors from zero"):
        fit = tt.QMTTL(t5).fit(maxiter=1)
    assert not fit.converged
    assert not fit.mle_retvals["converged"]
    assert "did not converge" in str(fit.summary())


def test_beta_is_unidentified_without_arch_effects():
    # A large value is always followed by a small one, so alpha would go negative.
    y = np.random.default_rng(3).standard_normal(1000) * np.tile([2.0, 0.5], 500)
    fit = tt.QMTTL(y).fit()
    assert fit.converged
    assert fit.params["alpha[1]"] == 0
    assert np.isinf(fit.bse["beta[1]"])
    assert 0 < fit.t_test("mu = 0").sd < 0.1
    text = str(fit.summary())
    assert "On a bound: " in text
    assert "Unidentified: omega, beta[1]" in text
    with pytest.raises(ValueError, match="unidentified"):
        fit.wald_test("beta[1] = 0.9")


@pytest.mark.slow
def test_heavy_tails_converge_and_beat_qml():
    study = tt.monte_carlo(
        [0.05, 0.05, 0.9, 2.5],
        800,
        ["qmttl", "mnwm", "qml"],
        replications=150,
        mean="zero",
        dist="pareto",
        seed=0,
    )
    assert study.status["converged"].mean() >= 0.995
    errors = study.status["path_error"].groupby("estimator").median()
    assert errors[["qmttl", "mnwm"]].max() < 0.8 * errors["qml"]


@pytest.mark.slow
@pytest.mark.parametrize("dist", ["normal", "t"])
def test_the_mean_is_the_mean_under_skewed_errors(dist):
    study = tt.monte_carlo(
        [0.05, 0.05, 0.05, 0.9, 3.5, -0.5],
        2500,
        {"fit": {"dist": dist}},
        replications=150,
        dist="skewt",
        seed=0,
    )
    assert study.summary().loc[("fit", "mu"), "reject"] <= 0.1


def test_a_wrong_t_distorts_the_level_of_qml_but_not_ours():
    truth = tt.simulate([0.05, 0.05, 0.9, 2.5], 20_000, mean="zero", dist="pareto", seed=0)
    ours, theirs = (
        np.log(
            cls(truth["data"], dist="t").fit().conditional_volatility / truth["volatility"]
        ).mean()
        * 2
        for cls in (tt.QMTTL, tt.QML)
    )
    assert abs(ours) < 0.3
    assert theirs > 0.6


@pytest.mark.slow
@pytest.mark.parametrize(("dist", "shape"), [("t", [6.0]), ("skewt", [6.0, -0.3]), ("ged", [1.4])])
def test_distribution_parameters_are_recovered_with_honest_errors(dist, shape):
    study = tt.monte_carlo(
        [0.0, 0.05, 0.08, 0.88, *shape],
        2500,
        {"fit": {"dist": dist}},
        replications=120,
        dist=dist,
        seed=0,
    )
    table = study.summary().loc["fit"].iloc[4:]
    assert (table["bias"].abs() < 0.6 * table["sd"]).all()
    assert_allclose(study.bse.iloc[:, 4:].median(), table["sd"], rtol=0.25)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("period", [2, 4])
def test_a_long_series_with_periodic_zeros_gets_its_scale(period):
    y = np.random.default_rng(0).standard_normal(5000 * period)
    y[::period] = 0.0
    fit = tt.QMTTL(y, mean="zero", vol="constant").fit()
    assert fit.params.item() == pytest.approx(1 - 1 / period, rel=0.03)
    assert np.isfinite(tt.QMTTL(y).fit().params).all()


@pytest.mark.parametrize(
    ("estimator", "options"),
    [
        (tt.QMTTL, {"vol": "gjr", "dist": "skewt"}),
        (tt.QML, {"vol": "gjr", "dist": "skewt"}),
        (tt.QMTTL, {"vol": "tarch", "dist": "t"}),
        (tt.MNWM, {"dist": "t", "cap": 4}),
        (tt.QMTTL, {"vol": tt.GJR(threshold=-1.0)}),
        (tt.LogLAD, {}),
    ],
)
def test_stationary_holds_under_the_distribution_and_the_residuals(estimator, options):
    y = tt.simulate(
        [0.02, 0.06, 0.16, 0.87, 5, -0.5], 1200, mean="zero", vol="gjr", dist="skewt", seed=0
    )
    y = y["data"] / y["volatility"] ** 0.5 * np.exp(np.arange(1200) / 250)
    free, held = (estimator(y, stationary=flag, **options).fit() for flag in (False, True))
    filtered = filtered_of(held)
    z = filtered.shocks / max(np.sqrt(np.mean(filtered.shocks**2)) / filtered.scale, 1)
    under_residuals = filtered.process.persistence(
        filtered.fit.params, PooledShocks(z, filtered.process.cap), filtered.typical_variance
    )
    assert 0.9999 < max(held.persistence, under_residuals) < 1 < free.persistence


@pytest.mark.parametrize(("low", "high"), [(-np.inf, -1.5), (-3, 0.5), (0, 5), (0, np.inf)])
def test_the_ts_partial_moments(low, high):
    law, width = StudentT(), np.sqrt(1 - 2 / 4.5)
    expected = stats.t(4.5, scale=width).expect(lambda z: abs(z) ** 1.3, lb=low, ub=high)
    assert law.partial_moment(1.3, low, high, [4.5]) == pytest.approx(expected, rel=1e-7)
