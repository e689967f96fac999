"""A fit on other data: later periods, another series, or a simulated one."""

from dataclasses import replace
from typing import Any

import pandas as pd

from .._fitting.filtered import Filtered
from .._fitting.problem import Problem
from .._input.messages import warn
from .._input.reader import ROLES
from .._processes.filtering import robust_scale
from .._processes.simulation import Errors, future_block, simulate_frame
from .._typing import Seed


def extended(problem: Problem, endog: Any, exog: Any, exog_vol: Any, continuing: bool) -> Problem:
    """The problem on new data, which with `continuing` follow its own."""
    old = problem.sample
    new, reader = problem.reader.read(old, endog, exog, exog_vol, continuing)
    problem = replace(problem, sample=old.followed_by(new) if continuing else new, reader=reader)
    problem.require_filterable()
    if new.y.size >= 5 and (size := robust_scale(new.y)):
        ratio = size / robust_scale(old.y)
        if not 1 / 30 < ratio < 30:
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
    return (filtered.continued(problem) if continuing else filtered.applied(problem)).checked()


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
    return simulate_frame(
        filtered.process, problem.distribution, filtered.vector(params), nobs, burn,
        blocks[0], blocks[1], seed, errors, shock_scale=filtered.scale,
    )  # fmt: skip
