"""The names, notes and drawing that records of risk forecasts share."""

from typing import Any

import numpy as np
import pandas as pd

from .._fitting.suspects import listed
from .._input.messages import show_label
from .._results import drawing


def risk_column(measure: str, level: float) -> str:
    """The name of a column of `Backtest.forecasts` or `Backtest.losses`."""
    return f"{measure} {100 * level:g}%"


def replacement_note(forecasts: pd.DataFrame, status: pd.DataFrame) -> str:
    """What was done about implausible forecasts, if there were any."""
    if not (count := int(np.sum(status.get("replaced", 0)))):
        return ""
    return (
        f"{count} of {len(forecasts)} forecasts were implausible, and a plainer model's took their "
        "place; see .status."
    )


def suspects_note(suspects: pd.Series, dropped: bool) -> str:
    """The suspects by date, or by asset and date, if there are any."""
    by_asset = list(suspects.index.names) == ["asset", "date"]
    named = tuple(
        f"{f'{at[0]!r} on {show_label(at[1])}' if by_asset else show_label(at)} ({y:.4g})"
        for at, y in suspects.items()
    )
    left_out = " They were left out of the shocks." * dropped
    return f"Likely errors in the data: {listed(named)}.{left_out}" if named else ""


def draw_risk(table: pd.DataFrame, level: float, title: str, what: str, ax: Any) -> Any:
    """Draw a table's "return" against its VaR and ES, and return the figure."""
    ax, times = drawing.axes(ax), drawing.time_axis(table.index)
    ax.plot(times, table["return"], color=drawing.GREY, lw=0.5, label=what)
    for measure, color in (("ES", drawing.ORANGE), ("VaR", drawing.BLUE)):
        name = risk_column(measure, level)
        ax.plot(times, -table[name], color=color, lw=0.9, label=f"\N{MINUS SIGN}{name}")
    hits = (table["return"] + table[risk_column("VaR", level)] < 0).to_numpy()
    label = f"{hits.sum()} exceptions, {level * hits.size:.1f} expected"
    ax.scatter(times[hits], table["return"][hits], s=14, color=drawing.RED, zorder=3, label=label)
    ax.set(title=drawing.plain(title), ylabel=what)
    ax.margins(x=0.01)
    drawing.legend_below(ax)
    return ax.figure
