"""arch's two plots."""

from typing import TYPE_CHECKING

import numpy as np

from .._display import drawing
from .._fitting.filtered import Filtered
from .._input.options import choose, number_between
from .._results.forecast_tables import Forecast
from .._typing import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PERIODS_A_YEAR = {"d": 252, "w": 52, "m": 12}


def _on_every_row(filtered: Filtered, values: Array) -> Array:
    return np.asarray(filtered.problem.sample.spread(values, ""))


def residuals_and_volatility(
    filtered: Filtered, annualize: str | None, scale: float | None
) -> "Figure":
    """The standardised residuals above the volatility."""
    periods = 1.0
    if annualize is not None:
        periods = _PERIODS_A_YEAR[choose("annualize", annualize, _PERIODS_A_YEAR)]
    if scale is not None:
        periods = number_between("scale", scale, 0)
    sample = filtered.problem.sample
    times = drawing.time_axis(sample.full_index)
    # Each value is that of one period, also after a halt, so that it can be annualised.
    volatility = np.sqrt(periods * filtered.run.variance)

    figure, (top, bottom) = drawing.panels(2, sharex=True)
    top.plot(times, _on_every_row(filtered, filtered.run.z), color=drawing.BLUE, lw=0.5)
    top.set_title("Standardized Residuals")
    bottom.plot(times, _on_every_row(filtered, volatility), color=drawing.BLUE, lw=1)
    title = "Conditional Volatility"
    bottom.set_title(title if periods == 1 else f"Annualized {title}")
    if sample.unit is not None:
        bottom.set_ylabel(drawing.in_unit("volatility", sample.unit))
    for ax in (top, bottom):
        ax.margins(x=0)
    return figure


def hedgehog(filtered: Filtered, forecast: Forecast, step: int, plot_type: str) -> "Figure":
    """The fitted series with forecasts as spines. `forecast` has a row for every row of it."""
    kind = choose("plot_type", plot_type, ("volatility", "mean"))
    sample = filtered.problem.sample
    if kind == "mean":
        series = _on_every_row(filtered, sample.returns)
        spines = forecast.mean.to_numpy()
    else:
        series = _on_every_row(filtered, np.sqrt(filtered.run.variance))
        spines = np.sqrt(forecast.variance.to_numpy())
    times = drawing.time_axis(sample.full_index)
    horizon = spines.shape[1]

    ax = drawing.axes(None)
    ax.plot(times, series, color=drawing.BLUE, lw=0.8)
    origins = np.flatnonzero(~np.isnan(spines[:, 0]))
    for origin in origins[origins + horizon < times.size][::step]:
        spine = [series[origin], *spines[origin]]
        ax.plot(times[origin : origin + horizon + 1], spine, color=drawing.ORANGE, lw=1.8)
    ax.set_title(drawing.plain(f"{sample.name} {kind.title()} Forecast Hedgehog Plot"))
    if sample.unit is not None:
        ax.set_ylabel(drawing.in_unit("return" if kind == "mean" else kind, sample.unit))
    return ax.figure
