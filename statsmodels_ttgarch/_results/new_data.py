"""A fit on other data: later periods, another series, or a simulated one."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._filtering.filter import robust_scale
from .._filtering.simulation import Errors, future_block, simulate_frame
from .._fitting.filtered import Filtered
from .._fitting.problem import Problem
from .._input.messages import listed, warn
from .._input.reader import ROLES
from .._processes.variance import FixedVariance
from .._typing import Seed

_FEWEST_FOR_UNITS = 3


def extended(problem: Problem, endog: Any, exog: Any, exog_vol: Any, continuing: bool) -> Problem:
    """The problem on new data, which with `continuing` follow its own."""
    old = problem.sample
    new, reader = problem.reader.read(old, endog, exog, exog_vol, continuing)
    problem = replace(problem, sample=old.followed_by(new) if continuing else new, reader=reader)
    vol, dropped = problem.process.vol, problem.sample.rows[-1] <= old.rows[-1] + new.rows[-1]
    if continuing and dropped and isinstance(vol, FixedVariance) and vol.index is None:
        raise ValueError(
            "The new data have missing rows, so an array of variances would fall out of step with "
            "them. Give FixedVariance a Series with the dates."
        )
    problem.require_filterable()
    # A daily update brings one value, which says nothing alone.
    latest = problem.sample.y[-max(new.y.size, _FEWEST_FOR_UNITS) :]
    if latest.size >= _FEWEST_FOR_UNITS and np.count_nonzero(latest) > latest.size / 2:
        sizes = sorted(
            robust_scale(latest) / (robust_scale(y) or np.nan) for y in (old.y, old.y[-60:])
        )
        if sizes[0] > 30 or sizes[1] < 1 / 30:
            ratio = robust_scale(latest) / robust_scale(old.y)
            warn(
                f"The new data are {ratio:.3g} times the size of the sample's. "
                "Are they returns in the same units?"
            )
    return problem


def with_new_data(
    filtered: Filtered, endog: Any, exog: Any, exog_vol: Any, continuing: bool
) -> Filtered:
    """The fit over new data, which with `continuing` follow the present ones."""
    problem = extended(filtered.problem, endog, exog, exog_vol, continuing)
    later = (filtered.continued(problem) if continuing else filtered.applied(problem)).checked()
    old = np.searchsorted(later.suspects.positions, filtered.problem.nobs * continuing)
    if named := later.suspects.named[old:]:
        warn(
            f"The new data hold likely errors: {listed(named)}. Check that they are returns, not "
            "prices, and in the sample's units. A real crash looks the same."
        )
    return later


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
    problem, blocks = filtered.problem, []
    for role, data in zip(ROLES, problem.reader.future(problem.sample, exog, exog_vol)):
        block = future_block(data, role, "x")
        blocks.append((block.named(problem.sample.columns(role).names) or block).values)
    news = filtered.at(params).news_law if filtered.process.news else None
    return simulate_frame(
        filtered.process, problem.distribution, filtered.vector(params), nobs, burn,
        blocks[0], blocks[1], seed, errors, shock_scale=filtered.scale, news=news,
        first_variance=None if filtered.process.vol.has_floor else filtered.typical_variance,
    )  # fmt: skip
