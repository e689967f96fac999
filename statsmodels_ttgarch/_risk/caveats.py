"""What a user must hear before relying on a figure."""

from collections.abc import Callable
from typing import Any

import numpy as np
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .._fitting.filtered import Filtered
from .._fitting.suspects import listed
from .._input.messages import warn
from .._input.options import choose
from .._processes.variance.base import Shocks
from .._typing import Array

UNSTABLE = (
    "The filter does not forget its start: a small error in the variance grows as it runs, so "
    "forecasts and new data can give absurd figures. Use vol='gjr', or a robust fit of EGARCH."
)
TOLERATED_EFFECT = 1.2
# How far compounding may multiply the variance before a figure counts as blown up.
_TOLERATED_GROWTH = 2.0


def why_unusable(filtered: Filtered) -> str:
    """Why no figure should rest on this fit, or "" if it is sound."""
    if filtered.fit.reason:
        return filtered.fit.reason
    return "" if filtered.forgets else UNSTABLE


def warn_if_unsound(filtered: Filtered) -> None:
    """Say again that the fit failed, or that its filter is unstable."""
    if reason := filtered.fit.reason:
        warn(f"These figures come from a fit that did not converge. {reason}", ConvergenceWarning)
    elif not filtered.forgets:
        warn(UNSTABLE, ConvergenceWarning)


def drops_suspects(cap: float | None, choice: Any) -> bool:
    """Whether suspects stay out of the shocks. By default they do under a cap."""
    if choice is None:
        return cap is not None
    return choose("suspects", choice, ("keep", "drop")) == "drop"


def warn_of_suspects(
    filtered: Filtered, choice: Any, pooled: bool, figure: Callable[[Filtered, bool], Array]
) -> None:
    """Name the suspects that were left out of the `pooled` shocks, or that move a figure.

    ``figure(filtered, drop)`` gives positive numbers, the same at each call.
    """
    capped, drop = filtered.process.cap is not None, drops_suspects(filtered.process.cap, choice)
    if choice is not None and (capped or not drop):
        return
    shocks = filtered.suspect_shocks.named if pooled else ()
    if not (named := tuple(dict.fromkeys(shocks + filtered.suspects.named))):
        return
    with np.errstate(all="ignore"):
        ratios = np.abs(figure(filtered, drop) / figure(filtered.without_suspects, True))
        ratio = ratios.flat[np.nan_to_num(np.abs(np.log(ratios))).argmax()]
    moved = not 1 / TOLERATED_EFFECT < ratio < TOLERATED_EFFECT
    if left_out := capped and bool(shocks):
        named = shocks + named[len(shocks) :] * moved
    elif not moved:
        return
    said = f"Likely errors in the data: {listed(named)}."
    said += " They were left out of the shocks." * left_out
    if moved:
        said += f" They{' still' * left_out} change this figure by up to {ratio - 1:+.0%}: correct "
        said += "them." if capped else "them, or fit with cap=5."
    warn(
        f"{said} If they are real, pass suspects='keep'"
        + ("; 'drop' silences this." if capped else ".")
    )


def warn_if_blown_up(filtered: Filtered, shocks: Shocks, variance: Array) -> None:
    """`variance` is the expected one at each step, under these shocks."""
    first, last, process = variance[..., 0], variance[..., -1], filtered.process
    if (last <= _TOLERATED_GROWTH * first).all():
        return
    params, steps = filtered.fit.params, variance.shape[-1] - 1
    persistence = process.persistence(params, shocks, filtered.typical_variance)
    power = process.vol.level_power(process.split(params)[1]) or 2.0
    if persistence <= _TOLERATED_GROWTH ** (power / 2 / steps):
        return
    if filtered.persistence(params) < 1:
        cause = "stationary=True holds only under the fitted distribution: draw from that"
    else:
        cause = "Fit with stationary=True"
    warn(
        f"The fit is explosive (persistence {persistence:.3f}), and by step {steps + 1} that has "
        f"multiplied the variance by {np.max(last / first):.3g}. {cause}, or look less far.",
        UserWarning,
    )
