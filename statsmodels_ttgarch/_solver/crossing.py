"""Where a costly, jumpy function of one number last rises through a limit."""

import math
from collections.abc import Callable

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
_APPROACH, _APPROACHES = 0.75, 3
_ALMOST = 0.999  # at the edge itself a model may lose a parameter


def last_crossing(
    function: Callable[[float], float], limit: float, scale: float, room: float
) -> float:
    """The largest distance from 0 to `room` at which the function is found at or under `limit`.

    It is about ``distance / scale`` at first, and infinite where it is not defined.
    """
    walked = _walk(function, limit, scale, room)
    last = max(i for i, (_, height) in enumerate(walked) if height <= limit)
    if last == len(walked) - 1:
        return room
    return _refined(function, limit, *walked[last], *walked[last + 1])


def _walk(
    function: Callable[[float], float], limit: float, scale: float, room: float
) -> list[tuple[float, float]]:
    walked, step, approaches = [(0.0, 0.0)], min(_RISE, limit) * scale, 0
    for _ in range(_MOST_STEPS):
        here, height = walked[-1]
        if approaches > _APPROACHES or height > limit + _DECISIVE:
            break
        there = here + step
        if step > _APPROACH * (room - here):
            approaches += 1
            there = here + (_ALMOST if approaches > _APPROACHES else _APPROACH) * (room - here)
        walked.append((there, function(there)))
        rise = walked[-1][1] - height
        step = (there - here) * _RISE / max(rise, _RISE / _GROWTH)
    return walked


def _refined(
    function: Callable[[float], float],
    limit: float,
    near: float,
    under: float,
    far: float,
    over: float,
) -> float:
    """False position, which halves instead when that stalls at a jump. A jump is included."""
    stalled = False
    for _ in range(_MOST_REFINEMENTS):
        width = far - near
        if width <= _CLOSE * far:
            break
        share = 0.5 if stalled or math.isinf(over) else (limit - under) / (over - under)
        middle = near + share * width
        if abs((height := function(middle)) - limit) <= _CLOSE:
            return middle
        if height <= limit:
            stalled, near, under = limit - height > 0.5 * (limit - under), middle, height
        else:
            stalled, far, over = height - limit > 0.5 * (over - limit), middle, height
    return near if math.isinf(over) else far
