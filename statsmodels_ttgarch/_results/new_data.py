"""A fit on other data: later periods, another series, or a simulated one."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._filtering.simulation import Errors, future_block, simulate_frame
from .._fitting.filtered import Filtered
from .._fitting.problem import Problem
from .._input.messages import listed, recording, warn
from .._input.reader import ROLES, NewData
from .._input.unit_changes import warn_of_other_unit
from .._input.updates import NothingNew, joined_in_time
from .._processes.variance import FixedVariance
from .._typing import Seed
from .news_notes import new_news_concerns


def extended(problem: Problem, data: NewData, continuing: bool) -> Problem:
    """The problem on new data, which with `continuing` follow its own."""
    old = problem.sample
    with recording() as doubts:
        new, reader = problem.reader.read(old, data, continuing)
        sample = joined_in_time(old, new, data.panel) if continuing else new
        warn_of_other_unit(old, sample, new.y.size, continuing)
    problem = replace(problem, sample=sample.doubted(doubts), reader=reader)
    vol = problem.process.vol
    dropped_rows = sample.rows[-1] <= old.rows[-1] + new.rows[-1]
    if continuing and dropped_rows and isinstance(vol, FixedVariance) and vol.index is None:
        raise ValueError(
            "The new data have missing rows, so an array of variances would fall out of step with "
            "them. Give FixedVariance a Series with the dates."
        )
    problem.require_filterable()
    return problem


def with_new_data(filtered: Filtered, data: NewData, continuing: bool) -> Filtered:
    """The fit over new data, which with `continuing` follow the present ones."""
    problem = extended(filtered.problem, data, continuing)
    if continuing:
        return with_longer_sample(filtered, problem)
    other = filtered.applied(problem).checked()
    _warn_of_new_periods(other, first_new=0)
    return other


def with_longer_sample(filtered: Filtered, problem: Problem) -> Filtered:
    """The fit over a sample that begins with its own, after a word on the new periods."""
    later = filtered.continued(problem).checked()
    _warn_of_new_periods(later, first_new=filtered.problem.nobs)
    return _judged_again(later)


def _warn_of_new_periods(later: Filtered, first_new: int) -> None:
    for message in new_news_concerns(later, first_new):
        warn(message)
    _warn_of_far_returns(later, first_new)


def _warn_of_far_returns(later: Filtered, first_new: int) -> None:
    """Name the suspects that the new data show, and a last far return that is still in doubt."""
    suspects = later.suspects
    errors = [name for name, at in zip(suspects.named, suspects.known_at) if at >= first_new]
    if errors:
        advice = "Check those prices."
        if later.problem.sample.last_close is None:
            advice = "Check that they are returns, not prices, and in the sample's units."
        warn(f"The new data show likely errors: {listed(errors)}. {advice}")
    if later.problem.nobs - 1 in suspects.crashes:
        warn(
            f"The last return is extreme, and counts as real: {suspects.named_crashes[-1]}. "
            "Check that it is a return, not a price, and in the sample's units."
        )


def _judged_again(later: Filtered) -> Filtered:
    """A far return at the end of the estimation sample may be undone by the returns after it."""
    nobs = later.shocks.size
    revised = later.suspects.among_first(nobs)
    # After `apply` the data no longer begin with that sample.
    if (revised.known_at >= nobs).any() and np.allclose(later.run.z[:nobs], later.shocks):
        return replace(later, fitted_suspects=revised)
    return later


def appended(filtered: Filtered, data: NewData) -> Filtered:
    """The fit over later data, or as it was if they are prices with no later date."""
    try:
        return with_new_data(filtered, data, continuing=True)
    except NothingNew as nothing:
        warn(f"{nothing} Nothing was appended.")
        return filtered


def simulated(
    filtered: Filtered,
    params: Any,
    nobs: int,
    *,
    exog: Any = None,
    exog_vol: Any = None,
    errors: Errors | None = None,
    burn: int = 500,
    seed: Seed = None,
) -> pd.DataFrame:
    """A new series from the fit's process at these parameters."""
    problem = filtered.problem
    blocks = []
    for role, data in zip(ROLES, problem.reader.future(problem.sample, exog, exog_vol)):
        block = future_block(data, role, "x")
        blocks.append((block.named(problem.sample.columns(role).names) or block).values)
    news = filtered.at(params).news_law if filtered.process.news else None
    return simulate_frame(
        filtered.process, problem.distribution, filtered.vector(params), nobs, burn,
        blocks[0], blocks[1], seed, errors, shock_scale=filtered.scale, news=news,
        first_variance=None if filtered.process.vol.has_floor else filtered.typical_variance,
    )  # fmt: skip
