"""Which terms are trimmed."""

import pytest
from scipy import integrate

import statsmodels_ttgarch as tt


@pytest.mark.parametrize(
    ("nobs", "expected"),
    [(100, (35, 1, 1)), (800, (105, 3, 1)), (2500, (280, 8, 1)), (60, (21, 1, 1))],
)
def test_default_fractiles_are_the_papers(nobs, expected):
    assert tt.Trimming().fractiles(nobs)[:3] == expected


def test_ties_are_trimmed_by_exact_count(returns):
    returns.iloc[::12] = 0.0
    fit = tt.QMTTL(returns, mean="zero", trim=tt.Trimming(50, 8, 0)).fit()
    assert fit.trimmed.sum() == 58
    assert fit.trimmed[returns == 0].iloc[:50].all()


def test_auto_trims_more_the_heavier_the_tail():
    def upper(dist, *shape):
        y = tt.simulate([0.05, 0.05, 0.9, *shape], 5000, mean="zero", dist=dist, seed=0)["data"]
        return tt.QMTTL(y, trim="auto").fit().trimmed.sum() - 1

    assert upper("normal") == tt.Trimming().fractiles(5000).k2 < upper("pareto", 2.5) / 2


def test_balanced_trimming_zeroes_the_kept_mean():
    trimming = tt.balanced_trimming(80_000, 3.0, k2=100)
    # With tail index 3 the paper's variable has variance 1 already.
    low, high = (share ** (-1 / 3) - 1 for share in (1 - trimming.k1 / 80_000, 100 / 80_000))
    assert integrate.quad(lambda u: (u**2 - 1) * 3 * (1 + u) ** -4, low, high)[0] == pytest.approx(
        0, abs=2e-5
    )
