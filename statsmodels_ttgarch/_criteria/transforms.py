"""MNWM's weights, as functions of |z| / c. Beyond c every weight is zero."""

from collections.abc import Callable

import numpy as np

from .._typing import Array

# The paper leaves Hampel's inner thresholds open.
_HAMPEL_FLAT = 0.5
_HAMPEL_FALL = 0.75


def _hampel(u: Array) -> Array:
    height = _HAMPEL_FLAT * np.minimum(1.0, (1 - u) / (1 - _HAMPEL_FALL))
    return height / np.maximum(u, _HAMPEL_FLAT)


TRANSFORMS: dict[str, Callable[[Array], Array] | None] = {
    "simple": None,
    "hampel": _hampel,
    "tukey": lambda u: (1 - u * u) ** 2,
    "exponential": lambda u: np.exp(-u),
}
