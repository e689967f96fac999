"""What the models and results inherit from statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.base.model import GenericLikelihoodModel, LikelihoodModelResults
from statsmodels.iolib import summary2
from statsmodels.sandbox.regression.gmm import GMM

import statsmodels_ttgarch as tt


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


def test_statsmodels_report_builders(fit, returns):
    base = summary2.Summary()
    base.add_base(fit)
    assert f"{fit.params['beta[1]']:.4f}" in base.as_text()
    assert f"({fit.bse['beta[1]']:.4f})" in summary2.summary_col([fit]).as_text()
    ols, report = sm.OLS(returns, np.ones(returns.size)).fit(), fit.summary()
    report.add_table_params(ols, xname=["<mean>"])
    report.add_table_2cols(ols, title="More", gleft=[("R2:", ["0.5"])], gright=[("n:", ["7"])])
    for text in (report.as_text(), report.as_html(), report.as_latex(), report.as_csv()):
        assert f"{returns.mean():.4f}" in text and "R2:" in text
    assert "&lt;mean&gt;" in report.as_html()
    foreign = ols.summary()
    foreign.add_table_params(fit, use_t=False)
    assert f"{fit.params['beta[1]']:.4f}" in foreign.as_text()


def test_the_iid_weight_matrix_is_refused(returns):
    model = tt.MNWM(returns)
    with pytest.raises(ValueError, match="Use 'cov'"):
        model.calc_weightmatrix(model.momcond(model.start_params), "iid")
