"""Which fits are called converged."""

import numpy as np
import pytest
from statsmodels.tools.sm_exceptions import ConvergenceWarning

import statsmodels_ttgarch as tt


def floating(nobs, seed=1):
    return tt.simulate([0.0008, 0.08, 0.90, 5], nobs, mean="zero", dist="t", seed=seed)["data"]


@pytest.mark.filterwarnings("ignore::statsmodels_ttgarch.DataWarning")
@pytest.mark.parametrize("options", [{}, {"cap": 5}, {"dist": "t"}])
@pytest.mark.parametrize(("before", "pegged"), [(0, 80), (0, 700), (500, 400)])
def test_a_broken_peg_is_a_collapse(before, pegged, options):
    peg = 0.001 * np.random.default_rng(0).standard_normal(pegged)
    y = np.r_[floating(1400, 2)[:before], peg, -2.0, floating(1400)]
    with pytest.warns(ConvergenceWarning, match="such as a peg"):
        assert not tt.QMTTL(y, **options).fit().converged


@pytest.mark.parametrize("cap", [None, 5])
def test_one_gap_in_rounded_prices_is_no_collapse(cap):
    raw = tt.simulate([0.05, 0.08, 0.87], 1500, mean="zero", seed=2)["data"].to_numpy()
    y = np.diff(np.round(raw.cumsum()))
    y[700] = -90
    with pytest.warns(tt.DataWarning, match="exactly zero"):
        assert tt.QMTTL(y, cap=cap).fit().converged


def test_a_tick_in_the_calmest_period_is_no_collapse(returns):
    returns[tt.QMTTL(returns).fit().conditional_volatility.idxmin()] = -95.0
    assert tt.QMTTL(returns, cap=5).fit().converged
