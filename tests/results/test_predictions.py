"""statsmodels' time-series conventions, against statsmodels' own models where it has one."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_index_equal, assert_series_equal
from scipy import stats
from statsmodels.graphics.tsaplots import plot_predict
from statsmodels.tsa.forecasting.stl import STLForecast
from statsmodels.tsa.statespace.sarimax import SARIMAX

import statsmodels_ttgarch as tt

MONTHS = pd.date_range("1990-01-01", periods=300, freq="MS")
INDEXES = {
    "months": MONTHS,
    "month ends": pd.date_range("1990-01-31", periods=300, freq=pd.offsets.MonthEnd()),
    "periods": MONTHS.to_period("M"),
    "business days": pd.bdate_range("2020-01-01", periods=300, tz="Asia/Tokyo"),
    "rows": pd.RangeIndex(300),
    "later rows": pd.RangeIndex(10, 610, 2),
}


def ar_pair(index):
    """An AR(2) with a constant variance, ours and statsmodels'."""
    rng = np.random.default_rng(0)
    y = pd.Series(rng.normal(size=300), index)
    ours = tt.QML(y, mean=tt.AR(2), vol="constant").filter([0.2, 0.5, -0.2, 1.3])
    theirs = SARIMAX(y, order=(2, 0, 0), trend="c").smooth([0.2, 0.5, -0.2, 1.3])
    return ours, theirs


def assert_same_prediction(ours, theirs):
    expected = theirs.summary_frame(alpha=0.1).rename_axis(columns=None)
    assert_frame_equal(ours.summary_frame(alpha=0.1), expected, check_freq=False, rtol=1e-9)
    assert_allclose(ours.conf_int(), theirs.conf_int())
    assert_allclose(ours.var_pred_mean, theirs.var_pred_mean)
    assert_allclose(ours.se_mean, theirs.se_mean)


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_a_normal_ar_forecasts_as_in_statsmodels(index):
    ours, theirs = ar_pair(index)
    assert_same_prediction(ours.get_forecast(12), theirs.get_forecast(12))
    assert_series_equal(ours.forecast(steps=3), theirs.forecast(3))


@pytest.mark.parametrize("index", ["months", "month ends", "periods"])
@pytest.mark.parametrize(
    "span",
    [
        {"start": 2},
        {"start": -5, "end": 305},
        {"start": 303, "end": 306},
        {"start": 302},
        {"start": "2010", "end": "2011"},
        {"start": "2014-10", "end": "2015-06"},
        {"start": 290, "end": pd.Timestamp("2021-03-15")},
        {"start": 280, "end": 304, "dynamic": True},
        {"start": 280, "end": 295, "dynamic": 6},
        {"start": 2, "end": 9, "dynamic": 0},
    ],
    ids=str,
)
def test_spans_are_read_as_in_statsmodels(index, span):
    ours, theirs = ar_pair(INDEXES[index])
    assert_same_prediction(ours.get_prediction(**span), theirs.get_prediction(**span))
    assert_allclose(ours.predict(**span), theirs.predict(**span))


def test_dates_serve_for_steps_and_dynamic_and_positions_need_no_keyword():
    ours, theirs = ar_pair(MONTHS)
    assert_series_equal(ours.forecast(steps="2015-04-01"), theirs.forecast("2015-04-01"))
    span = ("2013-01-01", "2015-03-01", "2014-05-01")
    assert_allclose(ours.predict(*span), theirs.predict(*span))
    assert_allclose(ours.predict(290), theirs.predict(290))
    assert_allclose(ours.model.predict(ours.params, start=5, end=9), theirs.predict(5, 9))


def test_regressors_in_and_after_the_sample(frame):
    data = frame.iloc[-300:]
    fit = tt.QML.from_formula("ret ~ mkt", data[:-4], mean="ar", exog_vol="size").fit()
    constant, lag, slope, omega, alpha, beta, loading = fit.params
    made = fit.get_prediction(290, 299, dynamic=True, exog=data[-4:])
    mean = data["ret"].iloc[289]
    variance = fit.conditional_volatility.iloc[290] ** 2
    total = variance
    for t in range(290, 300):
        mean = constant + lag * mean + slope * data["mkt"].iloc[t]
        if t > 290:
            variance = omega + (alpha + beta) * variance + loading * data["size"].iloc[t]
            total = variance + lag**2 * total
        assert_allclose(made.summary_frame().iloc[t - 290, :2], [mean, total**0.5])
    with pytest.raises(ValueError, match="future values of mkt"):
        fit.get_forecast(2)
    with pytest.raises(ValueError, match="after the data"):
        fit.get_prediction(exog=data[-4:])


