"""A panel's append gives each series what its own append would, whichever series leads."""

import warnings

import numpy as np
import pandas as pd
import plain_dcc
import pytest
from numpy.testing import assert_array_equal

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._batch import appending

END = 400


@pytest.fixture(scope="module")
def returns():
    """C lists late and has old gaps, D misses the last fitted day, and E a new one."""
    frame = plain_dcc.panel(7, END + 12, seed=7)
    frame.iloc[:100, 2] = frame.iloc[[200, 300], 2] = np.nan
    frame.iloc[END - 1, 3] = frame.iloc[END + 1, 4] = np.nan
    return frame


def bars_of(returns):
    close = 100 * (1 + returns / 100).cumprod()
    reach = 1 + np.random.default_rng(0).uniform(0.002, 0.01, (2, *close.shape))
    return tt.Prices(close, close.copy(), close * reach[0], close / reach[1])


def with_warnings(call, *args):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        return call(*args), " ".join(str(warning.message) for warning in said)


def assert_as_alone(many, new, columns):
    """Returns the longer panel."""
    longer = with_warnings(many.append, new)[0]
    for name, own in columns.items():
        alone, said = with_warnings(many[name].append, own)
        ours, theirs = (fit._filtered.problem.sample for fit in (longer[name], alone))
        assert longer.status.loc[name, "warnings"].endswith(said)
        assert bool(said) == (longer.status["warnings"] != many.status["warnings"])[name]
        pd.testing.assert_index_equal(ours.full_index, theirs.full_index, exact=False)
        assert_array_equal(ours.rows, theirs.rows)
        assert_array_equal(ours.all_spans, theirs.all_spans)
        assert_array_equal(ours.table("bars"), theirs.table("bars"))
        assert (ours.last_close, ours.doubts) == (theirs.last_close, theirs.doubts)
        assert_array_equal(longer[name].conditional_volatility, alone.conditional_volatility)
    return longer


@pytest.mark.parametrize("rows", [slice(END, END + 1), slice(END, END + 3), slice(END + 6, None)])
@pytest.mark.parametrize("form", ["dates", "zone", "numbers", "array"])
def test_returns(returns, rows, form):
    frame = {"zone": returns.tz_localize("Asia/Tokyo"), "dates": returns}.get(form)
    frame = returns.set_axis(range(7), axis=1).reset_index(drop=True) if frame is None else frame
    new = frame[rows].copy()
    new.iloc[-1, 5] = -99.99
    if form == "array":
        many = tt.fit_many(frame[:END].to_numpy(), missing="drop")
        assert_as_alone(many, new.to_numpy(), dict(enumerate(new.to_numpy().T)))
    else:
        assert_as_alone(tt.fit_many(frame[:END], missing="drop"), new, new)


@pytest.mark.parametrize("overlap", [0, 1, 30])
def test_prices(returns, overlap):
    many = tt.fit_many(bars_of(returns)[:END])
    revised = returns.copy()
    revised.iloc[END - 2, 1] += 1.0
    for end in (END + 1, END + 4):
        new = bars_of(revised)[many["A"].nobs + 1 - overlap : end]
        many = assert_as_alone(many, new, {name: new[name] for name in returns})
    assert ("revise" in many.status.loc["B", "warnings"]) == (overlap > 0)


def test_a_change_of_unit_in_one_series_is_noticed(returns):
    new = returns[END : END + 8].assign(G=returns["G"] / 100)
    longer = assert_as_alone(tt.fit_many(returns[:END], missing="drop"), new, new)
    assert "same units" in longer.status.loc["G", "warnings"]


@pytest.mark.parametrize("form", [lambda frame: frame, bars_of])
def test_dates_are_judged_once_for_series_that_share_them(returns, form, monkeypatch):
    data = form(returns)
    many = tt.fit_many(data[:END], missing="drop")
    judged = []
    whole = appending.with_new_data

    def counted(fit, *args, **options):
        judged.append(fit.problem.sample.name)
        return whole(fit, *args, **options)

    monkeypatch.setattr(appending, "with_new_data", counted)
    many.append(data[END : END + 1])
    assert judged == ["A", "D"]
