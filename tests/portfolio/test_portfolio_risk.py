"""The volatility, value at risk and shortfall of a weighted sum of assets."""

import numpy as np
import pandas as pd
import plain_dcc
import polars as pl
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._risk.horizon import Horizon
from statsmodels_ttgarch._risk.source import Draws

WEIGHTS = pd.Series({"A": 0.7, "B": 0.5, "C": -0.3, "D": 0.1})


@pytest.fixture(scope="module")
def panel():
    return plain_dcc.panel(4, 1500, seed=2)


@pytest.fixture(scope="module")
def dcc(panel):
    return tt.DCC(panel, cap=5).fit()


def test_daily_figures_are_those_of_the_covariances(panel, dcc):
    book, w = dcc.portfolio(WEIGHTS[::-1]), WEIGHTS.to_numpy()
    pulls = dcc.conditional_covariance().to_numpy().reshape(-1, 4, 4) @ w
    sd, means = np.sqrt(pulls @ w), dcc.univariate.params["mu"].to_numpy()
    z = (panel @ w - means @ w) / sd
    assert_allclose(book.conditional_volatility, sd)
    assert_allclose(book.returns, panel @ w)
    quantile = np.quantile(z, 0.05, method="weibull")
    assert_allclose(book.value_at_risk(0.05), -means @ w - quantile * sd)
    shortfall = np.quantile(z, (np.arange(10_000) + 0.5) / 1e6, method="weibull").mean()
    assert_allclose(book.expected_shortfall(), -means @ w - shortfall * sd, rtol=1e-6)
    assert_allclose(book.contributions(), w * pulls / sd[:, None])
    expected = -means * w - quantile * w * pulls / sd[:, None]
    assert_allclose(book.contributions("value_at_risk", 0.05), expected)
    normal = book.value_at_risk(0.01, "parametric")
    assert_allclose(normal, 2.326348 * sd - means @ w, rtol=1e-6)


@pytest.mark.parametrize("method", ["empirical", "parametric", "tail"])
@pytest.mark.parametrize("options", [{"mean": "ar", "vol": "gjr"}, {"vol": "egarch", "cap": 4}])
def test_one_asset_alone_has_its_univariate_figures(panel, method, options):
    res = tt.DCC(panel[["A", "B"]], **options).fit()
    book, fit = res.portfolio([0, 2]), res.univariate["B"]
    assert_allclose(book.value_at_risk(0.02, method), 2 * fit.value_at_risk(0.02, method))
    for cumulative in (True, False):
        ahead = {"horizon": 4, "simulations": 3000, "cumulative": cumulative}
        ours, theirs = (of.expected_shortfall(0.02, method, **ahead) for of in (book, fit))
        assert_allclose(ours, 2 * theirs)
        assert ours.index.equals(theirs.index) and ours.name == theirs.name


def test_the_next_periods_figure_is_the_daily_one_after_append(panel):
    res = tt.DCC(panel.iloc[:-1], mean="ar").fit()
    ahead, daily = res.portfolio(WEIGHTS), res.append(panel.iloc[-1]).portfolio(WEIGHTS)
    assert ahead.value_at_risk(horizon=1).item() == pytest.approx(daily.value_at_risk().iloc[-1])
    assert_allclose(ahead.contributions(horizon=3).iloc[0], daily.contributions().iloc[-1])
    assert_allclose(daily.value_at_risk().iloc[:-1], ahead.value_at_risk())


@pytest.mark.parametrize("mean", ["constant", "ar"])
def test_volatility_ahead_is_that_of_the_forecast_covariance(panel, mean):
    res = tt.DCC(panel, mean=mean).fit()
    book, forecast = res.portfolio(WEIGHTS), res.forecast(7)
    for cumulative, matrix in [
        (True, forecast.cumulative_covariance),
        (False, forecast.covariance),
    ]:
        found = book.volatility(7, cumulative=cumulative)
        assert found.iloc[-1] ** 2 == pytest.approx(WEIGHTS @ matrix @ WEIGHTS)
    ahead = {"horizon": 7, "simulations": 2000}
    parts = book.contributions("value_at_risk", **ahead)
    assert_allclose(parts.sum(axis=1), book.value_at_risk(**ahead))


