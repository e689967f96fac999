"""Backtests over several periods, shortfall tests, losses and comparisons."""

import copy
import pickle
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._backtest import shortfall_tests
from statsmodels_ttgarch._backtest.backtest_comparison import diebold_mariano
from statsmodels_ttgarch._risk.shock_laws import EarlierEmpirical, Empirical


@pytest.fixture(scope="module")
def y(markets):
    return markets["sp500"].iloc[-1800:]


@pytest.fixture(scope="module")
def backtest(y):
    return tt.rolling_forecast(y, 1000, 200)


@pytest.mark.parametrize("options", [{"mean": "ar", "vol": "gjr"}, {"estimator": "loglad"}])
def test_several_days_are_those_of_a_separate_fit(y, options):
    run = tt.rolling_forecast(y, 1750, 100, horizon=10, simulations=20_000, **options)
    fit = tt.fit_many({"y": y.iloc[:1750]}, **options)["y"].append(y.iloc[1750:1770])
    row = run.forecasts.loc[y.index[1770]]
    assert row["return"] == pytest.approx(y.iloc[1770:1780].sum())
    assert row["VaR 5%"] == pytest.approx(fit.value_at_risk(0.05, horizon=10).iloc[-1], rel=0.04)
    assert row["ES 1%"] == pytest.approx(fit.expected_shortfall(horizon=10).iloc[-1], rel=0.08)
    with warnings.catch_warnings(record=True):  # of a rival's own scale
        paths = fit.forecast(horizon=10, method="bootstrap", simulations=40_000, seed=0)
    totals = paths.simulations.values[0].sum(axis=1)
    assert row["volatility"] == pytest.approx(totals.std(), rel=0.04)
    assert row["mean"] == pytest.approx(paths.mean.iloc[0].sum())
    assert run.forecasts["return"].isna().sum() == 10 and run.volatility.notna().all()


def test_tests_take_periods_that_do_not_overlap(y):
    run = tt.rolling_forecast(y, 1500, 150, horizon=5, levels=0.1, simulations=500)
    apart = run.exceptions()[::-5]
    assert len(run.losses) == 296 and run.traffic_light()[1:3] == (apart.sum(), 60)
    assert "the 60 that do not overlap" in " ".join(str(run.summary()).split())
    assert run.plot().axes[0].get_ylabel() == "5-period return"
    changed = tt.rolling_forecast(
        y.mask(y.index >= y.index[1600], -2 * y), 1500, 150, horizon=5, levels=0.1, simulations=500
    )
    assert changed.value_at_risk().iloc[:101].equals(run.value_at_risk().iloc[:101])
    with pytest.raises(ValueError, match="regressors"):
        tt.rolling_forecast(y, horizon=5, exog=y.shift())


@pytest.mark.parametrize(("periods", "level"), [(250, 0.025), (1000, 0.05)])
def test_shortfall_p_values_are_uniform_for_a_true_law_and_small_for_a_thin_one(periods, level):
    ranks, law = np.random.default_rng(0).random((500, periods)), stats.t(5, scale=0.6**0.5)

    losses = np.zeros_like(ranks)
    losses[ranks < 0.2] = law.isf(ranks[ranks < 0.2])

    def pvalues(forecast):
        var = forecast.isf(level)
        es = forecast.expect(lambda x: x, lb=var) / level
        risks = np.full(periods, var), np.full(periods, es)
        return np.array(
            [
                [shortfall_tests.acerbi_szekely(x, *risks, level).pvalue for x in losses],
                [shortfall_tests.du_escanciano(u, level).pvalue for u in forecast.sf(losses)],
            ]
        )

    true = pvalues(law)
    for size in (0.05, 0.2, 0.5):
        assert_allclose((true < size).mean(axis=1), size, atol=3 * (size * (1 - size) / 500) ** 0.5)
    assert ((pvalues(stats.norm(scale=0.75)) < 0.05).mean(axis=1) > 0.7).all()


@pytest.mark.parametrize("rule", [Empirical, EarlierEmpirical])
def test_a_quantile_of_few_shocks_is_unbiased_and_a_biased_one_is_rejected(rule):
    returns = np.random.default_rng(0).standard_t(5, 60_250)
    windows = np.lib.stride_tricks.sliding_window_view(returns[:-1], 250)
    var, es = -np.array([rule(window).lower_tail(0.01) for window in windows[::5]]).T.repeat(5, 1)
    losses = -returns[250:]
    pvalue = shortfall_tests.acerbi_szekely(losses, var, es, 0.01).pvalue
    if rule is Empirical:
        assert np.mean(losses > var) == pytest.approx(0.01, abs=0.001) and pvalue > 0.05
    else:
        assert np.mean(losses > var) > 0.0125 and pvalue < 0.001


@pytest.mark.parametrize("method", ["parametric", "empirical", "tail"])
def test_shortfall_statistics_equal_their_formulas(y, method):
    run = tt.rolling_forecast(y, 1000, 1000, method=method, levels=0.05)
    fit, rows = tt.QMTTL(y.iloc[:1000]).fit(), run.scored
    errors, z = rows["return"] - rows["mean"], fit.append(y.iloc[1000:]).std_resid.iloc[1000:]
    z2 = 1 + (errors * run.exceptions() / (rows["ES 5%"] + rows["mean"])).mean() / 0.05
    assert run.acerbi_szekely().statistic == pytest.approx(z2)
    ranks = np.sort(fit.std_resid).searchsorted(z, "right") / 1000
    u = stats.norm.cdf(z) if method == "parametric" else ranks
    expected = (np.maximum(1 - u / 0.05, 0).mean() - 0.025) / (0.05 * (1 / 3 - 0.0125) / 800) ** 0.5
    tolerance = {"parametric": 1e-9, "empirical": 0.15, "tail": 0.3}[method]
    assert run.du_escanciano().statistic == pytest.approx(expected, abs=tolerance)


