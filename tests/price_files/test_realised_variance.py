"""Realised variances, against sums by hand and a known truth."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt


def stamps(days, minutes):
    times = pd.to_timedelta(600 + np.asarray(minutes), unit="min")
    return pd.DatetimeIndex(np.add.outer(days.to_numpy(), times.to_numpy()).ravel())


def test_sums_by_hand():
    index = stamps(pd.bdate_range("2024-01-04", periods=3), [0, 60, 120])
    close = pd.Series(100 * np.exp(np.cumsum([0, 1, -1, 3, 1, 2, -4, 0, 1]) / 100), index)
    assert_allclose(tt.realised_variance(close), [np.nan, 14, 17])
    assert_allclose(tt.realised_variance(close, overnight=False), [2, 5, 1])
    panel = tt.realised_variance(pd.DataFrame({"a": close, "b": close.drop(index[3:6])}))
    assert_allclose(panel["b"], [np.nan, np.nan, 5])
    assert panel.index.equals(tt.read_prices(close).resample("D").index)


def test_the_bounce_between_bid_and_ask_is_mostly_left_out():
    rng = np.random.default_rng(0)
    index = stamps(pd.bdate_range("2024-01-01", periods=40), np.arange(2340) / 6)
    efficient = np.cumsum(rng.normal(0, 2340**-0.5, len(index)))
    quoted = efficient + 0.02 * rng.choice([-1, 1], len(index))
    found = tt.realised_variance(pd.Series(100 * np.exp(quoted / 100), index))
    assert found.mean() == pytest.approx(1, abs=0.15)  # every price would give 2.9


def test_daily_prices_are_refused():
    with pytest.raises(ValueError, match="are daily"):
        tt.realised_variance(pd.Series(np.arange(1.0, 9), pd.bdate_range("2024", periods=8)))
