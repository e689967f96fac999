"""Where a costly, jumpy function of one number last rises through a limit."""

import math
from collections.abc import Callable
from typing import NamedTuple

# The function is a test statistic, in standard errors. The walk tries to raise it this much a step.
_RISE = 1.05
# It ends this far over the limit. Just over, the statistic often falls back; far out it always
# does, wherever a criterion is flat, and that says nothing in favour of those values.
_DECISIVE = 0.9
_GROWTH = 2.5
_CLOSE = 0.01  # to the limit, or as a share of the distance walked
_MOST_STEPS = 30
_MOST_REFINEMENTS = 12
# Of the way that is left to the edge, near which the function changes fastest.
_APPROACH = 0.75
_APPROACHES = 3
_ALMOST = 0.999  # at the edge itself a model may lose a parameter


class _Visit(NamedTuple):
    """A distance, and the function's value there."""

    distance: float
    height: float


def last_crossing(
    function: Callable[[float], float], limit: float, scale: float, room: float
) -> float:
    """The largest distance from 0 to `room` at which the function is found at or under `limit`.

    It is about ``distance / scale`` at first, and infinite where it is not defined.
    """
    walked = _walk(function, limit, scale, room)
    last = max(i for i, visit in enumerate(walked) if visit.height <= limit)
    if last == len(walked) - 1:
        return room
    return _refined(function, limit, walked[last], walked[last + 1])


def _walk(
    function: Callable[[float], float], limit: float, scale: float, room: float
) -> list[_Visit]:
    """Step outwards until the function is decisively over the limit, or the room is used up."""
    walked = [_Visit(0.0, 0.0)]
    step = min(_RISE, limit) * scale
    approaches = 0
    for _ in range(_MOST_STEPS):
        here = walked[-1]
        if approaches > _APPROACHES or here.height > limit + _DECISIVE:
            break
        distance = here.distance + step
        left = room - here.distance
        if step > _APPROACH * left:
            approaches += 1
            share = _ALMOST if approaches > _APPROACHES else _APPROACH
            distance = here.distance + share * left
        there = _Visit(distance, function(distance))
        walked.append(there)
        rise = there.height - here.height
        step = (there.distance - here.distance) * _RISE / max(rise, _RISE / _GROWTH)
    return walked


def _refined(
    function: Callable[[float], float], limit: float, under: _Visit, over: _Visit
) -> float:
    """The crossing between two visits, by false position, or by halving where that stalls.

    It stalls at a jump, which then counts as under the limit.
    """
    stalled = False
    for _ in range(_MOST_REFINEMENTS):
        width = over.distance - under.distance
        if width <= _CLOSE * over.distance:
            break
        if stalled or math.isinf(over.height):
            share = 0.5
        else:
            share = (limit - under.height) / (over.height - under.height)
        distance = under.distance + share * width
        middle = _Visit(distance, function(distance))
        if abs(middle.height - limit) <= _CLOSE:
            return distance
        if middle.height <= limit:
            stalled = limit - middle.height > 0.5 * (limit - under.height)
            under = middle
        else:
            stalled = middle.height - limit > 0.5 * (over.height - limit)
            over = middle
    return under.distance if math.isinf(over.height) else over.distance
