"""Scoring steps: the solver's inner loop, stated once for Python and for machine code.

`score` and its helpers keep to what numba can compile. They reach the equations and the region only
through `move` and `may_go_on`, which `flat_search` replaces with compiled routines.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from .._typing import Array
from .small_algebra import broyden_in_place, difference, dot, inner, make_identity, sharpen_in_place

# In standard errors. A root that falls inside a jump is accepted when bracketed this closely.
BRACKET = 2e-3
_NEAR = 3.0  # standard errors
_STALLED = 25  # steps without progress


class Probe(NamedTuple):
    """The equations at `theta`, and the `step` that they ask for.

    `objective` is NaN if the equations have none. `active` has a bit for each constraint that stops
    the step. `size` is the step's length in standard errors, and infinite where it is undefined.
    """

    theta: Array
    total: Array
    information: Array
    objective: float
    step: Array
    active: int
    size: float


class Peak(NamedTuple):
    """A maximum that an earlier climb found. Its `objective` is NaN if there was none."""

    theta: Array
    objective: float


class Search(Protocol):
    """Equations in a region, with a count of the steps taken."""

    def move(self, here: Probe, step: Array) -> Probe:
        """Take a step, back into the region if it leaves it."""

    def may_go_on(self) -> bool:
        """Whether another step is allowed."""


def move(search: Search, here: Probe, step: Array) -> Probe:
    """`Search.move`, under a name that can be replaced."""
    return search.move(here, step)


def may_go_on(search: Search) -> bool:
    """`Search.may_go_on`, under a name that can be replaced."""
    return search.may_go_on()


def score(
    search: Search, here: Probe, tol: float, longest: float, known: Peak
) -> tuple[Probe, bool]:
    """Take scoring steps, sharpened by Broyden's secant rule, until they converge or stall.

    No step is over `longest`. Returns where they ended, and whether that is because they were
    heading for the `known` peak.
    """
    radius = longest
    correction = np.empty(here.information.shape)
    make_identity(correction)
    smallest = here.size
    since_progress = 0
    while here.size > tol and since_progress < _STALLED and may_go_on(search):
        if heads_for(known, here):
            return here, True
        step = here.step.copy()
        length = sharpen_in_place(step, correction, here.information, radius)
        trial = move(search, here, step)
        if improves(here, trial, length):
            if trial.active == here.active:
                moved = difference(trial.theta, here.theta)
                removed = difference(here.step, trial.step)
                broyden_in_place(correction, here.information, moved, removed)
            else:
                make_identity(correction)
            here = trial
            radius = min(max(radius, 2 * length), longest)
        else:
            radius = 0.3 * length
            make_identity(correction)
            if radius < 0.01 * min(here.size, BRACKET):
                break
        if here.size < 0.9 * smallest:
            smallest = here.size
            since_progress = 0
        else:
            since_progress += 1
    return here, False


def heads_for(known: Peak, here: Probe) -> bool:
    """Whether the known peak is close, and where the next step leads and as high as it says."""
    gain = known.objective - here.objective
    if math.isnan(gain) or here.size > _NEAR:
        return False
    missed = difference(here.step, difference(known.theta, here.theta))
    is_on_course = inner(missed, here.information, missed) < (0.3 * here.size) ** 2
    # On a ridge with several peaks, the gain is far from the quadratic's half a squared step.
    return is_on_course and 0.35 < gain / here.size**2 < 0.7


def improves(here: Probe, trial: Probe, length: float) -> bool:
    """Whether to accept a step of this length, from `here` to `trial`."""
    if math.isinf(trial.size):
        return False
    if length > 0.01 and not math.isnan(here.objective + trial.objective):
        return trial.objective > here.objective
    if trial.size < 0.5 * here.size:
        return True
    # The trapezoid rule gives the gain of the criterion that the equations are the gradient of.
    moved = difference(trial.theta, here.theta)
    gain = dot(moved, here.total) + dot(moved, trial.total)
    return gain > 0 and trial.size < 1 + 5 * here.size
