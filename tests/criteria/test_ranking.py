"""Order statistics by a histogram, against a sort."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from statsmodels_ttgarch._criteria.ranking import Ranking
from statsmodels_ttgarch._criteria.trimming import Fractiles


@given(
    st.integers(0, 2**32),
    st.integers(20, 900),
    st.floats(-12, 12),
    st.floats(0, 0.7),
    st.booleans(),
)
def test_it_equals_a_sort(seed, size, power, share, ties):
    rng = np.random.default_rng(seed)
    z = rng.standard_t(3, size)
    z = (z.round() if ties else z) * 10 ** (power / 2)
    x = z * z
    k1, k2 = int(share * size), int(rng.integers(1, size // 4))
    ranking, ordered = Ranking(z, Fractiles(k1, k2, 0, k2)), np.sort(x)
    assert (ranking.lower, ranking.upper) == (ordered[k1 - 1] if k1 else -np.inf, ordered[-k2])
    assert np.array_equal(ranking.top[-ranking.tail_size - 1 :], ordered[-ranking.tail_size - 1 :])
    assert np.array_equal(ranking.inside.nonzero()[0], np.sort(x.argsort(kind="stable")[k1:-k2]))