@pytest.mark.parametrize("vol", ["gjr", "component", "figarch", "egarch"])
def test_a_dynamic_prediction_is_the_forecast_of_a_shorter_sample(returns, vol):
    early = tt.QMTTL(returns[:2400], vol=vol, mean=tt.ARMA(1, 1), dist="t").fit()
    dynamic = early.append(returns[2400:]).get_prediction(2400, 2404, True, simulations=2000)
    ahead = early.get_forecast(5, simulations=2000)
    assert_allclose(dynamic.summary_frame(), ahead.summary_frame())


def test_the_moments_are_those_of_forecast(fit):
    made = fit.get_forecast(5)
    assert_allclose(made.var_pred_mean, fit.forecast(horizon=5).variance.iloc[0])
    assert list(made.predicted_mean.index.day) == [1, 2, 3, 4, 7]
    assert_allclose(fit.predict(start=0, which="volatility"), fit.conditional_volatility)


@pytest.mark.parametrize("method", ["empirical", "parametric", "tail"])
def test_the_lower_limit_is_the_value_at_risk(returns, method):
    fit = tt.QMTTL(returns, vol="gjr", dist="skewt").fit()
    lower = fit.get_prediction(end=2502, method=method).conf_int(0.02)["lower"].to_numpy()
    ahead = fit.value_at_risk(0.01, method, horizon=3, cumulative=False)
    assert_allclose(-lower[:-2], [*fit.value_at_risk(0.01, method), ahead.iloc[0]])
    assert_allclose(-lower[-2:], ahead[1:], rtol=0.04)


@pytest.mark.parametrize("method", ["empirical", "tail"])
def test_the_upper_limit_mirrors_the_lower(returns, method):
    params = [0.0, 0.02, 0.1, 0.88]
    up, down = (
        tt.QML(y).filter(params).get_forecast(4, method=method) for y in (returns, -returns)
    )
    assert_allclose(up.conf_int()["upper"], -down.conf_int()["lower"], rtol=0.03)
    assert (up.conf_int().sum(axis=1) < 0).all()  # falls are larger than rises


def test_intervals_follow_the_fitted_t_and_a_plain_simulation(returns):
    mu, omega, alpha, beta, nu = 0.05, 0.05, 0.15, 0.8, 5
    made = tt.QML(returns, dist="t").filter([mu, omega, alpha, beta, nu]).get_forecast(6)
    law = stats.t(nu, scale=np.sqrt((nu - 2) / nu))
    limits = made.conf_int(0.01).to_numpy()
    assert_allclose(limits[0], mu + made.se_mean.iloc[0] * law.ppf([0.005, 0.995]))
    variance = made.var_pred_mean.iloc[0]
    for z in law.rvs((6, 200_000), random_state=1):
        errors = z * np.sqrt(variance)
        variance = omega + alpha * errors**2 + beta * variance
    assert_allclose(limits[-1], mu + np.quantile(errors, [0.005, 0.995]), rtol=0.04)


def test_a_normal_criterion_does_not_make_the_intervals_normal(t5):
    fit = tt.QMTTL(t5).fit()
    lower, upper = fit.get_prediction().conf_int(0.01).T
    assert np.mean((t5 < lower) | (t5 > upper)) == pytest.approx(0.01, abs=0.002)
    assert np.isfinite(fit.get_forecast(2).conf_int(1e-4)).all()  # beyond the residuals


def test_a_rivals_prediction_is_on_the_scale_of_the_returns(returns):
    rival, usual = (cls(returns).fit().get_forecast(3) for cls in (tt.LogLAD, tt.QMTTL))
    assert_allclose(rival.se_mean, usual.se_mean, rtol=0.25)
    assert_allclose(rival.conf_int(), usual.conf_int(), rtol=0.25)


