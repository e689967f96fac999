"""What a user must hear before relying on a figure, whatever its source."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .._fitting.filtered import Filtered
from .._input.messages import listed, names_of, warn, warn_for_all
from .._input.options import choose
from .._input.trading import LONGEST_STANDSTILL
from .._input.units import HOW_TO_STATE, largest_plausible_whole
from .._processes.shocks import PooledShocks
from .._processes.variance.base import Shocks
from .._typing import Array
from .source import Member, RiskSource

UNSTABLE = (
    "The filter does not forget its start: a small error in the variance grows as it runs, so "
    "forecasts and new data can give absurd figures. Use vol='gjr', or a robust fit of EGARCH."
)
# Suspects that move a figure by less than this factor draw no warning of their effect.
TOLERATED_EFFECT = 1.2
# How far compounding may multiply the variance before a figure counts as blown up.
_TOLERATED_GROWTH = 2.0


def why_unusable(filtered: Filtered) -> str:
    """Why no figure should rest on this fit, or "" if it is sound."""
    if filtered.fit.reason:
        return filtered.fit.reason
    return "" if filtered.forgets else UNSTABLE


def _not_converged(reason: str) -> str:
    return f"These figures come from a fit that did not converge. {reason}"


def _unsoundness(filtered: Filtered) -> str:
    if filtered.fit.reason:
        return _not_converged(filtered.fit.reason)
    return why_unusable(filtered)


def _warn_of_members(
    members: Sequence[Member], texts: Sequence[str], category: type[Warning]
) -> None:
    """One warning for all the members that have a text."""
    if members[0].name is not None:
        warn_for_all("fits", {m.name: text for m, text in zip(members, texts)}, category)
    elif texts[0]:
        warn(texts[0], category)


def warn_if_unsound(filtered: Filtered) -> None:
    """Say again that a fit failed, or that its filter is unstable."""
    _warn_of_members([Member(None, filtered)], [_unsoundness(filtered)], ConvergenceWarning)


def warn_if_failed(source: RiskSource) -> None:
    """Say again that some step of a source's estimation failed."""
    if source.failure:
        warn(_not_converged(source.failure), ConvergenceWarning)
    texts = [_unsoundness(member.filtered) for member in source.members]
    _warn_of_members(source.members, texts, ConvergenceWarning)


def check_trading(source: RiskSource) -> None:
    """Refuse to look ahead for an asset that stopped while others went on; warn of a lone one."""
    stopped = source.stopped
    if not stopped:
        return
    if stopped[0].name is None:
        warn(
            f"The last {LONGEST_STANDSTILL} returns are all zero, so the series seems to have "
            "stopped trading, and a forecast from them understates its risk. End the data earlier.",
            UserWarning,
        )
        return
    raise ValueError(
        f"There is no forecast for {names_of(member.name for member in stopped)}, which stopped "
        "trading before the end of the data. Give that a weight of 0, or end the data earlier."
    )


def warn_if_closed(source: RiskSource, steps: int) -> None:
    """Warn of assets that add no risk, since their market is closed throughout the horizon."""
    closed = source.closed_for(steps)
    if closed:
        warn(
            f"This figure has no risk from {names_of(member.name for member, _ in closed)}, whose "
            f"market is closed for the next {steps} step(s). A step is a day on which any asset of "
            f"the model trades. To take in their next return, pass "
            f"horizon={max(step for _, step in closed)}.",
            UserWarning,
        )


def warn_if_impossible(source: RiskSource, losses: Array) -> None:
    """Warn if a long position loses more than everything, in whatever unit its returns may be."""
    value = source.long_value
    if source.unit is not None or not value or not (losses > value).any():
        return
    wholes = []
    for member in source.members:
        sample = member.filtered.problem.sample
        wholes.append(largest_plausible_whole(sample.y, sample.observed_index) or 0.0)
        if np.nanmax(losses) <= value * wholes[-1]:
            return
    warn_if_beyond(value * (max(wholes) or np.inf), losses)


def warn_if_beyond(everything: float, losses: Array) -> None:
    """Warn if a loss exceeds `everything`, the value of a long position in an unstated unit."""
    if np.nanmax(losses) > everything:
        warn(
            f"A loss of {np.nanmax(losses):.4g} is more than a long position is worth, which here "
            f"seems to be {everything:.4g}. Returns are compounded only if their unit is known. "
            f"{HOW_TO_STATE}",
            UserWarning,
        )


def is_capped(source: RiskSource) -> bool:
    """Whether every member's variance is guarded by a cap."""
    return all(member.filtered.process.cap is not None for member in source.members)


