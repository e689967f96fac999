"""Intervals from the score test."""

import pickle

import numpy as np
import plain
import pytest
from arch.data import sp500
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt


def test_a_constant_variance_has_the_textbook_interval(returns):
    squares = returns.to_numpy() ** 2
    limits = tt.QML(returns, mean="zero", vol="constant").fit().conf_int(0.1, method="score")
    reach = 1.6449 * squares.std() / np.sqrt(squares.size)
    assert_allclose(limits.iloc[0] - squares.mean(), [-reach, reach], rtol=0.01)


@pytest.mark.parametrize(
    ("make", "slack"),
    [
        (lambda y: tt.QML(y, dist="t"), 0.05),
        (lambda y: tt.QML(y / 100, vol="egarch"), 0.05),
        (lambda y: tt.QMTTL(y, mean="ar", dist="t", cap=5), 0.15),
        # The trimmed terms change along the way, and the statistic jumps.
        (lambda y: tt.QMTTL(y), 0.35),
    ],
)
def test_the_score_test_is_on_the_edge_at_each_end(markets, make, slack):
    model = make(markets["nasdaq"])
    for name, ends in model.fit().conf_int(method="score").iterrows():
        for end in ends:
            statistic = model.fit_constrained({name: end}).score_test().statistic
            assert np.sqrt(statistic) == pytest.approx(1.96, abs=slack), name


def test_persistence(returns):
    model = tt.QML(returns)
    fit = model.fit()
    table = fit.derived(0.1, method="score")
    lower, upper = table.loc["persistence", ["lower", "upper"]]
    for end in (lower, upper):
        test = model.fit_constrained(f"alpha[1] + beta[1] = {end}").score_test()
        assert test.pvalue == pytest.approx(0.1, abs=0.005)
    assert table.loc["half_life", "lower"] == pytest.approx(np.log(0.5) / np.log(lower))
    report = fit.summary(alpha=0.1, method="score")
    assert f"{lower:.4f} to {upper:.4f}" in report.notes[-1]
    shown = [[float(cell) for cell in row[-2:]] for row in report.tables[1].cells[1:]]
    assert_allclose(shown, fit.conf_int(0.1, method="score"), atol=1e-4)


@pytest.mark.slow
def test_they_cover_where_the_default_ones_do_not():
    truth, misses = np.array([0.05, 0.05, 0.9]), {"normal": 0, "score": 0}
    for seed in range(60):
        shocks = plain.student_t(np.random.default_rng(seed), 3, 700)
        fit = tt.QMTTL(plain.generate("garch", shocks, list(truth))[0], mean="zero").fit()
        for method in misses:
            lower, upper = fit.conf_int(method=method).to_numpy().T
            misses[method] += np.sum((truth < lower) | (truth > upper))
    assert misses["score"] <= 0.07 * 180 < misses["normal"]


@pytest.mark.parametrize(
    "make",
    [
        lambda y: tt.MNWM(y, instruments=y.abs().shift().bfill()).fit(),
        lambda y: tt.LogLAD(y).fit(),
        lambda y: tt.WLQML(y, cap=5).fit(),
        lambda y: tt.QMTTL(y, vol="harch").fit(),
        lambda y: tt.QMTTL(y, vol="ewma").fit(),
        lambda y: tt.QMTTL(y, vol="ewma", mean="zero").fit(),
        lambda y: tt.auto(y),
    ],
)
def test_other_estimators_and_models(markets, make):
    fit = make(markets["wti"].iloc[:2500])
    limits, persistence = fit.conf_int(method="score"), fit.derived(method="score").iloc[0]
    assert ((limits[0] <= fit.params) & (fit.params <= limits[1])).all()
    assert ((limits[1] - limits[0]) / (3.92 * fit.bse)).between(0.3, 4).all()
    assert persistence["lower"] <= fit.persistence <= persistence["upper"]


def test_bounds_and_restrictions_are_kept(returns):
    gjr = tt.QMTTL(returns, vol="gjr", stationary=True).fit()
    assert gjr.params["alpha[1]"] == 0
    lower, upper = gjr.conf_int(cols="alpha[1]", method="score").iloc[0]
    assert lower == 0 and 0.2 < upper / gjr.bse["alpha[1]"] < 2.5
    assert gjr.derived(method="score").loc["persistence", "upper"] <= 1

    tied = tt.QML(returns).fit_constrained("mu = 0.05, alpha[1] + beta[1] = 1")
    limits = tied.conf_int(method="score")
    assert_allclose(limits.loc["mu"], 0.05)
    assert_allclose(limits.loc["alpha[1]"], 1 - limits.loc["beta[1]"].to_numpy()[::-1], atol=1e-3)
    assert_allclose(tied.derived(method="score").loc["persistence", ["lower", "upper"]], 1)


def test_without_arch_effects_beta_may_be_anything_and_omega_up_to_the_variance():
    y = np.random.default_rng(3).normal(size=600)
    fit = tt.QMTTL(y).fit()
    assert fit.bse["beta[1]"] == np.inf
    limits = fit.conf_int(method="score")
    assert list(limits.loc["beta[1]"]) == [0, 1]
    assert limits.loc["omega", 0] == 0 and 1 < limits.loc["omega", 1] / y.var() < 1.3
    lower, upper = fit.derived(method="score").loc["persistence", ["lower", "upper"]]
    assert lower == 0 and 1 <= upper < 1.2


def test_units_saving_and_appending_change_nothing(returns):
    early, late = returns.iloc[:-30], returns.iloc[-30:]
    fit = tt.QMTTL(early, mean="ar").fit()
    limits = fit.conf_int(method="score")
    assert_allclose(pickle.loads(pickle.dumps(fit.append(late))).conf_int(method="score"), limits)
    small = tt.QMTTL(early / 100, mean="ar").fit().conf_int(method="score")
    assert_allclose(small.mul([100, 1, 1e4, 1, 1], axis=0), limits, rtol=1e-3)
    assert fit.conf_int(cols=[4, 0], method="score").equals(limits.iloc[[4, 0]])


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ConvergenceWarning")
def test_refusals_give_the_reason(returns):
    model = tt.QMTTL(returns)
    fit = model.fit()
    instrumented = tt.MNWM(returns.iloc[:-5], instruments=returns.abs().shift()).fit()
    for results, reason in (
        (fit.apply(-returns), "apply"),
        (model.filter(fit.params), "given"),
        (model.fit(maxiter=1), "converged"),
        (instrumented.append(returns.iloc[-5:]), "instruments"),
    ):
        with pytest.raises(ValueError, match=reason):
            results.conf_int(method="score")
        assert "method='score'" not in str(results.summary())


def test_the_summary_points_to_them_only_in_doubt(markets, returns):
    def pointer(fit, **options):
        return "".join(note for note in fit.summary(**options).notes if "method='score'" in note)

    short = tt.QMTTL(returns.iloc[-800:]).fit()
    heavy = tt.simulate([0, 0.05, 0.1, 0.8, 2.5], 5000, dist="pareto", seed=0)["data"]
    assert "800 observations" in pointer(short)
    assert "heavy" in pointer(tt.QMTTL(heavy).fit())
    assert "alpha[1]" in pointer(tt.QMTTL(returns, vol="gjr").fit())
    assert not pointer(short, method="score")
    assert not any(pointer(tt.QMTTL(y).fit()) for y in markets.values())


def test_a_small_penalised_weight_casts_no_doubt_on_the_intervals():
    fit = tt.auto(tt.read_prices(sp500.load()))
    assert fit.conf_int().loc["alpha[slow]"].min() < 0
    assert not any("may mislead" in note for note in fit.notes)
