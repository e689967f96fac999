"""The rule that sets the size of the variance."""

import numpy as np
import pytest

import statsmodels_ttgarch as tt


def with_earnings_days(seed=0):
    """A tail that looks heavy and then ends: one day in 60 is seven times as wide."""
    z = np.random.default_rng(seed).standard_normal(1000)
    z[::60] = 7 * np.sign(z[::60]) + z[::60]
    return z


@pytest.mark.parametrize("estimator", [tt.QMTTL, tt.MNWM])
def test_the_variance_stays_near_the_mean_square_where_the_tail_ends(estimator):
    z = with_earnings_days()
    variance = estimator(z, mean="zero", vol="constant").fit().params.item()
    assert variance == pytest.approx(1.2 * np.mean(z**2), rel=1e-6)


def test_a_bad_tick_does_not_lift_the_ceiling():
    z = with_earnings_days()
    clean, spoiled = (
        tt.QMTTL(y, mean="zero", vol="constant").fit().params.item() for y in (z, np.r_[z, -300])
    )
    assert spoiled == pytest.approx(clean, rel=0.05)
