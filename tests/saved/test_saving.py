"""Pickles and files."""

import os
import pickle
import pickletools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.tseries.holiday import USFederalHolidayCalendar as Federal

import statsmodels_ttgarch as tt


def test_a_formula_fit_is_whole_after_saving(frame):
    frame = frame.assign(day=frame.index.day_name(), half=pd.Categorical(frame.index.month > 6))
    past, new = frame.iloc[:-5], frame.iloc[-5:]
    fit = tt.QMTTL.from_formula(
        "ret ~ center(mkt) + day + half", past, exog_vol="np.sqrt(size)", dist="t"
    ).fit()
    loaded = pickle.loads(pickle.dumps(fit))
    assert loaded.forecast(horizon=5, exog=new.drop(columns="ret")).mean.equals(
        fit.forecast(horizon=5, exog=new).mean
    )
    assert_allclose(loaded.append(new).fittedvalues.iloc[-5:], fit.predict(new))
    assert loaded.model.fit().params.equals(fit.params)


def test_a_pickle_names_one_function_of_ours_and_no_library(fit):
    strings = [arg for op, arg, _ in pickletools.genops(pickle.dumps(fit)) if isinstance(arg, str)]
    assert [s for s in strings if s.startswith(("statsmodels", "numpy", "pandas"))] == [
        "statsmodels_ttgarch._saved"
    ]


def test_a_newer_format_is_refused(fit):
    restore, (state,) = fit.__reduce__()
    with pytest.raises(ValueError, match="Upgrade"):
        restore(state | {"format": 99})


def test_a_failed_save_leaves_the_old_file(fit, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError("No space left on device")

    path = tmp_path / "fit.pkl"
    fit.save(path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        fit.model.filter([0, 0.1, 0.1, 0.8]).save(path)
    assert list(tmp_path.iterdir()) == [path]
    assert tt.GARCHResults.load(path).params.equals(fit.params)


@pytest.mark.skipif(os.name == "nt", reason="needs links and modes")
def test_saving_keeps_a_link_and_a_files_mode(fit, tmp_path):
    path, link = tmp_path / "fit.pkl", tmp_path / "latest"
    path.touch(0o600)
    link.symlink_to(path)
    fit.save(str(link))
    assert link.is_symlink() and path.stat().st_mode & 0o777 == 0o600
    with path.open("rb") as stream:
        assert tt.GARCHResults.load(stream).llf == fit.llf


def test_load_refuses_what_is_no_fit(fit, tmp_path):
    path = tmp_path / "file"
    for content, message in [
        (pickle.dumps({"a": 1}), "holds a dict"),
        (pickle.dumps(fit.model), "not a fit"),
        (pickle.dumps(fit)[:500], "whole file"),
        (b"Date,Close\n", "whole file"),
        (b"", "whole file"),
    ]:
        path.write_bytes(content)
        with pytest.raises(ValueError, match=message):
            tt.GARCHResults.load(path)


DAYS = pd.bdate_range("2020-01-01", periods=300)
INDEXES = {
    "holidays": pd.bdate_range("2020", periods=300, freq="C", holidays=["2020-01-20"]),
    "calendar": pd.date_range("2020", periods=300, freq=pd.offsets.CDay(calendar=Federal())),
    "week mask": pd.bdate_range("2020", periods=300, freq="C", weekmask="Sun Mon Tue Wed Thu"),
    "business hours": pd.date_range(
        "2020", periods=300, freq=pd.offsets.BusinessHour(start="08:00")
    ),
    "months": pd.date_range("2000-01-15", periods=300, freq=pd.DateOffset(months=1)),
    "weeks in a zone": pd.date_range("2000", periods=300, freq="2W-FRI", tz="Europe/Oslo"),
    "seconds": DAYS.as_unit("s"),
    "quarters": pd.period_range("1940", periods=300, freq="Q-NOV"),
    "durations": pd.timedelta_range(0, periods=300, freq="5min"),
    "nullable": pd.Index(range(300), dtype="Int32"),
    "small integers": pd.Index(np.arange(300, dtype="uint16")),
    "string": DAYS.strftime("%Y-%m-%d").astype("string"),
    "object": DAYS.astype(object),
    "categories": pd.CategoricalIndex([f"row {i}" for i in range(300)], ordered=True),
    "intervals": pd.interval_range(0, 300, closed="left"),
    "levels": pd.MultiIndex.from_product([["SPX"], DAYS], names=["asset", "day"]),
}


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_saving_keeps_the_index(returns, index):
    loaded = pickle.loads(pickle.dumps(tt.QMTTL(returns.iloc[:300].set_axis(index)).fit()))
    pd.testing.assert_index_equal(loaded.resid.index, index, exact=True)
    if (freq := getattr(index, "freq", None)) is not None:
        assert loaded.resid.index.freq == freq