@pytest.mark.parametrize("weights", [[1, 1, 1], [1, -1, 0.5]])
def test_ten_days_agree_with_simulating_the_whole_model(weights):
    res = tt.DCC(plain_dcc.panel(3, 6000, seed=3), mean="zero", dist="t").fit()
    forecast, rng = res.forecast(), np.random.default_rng(0)
    omega, alpha, beta = res.univariate.params.to_numpy().T[:3]
    start = forecast.correlation.to_numpy(), forecast.variance.to_numpy()[0]
    shocks, target = plain_dcc.student_t(rng, (10, 30_000, 3)), res.long_run_correlation.to_numpy()
    totals = plain_dcc.paths(shocks, target, *res.params, *start, omega, alpha, beta).sum(axis=0)
    book, totals = res.portfolio(weights), totals @ weights
    found = book.value_at_risk(0.01, "parametric", horizon=10, simulations=30_000, suspects="keep")
    assert found.iloc[-1] == pytest.approx(-np.quantile(totals, 0.01), rel=0.06)
    assert book.volatility(10).iloc[-1] == pytest.approx(totals.std(), rel=0.03)


def test_a_crash_on_a_path_raises_the_correlations_after_it():
    """With constant variances, only the correlations can make one large move follow others."""

    def rise_after_turmoil(steps):
        before = (steps[:-1] ** 2).sum(axis=0)
        calm, wild = np.quantile(before, [0.25, 0.75])
        return steps[-1, before > wild].var() / steps[-1, before < calm].var()

    rng, ones, target = np.random.default_rng(0), np.ones(6), 0.5 + 0.5 * np.eye(6)
    panel = plain_dcc.paths(rng.normal(size=(2500, 1, 6)), target, 0.12, 0.8, target, ones, 1, 0, 0)
    res = tt.DCC(panel[:, 0], mean="zero", vol="constant").fit()
    book, forecast = res.portfolio(ones)._source, res.forecast()
    now, h = forecast.correlation.to_numpy(), forecast.variance.to_numpy()[0]
    shocks, target = rng.normal(size=(6, 30_000, 6)), res.long_run_correlation.to_numpy()
    exact = plain_dcc.paths(shocks, target, *res.params, now, h, h, 0, 0).sum(axis=2)
    draws = Draws(shocks[..., 0].T, book.shocks(0, "empirical", True))
    ours = book.project(2500, Horizon.read(6, False, 30_000)).simulate(draws).returns.T
    assert rise_after_turmoil(exact) > 1.2
    assert rise_after_turmoil(ours) == pytest.approx(rise_after_turmoil(exact), rel=0.08)


def test_joint_crashes_survive_in_the_paths():
    rng = np.random.default_rng(0)
    together = rng.standard_normal((1500, 8))
    together[::50] = -4.0
    apart = np.column_stack([np.roll(column, 6 * i) for i, column in enumerate(together.T)])
    ahead = {"horizon": 2, "cumulative": False, "simulations": 5000}
    books = (
        tt.DCC(y, vol="ewma", correlation="constant").fit().portfolio(np.ones(8))
        for y in (together, apart)
    )
    joint, single = (
        b.expected_shortfall(**ahead) / b.volatility(2, cumulative=False) for b in books
    )
    assert joint["h.2"] > 1.7 * single["h.2"]


def test_changing_weights_give_each_period_the_figure_of_its_row(panel, dcc):
    starts = pd.to_datetime(["2014-06-01", "2011-01-01", "2015-01-01"])  # a Sunday, out of order
    frame = pd.DataFrame([-WEIGHTS, WEIGHTS, 0 * WEIGHTS], starts).iloc[:, ::-1]
    book = dcc.portfolio(frame)
    found = book.value_at_risk()
    assert found[:"2010"].isna().all() and (found["2015":] == 0).all()
    for span, w in [(slice("2011", "2014-05"), WEIGHTS), (slice("2014-06", "2014"), -WEIGHTS)]:
        assert_allclose(found[span], dcc.portfolio(w).value_at_risk()[span])
    assert book.weights.loc["2014-06-02"].equals(-WEIGHTS)
    assert (book.value_at_risk(horizon=2) == 0).all()
    frame.loc[panel.index[-1] + pd.Timedelta(days=30)] = -WEIGHTS
    with pytest.warns(UserWarning, match="dated after the next period"):
        assert (dcc.portfolio(frame).volatility(2) == 0).all()
    frame = frame.iloc[:-1].copy()
    frame.loc[panel.index[-1] + pd.offsets.BDay()] = WEIGHTS
    assert dcc.portfolio(frame).volatility(2).equals(dcc.portfolio(WEIGHTS).volatility(2))
    daily = dcc.portfolio(np.tile(WEIGHTS, (len(panel), 1)))
    assert daily.expected_shortfall().equals(dcc.portfolio(WEIGHTS).expected_shortfall())


def test_daily_weights_meet_the_returns_on_the_local_date(panel, dcc):
    frame = pd.DataFrame([WEIGHTS, -WEIGHTS], panel.index[[0, 700]])
    in_tokyo = dcc.portfolio(frame.tz_localize("Asia/Tokyo"))
    assert in_tokyo.weights.equals(dcc.portfolio(frame).weights)