def test_intervals_are_seeded_and_survive_pickling(fit):
    made = fit.get_forecast(3, seed=np.random.default_rng(1), simulations=2000)
    first = made.summary_frame()
    assert first.equals(made.summary_frame())
    assert first.equals(pickle.loads(pickle.dumps(made)).summary_frame())
    assert not first.equals(fit.get_forecast(3, seed=2, simulations=2000).summary_frame())


def test_rows_without_a_prediction_are_nan_and_empty_rows_label_the_future(returns):
    y = returns.iloc[-400:].copy()
    y.iloc[[0, 100, -2, -1]] = np.nan
    fit = tt.QMTTL(y, mean="ar", missing="drop", variance_targeting=True).fit()
    assert_series_equal(fit.predict(start=0), fit.fittedvalues[:-2], check_names=False)
    assert list(np.flatnonzero(fit.get_prediction(dynamic=50).conf_int()["lower"].isna())) == [
        0,
        1,
        100,
    ]
    assert_index_equal(fit.forecast(steps=3).index[:2], y.index[-2:])
    assert fit.get_prediction(0, 1).summary_frame().isna().all(axis=None)


@pytest.mark.parametrize(
    ("labels", "ahead"),
    [
        (MONTHS.strftime("%d/%m/%Y"), list(pd.to_datetime(["2015-01-01", "2015-02-01"]))),
        (100 * MONTHS.year + MONTHS.month, [201501, 201502]),
        (pd.Index([f"row {i}" for i in range(300)]), [300, 301]),
    ],
)
def test_other_labels_go_on_as_well_as_they_can(returns, labels, ahead):
    fit = tt.QMTTL(returns.iloc[:300].set_axis(labels)).fit()
    assert list(fit.forecast(steps=2).index) == ahead
    if isinstance(labels[0], str):
        assert list(fit.predict(labels[4], labels[6]).index) == list(labels[4:7])


def test_a_day_off_within_the_data_is_no_error(fit):
    days = fit.predict("2018-12-22", "2018-12-30").index.day
    assert list(days) == [24, 26, 27, 28]


