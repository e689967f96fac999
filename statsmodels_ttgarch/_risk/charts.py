"""Returns drawn against their risk forecasts."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from .._display import drawing
from .measures import risk_column

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_risk(
    table: pd.DataFrame, level: float, title: str, what: str, unit: str | None, ax: Any
) -> "Figure":
    """Draw a table's "return" against its VaR and ES, and return the figure."""
    ax = drawing.axes(ax)
    times = drawing.time_axis(table.index)
    ax.plot(times, table["return"], color=drawing.GREY, lw=0.5, label=what)
    for measure, color in (("ES", drawing.ORANGE), ("VaR", drawing.BLUE)):
        name = risk_column(measure, level)
        if name in table:  # the user's own forecasts may have no shortfall
            ax.plot(times, -table[name], color=color, lw=0.9, label=f"\N{MINUS SIGN}{name}")
    hits = (table["return"] + table[risk_column("VaR", level)] < 0).to_numpy()
    label = f"{hits.sum()} exceptions, {level * hits.size:.1f} expected"
    ax.scatter(times[hits], table["return"][hits], s=14, color=drawing.RED, zorder=3, label=label)
    ax.set(title=drawing.plain(title), ylabel=what if unit is None else f"{what} ({unit})")
    drawing.label_values(ax)
    ax.margins(x=0.01)
    drawing.legend_below(ax)
    return ax.figure
