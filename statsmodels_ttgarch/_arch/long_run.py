"""Keeping the long-run variance of a default fit within reach of the sample's.

A robust criterion often puts the persistence on or near its bound of 1. The fit's own variances are
then sound, but omega / (1 - persistence) is arbitrary, and other programs start their simulations
and end their forecasts there. Where volatility falls through a short sample, omega goes to 0
instead, and the long-run variance with it.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from statsmodels.tools.sm_exceptions import ValueWarning

from .._fitting.filtered import Filtered
from .._fitting.problem import Problem
from .._fitting.targeting import VarianceTarget
from .._processes.shocks import CappedShocks
from .._processes.variance import NAGARCH
from .._results.summary import TOLERATED_LEVEL
from . import spaces
from .alerts import alert

# Without a target to offer, only a level that is plainly absurd is worth a warning. A sample with a
# crisis can well be twice as volatile as the long run, so this is also the limit on the low side.
_ABSURD_RATIO = 5.0


def _ratio(filtered: Filtered) -> float:
    """The long-run volatility over the sample's, for a program that knows nothing of a cap."""
    process = filtered.process
    params = filtered.fit.params
    law = filtered.law()
    shocks = filtered.driving(CappedShocks(law.distribution, law.shape))
    offset = process.split(params)[2] @ filtered.regressor_mean
    sample = VarianceTarget.of(filtered.problem, 1.0).variance
    with np.errstate(over="ignore"):
        settled = process.long_run_variance(params, shocks, sample, offset)
    return math.sqrt(settled / sample)


def _is_lost(ratio: float, highest: float) -> bool:
    return ratio > highest or ratio < 1 / _ABSURD_RATIO


def _described(ratio: float) -> str:
    if math.isinf(ratio):
        return "no finite long-run volatility"
    if ratio < 0.01:
        return "a long-run volatility of under 1% of the sample's"
    if ratio < 1:
        return f"a long-run volatility of {ratio:.0%} of the sample's"
    return f"a long-run volatility of {ratio:,.1f} times the sample's"


def _noted(filtered: Filtered, note: str) -> Filtered:
    outcome = replace(filtered.fit.outcome, notes=(*filtered.fit.outcome.notes, note))
    return replace(filtered, fit=replace(filtered.fit, outcome=outcome))


def is_guarded(filtered: Filtered) -> bool:
    """Whether this is a robust fit on the variance's scale, held stationary by our own rule."""
    constraints = filtered.problem.constraints
    method = filtered.fit.method
    if not (filtered.problem.robust and filtered.fit.outcome.converged):
        return False
    if not constraints.stationary or constraints.limits is not None:
        return False
    # A target would change a rival's scale, and rule out the J test of instruments.
    if method.has_own_scale or method.instruments:
        return False
    # A variance with long memory settles too slowly for its limit to matter.
    return not isinstance(filtered.process.vol, spaces.FRACTIONAL)


def with_sound_level(
    free: Filtered, fit_again: Callable[[Problem], Filtered], show_warning: bool
) -> Filtered:
    """The fit, or if it has lost its long-run level, one with variance targeting.

    Where targeting does not help, the fit stays, with a note and a warning.
    """
    ratio = _ratio(free)
    problem = free.problem
    takes_target = problem.process.vol.takes_target
    if not _is_lost(ratio, TOLERATED_LEVEL if takes_target else _ABSURD_RATIO):
        return free

    if takes_target:
        constraints = replace(problem.constraints, variance_targeting=True)
        tied = fit_again(replace(problem, constraints=constraints))
        if tied.fit.outcome.converged and not _is_lost(_ratio(tied), TOLERATED_LEVEL):
            return _noted(
                tied,
                f"Without the target, the estimates implied {_described(ratio)}. "
                "variance_targeting=False gives those.",
            )
        remedy = "Variance targeting does not mend that here"
    else:
        remedy = f"{problem.process.vol.name} cannot take variance targeting, which vol='gjr' can"
    message = (
        f"The estimates imply {_described(ratio)}, so do not rely on them for long horizons or "
        f"simulations. {remedy}; variance_targeting=False silences this."
    )
    if show_warning:
        alert(message, ValueWarning)
    return _noted(free, message)


def warn_if_explosive(filtered: Filtered) -> None:
    """Warn of an explosive NGARCH, as arch does. Its sum of coefficients does not prevent one."""
    if not isinstance(filtered.process.vol, NAGARCH):
        return
    persistence = filtered.persistence(filtered.fit.params)
    if persistence >= 1:
        alert(
            f"The persistence of the estimated model is {persistence:.4f}, so its variance "
            "forecasts grow without limit. stationary=True keeps it under 1.",
            ValueWarning,
        )
