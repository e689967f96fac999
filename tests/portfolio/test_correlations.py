"""The DCC's recursion, estimates, matrices and forecasts."""

import pickle

import numpy as np
import pandas as pd
import plain_dcc
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._correlation import recursion
from statsmodels_ttgarch._correlation import standard_errors as uncertainty
from statsmodels_ttgarch._correlation.pairs import Pairs
from statsmodels_ttgarch._correlation.target import long_run_correlation


@pytest.fixture(scope="module")
def panel():
    return plain_dcc.panel(4, 1500, seed=0)


@pytest.fixture(scope="module")
def dcc(panel):
    return tt.DCC(panel).fit()


def stacked(frame):
    return frame.to_numpy().reshape(-1, frame.shape[1], frame.shape[1])


@pytest.mark.parametrize("cap", [None, 3])
def test_the_recursion_equals_a_plain_transcription(panel, cap, monkeypatch):
    monkeypatch.setattr(recursion, "BLOCK_SIZE", 1000)
    res = tt.DCC(panel, cap=cap).fit()
    fits = [tt.QMTTL(panel[name], cap=cap).fit() for name in panel]
    z = np.clip(np.array([fit.std_resid for fit in fits]).T, -(cap or 99), cap or 99)
    news, target = z / np.sqrt((z**2).mean(axis=0)), res.long_run_correlation.to_numpy()
    expected = plain_dcc.correlations(news, target, *res.params)
    sd = np.array([fit.conditional_volatility for fit in fits]).T
    assert_allclose(stacked(res.conditional_correlation()), expected[:-1], atol=1e-12)
    assert_allclose(res.forecast().correlation, expected[-1], atol=1e-12)
    covariances = expected[:-1] * sd[:, None] * sd[:, :, None]
    assert_allclose(stacked(res.conditional_covariance()), covariances)
    one = res.conditional_covariance(panel.index[700], ["C", "A"])
    assert_allclose(one, covariances[700][np.ix_([2, 0], [2, 0])])
    assert list(one) == list(one.index) == ["C", "A"]
    with pytest.raises(ValueError, match="assets="):
        res.conditional_correlation("A", "B")


@pytest.mark.parametrize("g", [0.0, 0.04])
def test_the_pair_likelihood_and_its_slopes(panel, g):
    news = panel.to_numpy()[:120, :2].copy()
    news[[5, 50], [0, 1]] = np.nan
    theta = np.array([0.06, 0.9, g, -0.4])
    found = Pairs(news.T.copy(), np.array([[0, 1]]), asymmetric=g > 0).sums(theta)[0]
    assert found[0] == pytest.approx(plain_dcc.pair_likelihood(news, *theta))
    for free in np.flatnonzero(theta):
        step = 1e-6 * np.eye(4)[free]
        up, down = (plain_dcc.pair_likelihood(news, *at) for at in (theta + step, theta - step))
        assert found[1 + free] == pytest.approx((up - down) / 2e-6, rel=1e-5)


def test_simulated_panels_give_back_a_and_b_with_errors_of_the_right_size():
    fits = [tt.DCC(plain_dcc.panel(3, 1500, seed)).fit() for seed in range(20)]
    params, errors = np.array([[fit.params, fit.bse] for fit in fits]).swapaxes(0, 1)
    assert_allclose(np.median(params, axis=0), [0.04, 0.93], atol=0.008)
    assert_allclose(np.median(errors, axis=0), params.std(axis=0), rtol=0.4)
    assert all(fit.converged for fit in fits)


def test_the_first_steps_effect_is_that_of_its_own_covariance(returns):
    fit = tt.QMTTL(returns, mean="ar", vol="gjr").fit()
    responses, causes = uncertainty._error_directions(fit._filtered)
    steps = 1e-6 * np.eye(len(fit.params))
    moved = [fit.model.filter(fit.params + step).std_resid - fit.std_resid for step in steps]
    slopes = np.array(moved)[:, 1:] / 1e-6
    expected = np.einsum("it,ij,jt->t", slopes, fit.cov_params(), slopes)
    assert np.median((responses**2).sum(axis=0) / expected) == pytest.approx(1, abs=0.35)
    assert_allclose(causes @ causes.T, np.eye(len(causes)), atol=1e-10)


