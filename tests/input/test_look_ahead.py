"""A variance regressor that holds its own period's outcome is called out, and a lagged one not."""

import warnings

import numpy as np
import pytest
from arch.data import sp500, vix

import statsmodels_ttgarch as tt

BARS = sp500.load()
RETURNS = tt.returns(BARS)
OUTCOMES = {
    "range": np.log(BARS["High"] / BARS["Low"]),
    "Volume": BARS["Volume"] / 1e9,
    "implied": vix.load()["vix"].dropna(),
    "square": RETURNS**2,
    "moving": RETURNS.rolling(22).var(),
    "smoothed": (RETURNS**2).ewm(alpha=0.06).mean(),
    "large": (RETURNS.abs() > 1.5).astype(float),
    "down": (RETURNS < 0).astype(float),
}


def is_called_out(regressor):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        tt.QML(RETURNS["2014-02":], exog_vol=regressor, missing="drop")
    return any("shift(1)" in str(each.message) for each in said)


@pytest.mark.parametrize("name", OUTCOMES)
def test_the_days_own_outcome_is_called_out_until_it_is_lagged(name):
    regressor = OUTCOMES[name].rename(name)
    assert is_called_out(regressor)
    assert not is_called_out(regressor.shift())


def test_a_centred_window_looks_ahead_even_when_lagged():
    assert is_called_out(RETURNS.rolling(11, center=True).var().shift())
