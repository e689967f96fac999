"""The search for the last crossing of a limit."""

import math

import pytest

from statsmodels_ttgarch._solver.crossing import last_crossing


@pytest.mark.parametrize(
    ("function", "room", "expected"),
    [
        (lambda x: x, math.inf, 2),
        (lambda x: x / 1000, math.inf, 2000),
        (lambda x: 30 * x, math.inf, 2 / 30),
        (lambda x: math.log1p(x), math.inf, math.expm1(2)),
        (lambda x: x, 1.5, 1.5),
        (lambda x: math.tanh(x), math.inf, math.inf),
        (lambda x: x if x < 1.3 else 5.0, 10, 1.3),
        (lambda x: x if x < 1.3 else math.inf, 10, 1.3),
        (lambda x: min(x, 2.3) if x < 5 else x / 20, math.inf, 40),
    ],
    ids=["line", "flat", "steep", "bent", "edge", "never", "jump", "undefined", "gap"],
)
def test_last_crossing(function, room, expected):
    assert last_crossing(function, 2.0, 1.0, room) == pytest.approx(expected, rel=0.015)
