"""Monte Carlo studies."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import statsmodels_ttgarch as tt


def test_monte_carlo_statistics_count_failed_fits():
    estimators = {"good": {}, "stopped": {"estimator": "mnwm", "maxiter": 1}}
    study = tt.monte_carlo([0.05, 0.1, 0.85], 800, estimators, replications=40, mean="zero", seed=0)
    table, gaps = study.summary(), study.params.loc["good", "beta[1]"] - 0.85
    row = table.loc[("good", "beta[1]")]
    assert_allclose(
        row[["bias", "sd", "rmse"]], [gaps.mean(), gaps.std(ddof=0), np.sqrt(np.mean(gaps**2))]
    )
    assert row["ks"] == pytest.approx(
        stats.kstest(gaps / gaps.std(ddof=0), "norm").statistic / 0.2101, rel=1e-3
    )
    assert row["reject"] == (gaps.abs() / study.bse.loc["good", "beta[1]"] > 1.96).mean()
    assert list(table.xs("omega", level=1)["failed"]) == [0, 40]
    assert study.rejection_rates({"beta[1]": 0.3}, errors="monte carlo").loc["good"].item() > 0.9
