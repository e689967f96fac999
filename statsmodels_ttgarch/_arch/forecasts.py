"""Forecasts with arch's arguments, which run on past the estimation sample."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._fitting.filtered import Filtered
from .._input.messages import warn
from .._input.options import choose, function
from .._input.sample import Sample
from .._limits import read_horizon
from .._results import forecasting
from .._results.forecast_tables import Forecast
from . import arguments, overrides, pairing
from .alerts import alerted
from .distributions import Distribution
from .model_parts import Components


def through_end(filtered: Filtered, sample: Sample) -> Filtered:
    """The fit run on past `last_obs`, to the end of `sample`. Those returns count as new data."""
    problem = filtered.problem
    if sample.rows[-1] <= problem.sample.rows[-1]:
        return filtered
    rest = sample.part(int(np.searchsorted(sample.rows, problem.sample.rows[0])), sample.y.size)
    blocks = {
        role: rest.regressors[role].named(block.names) or block
        for role, block in problem.sample.regressors.items()
    }
    longer = filtered.continued(problem.on(replace(rest, regressors=blocks)))
    return replace(longer, restart=filtered.restart).checked()


def forecast(
    components: Components,
    sample: Sample,
    filtered: Filtered,
    horizon: int = 1,
    start: Any = None,
    align: str = "origin",
    method: str = "analytic",
    simulations: int = 1000,
    rng: Any = None,
    random_state: Any = None,
    **options: Any,
) -> Forecast:
    """From the end of the estimation sample on, unless `start` says otherwise."""
    distribution = components.distribution
    method = choose("method", method, ("analytic", "simulation", "bootstrap"))
    overrides.refuse_overrides(components.volatility, overrides.FORECASTING)
    overrides.refuse_overrides(distribution, ["partial_moment"] * (method == "analytic"))
    align = (
        "origin"
        if choose("align", align, ("origin", "target", "horizon")) == "origin"
        else "target"
    )
    last, filtered = int(filtered.problem.sample.rows[-1]), through_end(filtered, sample)
    start = last if start is None else arguments.position(start, sample.full_index, "start")
    if options.get("exog") is None:
        longer = filtered.problem.sample
        options["x"] = pairing.future(options.get("x"), longer, start, read_horizon(horizon))
    if rng is not None:
        function("rng", rng)
        if method != "simulation":
            warn(f"method={method!r} ignores rng, as in arch.", UserWarning)
            rng = None
    elif method == "simulation":
        overrides.refuse_overrides(
            distribution, ["_simulator"] * isinstance(distribution, Distribution)
        )
        if random_state is None and options.get("seed") is None:
            rng = distribution.simulate(filtered.law().shape)
        else:
            overrides.refuse_overrides(
                distribution, ["simulate", "_simulator"], "Seed the distribution, not the forecast."
            )
    return forecasting.forecast(
        alerted(filtered),
        None,
        horizon,
        start,
        align,
        method,
        simulations,
        rng,
        random_state,
        **options,
    )
