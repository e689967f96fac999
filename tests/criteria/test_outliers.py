"""The rule for suspect residuals."""

import math

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

from statsmodels_ttgarch._criteria.outliers import suspect_positions


def by_the_book(z):
    x, k = sorted(z * z, reverse=True), max(5, z.size // 100)
    for count in range(z.size // 4 - 1, 0, -1):
        rest = x[count:]
        g = sum(math.log(min(value, rest[k]) / rest[4 * k]) for value in rest[: 4 * k]) / (3 * k)
        if x[count - 1] > max(rest[k] * (3 * k) ** min(g, 0.8), 100 * np.mean(rest)):
            return count
    return 0


@given(st.integers(0, 2**32), st.floats(2.2, 8), st.integers(100, 1200), st.floats(-6, 6))
def test_the_rule_is_its_formula_in_any_unit(seed, nu, size, power):
    z = plain.student_t(np.random.default_rng(seed), nu, size)
    assert suspect_positions(z * 10**power).size == by_the_book(z)


@pytest.mark.parametrize("count", [1, 2, 11, 60, 200])
@pytest.mark.parametrize("spread", [1, 30])
def test_no_number_of_errors_hides_them(count, spread):
    z = plain.student_t(np.random.default_rng(0), 5, 1000)
    assert suspect_positions(z).size == 0
    z[:count] = -20 * np.geomspace(1, spread, count)
    assert list(suspect_positions(z)) == list(range(count))
