"""The return after a halt has the variance of the periods that it spans."""

import warnings

import numpy as np
import pandas as pd
import pytest
from arch.data import sp500

import statsmodels_ttgarch as tt

pytestmark = pytest.mark.filterwarnings("error::statsmodels_ttgarch.DataWarning")

CLOSE = sp500.load()["Close"]["2010":]
HALTED = (CLOSE.index >= "2017-08-08") & (CLOSE.index <= "2017-08-17")  # eight days
BEFORE = "2017-08-07"
AFTER = "2017-08-18"


@pytest.mark.parametrize(
    "data",
    [
        tt.read_prices(CLOSE.mask(HALTED)),
        tt.returns(CLOSE[~HALTED]).reindex(CLOSE.index),
        tt.read_prices(pd.DataFrame({"a": CLOSE.mask(HALTED), "b": CLOSE}))["a"],
    ],
    ids=["prices without those rows", "returns with empty rows", "one asset of a panel"],
)
def test_nine_days_have_three_times_the_volatility_of_one(data):
    warnings.filterwarnings("ignore", "The new data skip 8")
    fit = tt.QML(data, missing="drop").fit()
    one_day = np.sqrt(fit.apply(data[:BEFORE]).forecast().variance.iloc[-1, 0])
    assert fit.conditional_volatility[AFTER] == pytest.approx(3 * one_day)
    appended = fit.apply(data[:"2017-06"]).append(data["2017-07":AFTER])
    assert appended.conditional_volatility[AFTER] == pytest.approx(3 * one_day)


def test_a_halt_that_was_filled_forward_is_named():
    with pytest.warns(tt.DataWarning, match=f"stands at .* from {BEFORE} to 2017-08-17"):
        tt.read_prices(CLOSE.mask(HALTED).ffill())


def test_a_yearly_week_off_and_large_ticks_are_no_halts():
    week_off = (CLOSE.index.month == 10) & (CLOSE.index.day <= 7)
    tt.read_prices(CLOSE.mask(week_off).ffill())
    tt.read_prices((CLOSE / 40).round())