def test_weights_as_files_and_other_libraries_hold_them(dcc):
    table = WEIGHTS[::-1].rename_axis("ticker").to_frame("weight")
    for weights in (table, table.reset_index(), pl.DataFrame(table.reset_index().to_dict("list"))):
        assert dcc.portfolio(weights).weights.equals(WEIGHTS)


def test_wrong_weights_are_refused_by_name(panel, dcc):
    dated = pd.DataFrame([WEIGHTS], panel.index[:1])
    for weights, cause in [
        (WEIGHTS.rename({"C": "c"}), "name 'c', which.*lack 'C'"),
        (WEIGHTS.mask(WEIGHTS < 0), "'C' are not all finite"),
        (pd.concat([WEIGHTS, WEIGHTS[:1]]), "'A' more than once"),
        (0 * WEIGHTS, "all zero"),
        (WEIGHTS.map("{:.0%}".format), "percent signs"),
        ([0.5, 0.5], r"shape \(2,\).*4 assets"),
        (dated.reset_index(drop=True), "cannot be matched"),
        (pd.concat([dated, dated]), "several rows"),
        (pd.concat([dated.shift(n, "D") for n in (9000, 9001)]), "start at"),
    ]:
        with pytest.raises(ValueError, match=cause):
            dcc.portfolio(weights)


def test_ticks_leave_the_shocks_and_spare_the_rest_of_their_day(panel, dcc):
    bad = panel.copy()
    bad.iloc[[200, 700, 900], [0]] = -50.0
    book, clean = tt.DCC(bad, cap=5).fit().portfolio(WEIGHTS), dcc.portfolio(WEIGHTS)
    ahead = {"horizon": 10, "simulations": 10_000}
    with pytest.warns(
        tt.DataWarning, match=f"'A' on {panel.index[200].date()}.*left out"
    ) as caught:
        found = book.expected_shortfall(**ahead)
    assert len(caught) == 1
    assert_allclose(found, clean.expected_shortfall(**ahead), rtol=0.06)
    assert found.equals(book.expected_shortfall(suspects="drop", **ahead))
    assert (book.expected_shortfall(suspects="keep", **ahead) > 2 * found).all()
    assert not np.isnan(book._source.shocks(0, "empirical", True).history).any()
    uncapped = tt.DCC(bad).fit()
    with pytest.warns(tt.DataWarning, match="change this figure.*cap=5"):
        uncapped.portfolio(WEIGHTS).expected_shortfall(horizon=1)
    uncapped.portfolio([0, 1, 1, 1]).expected_shortfall(horizon=1)


def test_a_short_position_mirrors_a_skewed_law():
    y = {
        seed: tt.simulate([0.05, 0.05, 0.9, 6, -0.5], 1500, mean="zero", dist="skewt", seed=seed)[
            "data"
        ]
        for seed in (0, 1)
    }
    res = tt.DCC(y, dist="skewt").fit()
    for sign in (1, -1):
        book = res.portfolio([sign, 0])
        figures = [
            book.value_at_risk(0.02, m, horizon=1).item() for m in ("parametric", "empirical")
        ]
        assert figures[0] == pytest.approx(figures[1], rel=0.1)


def test_regressors_reach_every_asset(panel):
    x = panel["D"].rename("market")
    res = tt.DCC(panel.iloc[:-1, :3], exog=x[:-1]).fit()
    ahead = res.portfolio([1, 1, 1]).value_at_risk(horizon=1, exog=[x.iloc[-1]])
    later = res.append(panel.iloc[-1:, :3], x[-1:])
    assert ahead.item() == pytest.approx(later.portfolio([1, 1, 1]).value_at_risk().iloc[-1])


def test_summary_and_plot(dcc):
    book = dcc.portfolio(WEIGHTS)
    text = str(book.summary(0.025, horizon=5, simulations=4000))
    figure = book.expected_shortfall(0.025, horizon=5, simulations=4000).iloc[-1]
    assert f"{figure:.4f}" in text and "not compounded" in text and "ES 2.5%" in text
    exceptions = book.plot().axes[0].collections[0].get_offsets()
    assert len(exceptions) == (-book.returns > book.value_at_risk()).sum() == 15


def test_a_large_book_hears_what_its_suspects_do():
    bad = plain_dcc.panel(12, 600, seed=1)
    bad.iloc[-2:, 0] = [-50.0, 100.0]
    with pytest.warns(tt.DataWarning, match="likely errors"):
        book = tt.DCC(bad.iloc[:-2]).fit().append(bad.iloc[-2:]).portfolio(np.ones(12))
    with pytest.warns(tt.DataWarning, match=r"'A' on .*change this figure by up to \+"):
        warned = book.value_at_risk(0.05, horizon=3, simulations=10_000)
    assert warned.equals(book.value_at_risk(0.05, horizon=3, simulations=10_000, suspects="keep"))
