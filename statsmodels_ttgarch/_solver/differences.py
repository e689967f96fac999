"""Numerical derivatives."""

from collections.abc import Callable

import numpy as np

from .._typing import Array


def jacobian(function: Callable[[Array], Array], at: Array, steps: Array | None = None) -> Array:
    """Central differences, as (outputs, inputs)."""
    if not at.size:
        return np.empty((np.size(function(at)), 0))
    steps = 1e-6 * np.maximum(np.abs(at), 1e-2) if steps is None else steps
    moves = np.diag(steps)
    return np.array([function(at + move) - function(at - move) for move in moves]).T / (2 * steps)
