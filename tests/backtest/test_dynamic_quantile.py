"""Engle and Manganelli's test."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._backtest.dynamic_quantile import dynamic_quantile


def test_the_statistic_is_that_of_the_regression(markets):
    run = tt.historical_simulation(markets["sp500"].iloc[-1500:], levels=0.05)
    hits = run.exceptions() - 0.05
    lags = {lag: hits.shift(lag) for lag in range(1, 5)}
    regressors = sm.add_constant(pd.DataFrame(lags).assign(var=run.value_at_risk()))
    fitted = sm.OLS(hits, regressors, missing="drop").fit().fittedvalues
    test = run.dynamic_quantile()
    assert test.statistic == pytest.approx((fitted**2).sum() / (0.05 * 0.95))
    assert test.df == 6
    assert test.pvalue < 0.01  # historical simulation's exceptions cluster


def test_the_simulated_pvalue_holds_its_level_where_the_asymptotic_one_does_not():
    rng = np.random.default_rng(0)
    var = np.exp(rng.standard_normal(100) / 3)
    tests = [dynamic_quantile(hits, var, 0.025) for hits in rng.random((150, 100)) < 0.025]
    assert np.mean([test.pvalue < 0.01 for test in tests]) <= 0.02
    assert np.mean([test.asymptotic_pvalue < 0.01 for test in tests]) >= 0.03
    assert np.mean([test.pvalue < 0.3 for test in tests]) == pytest.approx(0.3, abs=0.1)


def test_too_short_a_record_is_refused_and_left_out_of_the_summary():
    run = tt.backtest([1.0, -3.0, 0.5, -1.0, 2.0], 2.5)
    assert "Dynamic" not in str(run.summary())
    with pytest.raises(ValueError, match="fewer lags"):
        run.dynamic_quantile()
