"""arch's two plots."""

from typing import Any

import numpy as np

from .._display import drawing
from .._fitting.filtered import Filtered
from .._input.options import choose, number_between
from .._results.forecast_tables import Forecast

_PERIODS_A_YEAR = {"d": 252, "w": 52, "m": 12}


def residuals_and_volatility(filtered: Filtered, annualize: str | None, scale: float | None) -> Any:
    periods = (
        1.0
        if annualize is None
        else _PERIODS_A_YEAR[choose("annualize", annualize, _PERIODS_A_YEAR)]
    )
    periods = periods if scale is None else number_between("scale", scale, 0)
    figure, (top, bottom) = drawing.panels(2, sharex=True)
    sample = filtered.problem.sample
    times, volatility = (
        drawing.time_axis(sample.full_index),
        np.sqrt(periods * filtered.run.variance),
    )
    top.plot(times, np.asarray(sample.spread(filtered.run.z, "")), color=drawing.BLUE, lw=0.5)
    top.set_title("Standardized Residuals")
    bottom.plot(times, np.asarray(sample.spread(volatility, "")), color=drawing.BLUE, lw=1)
    bottom.set_title("Annualized " * (periods != 1) + "Conditional Volatility")
    for ax in (top, bottom):
        ax.margins(x=0)
    return figure


def hedgehog(filtered: Filtered, forecast: Forecast, step: int, plot_type: str) -> Any:
    """`forecast` has a row for every row of the sample."""
    kind, sample = choose("plot_type", plot_type, ("volatility", "mean")), filtered.problem.sample
    if kind == "mean":
        path, spines = np.asarray(sample.spread(sample.y, "")), forecast.mean.to_numpy()
    else:
        path = np.asarray(sample.spread(np.sqrt(filtered.run.variance), ""))
        spines = np.sqrt(forecast.variance.to_numpy())
    ax, times, horizon = drawing.axes(None), drawing.time_axis(sample.full_index), spines.shape[1]
    ax.plot(times, path, color=drawing.BLUE, lw=0.8)
    origins = np.flatnonzero(~np.isnan(spines[:, 0]))
    for origin in origins[origins + horizon < times.size][::step]:
        ax.plot(
            times[origin : origin + horizon + 1],
            [path[origin], *spines[origin]],
            color=drawing.ORANGE,
            lw=1.8,
        )
    ax.set_title(drawing.plain(f"{sample.name} {kind.title()} Forecast Hedgehog Plot"))
    return ax.figure
