"""The range, the whole bar or a realised variance as news."""

import pickle

import numpy as np
import pandas as pd
import plain
import pytest
from arch.data import nasdaq
from numpy.testing import assert_allclose, assert_array_equal

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._results.results import filtered_of
from statsmodels_ttgarch._solver.differences import jacobian

FIELDS = ["open", "high", "low", "close"]
# One of each kind of kernel: unrolled, looped over lags, looped over a state, and weighted.
MODELS = [
    {"vol": "gjr", "news": "range", "cap": 5},
    {"vol": tt.GJR(2, 1, 2), "news": "range", "cap": 5},
    {"vol": "component", "news": "bars", "cap": 5, "dist": "t"},
    {"vol": "component", "news": "range", "mean": tt.AR(4)},
    {"vol": "harch", "news": "bars"},
]


def prices_of(table):
    return tt.Prices(table["close"], open=table["open"], high=table["high"], low=table["low"])


def simulated_bars(seed, nobs):
    values = plain.bars_from_the_range(np.random.default_rng(seed), nobs)
    return pd.DataFrame(values, pd.bdate_range("1990", periods=nobs), FIELDS)


@pytest.fixture
def bars():
    return nasdaq.load().rename(columns=str.lower)[FIELDS].iloc[-1501:].copy()


def squared_range(table):
    return np.log(table["high"] / table["low"]).iloc[1:] ** 2


def test_the_variance_follows_the_squared_range():
    table = simulated_bars(0, 1000)
    fit = tt.QML(prices_of(table), mean="zero", vol="gjr", news="range").fit(backcast=1.0)
    y = 100 * table["close"].pct_change().iloc[1:]
    news = squared_range(table) * (y**2).mean() / squared_range(table).mean()
    omega, alpha, gamma, beta = fit.params
    variances = [omega + alpha + gamma / 2 + beta]
    for x, fell in zip(news[:-1], y < 0):
        variances.append(omega + (alpha + gamma * fell) * x + beta * variances[-1])
    # The scale of the news clips the few largest values.
    assert_allclose(fit.conditional_volatility.dropna() ** 2, variances, rtol=0.01)


@pytest.fixture(scope="module")
def simulated_prices():
    return [prices_of(simulated_bars(seed, 2500)) for seed in range(40)]


@pytest.mark.parametrize("estimator", [tt.QMTTL, tt.MNWM, tt.QML])
def test_a_known_truth_is_found_within_the_standard_errors(simulated_prices, estimator):
    fits = [estimator(prices, mean="zero", news="range").fit() for prices in simulated_prices]
    errors = np.array([(fit.params - [0.1, 0.25, 0.65]) / fit.bse for fit in fits])
    assert (np.abs(errors.mean(axis=0)) < 0.6).all()
    assert_allclose(errors.std(axis=0), 1, atol=0.3)


def test_a_realised_variance_may_have_any_unit(bars):
    by_range = tt.QMTTL(prices_of(bars), news="range").fit()
    returns = prices_of(bars).returns()
    for unit in (1e-4, 1e6):
        fit = tt.QMTTL(returns, news=unit * squared_range(bars)).fit()
        assert_allclose(fit.params, by_range.params, rtol=1e-5)


@pytest.mark.parametrize("options", MODELS)
def test_derivatives_forecasts_and_saving(bars, options):
    model = tt.QMTTL(prices_of(bars), **options)
    fit = model.fit()
    assert fit.converged
    at = fit.params.to_numpy() + 1e-3
    numerical = jacobian(lambda params: np.array([model.loglike(params)]), at)[0]
    assert_allclose(model.score(at), numerical, rtol=2e-3, atol=1e-2)

    # Further out, a few paths carry the mean, and 20,000 of them miss it by several percent.
    analytic = fit.forecast(horizon=12).residual_variance.iloc[-1]
    for method in ("simulation", "bootstrap"):
        paths = fit.forecast(horizon=12, method=method, simulations=100_000, seed=0)
        assert_allclose(paths.residual_variance.iloc[-1], analytic, rtol=0.025)
    assert_allclose(fit.long_run_variance, (fit.conditional_volatility**2).mean(), rtol=1e-6)
    from_each_day = fit.forecast(start=10).residual_variance["h.1"].to_numpy()[:-1]
    assert_allclose(from_each_day, fit.conditional_volatility[-from_each_day.size :] ** 2)

    again = pickle.loads(pickle.dumps(fit))
    assert str(again.summary()) == str(fit.summary())
    assert again.value_at_risk(horizon=5, seed=0).equals(fit.value_at_risk(horizon=5, seed=0))


def test_a_residual_brings_the_news_of_its_own_day(bars):
    filtered = filtered_of(tt.QMTTL(prices_of(bars), news="range").fit())
    law, run = filtered.news_law, filtered.run
    ratios = law.news_of(run.z)[0] / (run.data.news[0] / filtered.volatility)
    assert_allclose(ratios, ratios[0])
    others = np.r_[np.random.default_rng(0).standard_t(2, 500), -1e300, 1e300]
    nearest = np.abs(others.clip(-99, 99)[:, None] - law.shocks).argmin(axis=1)
    assert_allclose(law.news_of(others)[0], law.news[0, nearest], rtol=0.15)