def test_the_order_and_units_of_the_assets_do_not_matter(panel, dcc):
    other = tt.DCC((panel * [1, -100, 0.01, 1]).iloc[:, ::-1]).fit()
    assert_allclose(other.params, dcc.params, rtol=1e-3)
    assert_allclose(other.bse, dcc.bse, rtol=1e-2)
    assert_allclose(
        other.forecast().correlation.abs().iloc[::-1, ::-1], dcc.forecast().correlation, 1e-3
    )


def test_a_finished_fit_many_gives_the_same(panel, dcc):
    many = tt.fit_many(panel)
    assert tt.DCC(many).fit().params.equals(dcc.params)
    with pytest.raises(ValueError, match="fitted already, so cap"):
        tt.DCC(many, cap=5)
    with pytest.raises(TypeError, match="no option 'cpa'|unexpected"):
        tt.DCC(panel, cpa=5)


def test_constant_correlation(panel):
    res = tt.DCC(panel, correlation="constant").fit()
    assert res.params.tolist() == res.bse.tolist() == [0, 0] and "fixed" in str(res.summary())
    assert_allclose(res.conditional_correlation(900), res.std_resid.corr(), atol=0.01)
    assert_allclose(res.forecast(5).correlation, res.long_run_correlation)


def test_ticks_leave_the_correlations_alone_and_are_named(panel):
    bad = panel.copy()
    cells = [("A", panel.index[300]), ("A", panel.index[1490]), ("C", panel.index[800])]
    for name, date in cells:
        bad.loc[date, name] = -50.0
    clean, found = (tt.DCC(data, cap=5).fit() for data in (panel, bad))
    assert found.suspects.to_dict() == dict.fromkeys(cells, -50.0)
    assert f"'C' on {cells[2][1].date()} (-50)" in " ".join(str(found.summary()).split())
    assert ((found.params - clean.params).abs() < clean.bse / 2).all()
    gaps = (found.conditional_correlation() - clean.conditional_correlation()).abs()
    assert gaps.mean(axis=None) < 0.01 and gaps.loc[panel.index[[301, 801]]].max(axis=None) < 0.03


@pytest.mark.parametrize("options", [{}, {"mean": "ar", "vol": "gjr"}, {"estimator": "loglad"}])
def test_forecast_variances_are_the_univariate_ones(panel, options, recwarn):
    res = tt.DCC(panel, **options).fit()
    found, fit = res.forecast(6), res.univariate["B"]
    alone, scale = fit.forecast(horizon=6), fit._filtered.scale
    assert_allclose(found.variance["B"], alone.variance.iloc[0] * scale**2)
    assert_allclose(found.mean["B"], alone.mean.iloc[0])
    assert_allclose(np.diag(found.covariance), found.variance.iloc[-1])
    far = res.forecast(1000).correlation
    assert_allclose(far, res.long_run_correlation, atol=0.01)


def test_the_cumulative_covariance_follows_the_means_dynamics(panel):
    echoing = panel.ewm(alpha=0.6, adjust=False).mean()
    res = tt.DCC(echoing, mean="ar").fit()
    one, two, phi = res.forecast(1).covariance, res.forecast(2), res.univariate.params["y[1]"]
    news = two.covariance - np.outer(phi, phi) * one
    assert_allclose(two.cumulative_covariance, np.outer(1 + phi, 1 + phi) * one + news)


