"""Errors and crashes, each far out in a series of known volatility."""

import math

import numpy as np
import pytest

from statsmodels_ttgarch._criteria.evidence import Bar, FarReturns, possible_units
from statsmodels_ttgarch._input.units import read_unit

# From a simple return in percent.
UNITS = {
    "percent": lambda r: r,
    "decimal": lambda r: r / 100,
    "log percent": lambda r: 100 * np.log1p(r / 100),
    "log": lambda r: np.log1p(r / 100),
}


def reasons(returns, spread, unit="percent", volatility=None, bar=None, known=None):
    """The evidence against each of the returns that are over 8 spreads, or "" for a crash."""
    y = UNITS[unit](np.array(returns, dtype=float))
    scale = 1 if "percent" in unit else 0.01
    far = np.flatnonzero(np.abs(returns) > 8 * spread).tolist()
    series = FarReturns(y, far, spread * scale, possible_units(known, spread * scale))
    found = [series.evidence(t, (volatility or spread) * scale, bar) for t in far]
    return [evidence.reason if evidence else "" for evidence in found]


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("factor", [0.01, 0.1, 0.7, 0.87, 1.15, 1.4, 10, 100])
@pytest.mark.parametrize("lasts", [1, 3])
def test_a_wrong_price_is_undone(unit, factor, lasts):
    prices = 50 * np.cumprod(1 + np.array([0, 1.0, -1.2, 0.4, 0.9, -0.3, 1.1, -0.8]) / 100)
    prices[2 : 2 + lasts] *= factor
    found = reasons(100 * (prices[1:] / prices[:-1] - 1), 1.0, unit)
    assert found == ["is undone by a later return", "undoes an earlier return"]


def test_a_reversal_needs_no_unit():
    assert all(reasons([20, 900, -880, 10], 60.0))
    assert reasons([20, 900, -80, 10], 60.0) == [""]


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("ratio", [2, 3, 4, 5, 10])
@pytest.mark.parametrize("day", [0.97, 1.0, 1.04])
def test_a_missed_split_comes_with_an_ordinary_day(unit, ratio, day):
    (fall,) = reasons([1, 100 * (day / ratio - 1), -1], 2.0, unit)
    (rise,) = reasons([1, 100 * (day * ratio - 1), -1], 2.0, unit)
    assert fall.endswith("-for-1 split") and rise.startswith("matches a 1-for-")
    if day == 1:
        assert fall == f"matches a {ratio}-for-1 split"


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize(
    ("returns", "spread"),
    [
        pytest.param([9.3, -51.8, -5.9], 3.7, id="Apple 2000"),
        pytest.param([0.3, -26.8, 0.9], 1.3, id="Merck 2004"),
        pytest.param([6.3, -33.4, -6.7], 2.0, id="oil 1991"),
        pytest.param([-3.0, 52.3, -13.5], 3.4, id="AMD 2016"),
        pytest.param([0.0, -37.2, 11.9], 3.1, id="bitcoin 2020"),
        pytest.param([-5.2, -20.5, 5.3], 0.75, id="stocks 1987"),
        pytest.param([0.0, -15.1, -0.9], 0.29, id="Swiss franc 2015"),
    ],
)
def test_real_crashes_have_no_evidence(returns, spread, unit):
    assert reasons(returns, spread, unit, known=read_unit(unit)) == [""]
    # Apple's -73 in logs cannot be told from a 4-for-1 split in simple returns.
    if not ("log" in unit and min(returns) < -50):
        assert reasons(returns, spread, unit) == [""]


def test_codes_exact_ratios_and_unseen_sizes():
    assert reasons([1, -99.99, 1], 5.0) == ["is a code for a missing value"]
    assert reasons([1, -50, 1], 5.0) == ["matches a 2-for-1 split"]
    assert reasons([1, -40, 1], 1.0) == ["is 40 standard deviations out"]
    assert reasons([1, -40, 1], 1.0, volatility=6.0) == [""]
    assert reasons([0.1, -20, 0.1], 0.2) == ["is 100 standard deviations out"]
    assert reasons([1, -125, 1], 9.0) == [""]
    assert reasons([1, -125, 1], 9.0, known=read_unit("percent")) == ["is a loss of 100% or more"]


def test_a_bar_speaks_for_or_against_its_close():
    outside = ["has a close outside its own high and low"]
    assert reasons([1, -15, 1], 1.0, bar=Bar(1.0, -1.0, -16.3)) == outside
    assert reasons([1, -15, 1], 1.0, bar=Bar(-12.0, -16.0, -16.3)) == [""]
    assert reasons([1, -15, 1], 1.0, bar=Bar(math.nan, math.nan, -16.3)) == [""]
    assert reasons([1, -50, 1], 1.0, bar=Bar(-68.0, -70.0, -69.3)) == ["matches a 2-for-1 split"]
    assert reasons([1, -50, 1], 1.0, bar=Bar(-2.0, -75.0, -69.3)) == [""]
