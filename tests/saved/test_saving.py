"""Pickles and files."""

import pickle
import pickletools

import pandas as pd
import pytest
from numpy.testing import assert_allclose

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
