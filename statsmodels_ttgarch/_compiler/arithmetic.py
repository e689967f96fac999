"""The operations that interpreted code calls, which behave as they do in machine code.

Single numbers are Python's own, which are several times quicker than NumPy's. But Python raises
where machine code gives an infinity or NaN, so in those cases the answer comes from NumPy.
"""

import math
import types
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._typing import Array

_FEWEST_LANES = 24  # with fewer, NumPy's overhead is more than the loop's
_MOST_LANES = 8192  # a loop's temporary arrays then stay in the processor's cache
# Calling these types is several times quicker than `item()`.
_PYTHON_TYPES: dict[type, type] = {np.float64: float, np.complex128: complex, np.bool_: bool}
_PYTHON_TYPES |= {np.dtype(code).type: int for code in np.typecodes["AllInteger"]}


def plain(value: Any) -> Any:
    """A NumPy scalar as Python's, and anything else as it is."""
    convert = _PYTHON_TYPES.get(type(value))
    return value if convert is None else convert(value)


def divide(numerator: Any, denominator: Any) -> Any:
    """The quotient, which for a zero denominator is infinite or NaN."""
    try:
        return numerator / denominator
    except ZeroDivisionError:
        return np.divide(numerator, denominator).item()


def power(base: Any, exponent: Any) -> Any:
    """The power, which is NaN and not complex for the root of a negative number."""
    if isinstance(base, float) and isinstance(exponent, float | int):
        try:
            return math.pow(base, exponent)
        except (ValueError, OverflowError):
            return np.power(base, float(exponent)).item()
    return plain(np.power(base, exponent))


def of_numpy(value: Any) -> Any:
    """A float as NumPy's, so that an operation with it raises nothing."""
    return np.float64(value) if isinstance(value, float | int) else value


def invert(value: Any) -> Any:
    """``~value``, which for a flag is its opposite."""
    return not value if isinstance(value, bool) else ~value


def _total(of_number: Callable[[float], Any], of_array: np.ufunc) -> Callable[[Any], Any]:
    """A function of `math` that is defined for every number, and takes arrays too."""

    def function(x: Any) -> Any:
        if isinstance(x, np.ndarray):
            return of_array(x)
        try:
            return of_number(x)
        except (ValueError, OverflowError):
            return of_array(x).item()

    return function


ELEMENTWISE = ("exp", "expm1", "fabs", "log", "log1p", "sinh", "sqrt", "tanh")
_TOTAL = {name: _total(getattr(math, name), getattr(np, name)) for name in ELEMENTWISE}
# What replaces `math` and its functions, by their identity.
STAND_INS: dict[int, object] = {id(getattr(math, name)): _TOTAL[name] for name in _TOTAL}
STAND_INS[id(math)] = types.SimpleNamespace(**(vars(math) | _TOTAL))


def can_run_in_step(count: int, written: Sequence[object], read: Sequence[object]) -> bool:
    """Whether a loop is long enough for arrays, and no array that it writes overlaps another."""
    if count < _FEWEST_LANES:
        return False
    arrays = [array for array in (*written, *read) if isinstance(array, np.ndarray)]
    if len(arrays) < len(written) + len(read):
        return False
    return not any(
        np.may_share_memory(arrays[i], other)
        for i in range(len(written))
        for other in arrays[i + 1 :]
    )


def blocks(count: int) -> list[slice]:
    """The iterations of a loop, in the blocks that run together. Each iteration is a lane."""
    return [slice(start, min(start + _MOST_LANES, count)) for start in range(0, count, _MOST_LANES)]


def row(view: Array) -> Array:
    """A view that must hold one number for each lane."""
    if view.ndim != 1:
        raise TypeError("The loop works on whole rows.")
    return view


def widened(values: Any) -> Array:
    """The values, with flags and small integers as 64-bit integers, which add up as numbers do."""
    array = np.asarray(values)
    return array.astype(np.int64) if array.dtype.kind in "biu" else array


def number(value: Any) -> Any:
    """A value that all lanes share, which must not pass for one number in each."""
    if not isinstance(value, int | float | complex):
        raise TypeError("The loop works on whole rows.")
    return value


def summed(values: Any, lanes: slice) -> Any:
    """The sum over the lanes."""
    if not isinstance(values, np.ndarray) or values.ndim == 0:
        return values * (lanes.stop - lanes.start)
    return values.sum().item()


def smaller(first: Any, second: Any) -> Array:
    """``min`` in each lane, which keeps `first` if either is NaN."""
    return np.where(second < first, second, first)


def larger(first: Any, second: Any) -> Array:
    """``max`` in each lane, which keeps `first` if either is NaN."""
    return np.where(second > first, second, first)


def chosen(condition: Any, if_true: Any, if_false: Any) -> Array:
    """``if_true if condition else if_false`` in each lane."""
    return np.where(condition, if_true, if_false)