@pytest.mark.parametrize("form", ["dates", "array", "numbered", "date column", "periods"])
def test_append_changes_no_old_period_and_equals_row_by_row(panel, form):
    data = panel.iloc[-600:].copy()
    data.iloc[[588, 589, 595], [1, 1, 2]] = np.nan
    data.iloc[593] = np.nan
    forms = {
        "dates": lambda part: part,
        "array": pd.DataFrame.to_numpy,
        "numbered": lambda part: part.reset_index(drop=True),
        "date column": pd.DataFrame.reset_index,
        "periods": lambda part: part.to_period("D"),
    }
    res = tt.DCC(forms[form](data.iloc[:590]), missing="drop").fit()
    later = res.append(forms[form](data.iloc[590:]))
    daily = tt.DCC(data.iloc[:590], missing="drop").fit()
    for _, row in data.iloc[590:].iterrows():
        daily = daily.append(row)
    history = later.conditional_correlation()
    assert later.nobs == 599 and later.params.equals(res.params)
    assert_allclose(history.iloc[: 4 * 590], res.conditional_correlation(), atol=1e-14)
    assert_allclose(history, daily.conditional_correlation())
    assert_allclose(later.forecast(3).covariance, daily.forecast(3).covariance)


def test_append_refuses_what_would_go_unnoticed(panel):
    res = tt.DCC(panel.iloc[:500]).fit()
    with pytest.raises(ValueError, match="lack 'B'"):
        res.append(panel.iloc[500:502].drop(columns="B"))
    with pytest.raises(ValueError, match="'A'.*later observations only"):
        res.append(panel.iloc[499:502])
    with pytest.warns(tt.DataWarning, match="'B'.*likely errors"):
        later = res.append(panel.iloc[500] - [0, 70, 0, 0])
    assert list(later.suspects.index) == [("B", panel.index[500])]
    assert later.conditional_correlation(-1).loc["A", "B"] == pytest.approx(
        later.append(panel.iloc[501]).conditional_correlation(-1).loc["A", "B"], abs=0.05
    )


def test_saved_as_plain_state(dcc, panel, tmp_path):
    dcc.save(path := tmp_path / "dcc.pkl")
    again = tt.DCCResults.load(path)
    assert str(again.summary()) == str(dcc.summary())
    assert again.forecast(2).covariance.equals(dcc.forecast(2).covariance)
    book, forecast = dcc.portfolio([1, -1, 2, 0]), dcc.forecast()
    assert pickle.loads(pickle.dumps(book)).value_at_risk().equals(book.value_at_risk())
    assert pickle.loads(pickle.dumps(forecast)).covariance.equals(forecast.covariance)
    for data in (path.read_bytes(), pickle.dumps(book)):
        assert b"pandas" not in data and b"_correlation." not in data
    tt.fit_many(panel).save(path)
    with pytest.raises(ValueError, match="holds a ManyResults"):
        tt.DCCResults.load(path)


def test_the_plot_shows_the_pairs(dcc):
    lines = dcc.plot(["A", "B", "D"]).axes[0].lines
    assert [line.get_label() for line in lines] == ["A and B", "A and D", "B and D"]
    assert_allclose(lines[2].get_ydata(), dcc.conditional_correlation().xs("B", level=1)["D"])


def test_shrinking_finds_no_riskless_portfolio_among_more_assets_than_days():
    rng = np.random.default_rng(0)
    loadings = rng.uniform(0.3, 0.8, 150)
    truth = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    values = rng.multivariate_normal(np.zeros(150), truth, 100)
    values[:50, :40] = values[50:, 40:60] = np.nan
    found = long_run_correlation(values)
    best, ours = (np.linalg.solve(matrix, np.ones(150)) for matrix in (truth, found))
    assert ours @ truth @ ours / ours.sum() ** 2 < 2 / best.sum()
    assert 0.4 < ours @ found @ ours / (ours @ truth @ ours) < 2.5
    assert found[:40, 40:60].mean() == pytest.approx(truth[:40, 40:60].mean(), abs=0.1)
