"""Numbers as people write them, and values that are not the returns they seem."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._input.sample import read_sample


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["(0.046)", "0.5", "(1,200.5)"], [-0.046, 0.5, -1200.5]),
        (["(0.4%)", "(0.5) %", "1%"], [-0.4, -0.5, 1]),
        (["\N{EN DASH}0.3", "1e\N{EN DASH}3", "\N{EM DASH}"], [-0.3, 0.001]),
        (["\uff11\uff0e\uff15", "2"], [1.5, 2]),
        (["$1,200.50", "-$3", "($4)", "#N/A N/A"], [1200.5, -3, -4]),
        (["1\N{NO-BREAK SPACE}200", "1'300", "1,234,567", "2,000"], [1200, 1300, 1234567, 2000]),
    ],
)
def test_text_numbers(cells, values):
    assert_array_equal(read_sample(cells).y, values)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("#DIV/0!", r"spreadsheet.*na_values=\['#DIV/0!'\]"),
        ("#VALUE!", "spreadsheet"),
        ("#NAME?", "spreadsheet"),
        ("1,234", "decimal=','"),
        ("(-1)", "not a number"),
        ("1 2", "not a number"),
    ],
)
def test_text_that_is_no_number_is_blamed_on_its_cause(cell, message):
    with pytest.raises(ValueError, match=message):
        read_sample([cell, "1", "2"])


def test_an_empty_column_is_named(frame):
    with pytest.raises(ValueError, match=r"exog \('blank'\) is empty"):
        tt.QMTTL(frame["ret"], frame[["mkt"]].assign(blank=np.nan))
    with pytest.raises(ValueError, match=r"endog \('ret'\) is empty"):
        tt.QMTTL(frame["ret"] * np.nan, frame["mkt"])


@pytest.mark.parametrize("dtype", ["float64", "float32", str])
@pytest.mark.parametrize(
    ("code", "unit"), [(-99.99, 1), (-999, 1), (-9999, 100), (9999, 1), (-0.9999, 0.01)]
)
def test_missing_value_codes_are_named_and_kept(returns, code, unit, dtype):
    coded = unit * returns
    coded.loc["2012-05-01"] = coded.loc["2016-03-01"] = code
    with pytest.warns(tt.DataWarning, match=f"{code} at 2012-05-01, 2016-03-01.*replace"):
        assert read_sample(coded.astype(dtype), "drop").y.size == 2500


def test_codes_are_seen_on_every_path(frame):
    coded = frame["ret"].mask(frame.index == "2018-12-31", -99.99)
    fit = tt.QMTTL(frame["ret"].iloc[:-1]).fit()
    for call in (
        lambda: fit.append(coded.iloc[-1:]),
        lambda: fit.apply(coded),
        lambda: tt.arch_model(coded),
        lambda: tt.QMTTL(frame["mkt"], coded),
        lambda: tt.fit_many({"coded": coded}, cap=5),
    ):
        with pytest.warns(tt.DataWarning) as caught:
            call()
        assert "-99.99 at 2018-12-31" in str(caught[0].message)


def test_basis_points_are_not_codes(returns):
    points = (100 * returns).round()
    assert points.isin([-66, -77, -88, -99]).any()
    read_sample(points)


@pytest.mark.parametrize("base", [1, 100])
def test_gross_returns(returns, base):
    gross, fit = base * (1 + returns / 100), tt.QMTTL(base * returns / 100).fit()
    for call in (tt.QMTTL, tt.arch_model, fit.apply):
        with pytest.warns(tt.DataWarning) as caught:
            call(gross)
        assert str(caught[0].message).endswith(f"Pass data - {base}.")


def test_other_positive_series_are_not_gross_returns(returns):
    exchange_rate = 1 + returns.cumsum() / 2000
    for series in (exchange_rate, 0.5 + returns.abs(), pd.Series([1.01, 0.99])):
        read_sample(series)