def test_arrays_give_arrays(returns):
    made = tt.QMTTL(returns.to_numpy()).fit().get_forecast(3)
    assert [type(made.predicted_mean), made.conf_int().shape] == [np.ndarray, (3, 2)]
    assert made.row_labels is None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.get_forecast(0), "steps must be"),
        (lambda fit: fit.get_forecast(2.5), "steps must be"),
        (lambda fit: fit.get_forecast("2018-06-01"), "not after the data"),
        (lambda fit: fit.get_forecast(10**9), "above the limit"),
        (lambda fit: fit.get_prediction(9, 3), "comes before"),
        (lambda fit: fit.get_prediction("soon"), "whole number or a date"),
        (lambda fit: fit.get_prediction(end="1980"), "before the first date"),
        (lambda fit: fit.get_prediction(-9999), "before the first"),
        (lambda fit: fit.get_forecast(2).conf_int(95), "alpha must be"),
        (lambda fit: fit.get_forecast(2, simulations=50).conf_int(), "at least"),
        (lambda fit: fit.forecast(steps=2, horizon=3), "takes no horizon"),
        (lambda fit: fit.forecast(3), "steps=3"),
        (lambda fit: fit.predict(start=3, horizon=3), "either horizon"),
    ],
)
def test_refusals(returns, call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(tt.QMTTL(returns).fit())


def test_extend_is_that_of_statsmodels():
    ours, theirs = ar_pair(MONTHS)
    new = pd.Series(np.cos(np.arange(60)), pd.date_range("2015-01-01", periods=60, freq="MS"))
    for part in (new[:1], new[1:]):
        ours = ours.extend(part)
        theirs = theirs.extend(part)
        assert_allclose(ours.resid, theirs.resid.astype(float))
        assert list(ours.resid.index) == list(part.index)
        assert_same_prediction(ours.get_prediction(0, 70), theirs.get_prediction(0, 70))
        assert ours.nobs == theirs.nobs
        assert_allclose([ours.llf, ours.aic, ours.bic], [theirs.llf, theirs.aic, theirs.bic])
    assert_allclose(ours.test_serial_correlation(), theirs.test_serial_correlation(None))


@pytest.mark.parametrize("as_given", [lambda y: y, np.asarray], ids=["pandas", "array"])
def test_extend_shows_the_end_of_what_append_gives(returns, as_given):
    fit = tt.auto(as_given(returns[:2400]))
    extended = pickle.loads(pickle.dumps(fit.extend(as_given(returns[2400:2450]))))
    extended = extended.append(as_given(returns[2450:]))
    whole = fit.append(as_given(returns[2400:]))
    for name in ("conditional_volatility", "std_resid", "fittedvalues", "trimmed"):
        assert_allclose(getattr(extended, name), getattr(whole, name)[2400:])
    assert_allclose(extended.expected_shortfall(), whole.expected_shortfall()[2400:])
    assert_allclose(extended.value_at_risk(horizon=2), whole.value_at_risk(horizon=2))
    assert extended.llf == pytest.approx(whole.llf - fit.llf)
    assert extended.apply(as_given(returns)).nobs == 2500


def test_one_new_day_keeps_the_calendar_of_the_days_before(returns):
    friday = tt.QMTTL(returns[:"2018-12-13"]).fit().extend(returns["2018-12-14":"2018-12-14"])
    assert list(friday.predict("2018", "2018-12-18").index.day) == [14, 17, 18]
    with pytest.raises(ValueError, match="too few to test"):
        friday.ljung_box()


def test_arch_style_results_predict_from_the_end_of_their_sample(returns):
    fit = tt.arch_model(returns / 100, rescale=True).fit(disp="off", last_obs=2400)
    made = fit.get_forecast(3)
    assert_index_equal(made.se_mean.index, returns.index[2400:2403])
    assert_allclose(made.var_pred_mean, fit.forecast(horizon=3).variance.iloc[0])
    extended = fit.extend(returns[2400:] / 100)
    assert_allclose(extended.resid, returns[2400:] - fit.params["mu"])


def test_stl_forecast_and_plot_predict(returns):
    season = np.tile(3 * np.sin(np.arange(12) * np.pi / 6), 25)
    y = pd.Series(10 + season + returns.to_numpy()[:300], MONTHS)
    fitted = STLForecast(y, tt.QMTTL, model_kwargs={"mean": "ar"}).fit()
    made = fitted.get_prediction("2014-01-01", "2015-12-01", dynamic="2014-06-01")
    assert len(made.summary_frame().dropna()) == 24
    assert np.corrcoef(fitted.forecast(12), season[:12])[0, 1] > 0.95
    assert "STL Decomposition and QMTTL" in fitted.summary().as_text()
    ax = plot_predict(fitted.model_result, 280, 310).axes[0]
    assert (len(ax.lines[0].get_xdata()), len(ax.collections)) == (31, 1)


@pytest.mark.parametrize("index", ["months", "periods", "business days"])
def test_new_values_need_no_dates_if_the_index_has_a_frequency(index):
    ours, theirs = ar_pair(INDEXES[index])
    for values in ([0.3], np.array([-1.0, 2.0])):
        ours = ours.append(values)
        theirs = theirs.append(values)
    assert_same_prediction(ours.get_prediction(298, 305), theirs.get_prediction(298, 305))


@pytest.mark.parametrize("as_given", [lambda y: y, np.asarray], ids=["pandas", "array"])
def test_the_user_can_label_the_periods_ahead(returns, as_given):
    fit = tt.QMTTL(as_given(returns)).fit()
    open_days = pd.to_datetime(["2019-01-02", "2019-01-03"])
    made = fit.get_forecast(2, index=open_days)
    assert_index_equal(made.conf_int().index, open_days)
    assert_allclose(made.summary_frame(), fit.get_forecast(2).summary_frame())
    assert_index_equal(fit.forecast(steps=2, index=open_days).index, open_days)
    with pytest.raises(ValueError, match="2 label"):
        fit.get_forecast(3, index=open_days)


def test_predict_names_a_remedy_that_works_where_there_is_no_formula(returns):
    fit = tt.QMTTL(returns, vol="egarch").fit()
    with pytest.raises(ValueError, match=r"get_forecast\(3\)"):
        fit.predict(horizon=3)
    simulated = fit.forecast(horizon=3, method="simulation", simulations=20_000, seed=1)
    assert_allclose(fit.get_forecast(3).var_pred_mean, simulated.variance.iloc[0], rtol=0.01)