@pytest.mark.parametrize("field", ["high", "low"])
def test_a_bar_changes_no_forecast_up_to_its_own_day(bars, field):
    changed, day = bars.copy(), bars.index[1200]
    changed.loc[day, field] *= 1.02 if field == "high" else 0.98
    fit = tt.auto(prices_of(bars[:1000]))
    before, after = (
        fit.append(prices_of(table[1000:])).forecast(horizon=10, start=500).variance
        for table in (bars, changed)
    )
    assert_array_equal(before[before.index < day], after[after.index < day])
    assert (after.loc[day] > before.loc[day]).all()


@pytest.mark.parametrize("options", [{"estimator": "auto"}, {"news": "range"}])
def test_no_refit_of_a_backtest_sees_a_later_bar(bars, options):
    day = bars.index[1200]
    changed = bars.copy()
    changed.loc[day, "low"] *= 0.98
    before, after = (
        tt.rolling_forecast(prices_of(table), 1000, 100, progress=False, **options).forecasts
        for table in (bars, changed)
    )
    assert before[:day].equals(after[:day])
    assert after["VaR 1%"][bars.index[1201]] > before["VaR 1%"][bars.index[1201]]


def test_unusable_bars_fall_back_on_the_close_and_are_counted(bars):
    days = bars.index[[100, 200, 300, 400, 500, 600]]
    bars.loc[days[:2], "high"] = np.nan
    bars.loc[days[2], FIELDS] = bars.loc[days[2], "close"]
    bars.loc[days[3], "high"] = 0.999 * bars.loc[days[3], "close"]
    bars.loc[days[4], ["high", "low"]] = bars.loc[days[4], ["low", "high"]].to_numpy()
    bars.loc[days[5], "high"] *= 10
    fit = tt.QMTTL(prices_of(bars), mean="zero", news="range").fit()
    said = " ".join(fit.notes)
    assert all(count in said for count in ("2 missing", "1 flat", "2 impossible", "1 too wild"))
    omega, alpha, beta = fit.params
    variance = fit.conditional_volatility**2
    from_close = omega + alpha * fit.resid**2 + beta * variance
    assert_allclose(variance.shift(-1)[days], from_close[days])


@pytest.mark.parametrize("factor", [1.04, 1.2, 100])
def test_a_bad_high_hardly_moves_the_estimates(bars, factor):
    clean = tt.QMTTL(prices_of(bars), news="range").fit()
    bars.iloc[700, 1] *= factor
    spoilt = tt.QMTTL(prices_of(bars), news="range").fit()
    assert ((spoilt.params - clean.params).abs() < 0.5 * clean.bse).all()


def test_auto_uses_what_it_is_given_and_says_so(bars):
    prices = prices_of(bars)
    on_bars, on_closes = tt.auto(prices), tt.auto(prices.returns())
    assert "overnight gap" in " ".join(on_bars.notes)
    assert "closes alone" in " ".join(on_closes.notes)
    assert on_bars.llf > on_closes.llf + 10
    assert_allclose(tt.auto(prices, news="close").params, on_closes.params)
    flat = tt.auto(prices_of(bars.assign(high=bars["close"], low=bars["close"])))
    assert_allclose(flat.params, on_closes.params)
    assert "most bars" in " ".join(flat.notes)


def ends_of_the_day(table):
    ends = table[["open", "close"]]
    return table.assign(high=ends.max(axis=1), low=ends.min(axis=1))


def fixed_band(table):
    return table.assign(open=table["close"], high=1.01 * table["close"], low=0.99 * table["close"])


def random_band(table):
    above, below = 0.02 * np.random.default_rng(0).random((2, len(table)))
    close = table["close"]
    return table.assign(open=close, high=close * (1 + above), low=close * (1 - below))


@pytest.mark.parametrize(
    ("filled_in", "reason"),
    [(ends_of_the_day, "only repeat"), (fixed_band, "unrelated"), (random_band, "unrelated")],
)
def test_highs_and_lows_that_were_filled_in_are_noticed(bars, filled_in, reason):
    prices = prices_of(filled_in(bars))
    fit = tt.auto(prices)
    assert_allclose(fit.params, tt.auto(prices.returns()).params)
    assert reason in " ".join(fit.notes)
    with pytest.warns(tt.DataWarning, match=reason):
        tt.QMTTL(prices, news="range")


