"""Forecasts with arch's arguments, which run on past the estimation sample."""

from collections.abc import Callable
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
from . import arguments, given_variances, overrides, pairing
from .alerts import in_archs_classes
from .distributions import Distribution
from .model_parts import Components


def through_end(filtered: Filtered, sample: Sample) -> Filtered:
    """The fit run on past `last_obs`, to the end of `sample`. Those returns count as new data."""
    problem = filtered.problem
    if sample.rows[-1] <= problem.sample.rows[-1]:
        return filtered
    first = int(np.searchsorted(sample.rows, problem.sample.rows[0]))
    rest = sample.part(first, sample.y.size)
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
    """Forecasts from the end of the estimation sample on, unless `start` says otherwise."""
    method = choose("method", method, ("analytic", "simulation", "bootstrap"))
    overrides.refuse_overrides(components.volatility, overrides.FORECASTING)
    if method == "analytic":
        overrides.refuse_overrides(components.distribution, ["partial_moment"])
    if choose("align", align, ("origin", "target", "horizon")) == "horizon":
        align = "target"
    horizon = read_horizon(horizon)
    if start is None:
        start = int(filtered.problem.sample.rows[-1])
    else:
        start = arguments.position(start, sample.full_index, "start")
    filtered = through_end(filtered, sample)
    if options.get("exog") is None:
        options["x"] = pairing.future(options.get("x"), filtered.problem.sample, start, horizon)
    is_seeded = random_state is not None or options.get("seed") is not None
    rng = _shock_source(components.distribution, filtered, method, rng, is_seeded)

    def made_from(of: Filtered) -> Forecast:
        return forecasting.forecast(
            of, None, horizon, start, align, method, simulations, rng, random_state, **options
        )

    with in_archs_classes():
        return given_variances.unknown_as_nan(made_from, filtered, horizon)


def _shock_source(
    distribution: Distribution, filtered: Filtered, method: str, rng: Any, is_seeded: bool
) -> Callable[[Any], Any] | None:
    """The function that draws a simulation's shocks; None if the forecast's own seed does."""
    if rng is not None:
        function("rng", rng)
        if method == "simulation":
            return rng
        warn(f"method={method!r} ignores rng, as in arch.", UserWarning)
    if method != "simulation":
        return None
    if isinstance(distribution, Distribution):
        overrides.refuse_overrides(distribution, ["_simulator"])
    if not is_seeded:
        return distribution.simulate(filtered.law().shape)
    overrides.refuse_overrides(
        distribution, ["simulate", "_simulator"], "Seed the distribution, not the forecast."
    )
    return None
