"""Returns that look like errors: who names them, and which figures leave them out."""

import lzma
import pickle
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt

DAYS = [300, 301, 1700]
FIGURES = {
    "shortfall": lambda fit, **o: fit.expected_shortfall(0.025, horizon=1, **o),
    "ten days": lambda fit, **o: fit.value_at_risk(0.01, horizon=10, **o),
    "tail": lambda fit, **o: fit.expected_shortfall(0.005, "tail", horizon=1, **o),
    "bootstrap": lambda fit, **o: fit.forecast(
        horizon=60, method="bootstrap", simulations=5000, seed=0, **o
    ).simulations.values.std(),
}


def ticked(y, days=DAYS, size=-50.0):
    return y.mask(np.isin(np.arange(y.size), days), size)


def dates(y, days=DAYS):
    return ".*".join(f"{day:%Y-%m-%d}" for day in y.index[days])


@pytest.mark.parametrize("cap", [None, 5, 30])
@pytest.mark.parametrize("estimator", [tt.QMTTL, tt.MNWM, tt.QML, tt.WLQML])
def test_every_fit_lists_the_same_suspects(returns, estimator, cap):
    assert estimator(returns, cap=cap).fit().suspects.empty
    days = [1, *DAYS]
    fit = estimator(ticked(returns, days), cap=cap).fit()
    assert fit.suspects.to_dict() == dict.fromkeys(returns.index[days], -50)
    assert all(f"{day:%Y-%m-%d} (-50)" in fit.notes[-1] for day in fit.suspects.index)


def test_suspects_of_an_array_with_gaps_and_lags(returns):
    y = np.r_[np.nan, ticked(returns, [700])]
    assert tt.QMTTL(y, mean="ar", cap=5).fit().suspects.to_dict() == {701: -50}


@pytest.mark.parametrize("figure", FIGURES.values(), ids=FIGURES)
def test_under_a_cap_they_stay_out_and_are_named(returns, figure):
    clean, fit = (tt.QMTTL(y, cap=5).fit() for y in (returns, ticked(returns)))
    with pytest.warns(tt.DataWarning, match=f"{dates(returns)}.*left out") as caught:
        assert_allclose(found := figure(fit), figure(clean), rtol=0.12)
    assert [warning.filename for warning in caught] == [__file__]
    assert np.array_equal(figure(fit, suspects="drop"), found)
    assert np.max(figure(fit, suspects="keep") / found) > 1.3


@pytest.mark.parametrize("figure", FIGURES.values(), ids=FIGURES)
def test_without_a_cap_they_stay_in_and_are_named_if_they_matter(returns, figure):
    fit = tt.QMTTL(ticked(returns, [300, 1700])).fit()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert np.array_equal(figure(fit), figure(fit, suspects="keep"))
    (said,) = (str(w.message) for w in caught if w.category is tt.DataWarning)
    assert "cap=5" in said and f"{returns.index[1700]:%Y-%m-%d}" in said


@pytest.mark.parametrize("vol", ["garch", "tarch"])
def test_a_recent_one_matters_through_the_variance_and_an_old_one_does_not(returns, vol):
    old, recent = (tt.QMTTL(ticked(returns, [day], -30), vol=vol).fit() for day in (1700, 2498))
    for figure in (
        lambda fit: fit.value_at_risk(0.05, "parametric", horizon=1),
        lambda fit: fit.predict(horizon=1, which="volatility"),
    ):
        figure(old)
        with pytest.warns(tt.DataWarning, match=dates(returns, [2498])):
            figure(recent)


def test_the_estimation_samples_are_remembered_on_other_data(returns):
    fit = tt.QMTTL(ticked(returns).iloc[:2000], cap=5).fit()
    for later in (fit.append(returns.iloc[2000:]), fit.apply(returns.iloc[2000:])):
        with pytest.warns(tt.DataWarning, match=dates(returns)):
            pickle.loads(pickle.dumps(later)).expected_shortfall()


