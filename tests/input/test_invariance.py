"""Risk figures do not depend on the time zone, the order of the assets or the unit."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from arch.data import nasdaq, sp500, wti
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt

pytestmark = pytest.mark.filterwarnings("error::statsmodels_ttgarch.DataWarning")

CLOSES = {
    "spx": sp500.load()["Close"]["2016":"2018"],
    "ndx": nasdaq.load()["Close"]["2016":"2018"],
    "wti": wti.load()["DCOILWTICO"]["2016":"2018"].dropna(),
}
WEIGHTS = {"spx": 0.7, "ndx": -0.2, "wti": 0.5}
ZONES = ["UTC", "Asia/Tokyo", "Europe/London", "America/New_York", "Australia/Sydney"]
STAMPS = st.tuples(st.sampled_from([0, 16]), st.sampled_from(ZONES), st.sampled_from(ZONES))


def stamped(close, hour, home, shown_in):
    dates = (close.index + pd.Timedelta(hours=hour)).tz_localize(home)
    return close.set_axis(dates.tz_convert(shown_in))


def risk_after_an_update(closes):
    """Tonight's download overlaps the history."""
    history = tt.read_prices({name: close.iloc[:-30] for name, close in closes.items()})
    tonight = tt.read_prices({name: close.iloc[-50:] for name, close in closes.items()})
    fit = tt.DCC(history[:"2018-10"], estimator="qml").fit(progress=False)
    book = fit.append(tonight).portfolio(WEIGHTS)
    return [book.value_at_risk(0.01, horizon=1).iloc[-1], book.volatility(horizon=10).iloc[-1]]


@cache
def plain_risk():
    return risk_after_an_update(CLOSES)


@settings(max_examples=8)
@given(
    names=st.permutations(list(CLOSES)),
    stamps=st.lists(STAMPS, min_size=3, max_size=3),
    currency=st.sampled_from([1e-4, 1, 100]),
)
def test_a_portfolio_depends_on_no_zone_order_or_currency(names, stamps, currency):
    closes = {name: stamped(currency * CLOSES[name], *stamp) for name, stamp in zip(names, stamps)}
    assert_allclose(risk_after_an_update(closes), plain_risk(), rtol=1e-4)


@settings(max_examples=8)
@given(
    name=st.sampled_from(list(CLOSES)),
    estimator=st.sampled_from([tt.QMTTL, tt.MNWM, tt.QML]),
    kind=st.sampled_from(["simple", "log"]),
    horizon=st.sampled_from([1, 10]),
)
def test_losses_are_the_same_share_in_percent_and_in_decimals(name, estimator, kind, horizon):
    percent, decimal = {"simple": ("percent", "decimal"), "log": ("log percent", "log")}[kind]
    returns = tt.returns(CLOSES[name], kind)

    def losses(fit):
        measures = (fit.value_at_risk, fit.expected_shortfall)
        return np.array([measure(0.01, horizon=horizon, seed=1) for measure in measures])

    in_percent = losses(estimator(returns, unit=percent).fit())
    assert_allclose(100 * losses(estimator(returns / 100, unit=decimal).fit()), in_percent, 1e-4)
    from_prices = estimator(tt.read_prices(CLOSES[name]), unit=percent).fit()
    assert_allclose(losses(from_prices), in_percent, 1e-4)
