"""The statsmodels interface, inference, the summary and saved results."""

import pickle
import pickletools

import numpy as np
import pandas as pd
import plain
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.base.model import GenericLikelihoodModel, LikelihoodModelResults
from statsmodels.sandbox.regression.gmm import GMM
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch

import statsmodels_ttgarch as tt


@pytest.fixture(params=[tt.QMTTL, tt.MNWM])
def fit(request, returns):
    return request.param(returns).fit()


def test_results_are_statsmodels_results(fit, returns, capsys):
    assert isinstance(fit, LikelihoodModelResults)
    assert isinstance(fit.model, GenericLikelihoodModel if isinstance(fit.model, tt.QMTTL) else GMM)
    assert fit.model.exog_names == list(fit.params.index) == ["mu", "omega", "alpha[1]", "beta[1]"]
    assert fit.model.endog_names == "ret"
    assert_allclose(
        fit.llf, stats.norm.logpdf(returns, fit.params["mu"], fit.conditional_volatility).sum()
    )
    assert (fit.aic, fit.bic) == pytest.approx((8 - 2 * fit.llf, 4 * np.log(2500) - 2 * fit.llf))
    assert_allclose(fit.pvalues, 2 * stats.norm.sf(np.abs(fit.params / fit.bse)))
    assert_allclose(fit.conf_int(0.1)[1], fit.params + 1.6448536 * fit.bse)
    assert_allclose(
        fit.wald_test_terms(scalar=True).table["pvalue"].astype(float), fit.pvalues, atol=1e-12
    )
    assert (
        fit.cov_params(column="mu") == fit.cov_params(column=0) == pytest.approx(fit.bse["mu"] ** 2)
    )
    fit.model.fit(disp="off")
    assert capsys.readouterr().out == ""


def test_inherited_methods_work_or_refuse(returns):
    qmttl, mnwm = tt.QMTTL(returns), tt.MNWM(returns)
    params = mnwm.fit().params.to_numpy()
    assert qmttl.nloglike(params) == -qmttl.loglike(params)
    assert_allclose(qmttl.predict(params), params[0])
    assert np.abs(qmttl.start_params - params).max() < 0.1
    moments = mnwm.momcond(params)
    assert moments.shape == (2500, mnwm.nmoms)
    assert np.abs(moments.sum(0) / np.linalg.norm(moments, axis=0)).max() < 1e-5
    assert_allclose(mnwm.calc_weightmatrix(moments + np.arange(4)), np.cov(moments.T, ddof=0))
    weights, away = np.linalg.inv(mnwm.calc_weightmatrix(moments)), params * [1, 1, 1.3, 1]
    assert mnwm.gmmobjective(params, weights) < 1e-12 < mnwm.gmmobjective(away, weights)
    assert mnwm.score(away, weights)[2] > 0
    assert (np.diag(mnwm.gradient_momcond(params)) < 0).all()
    fit = qmttl.fit()
    for method in (
        mnwm.fitgmm,
        mnwm.fititer,
        qmttl.hessian_factor,
        qmttl.expandparams,
        fit.remove_data,
    ):
        with pytest.raises(NotImplementedError):
            method()


def test_a_second_fit_leaves_the_first_alone(returns):
    model = tt.QMTTL(returns)
    first = model.fit()
    model.fit(backcast="omega")
    assert first.llf == model.loglike(first.params) == tt.QMTTL(returns).fit().llf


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


def test_tail_index_and_its_interval():
    rng = np.random.default_rng(0)

    def estimate():
        z = rng.random(5000) ** (-1 / 3) * rng.choice([-1, 1], 5000)
        return tt.QML(z, mean="zero", vol="constant").filter([1.0]).tail_estimate()

    estimates = [estimate() for _ in range(200)]
    assert 0.9 <= np.mean([e.lower < 3 < e.upper for e in estimates]) <= 0.99
    typical = sorted(estimates, key=lambda e: e.estimate)[100]
    assert (typical.log_penalty, typical.qml_rate) == pytest.approx((1 / 6, 1 / 3), abs=0.03)
    assert "fourth moment is infinite" in str(typical)


def test_trimming_sensitivity(fit):
    table = fit.trimming_sensitivity([0.025, 0.1]).table
    assert list(table["k2"]) == [8, 32]
    assert_allclose(table.loc[0.025, fit.params.index].astype(float), fit.params)