@pytest.mark.parametrize("make", [tt.QMTTL, lambda y: tt.QMTTL(y, cap=5), tt.arch_model])
@pytest.mark.parametrize("value", [130.0, -85.0])
def test_appending_a_price_or_basis_points_is_named(returns, make, value):
    fit = make(returns.iloc[:-1]).fit(disp="off")
    with pytest.warns(tt.DataWarning, match=f"{dates(returns, [-1])}.*not prices"):
        assert list(fit.append(0 * returns.iloc[-1:] + value).suspects) == [value]


def test_daily_updates_in_decimals_are_noticed_by_the_third(returns):
    fit = tt.QMTTL(returns.iloc[:-3]).fit()
    with pytest.warns(tt.DataWarning, match="same units"):
        for day in returns.index[-3:]:
            fit = fit.append(returns[[day]] / 100)


def test_a_wrong_choice_is_refused(returns):
    with pytest.raises(ValueError, match="'keep', 'drop'"):
        tt.QMTTL(returns).fit().value_at_risk(suspects=True)


@pytest.mark.parametrize("count", [4, 12, 40])
@pytest.mark.parametrize("options", [{}, {"dist": "t"}, {"mean": "ar", "vol": "gjr"}])
def test_more_errors_than_are_trimmed(returns, count, options):
    y, days = returns.iloc[-1000:], np.linspace(20, 920, count).astype(int)
    clean, fit = (tt.QMTTL(series, cap=5, **options).fit() for series in (y, ticked(y, days)))
    assert set(y.index[days]) <= set(fit.suspects.index)
    with pytest.warns(tt.DataWarning, match="left out") as caught:
        found = fit.value_at_risk(horizon=10)
    # Each still raises the variance as far as the cap lets it, which a great many make felt.
    close = np.allclose(found, clean.value_at_risk(horizon=10), rtol=0.25)
    assert close if count == 4 else "still change this figure" in str(caught[0].message)


@pytest.mark.parametrize("share", [0.3, 0.7, 0.9])
def test_the_trading_days_of_a_stale_price_are_not_suspects(returns, share):
    y = returns * (np.random.default_rng(0).random(returns.size) > share)
    with pytest.warns(tt.DataWarning, match="exactly zero"):
        fit = tt.auto(ticked(y, [700]))
    assert fit.suspects.index.tolist() == [y.index[700]]
    assert np.sqrt((fit.conditional_volatility**2).mean()) == pytest.approx(y.std(), rel=0.25)


def wrong_price(y, day, factor=0.86):
    """The returns of prices of which one is wrong. No evidence but the reversal marks it."""
    gross = 1 + y / 100
    gross.iloc[day] *= factor
    gross.iloc[day + 1] /= factor
    return 100 * (gross - 1)


def test_a_crash_stays_in_the_shortfall_and_is_not_called_an_error(returns):
    fit = tt.QMTTL(ticked(returns, [1700], -20.5), cap=5).fit()  # as on 1987-10-19
    assert fit.suspects.empty
    assert f"Extreme moves: {dates(returns, [1700])} (-20.5)" in fit.notes[-1]
    assert "error" not in fit.notes[-1]
    for figure in FIGURES.values():
        assert np.array_equal(figure(fit), figure(fit, suspects="keep"))


@pytest.mark.parametrize("scale", [1, 0.01, 100])
def test_each_suspect_has_its_reason(returns, scale):
    y = wrong_price(ticked(returns, [1700], -40.0), 2100) * scale
    fit = tt.QMTTL(y, mean="ar", cap=5).fit()
    assert fit.suspects.index.equals(y.index[[1700, 2100, 2101]])
    reasons = "deviations out.*is undone by a later return.*undoes an earlier return"
    with pytest.warns(tt.DataWarning, match=reasons):
        fit.expected_shortfall()
    saved = pickle.loads(pickle.dumps(fit.append(y.iloc[-1:].shift(2, freq="D"))))
    assert re.search(reasons, " ".join(saved._filtered.suspect_shocks.reasons))


