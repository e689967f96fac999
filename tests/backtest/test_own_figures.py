"""Backtests of figures that were made elsewhere."""

import pickle

import numpy as np
import pandas as pd
import pytest

import statsmodels_ttgarch as tt

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def pnl(markets):
    return 10_000 * markets["sp500"].iloc[-1200:].rename("desk")


@pytest.fixture(scope="module")
def var(pnl):
    return 2.326 * np.sqrt((pnl**2).ewm(alpha=0.06, min_periods=200).mean()).shift()


def test_our_own_figures_get_the_same_verdicts(pnl):
    ours = tt.rolling_forecast(pnl / 10_000, 700, 250, mean="zero")
    theirs = tt.backtest(
        pnl / 10_000,
        {level: ours.value_at_risk(level) for level in ours.levels},
        {level: ours.expected_shortfall(level) for level in ours.levels},
        volatility=ours.volatility,
    )
    assert theirs.forecasts.equals(ours.forecasts.drop(columns="mean"))
    assert theirs.losses.equals(ours.losses)
    for test in ("kupiec", "christoffersen", "dynamic_quantile", "traffic_light", "acerbi_szekely"):
        assert getattr(theirs, test)(0.05) == getattr(ours, test)(0.05)
    assert "Next value at risk" in str(theirs.summary())


def test_a_value_at_risk_alone(pnl, var):
    run = tt.backtest(pnl, value_at_risk=var, unit="money")
    margin = (pnl + var).dropna()
    assert run.exceptions().equals(margin < 0)
    assert run.quantile_loss() == pytest.approx(np.maximum(0.01 * margin, -0.99 * margin).mean())
    text = str(run.summary())
    assert f"{run.quantile_loss():,.2f}" in text and "Next" not in text and "shortfall" not in text
    assert run.plot().axes[0].get_ylabel() == "profit (money)"
    assert str(pickle.loads(pickle.dumps(run)).summary()) == text
    with pytest.raises(ValueError, match="expected_shortfall="):
        run.acerbi_szekely()
    with pytest.raises(ValueError, match="volatility="):
        _ = run.qlike


@pytest.mark.parametrize(
    "form",
    [
        lambda var: var.to_numpy(),
        lambda var: var.to_dict(),
        lambda var: var.rename("VaR 99% 1995"),
        lambda var: var.iloc[::-1],
        lambda var: var.dropna().reset_index(),
        lambda var: var.set_axis(var.index.strftime("%d/%m/%Y")),
        lambda var: var.set_axis((var.index + pd.Timedelta("17h")).tz_localize("America/New_York")),
    ],
    ids=[
        "array",
        "dict",
        "named",
        "newest first",
        "date column",
        "day first",
        "stamped at the close",
    ],
)
def test_figures_are_matched_in_any_form(pnl, var, form):
    plain, other = tt.backtest(pnl, var), tt.backtest(pnl, form(var))
    assert np.array_equal(plain.forecasts, other.forecasts)


def test_profits_without_dates_take_those_of_the_figures(pnl, var):
    run = tt.backtest(pnl.to_numpy()[::-1], var[::-1])
    assert run.forecasts.equals(tt.backtest(pnl, var).forecasts)


def test_compare_takes_them_beside_ours(pnl, var):
    as_text = pnl.set_axis(pnl.index.strftime("%Y-%m-%d")).round()
    desk = tt.backtest(as_text, var.to_numpy(), name="desk")
    table = tt.compare(desk, tt.riskmetrics(pnl), tt.historical_simulation(pnl, 500))
    assert list(table.losses) == ["desk", "RiskMetrics", "historical simulation"]
    assert table.nobs == 700
    losses = table.losses.loc["quantile 1%"]
    assert losses["desk"] == pytest.approx(losses["RiskMetrics"], rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (lambda pnl, var: (pnl, -var), "minus sign"),
        (lambda pnl, var: (pnl, var, -1.2 * var), "ES 1% is negative"),
        (lambda pnl, var: (pnl, 1.2 * var, var), "swapped"),
        (lambda pnl, var: (pnl, var, 120 * var), "factor of about 120"),
        (lambda pnl, var: (pnl, var / 100), "times too small"),
        (lambda pnl, var: (pnl / 1000, var), "times too large"),
        (lambda pnl, var: (1e7 + pnl.cumsum(), var), "one sign only"),
        (lambda pnl, var: (pnl, var, None, 0.99), "pass 0.01"),
        (lambda pnl, var: (pnl, var.to_numpy()[1:]), "1199 values"),
        (lambda pnl, var: (pnl < -var, var), "True and False"),
        (lambda pnl, var: (pnl, var.resample("W").last()), "value_at_risk is weekly"),
        (lambda pnl, var: (pnl[:300], var[400:]), "No period has both"),
        (lambda pnl, var: (pd.concat([pnl, pnl[-1:]]), var), "several rows for 2018-12-31"),
        (lambda pnl, var: (pnl, {0.01: var}, {0.025: var}), "its own level"),
        (lambda pnl, var: (pnl, {0.01: var, 0.05: 2 * var}), "VaR 1% is below the VaR 5%"),
    ],
)
def test_certain_mistakes_are_refused(pnl, var, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        tt.backtest(*arguments(pnl, var))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (lambda pnl, var: (pnl, var.shift(-1)[:-1].reindex(pnl.index).ffill()), r"shift\(1\)"),
        (lambda pnl, var: (pnl, -pnl.rolling(250).quantile(0.01)), r"shift\(1\)"),
        (lambda pnl, var: (pnl, var.shift()), r"shift\(-1\)"),
        (lambda pnl, var: (pnl, 4.7 * var), "too large"),
        (lambda pnl, var: (pnl.rolling(10).sum(), 3.2 * var), "pass horizon="),
        (lambda pnl, var: (pnl, var.drop(var.index[[500, 600]])), "2 period.* lack a figure"),
        (lambda pnl, var: (pnl.drop(pnl.index[500]), var), "1 period.* no profit"),
        (lambda pnl, var: (pnl, var.where(var.index.year < 2018, -var)), "negative in 251"),
        (lambda pnl, var: (pnl, var.where(var.index.year < 2018, 0), 1.2 * var), "0 in 251"),
        (lambda pnl, var: (-pnl.rename("Loss"), var), "minus sign"),
        (lambda pnl, var: (pnl, var.rename("VaR 5%")), "level=0.05"),
        (lambda pnl, var: (pnl, var.rename("var99"), 1.1 * var.rename("es97.5")), "level=0.025"),
    ],
)
def test_likely_mistakes_warn_and_stay_in_the_summary(pnl, var, arguments, cause):
    with pytest.warns(tt.DataWarning, match=cause) as caught:
        run = tt.backtest(*arguments(pnl, var))
    assert str(caught[0].message) in " ".join(str(run.summary()).split())


def test_several_days(pnl, var):
    ahead = pnl.rolling(5).sum().shift(-4)
    run = tt.backtest(ahead, 5**0.5 * var, horizon=5)
    assert run.traffic_light().nobs == 200
    with pytest.warns(tt.DataWarning, match="do not overlap"):
        tt.backtest(pnl, var, horizon=5)
    with pytest.warns(tt.DataWarning, match=r"shift\(-4\)"):
        tt.backtest(pnl.rolling(5).sum(), 5**0.5 * var, horizon=5)
