"""Random expressions: their derivatives against finite differences."""

import math

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from statsmodels_ttgarch._compiler import symbolic as s

# Each is defined on the whole line, and grows slowly enough to be nested.
OPERATIONS = [
    lambda a, b: a + b,
    lambda a, b: a - b,
    lambda a, b: a * b,
    lambda a, b: a / (1 + b * b),
    lambda a, b: -abs(a) + b**2,
    lambda a, b: s.exp(s.tanh(a)) / s.exp(s.tanh(b)),
    lambda a, b: s.log(1 + abs(a)) * s.sqrt(1 + b * b),
    lambda a, b: s.log(s.sqrt(s.exp(s.tanh(a * b)))),
    lambda a, b: (0.5 + abs(a)) ** s.tanh(b),
    lambda a, b: s.where(a < b, 2 * a, b * b),
    lambda a, b: s.clip(a, -1 - abs(b), 1.0),
]
LEAVES = st.sampled_from(["x", "y", 0.0, 1.0, 2.0, -0.7])
TREES = st.recursive(LEAVES, lambda t: st.tuples(st.sampled_from(OPERATIONS), t, t), max_leaves=8)


def value(tree, **inputs):
    if isinstance(tree, tuple):
        return tree[0](*(value(branch, **inputs) for branch in tree[1:]))
    return inputs.get(tree, tree)


def as_written(expression, **inputs):
    """What the generated code computes."""
    writer = s.Writer("w")
    name = writer.name(expression)
    scope = {key: getattr(np, key) for key in ("exp", "log", "sqrt", "tanh", "inf")} | inputs
    with np.errstate(all="ignore"):
        exec("\n".join(writer.lines), scope)
    return eval(name, scope)


@given(TREES, st.floats(-2, 2), st.floats(-2, 2))
def test_generated_values_and_derivatives(tree, x, y):
    x, y, step = np.float64(round(x, 3) + math.pi / 1e4), np.float64(round(y, 3)), 1e-6
    below, at, above = (value(tree, x=x + move, y=y) for move in (-step, 0, step))
    assume(math.isclose(above - at, at - below, rel_tol=1e-3, abs_tol=1e-11))  # not at a kink
    symbols = {"x": s.symbol("x"), "y": s.symbol("y")}
    expression = value(tree, **symbols)
    assert math.isclose(as_written(expression, x=x, y=y), at, rel_tol=1e-10, abs_tol=1e-12)
    slope = as_written(s.derivative(expression, {symbols["x"]: 1.0}), x=x, y=y)
    assert math.isclose(slope, (above - below) / (2 * step), rel_tol=1e-5, abs_tol=1e-6)