def test_classical_diagnostics_match_statsmodels(fit):
    z = fit.std_resid
    assert fit.ljung_box(7, robust=False).statistic == pytest.approx(
        acorr_ljungbox(z, [7])["lb_stat"].item()
    )
    assert fit.ljung_box(7, squared=True).pvalue == pytest.approx(
        acorr_ljungbox((z**2).rank(), [7])["lb_pvalue"].item()
    )
    assert fit.arch_lm_test(5, robust=False).statistic == pytest.approx(het_arch(z, nlags=5)[0])
    assert fit.sign_bias_test().pvalue < 1e-4  # equities have a leverage effect, which GARCH lacks


def test_rank_diagnostics_are_valid_without_a_fourth_moment():
    rng = np.random.default_rng(0)
    models = (tt.QML(rng.standard_t(2.5, 1000), mean="zero", vol="constant") for _ in range(200))
    pvalues = np.array([model.filter([1.0]).diagnostics()["pvalue"] for model in models])
    assert all(stats.kstest(column, "uniform").pvalue > 0.01 for column in pvalues.T)


def test_summary_is_legible_in_decimals(returns):
    fit = tt.QMTTL(returns / 100).fit()
    text = str(fit.summary())
    row = next(line for line in text.splitlines() if line.startswith("omega")).split()
    assert_allclose(
        [float(row[1]), float(row[2])], [fit.params["omega"], fit.bse["omega"]], rtol=1e-3
    )
    for expected in (
        "GARCH(1, 1)",
        "2009-01-27",
        "2018-12-31",
        "280 smallest",
        "self-normalised",
        f"{fit.persistence:.4f}",
        f"{fit.tail_index:.2f}",
    ):
        assert expected in text
    assert max(map(len, text.splitlines())) <= 78


def test_users_text_stays_text(frame):
    name = r"<b>P&L_%</b> \x $1"
    fit = tt.QMTTL(frame["ret"].rename(name), frame["mkt"].rename(name)).fit()
    for report in (fit.summary(title=name), tt.compare({name: fit})):
        assert "<b>" not in report.as_html() + report._repr_html_() + report.tables[-1].as_html()
        assert "&lt;b&gt;P&amp;L" in report.as_html()
        assert r"P\&L\_\%" in report.as_latex()
        assert r"\x" not in report.as_latex()
        assert name in report.as_csv()


def test_compare(returns):
    garch, gjr, lad = (
        tt.QMTTL(returns).fit(),
        tt.QMTTL(returns, vol="gjr").fit(),
        tt.LogLAD(returns).fit(),
    )
    table = tt.compare(garch, gjr, lad=lad)
    assert list(table.params) == ["QMTTL", "QMTTL (2)", "lad"]
    assert table.params.loc["gamma[1]"].isna().tolist() == [True, False, True]
    assert table.statistics.loc["aic", "lad"] == lad.aic
    assert "own scale for lad" in str(table)


def test_a_formula_fit_is_whole_after_saving(frame):
    frame = frame.assign(day=frame.index.day_name(), half=pd.Categorical(frame.index.month > 6))
    past, new = frame.iloc[:-5], frame.iloc[-5:]
    fit = tt.QMTTL.from_formula(
        "ret ~ center(mkt) + day + half", past, exog_vol="np.sqrt(size)", dist="t"
    ).fit()
    loaded = pickle.loads(pickle.dumps(fit))
    assert loaded.forecast(horizon=5, exog=new.drop(columns="ret")).mean.equals(
        fit.forecast(horizon=5, exog=new).mean
    )
    assert_allclose(loaded.append(new).fittedvalues.iloc[-5:], fit.predict(new))
    assert loaded.model.fit().params.equals(fit.params)


def test_a_pickle_names_one_function_of_ours_and_no_library(fit):
    strings = [arg for op, arg, _ in pickletools.genops(pickle.dumps(fit)) if isinstance(arg, str)]
    assert [s for s in strings if s.startswith(("statsmodels", "numpy", "pandas"))] == [
        "statsmodels_ttgarch._saved"
    ]


def test_a_newer_format_is_refused(fit):
    restore, (state,) = fit.__reduce__()
    with pytest.raises(ValueError, match="Upgrade"):
        restore(state | {"format": 99})
