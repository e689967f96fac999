"""Intervals, tests of the parameters, and the bootstrap."""

import pickle

import numpy as np
import pandas as pd
import plain
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import statsmodels_ttgarch as tt


def test_linear_tests(fit):
    r, cov = np.array([0, 0, 1, 1]), fit.cov_params().to_numpy()
    z = (r @ fit.params - 1) / np.sqrt(r @ cov @ r)
    assert fit.t_test("alpha[1] + beta[1] = 1").tvalue == pytest.approx(z)
    assert fit.wald_test((r, 1)).statistic == pytest.approx(z**2)
    assert fit.f_test("alpha[1] + beta[1] = 1").pvalue == pytest.approx(stats.f.sf(z**2, 1, 2496))


def test_a_joint_test_does_not_depend_on_units(returns):
    results = [
        tt.QMTTL(returns * unit).fit().wald_test("omega = 0, beta[1] = 0.8") for unit in (1, 1e-7)
    ]
    assert results[0].statistic == pytest.approx(results[1].statistic, rel=1e-5)


def test_nonlinear_wald_and_delta_method(returns):
    fit = tt.QML(returns).fit()
    _, omega, alpha, beta = fit.params
    gap, cov = 1 - alpha - beta, fit.cov_params().to_numpy()
    gradient = np.array([0, 1 / gap, omega / gap**2, omega / gap**2])
    error = np.sqrt(gradient @ cov @ gradient)
    test = fit.wald_test(lambda p: p["omega"] / (1 - p["alpha[1]"] - p["beta[1]"]) - 2)
    assert test.statistic == pytest.approx(((omega / gap - 2) / error) ** 2, rel=1e-5)
    table = fit.derived()
    assert_allclose(table["estimate"], [1 - gap, np.log(0.5) / np.log(1 - gap), omega / gap])
    assert_allclose(table["std err"].iloc[[0, 2]], [np.sqrt(cov[2:, 2:].sum()), error], rtol=1e-5)
    assert (table["lower"] < table["estimate"]).all() and (table["estimate"] < table["upper"]).all()


def test_log_intervals(fit):
    limits = fit.conf_int(method="log")
    assert np.sqrt(limits.loc["omega"].prod()) == pytest.approx(fit.params["omega"])
    assert limits.loc["mu"].equals(fit.conf_int().loc["mu"])


def instruments_for(y):
    lagged = pd.Series(y).shift(fill_value=0.0)
    return pd.DataFrame(
        {"sign": np.sign(lagged).ewm(alpha=0.2).mean()}
        | {f"ewma{a}": lagged.abs().ewm(alpha=a).mean() for a in (0.6, 0.2, 0.05)}
    )


@pytest.mark.slow
def test_score_and_j_tests_have_size_and_power():
    def pvalues(vol, seed):
        y, _ = plain.generate(
            vol,
            plain.student_t(np.random.default_rng(seed), 5, 2700),
            {"gjr": [0.05, 0.02, 0.2, 0.83]}.get(vol),
        )
        score = tt.QMTTL(y, vol="gjr").fit_constrained({"gamma[1]": 0}).score_test()
        kept, replaced = (
            tt.MNWM(y, instruments=instruments_for(y), keep_scores=keep).fit().jtest()
            for keep in (True, False)
        )
        assert (score.df, kept.df, replaced.df) == (1, 4, 2)
        return score.pvalue, kept.pvalue, replaced.pvalue

    null = np.array([pvalues("garch", seed) for seed in range(100)])
    assert all(stats.kstest(column, "uniform").pvalue > 0.01 for column in null.T)
    assert (
        np.mean([np.less(pvalues("gjr", seed), 0.05) for seed in range(20)], axis=0) > 0.5
    ).all()


def test_two_step_gmm_minimises_its_criterion(returns):
    fit = tt.MNWM(
        returns.to_numpy(),
        mean="zero",
        instruments=instruments_for(returns.to_numpy()),
        keep_scores=False,
    ).fit()
    moments = fit.model.momcond(fit.params)
    assert moments.shape == (2500, 5)
    textbook = 2500 * fit.model.gmmobjective(
        fit.params, np.linalg.inv(fit.model.calc_weightmatrix(moments))
    )
    assert fit.jtest().statistic == pytest.approx(textbook, rel=0.3)
    assert tuple(pickle.loads(pickle.dumps(fit)).jtest()) == pytest.approx(tuple(fit.jtest()))


def test_tests_that_do_not_apply_say_why(fit, returns):
    with pytest.raises(ValueError, match="fit_constrained"):
        fit.score_test()
    with pytest.raises(ValueError, match="instruments"):
        fit.jtest()
    with pytest.warns(tt.DataWarning, match="shift"):
        tt.MNWM(returns, instruments=returns**2)


@pytest.mark.slow
def test_bootstrap():
    y = tt.simulate([0.05, 0.1, 0.05, 0.1, 0.85, 6.0], 2500, mean="ar", dist="t", seed=0)["data"]
    model = tt.QMTTL(y, mean="ar")
    fit = model.fit()
    draws = fit.bootstrap(150, seed=1)
    assert draws.converged.all()
    assert_allclose(draws.bse, fit.bse, rtol=0.3)
    assert ((draws.draws.mean() - fit.params).abs() < 0.6 * fit.bse).all()
    assert (draws.conf_int()[0] < fit.params).all()
    as_covariance = model.fit(cov_type="bootstrap", cov_kwds={"nrep": 150, "seed": 1})
    assert_allclose(as_covariance.bse, draws.bse)
    assert "bootstrap" in str(as_covariance.summary())


def test_trimming_sensitivity(fit):
    table = fit.trimming_sensitivity([0.025, 0.1]).table
    assert list(table["k2"]) == [8, 32]
    assert_allclose(table.loc[0.025, fit.params.index].astype(float), fit.params)


def test_sensitivity_shows_a_fit_that_is_none_of_its_rows(returns):
    fit = tt.QMTTL(returns, dist="t").fit()
    sweep = pickle.loads(pickle.dumps(fit.trimming_sensitivity([0.025])))
    assert (sweep.table["k2"].item(), sweep.fit["k1"], sweep.fit["k2"]) == (8, 0, 0)
    assert list(sweep.fit[fit.params.index]) == list(fit.params)
    printed = next(line for line in repr(sweep).splitlines() if line.startswith("the fit"))
    assert f"{fit.params['nu']:.4f}" in printed
    assert sweep.plot().axes[-1].lines[-1].get_ydata()[0] == fit.params["nu"]


def test_parameters_are_known_by_their_place_and_not_by_their_name(frame):
    exog = pd.DataFrame(
        {"omega_fund": frame["mkt"], "k1": frame["size"], "persistence": frame["mkt"].shift()}
    )
    fit = tt.QMTTL(frame["ret"], exog).fit()
    moved = (fit.conf_int(method="log") != fit.conf_int()).any(axis=1)
    assert list(moved.index[moved]) == ["omega", "alpha[1]"]
    sweep = fit.trimming_sensitivity([0.025])
    row = sweep.table.iloc[0]
    assert (row["k1"], row["persistence"]) == (280, fit.persistence)
    assert list(row[sweep.bse.columns]) == list(fit.params)
    with pytest.raises(ValueError, match="new data have .'x1', 'x0', 'v2'"):
        fit.apply(frame["ret"], exog.set_axis(["x1", "x0", "v2"], axis=1))