def drops_suspects(capped: bool, choice: Any) -> bool:
    """Whether suspects stay out of the shocks. By default they do under a cap."""
    if choice is None:
        return capped
    return choose("suspects", choice, ("keep", "drop")) == "drop"


def named_suspects(members: Sequence[Member], among_shocks: bool = False) -> tuple[str, ...]:
    """Each suspect as text; with `among_shocks`, those of the estimation sample alone."""
    named = []
    for name, filtered in members:
        suspects = filtered.suspect_shocks if among_shocks else filtered.suspects
        prefix = "" if name is None else f"{name!r} on "
        named += [prefix + text for text in suspects.named]
    return tuple(named)


def largest_change(values: Array, others: Array) -> float:
    """The ratio of `values` to `others` that is furthest from 1. Zeros and NaN do not count."""
    with np.errstate(all="ignore"):
        ratios = np.abs(values / others)
        distances = np.abs(np.log(ratios))
    distances[~np.isfinite(distances)] = 0.0
    return float(ratios.flat[distances.argmax()]) if distances.any() else 1.0


def warn_of_suspects(
    source: RiskSource,
    choice: Any,
    resampled: bool,
    figures: Callable[[], Array],
    figures_without_suspects: Callable[[], Array],
) -> None:
    """Name the suspects that were left out of the `resampled` shocks, or that move the figures."""
    capped = is_capped(source)
    # A choice settles the matter, except that "drop" cannot undo what they did to an uncapped h.
    if choice is not None and (capped or not drops_suspects(capped, choice)):
        return
    among_shocks = named_suspects(source.members, among_shocks=True) if resampled else ()
    named = tuple(dict.fromkeys(among_shocks + named_suspects(source.members)))
    if not named:
        return
    with np.errstate(all="ignore"):
        ratio = largest_change(figures(), figures_without_suspects())
    moved = not 1 / TOLERATED_EFFECT < ratio < TOLERATED_EFFECT
    left_out = capped and bool(among_shocks)
    if not (moved or left_out):
        return

    sentences = [f"Likely errors in the data: {listed(named if moved else among_shocks)}."]
    if left_out:
        sentences.append("They were left out of the shocks.")
    if moved:
        subject = "They still" if left_out else "They"
        remedy = "correct them" if capped else "correct them, or fit with cap=5"
        sentences.append(f"{subject} change this figure by up to {ratio - 1:+.0%}: {remedy}.")
    if capped:
        sentences.append("If they are real, pass suspects='keep'; 'drop' silences this.")
    else:
        sentences.append("If they are real, pass suspects='keep'.")
    warn(" ".join(sentences))


def warn_of_explosions(
    source: RiskSource, variances: Sequence[Array], resampled: bool, drop_suspects: bool
) -> None:
    """Say which members' variances have blown up. `variances` has each one's E[h] at each step."""
    if not variances:
        return
    texts = []
    for member, variance in zip(source.members, variances):
        shocks = recursion_shocks(member.filtered, resampled, drop_suspects)
        texts.append(explosion(member.filtered, shocks, variance))
    _warn_of_members(source.members, texts, UserWarning)


def recursion_shocks(filtered: Filtered, resampled: bool, drop_suspects: bool) -> Shocks:
    """The shocks as the variance recursion sees them: the residuals, or the fitted law."""
    if not resampled:
        return filtered.law()
    pool = filtered.shocks
    if drop_suspects:
        pool = np.delete(pool, filtered.suspect_shocks.positions)
    return PooledShocks(pool, filtered.process.cap)


def explosion(filtered: Filtered, shocks: Shocks, variance: Array) -> str:
    """What to say if this E[h] at each step has blown up under these shocks; otherwise ""."""
    first = variance[..., 0]
    last = variance[..., -1]
    if (last <= _TOLERATED_GROWTH * first).all():
        return ""
    process = filtered.process
    params = filtered.fit.params
    steps = variance.shape[-1]
    persistence = process.persistence(params, filtered.driving(shocks), filtered.typical_variance)
    power = process.vol.level_power(process.split(params)[1]) or 2.0
    if persistence <= _TOLERATED_GROWTH ** (power / 2 / (steps - 1)):
        return ""  # the variance is only returning to its long-run level
    if filtered.problem.constraints.stationary and filtered.persistence(params) < 1:
        remedy = "It is stationary under the fitted distribution: draw from that"
    else:
        remedy = "Fit with stationary=True"
    return (
        f"The fit is explosive (persistence {persistence:.3f}), and by step {steps} that has "
        f"multiplied the variance by {np.max(last / first):.3g}. {remedy}, or look less far."
    )
