"""The constrained step, against the conditions that define it."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize

from statsmodels_ttgarch._solver.region import Region


@given(st.integers(0, 2**32), st.integers(2, 6), st.integers(1, 3), st.booleans())
def test_the_step_meets_the_kuhn_tucker_conditions(seed, size, count, with_equality):
    rng = np.random.default_rng(seed)
    root, theta = rng.normal(size=(size, 2 * size)), rng.uniform(0.1, 0.9, size)
    information, rows, plane = root @ root.T, rng.normal(size=(count, size)), rng.normal(size=size)
    limits = rows @ theta - rng.uniform(0, 0.3, count)
    region = Region(
        np.zeros(size),
        np.ones(size),
        lambda at: rows @ at - limits,
        (lambda at: np.array([plane @ (at - theta)])) if with_equality else None,
    )
    for total in 8 * rng.normal(size=(3, size)):  # later steps start from the last active set
        step = region.step(theta, total, information)[0]
        end = theta + step
        slack = np.concatenate([end, 1 - end, rows @ end - limits])
        assert slack.min() > -1e-8
        assert abs(plane @ step) < 1e-8 or not with_equality
        # What is left of the gradient is a nonnegative mix of the normals that bind.
        normals = np.vstack([np.eye(size), -np.eye(size), rows])[slack < 1e-7]
        normals = np.vstack([normals, np.outer([1, -1], plane * with_equality)])
        left = information @ step - total
        mix = optimize.lsq_linear(normals.T, left, (0, np.inf), method="bvls").x
        assert_allclose(normals.T @ mix, left, atol=1e-6)
