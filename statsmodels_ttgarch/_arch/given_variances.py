"""Forecasts past the last value of a `FixedVariance`. As in arch, they still have a mean."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._fitting.filtered import Filtered
from .._input.messages import warn
from .._processes.variance import FixedVariance
from .._results.forecast_tables import Forecast
from .._values import assembled


def unknown_as_nan(
    forecast: Callable[[Filtered], Forecast], filtered: Filtered, horizon: int
) -> Forecast:
    """``forecast(filtered)``, with NaN for the variances that a `FixedVariance` does not have."""
    problem = filtered.problem
    vol = problem.process.vol
    if not isinstance(vol, FixedVariance):
        return forecast(filtered)
    rows = problem.sample.rows
    past, future = np.split(vol.over(problem.sample), [rows.size])
    if future.size >= horizon:
        return forecast(filtered)

    # Infinity stands for what is unknown: it spreads as NaN would, and counts as positive.
    variance = np.full(rows[-1] + 1 + horizon, np.inf)
    variance[rows] = past
    variance[rows[-1] + 1 :][: future.size] = future
    padded = assembled(FixedVariance, {"variance": variance, "unit_scale": vol.unit_scale})
    problem = replace(problem, process=replace(problem.process, vol=padded))
    with np.errstate(invalid="ignore"):
        made = forecast(replace(filtered, problem=problem))
    warn(
        f"FixedVariance has {future.size} value(s) after the data, so later variances are NaN. "
        "Extend its variance over every period that is forecast.",
        UserWarning,
    )
    return replace(
        made,
        mean=made.mean.where(np.isfinite),
        variance=made.variance.where(np.isfinite),
        residual_variance=made.residual_variance.where(np.isfinite),
    )
