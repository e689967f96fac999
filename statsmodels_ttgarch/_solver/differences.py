"""Numerical derivatives."""

from collections.abc import Callable

import numpy as np

from .._typing import Array


def jacobian(
    function: Callable[[Array], Array],
    at: Array,
    steps: Array | None = None,
    along: Array | slice = slice(None),
) -> Array:
    """Central differences, as (outputs, inputs), in all the inputs or those that are named."""
    if steps is None:
        steps = 1e-6 * np.maximum(np.abs(at), 1e-2)
    moves = np.diag(steps)[along]
    if len(moves) == 0:
        return np.empty((np.size(function(at)), 0))
    rises = [function(at + move) - function(at - move) for move in moves]
    return np.array(rises).T / (2 * steps[along])