def test_a_last_return_is_judged_again_when_the_next_one_comes(returns):
    y = wrong_price(returns.iloc[:2102], 2100)
    fit = tt.QMTTL(y.iloc[:-1], cap=5).fit()
    assert fit.suspects.empty
    with pytest.warns(tt.DataWarning, match=dates(y, [2100, 2101])):
        undone = fit.append(y.iloc[-1:])
    assert undone.suspects.index.equals(y.index[-2:])
    with pytest.warns(tt.DataWarning, match=f"{dates(y, [2100])}.*left out"):
        dropped = undone.expected_shortfall(0.005, horizon=1)
    assert (dropped < 0.9 * undone.expected_shortfall(0.005, horizon=1, suspects="keep")).all()

    real = fit.append(returns.iloc[2101:2102])
    assert real.suspects.empty
    assert real.expected_shortfall().equals(real.expected_shortfall(suspects="keep"))


def test_an_appended_crash_is_pointed_out_as_real(returns):
    fit = tt.QMTTL(returns.iloc[:-1], cap=5).fit()
    with pytest.warns(tt.DataWarning, match="counts as real") as caught:
        assert fit.append(0 * returns.iloc[-1:] - 20).suspects.empty
    assert "error" not in str(caught[0].message)


def test_no_forecast_knows_that_a_price_will_be_put_right(returns):
    undone = wrong_price(returns.iloc[1100:2110], 999)
    real = undone.mask(undone.index == undone.index[1000], 0.5)
    known = undone.index[:1001]

    def backtest(y):
        run = tt.rolling_forecast(y, 1000, 5, cap=5, levels=0.01, suspects="drop")
        return run.forecasts["ES 1%"]

    assert backtest(undone)[known[-1]] == backtest(real)[known[-1]]

    def bootstrap(y):
        fit = tt.arch_model(y, cap=5).fit(disp="off", last_obs=990)
        options = {"method": "bootstrap", "simulations": 4000, "seed": 0, "suspects": "drop"}
        paths = fit.forecast(horizon=1, start=999, **options).simulations
        return (paths.residuals / np.sqrt(paths.residual_variances))[..., 0]

    assert np.array_equal(bootstrap(undone)[0], bootstrap(real)[0])
    assert bootstrap(real)[1:].min() < -10 < bootstrap(undone)[1:].min()


def test_a_crash_swings_robust_bic_no_more_than_a_tick(returns):
    crash, tick = (tt.QML(ticked(returns, [1700], size)).fit() for size in (-20.0, -50.0))
    assert crash.suspects.empty
    assert crash.robust_bic == pytest.approx(tick.robust_bic, rel=1e-6)


def test_a_fit_saved_by_release_0_1_still_takes_a_crash_for_an_error(returns):
    saved = Path(__file__).parents[1] / "promises" / "format_2.xz"
    _, pickles = pickle.loads(lzma.decompress(saved.read_bytes()))
    old = pickle.loads(pickles["fit with a suspect"][0])
    crash = ticked(returns, [1700], -20.5)
    with pytest.warns(tt.DataWarning, match="likely errors"):
        later = pickle.loads(pickle.dumps(old)).apply(crash)
    assert -20.5 in later.suspects.tolist()


def test_a_known_unit_decides_what_a_return_means(returns):
    """-0.69 halves a price in logs. In percent, as of a pegged currency, it is no split."""
    y = ticked(returns / 100, [1700], np.log(0.5))
    assert "2-for-1 split" in tt.QMTTL(y, cap=5, unit="log").fit().notes[-1]
    with pytest.warns(tt.DataWarning, match="unit='percent'"):
        pegged = tt.QMTTL(y, cap=5, unit="percent")
    assert pegged.fit().suspects.empty


def test_a_split_during_a_halt_is_found(returns):
    close = 100 * (1 + returns / 100).cumprod()
    close.iloc[1700:] /= 10
    close.iloc[1690:1700] = np.nan
    fit = tt.QMTTL(tt.Prices(close), cap=5).fit()
    assert fit.suspects.index.tolist() == [close.index[1700]]
    assert f"({fit.suspects.iloc[0]:.4g}) matches a 10-for-1 split" in fit.notes[-1]
