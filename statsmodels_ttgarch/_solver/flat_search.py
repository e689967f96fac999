"""The scoring loop as one call of machine code, which does not hold Python's lock.

It serves equations that are compiled themselves, in a region whose constraints are all linear.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .._compiler.addresses import Address, call_at
from .._compiler.jit import jit, jit_replacing, unless_numba_refuses
from .._typing import Array
from . import scoring
from .region import MOST_PROJECTIONS, FlatRegion
from .scoring import Peak, Probe
from .small_algebra import dot, flat_step, inside_flat, make_identity

# In place of the steps left: a step needed one of the region's slower methods.
_GAVE_UP = -1


class CompiledSystem(NamedTuple):
    """Machine code for ``evaluate(inputs, theta)``, and the `inputs` that it takes.

    It returns the total, the information and the objective. That is NaN if there is none, and minus
    infinity if it is undefined at `theta`.
    """

    evaluate: Address
    inputs: Any


class Scored(NamedTuple):
    """Where the steps ended, with the `objective` and `size` of a `Probe` there."""

    theta: Array
    objective: float
    size: float
    steps: int
    rejoined: bool


class _FlatSearch(NamedTuple):
    """`steps_left` is an array of one number, so that it can be counted down."""

    system: CompiledSystem
    region: FlatRegion
    steps_left: Array


def score_whole(
    system: CompiledSystem,
    region: FlatRegion,
    starts: Array,
    most_steps: int,
    tol: float,
    longest: float,
    known: Peak,
) -> Scored | None:
    """`scoring.score` from the row of `starts` that has the highest objective.

    Returns None if Python must do the search, as it must if no start is usable.
    """
    theta = np.empty(starts.shape[1])
    arguments = system, region, starts, most_steps, float(tol), longest, known, theta
    found = unless_numba_refuses(_score_from_best, arguments)
    if found is None:
        return None
    objective, size, steps_left, rejoined = found
    if steps_left == _GAVE_UP:
        return None
    return Scored(theta, objective, size, most_steps - steps_left, rejoined)


@jit
def _may_go_on(search: _FlatSearch) -> bool:
    return search.steps_left[0] > 0


@jit
def _move(search: _FlatSearch, here: Probe, step: Array) -> Probe:
    search.steps_left[0] -= 1
    theta = here.theta.copy()
    for i in range(theta.size):
        theta[i] += step[i]
    return _probe_nearest(search, theta, here.information)


@jit
def _probe_nearest(search: _FlatSearch, theta: Array, metric: Array) -> Probe:
    """The probe at `Region.nearest` to `theta`, which is overwritten."""
    lower, upper, rows, limits, held = search.region
    step = np.empty(theta.size)
    no_push = np.zeros(theta.size)
    undefined = Probe(theta, no_push, metric, -math.inf, step, 0, math.inf)

    projections = 0
    while not inside_flat(theta, lower, upper, rows, limits):
        projections += 1
        length = flat_step(theta, no_push, metric, rows, limits, held, step)
        if projections == MOST_PROJECTIONS or not math.isfinite(length):
            search.steps_left[0] = _GAVE_UP
            return undefined
        for i in range(theta.size):
            theta[i] += step[i]

    evaluate, inputs = search.system
    total, information, objective = call_at(evaluate, (inputs, theta), (step, metric, 0.0))
    if math.isinf(objective) or not math.isfinite(dot(total, total)):
        return undefined

    size = flat_step(theta, total, information, rows, limits, held, step)
    if math.isnan(size):
        search.steps_left[0] = _GAVE_UP
        return undefined
    active = 0
    for row in range(held.size):
        if held[row]:
            active |= 1 << row
    return Probe(theta, total, information, objective, step, active, size)


_score = jit_replacing(
    scoring.score,
    move=_move,
    may_go_on=_may_go_on,
    heads_for=jit(scoring.heads_for),
    improves=jit(scoring.improves),
)


@jit
def _score_from_best(
    system: CompiledSystem,
    region: FlatRegion,
    starts: Array,
    most_steps: int,
    tol: float,
    longest: float,
    known: Peak,
    theta: Array,
) -> tuple[float, float, int, bool]:
    """Fills `theta`. Returning only numbers is much quicker than returning arrays."""
    steps_left = np.empty(1, np.int64)
    steps_left[0] = most_steps
    search = _FlatSearch(system, region, steps_left)
    identity = np.empty((theta.size, theta.size))
    make_identity(identity)

    best = _probe_nearest(search, starts[0].copy(), identity)
    for row in range(1, len(starts)):
        other = _probe_nearest(search, starts[row].copy(), identity)
        if other.objective > best.objective:
            best = other
    if math.isinf(best.size):
        return math.nan, math.inf, _GAVE_UP, False

    end, rejoined = _score(search, best, tol, longest, known)
    for i in range(theta.size):
        theta[i] = end.theta[i]
    return end.objective, end.size, steps_left[0], rejoined