def test_the_fz_loss_is_least_at_the_true_figures(backtest):
    returns, var, es = np.random.default_rng(0).standard_normal(200_000), 1.644854, 2.062713

    def loss(var, es):
        table = {"return": returns, "mean": 0.0, "volatility": 1.0, "VaR 5%": var, "ES 5%": es}
        return replace(backtest, forecasts=pd.DataFrame(table), levels=(0.05,)).fz_loss()

    assert loss(var, es) == pytest.approx(np.log(es), abs=0.01)
    for factor in (0.93, 1.07):
        assert loss(var, es) < min(loss(factor * var, es), loss(var, factor * es))


def test_daily_losses_average_to_the_summarys(backtest):
    losses = backtest.losses
    assert list(losses) == ["QLIKE", "quantile 1%", "FZ 1%", "quantile 5%", "FZ 5%"]
    assert losses.index.equals(backtest.forecasts.index[:-1])
    assert f"{losses['FZ 5%'].mean():.4f}" in str(backtest.summary())


def test_compare_backtests(y, backtest):
    other = tt.rolling_forecast(y, 1200, 200, vol="gjr", cap=5, levels=0.05)
    table = tt.compare(backtest, other)
    assert list(table.losses) == ["GARCH(1, 1), no cap, moving 1000", table.losses.columns[1]]
    assert list(table.losses.index) == ["QLIKE", "quantile 5%", "FZ 5%"] and table.nobs == 600
    gaps = (other.losses - backtest.losses)["FZ 5%"].dropna()
    hac = sm.OLS(gaps, np.ones(600)).fit(cov_type="HAC", cov_kwds={"maxlags": 8})
    assert table.statistics.iloc[2, 1] == pytest.approx(hac.tvalues.item())
    assert table.pvalues.iloc[2, 1] == pytest.approx(hac.pvalues.item(), abs=0.005)
    assert table.losses.iloc[2, 1] - table.losses.iloc[2, 0] == pytest.approx(gaps.mean())
    assert f"({table.pvalues.iloc[0, 1]:.3f})" in str(table) and "left out" in str(table)
    assert tt.compare({"a": backtest}, b=backtest).pvalues.isna().all(axis=None)


def test_diebold_mariano_allows_for_overlap():
    noise = np.random.default_rng(0).standard_normal((1000, 1009))
    sums = np.lib.stride_tricks.sliding_window_view(noise, 10, axis=1).sum(axis=2)
    assert 0.03 < np.mean([diebold_mariano(row, 10)[1] < 0.05 for row in sums]) < 0.09


def test_compare_refuses_what_is_not_comparable(y, backtest):
    for other, error, cause in [
        (tt.QMTTL(y).fit(), TypeError, "either fits or backtests"),
        (tt.rolling_forecast(y / 100, 1700, 200), ValueError, "different returns"),
        (tt.rolling_forecast(y.to_numpy(), 1700, 200), ValueError, "share 0"),
        (replace(backtest, horizon=2), ValueError, "different horizons"),
    ]:
        with pytest.raises(error, match=cause):
            tt.compare(backtest, other)


def test_a_backtest_saved_without_ranks_does_all_the_rest(backtest):
    old = copy.copy(backtest)
    del vars(old)["_ranks"], vars(old)["horizon"]
    old = pickle.loads(pickle.dumps(old))
    assert old.acerbi_szekely().statistic == backtest.acerbi_szekely().statistic
    assert "Du-Escanciano" not in str(old.summary()) and tt.compare(old, backtest).nobs == 800
    with pytest.raises(ValueError, match="Run it again"):
        old.du_escanciano()
    assert pickle.loads(pickle.dumps(backtest)).du_escanciano() == backtest.du_escanciano()


def test_what_it_prints(y):
    run = tt.rolling_forecast(y, 1500, 300, mean="ar", cap=4)
    text, light = " ".join(str(run.summary()).split()), run.traffic_light()
    assert "Mean Model: AR(1)" in text and "Cap: 4" in text
    assert f"{light.zone}\n{light.exceptions} exceptions in 250 periods" in str(light)
    assert f"p = {run.du_escanciano().pvalue:.4f}" in str(run.du_escanciano())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("window", [500, 600])
@pytest.mark.parametrize(
    "index",
    [
        pd.bdate_range("2020", periods=601).delete(5),
        pd.date_range("2020", periods=601, tz="Europe/Paris").delete(599),
        pd.period_range("1960", periods=600, freq="M"),
        pd.bdate_range("2020", periods=600).strftime("%Y-%m-%d"),
        pd.Index(pd.bdate_range("2020", periods=600).date),
    ],
)
def test_no_warning_leaks(y, index, window):
    run = tt.rolling_forecast(y.iloc[:600].set_axis(index), window, 200)
    assert len(run.forecasts) == 601 - window
