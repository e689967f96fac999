"""Our fits beside the rest of arch: its bootstraps, its free functions and its warnings."""

import pickle
import subprocess
import sys
import warnings

import arch.univariate
import numpy as np
import pandas as pd
import pytest
from arch import bootstrap
from arch.utility.exceptions import ConvergenceWarning
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt
from statsmodels_ttgarch import univariate

BOOTSTRAPS = {
    "single rows": lambda data: bootstrap.IIDBootstrap(data, seed=1),
    "stationary": lambda data: bootstrap.StationaryBootstrap(100, data, seed=1),
    "circular": lambda data: bootstrap.CircularBlockBootstrap(20, data, seed=1),
    "moving": lambda data: bootstrap.MovingBlockBootstrap(50, data, seed=1),
}
FITS = {
    "drop-in": lambda data: tt.arch_model(data["ret"]).fit(disp="off"),
    "regression": lambda data: tt.arch_model(data["ret"], data["mkt"], "ls").fit(disp="off"),
    "auto": lambda data: tt.auto(data["ret"]),
    "formula": lambda data: tt.QMTTL.from_formula("ret ~ mkt", data, exog_vol="size").fit(),
}


@pytest.mark.parametrize("fit", FITS.values(), ids=FITS)
@pytest.mark.parametrize("scheme", BOOTSTRAPS.values(), ids=BOOTSTRAPS)
def test_a_draw_is_fitted_in_the_order_drawn(frame, scheme, fit):
    for (drawn,), _ in scheme(frame.iloc[-1000:]).bootstrap(2):
        dated = fit(drawn)
        assert_allclose(dated.params, fit(drawn.reset_index(drop=True)).params)
        assert dated.resid.index.equals(drawn.index)
    assert np.isfinite(dated.value_at_risk(0.05)).all()
    assert "Results" in str(dated.summary())


def test_a_draw_from_newest_first_data_is_caught(returns):
    (drawn,), _ = next(BOOTSTRAPS["stationary"](returns.iloc[::-1]).bootstrap(1))
    with pytest.warns(tt.DataWarning, match="newest first"):
        assert_allclose(tt.QMTTL(drawn).endog, drawn.iloc[::-1])


@pytest.mark.parametrize(
    "spoil",
    [
        lambda y: pd.concat([y[:1500], y[1000:]]),
        lambda y: pd.concat([y[1600:], y[800:1800], y[:1000]]),
        lambda y: pd.concat([y[:1500], y[1000:]])[::-1],
        lambda y: pd.concat([y, y[:20]]).sample(frac=1, random_state=0),
        lambda y: pd.concat([y, y[::9]]).sort_index()[::-1],
    ],
    ids=["overlap", "pages backwards", "overlap newest first", "shuffled", "doubled rows"],
)
def test_files_with_repeated_rows_are_still_put_in_order(returns, spoil):
    with pytest.warns(tt.DataWarning) as said:
        fit = tt.QMTTL(spoil(returns)).fit()
    assert "repeated date" in str(said[0].message)
    assert fit.resid.index.is_monotonic_increasing


def test_a_ragged_panel_is_not_taken_for_a_draw(frame):
    stacked = pd.concat([frame["ret"][500:], frame["mkt"], frame["size"][900:1200]])
    with pytest.raises(ValueError, match="unstack"):
        tt.arch_model(stacked)


@pytest.mark.slow
def test_a_plain_import_gives_univariate():
    code = "import statsmodels_ttgarch as arch; arch.univariate.volatility.GARCH"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_only_archs_recursions_are_missing():
    missing = set(arch.univariate.__all__) - set(univariate.__all__)
    assert missing == {"recursions", "recursions_python"}


def test_the_free_functions_give_archs_figures(returns):
    fit = tt.arch_model(returns, mean="ar", lags=1, dist="skewt").fit(disp="off")
    shape = fit.params.iloc[-2:]
    var = fit.value_at_risk(0.05).dropna()

    def figures(module):
        tests = [
            module.kupiec_pof(returns, var),
            module.christoffersen_independence(returns, var),
            module.christoffersen_conditional_coverage(returns[1:].to_numpy(), var, 0.04),
        ]
        light = module.traffic_light(returns, var, 0.05, 500)
        return [
            module.excess_kurtosis(fit.std_resid),
            module.hill_estimator(fit.std_resid),
            module.var_ratio(0.01, module.SkewStudent(), shape),
            *(figure for test in tests for figure in (test.stat, test.pval, test.df)),
            *(light.exceptions, light.probability, light.type1_error, len(light.zone)),
            *module.var_exceptions(returns, var),
        ]

    assert_allclose(figures(univariate), figures(arch.univariate), rtol=1e-8)
    for made in (univariate.kupiec_pof(returns, var), univariate.traffic_light(returns, var)):
        assert pickle.loads(pickle.dumps(made)) == made
    with pytest.warns(UserWarning, match="positive loss"):
        univariate.kupiec_pof(returns, -var)


def test_a_failed_fit_warns_once_in_archs_class_and_stays_failed(returns):
    fit = tt.arch_model(returns).fit(disp="off", options={"maxiter": 1}, show_warning=False)
    for figure in (fit.forecast, fit.value_at_risk, fit.expected_shortfall):
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            figure()
        assert [issubclass(warning.category, ConvergenceWarning) for warning in said] == [True]
        assert said[0].filename == __file__
    assert not fit.converged


def test_the_mean_is_forecast_past_the_given_variances(returns):
    variance = np.linspace(1, 2, len(returns) + 2)
    model = univariate.ARX(returns, lags=1, volatility=univariate.FixedVariance(variance))
    fit = model.fit(disp="off")
    with pytest.warns(UserWarning, match="2 value"):
        ahead = fit.forecast(horizon=4)
    assert_allclose(ahead.mean.iloc[:, :2], fit.forecast(horizon=2).mean)
    assert np.isfinite(ahead.mean).all(axis=None)
    expected = [*(fit.params["scale"] * variance[-2:]), np.nan, np.nan]
    assert_allclose(ahead.residual_variance.iloc[0], expected)


@pytest.mark.parametrize("method", ["analytic", "simulation"])
def test_the_mean_is_forecast_with_no_variance_given_after_the_data(returns, method):
    variance = univariate.FixedVariance(np.linspace(1, 2, len(returns)))
    fit = univariate.ConstantMean(returns, volatility=variance).fit(disp="off")
    with pytest.warns(UserWarning, match="0 value"):
        ahead = fit.forecast(horizon=3, method=method)
    assert_allclose(ahead.mean, fit.params["mu"])
    assert ahead.variance.isna().all(axis=None)


def test_use_t_can_be_set_on_arch_style_results(returns):
    fit = tt.arch_model(returns.iloc[:300]).fit(disp="off")
    normal = fit.pvalues
    fit.use_t = True
    assert (fit.pvalues["mu"] > normal["mu"]) and fit.results.use_t


@pytest.mark.parametrize("scheme", [bootstrap.MovingBlockBootstrap, bootstrap.StationaryBootstrap])
def test_a_draw_of_a_few_long_blocks_keeps_its_order(returns, scheme):
    def moved(draw):
        resid = tt.QML(draw, mean="zero").filter([0.1, 0.1, 0.8]).resid
        return np.array([np.abs(resid.to_numpy() - draw.to_numpy()).max()])

    assert_allclose(scheme(300, returns[-600:], seed=1).apply(moved, 30), 0, atol=1e-12)
