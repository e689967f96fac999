"""A series that is cut from a panel keeps its own calendar, whatever its neighbours' is."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt


@pytest.mark.parametrize(("freq", "year"), [("B", 252), ("W-FRI", 52)])
def test_empty_rows_change_no_annualised_figure_and_no_date_ahead(freq, year):
    dates = pd.date_range(end="2020-01-03", periods=600, freq=freq)
    own = pd.Series(tt.simulate([0, 0.05, 0.1, 0.8], 600, seed=1)["data"].to_numpy(), dates)
    padded = own.reindex(pd.date_range(dates[0], "2020-01-05"))
    fit = tt.QMTTL(padded, missing="drop", unit="percent").fit()

    ahead = fit.get_forecast(6)
    assert_allclose(fit.term_structure(1), ahead.se_mean.iloc[0] * np.sqrt(year))
    assert f"{year} a year" in str(fit.summary())
    assert list(ahead.row_labels) == list(pd.date_range(dates[-1], periods=7, freq=freq)[1:])
