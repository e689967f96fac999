"""The weighted sum of a series' past, which the looped kernel takes in every period.

It is a routine of its own, because only this sum may be reordered.
"""

from .._typing import Array
from .jit import jit_in_place_of, uint64


def _lagged_by_numpy(weights: Array, spans: Array, history: Array, j: int, t: int) -> float:
    end, lags, delay = spans[j].tolist()
    stop = t + 1 - delay
    count = min(lags, stop)
    if count <= 0:
        return 0.0
    return float(weights[end - count : end].dot(history[j, stop - count : stop]))


@jit_in_place_of(_lagged_by_numpy)
def lagged(weights: Array, spans: Array, history: Array, j: int, t: int) -> float:
    """The sum for series `j` in period `t`.

    A row of `spans` has the end of a series' weights, which run from the oldest lag to the latest,
    their number, and the least delay.
    """
    stop = t + 1 - spans[j, 2]
    count = max(min(spans[j, 1], stop), 0)
    row = uint64(j)
    weight = uint64(spans[j, 0] - count)
    period = uint64(stop - count)
    total = 0.0
    for i in range(uint64(count)):
        total += weights[weight + i] * history[row, period + i]
    return total