def test_targeting_the_bootstrap_and_simulation_take_news():
    prices = prices_of(simulated_bars(1, 2000))
    tied = tt.QMTTL(prices, news="range", variance_targeting=True).fit()
    assert_allclose(tied.long_run_variance, prices.returns().var(ddof=0))
    model = tt.QMTTL(prices, news="range")
    fit = model.fit()
    resampled = model.fit(cov_type="bootstrap", cov_kwds={"nrep": 80, "seed": 0, "n_jobs": 1})
    assert_allclose(resampled.bse, fit.bse, rtol=0.35)
    lower, upper = fit.conf_int(method="score").loc["alpha[1]"]
    assert lower < 0.25 < upper
    series = fit.simulate(20_000, seed=0)
    refit = tt.QMTTL(series["data"], news=series["news"]).fit()
    assert_allclose(refit.params, fit.params, atol=0.03)
    assert fit.news_impact([0.0, 2.0]).is_monotonic_increasing


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda x: x.shift(-1).ffill(), "a period early"),
        (lambda x: x.shift(1), "a period late"),
        (np.sqrt, "a volatility"),
        (lambda x: x.where(x > x.quantile(0.7)), "Most periods"),
    ],
)
def test_a_mistaken_series_draws_a_word(bars, spoil, message):
    with pytest.warns(tt.DataWarning, match=message):
        tt.QMTTL(prices_of(bars).returns(), news=spoil(squared_range(bars)))


def test_what_cannot_work_is_refused(bars):
    returns = prices_of(bars).returns()
    with pytest.raises(ValueError, match="needs highs and lows"):
        tt.QMTTL(returns, news="range")
    with pytest.raises(ValueError, match="negative values"):
        tt.QMTTL(returns, news=returns)
    with pytest.raises(ValueError, match="does not respond to news"):
        tt.QMTTL(prices_of(bars), news="range", vol="constant")


@pytest.mark.parametrize("rule", ["W-FRI", "W", "M"])
def test_news_of_a_higher_frequency_is_refused(bars, rule):
    with pytest.raises(ValueError, match=r"news is daily, but the returns are (weekly|monthly)"):
        tt.QMTTL(prices_of(bars).resample(rule), news=squared_range(bars))


@pytest.mark.parametrize(
    "relabel",
    [
        lambda dates: dates.tz_localize("Asia/Tokyo"),
        lambda dates: dates + pd.Timedelta(hours=16),
        lambda dates: dates.to_period("D"),
    ],
)
def test_news_is_matched_on_the_trading_date(bars, relabel):
    news = squared_range(bars)
    prices = prices_of(bars)
    fit = tt.QMTTL(prices[:-3], news=news).fit()
    news_otherwise = news.set_axis(relabel(news.index))
    other = tt.QMTTL(prices[:-3], news=news_otherwise).fit()
    assert_array_equal(other.params, fit.params)
    assert_array_equal(
        other.append(prices, news=news_otherwise).conditional_volatility,
        fit.append(prices, news=news).conditional_volatility,
    )


def test_weekly_news_may_be_dated_by_another_day_of_the_week(bars):
    weekly = prices_of(bars).resample("W")
    fits = [
        tt.QMTTL(weekly, news=squared_range(bars).resample(rule).sum()).fit()
        for rule in ("W", "W-FRI")
    ]
    assert_array_equal(fits[0].params, fits[1].params)


@pytest.mark.parametrize("unit_of_news", [1e-4, 1.0, 1e4])
@pytest.mark.filterwarnings("ignore::statsmodels_ttgarch.DataWarning")
def test_news_that_begins_after_a_refit_is_not_used_unscaled(bars, unit_of_news):
    news = unit_of_news * squared_range(bars).iloc[1020:]
    late, closes = (
        tt.rolling_forecast(prices_of(bars), 1000, 100, news=given).volatility.iloc[:100]
        for given in (news, "close")
    )
    assert_allclose(late, closes, rtol=0.1)


def test_news_that_begins_after_the_fit_is_set_aside_with_a_word(bars):
    news = squared_range(bars).iloc[-60:]
    prices = prices_of(bars)
    with pytest.warns(tt.DataWarning, match="Most periods have no usable news"):
        fit = tt.QMTTL(prices[:-50], news=news).fit()
    with pytest.warns(tt.DataWarning, match="too little news"):
        longer = fit.append(prices, news=news)
    closes = tt.QMTTL(prices[:-50]).fit().append(prices)
    assert_allclose(longer.conditional_volatility[-50:], closes.conditional_volatility[-50:], 0.05)


@pytest.mark.parametrize("rows", [slice(1, 600), slice(-40, None)])
def test_a_stretch_of_filled_in_bars_is_named(bars, rows):
    days = bars.index[rows]
    bars.loc[days, "high"] = bars.loc[days, ["open", "close"]].max(axis=1)
    bars.loc[days, "low"] = bars.loc[days, ["open", "close"]].min(axis=1)
    with pytest.warns(tt.DataWarning, match=f"From {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d} the"):
        tt.auto(prices_of(bars))


@pytest.mark.parametrize("count", [25, 700])
def test_realised_variances_in_two_units_are_noticed(bars, count):
    news = squared_range(bars)
    news.iloc[-count:] *= 1e4
    with pytest.warns(tt.DataWarning, match="different units joined"):
        tt.QMTTL(prices_of(bars), news=news)
