"""The charts of a page, as SVG. They hold none of the user's names."""

import io
from typing import TYPE_CHECKING

import numpy as np

from .._display import drawing
from .._risk.charts import draw_risk
from .content import CurveChart, HistoryChart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The same report gives the same bytes, since the salt fixes the ids inside the SVG.
_SETTINGS = {"font.size": 9, "svg.hashsalt": "report"}
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


def svg_of(chart: CurveChart | HistoryChart) -> bytes:
    """The chart, drawn without pyplot and whatever style the user has set."""
    from matplotlib import style
    from matplotlib.figure import Figure

    with style.context(["default", _SETTINGS]):
        figure = Figure(layout="constrained")
        ax = figure.add_subplot()
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(axis="y", color="#e6e8eb")
        ax.set_axisbelow(True)
        if isinstance(chart, CurveChart):
            figure.set_size_inches(5.8, 2.4)
            _draw_curve(chart, ax)
        else:
            figure.set_size_inches(9.4, 3)
            _draw_history(chart, ax)
        stream = io.BytesIO()
        figure.savefig(stream, format="svg", metadata=_NO_METADATA)
    return stream.getvalue()


def _draw_curve(chart: CurveChart, ax: "Axes") -> None:
    horizons, volatility = chart.table.columns
    ax.plot(horizons.values, volatility.values, color=drawing.BLUE, lw=1.8)
    ax.set(xlabel=horizons.heading.lower(), ylabel=volatility.heading.lower())
    ax.locator_params("x", integer=True)
    # From zero, or a flat curve would look steep.
    highest = np.max(volatility.values)
    ax.set_ylim(0, 1.1 * highest if 0 < highest < np.inf else None)
    ax.margins(x=0.01)
    assert volatility.style is not None
    drawing.label_values(ax, volatility.style.symbol)


def _draw_history(chart: HistoryChart, ax: "Axes") -> None:
    draw_risk(chart.history, chart.level, "", chart.quantity, None, ax)
    times = drawing.time_axis(chart.history.index)
    drawing.date_axis(ax, times)
    unseen = times[~chart.history["seen"].to_numpy()]
    if 0 < unseen.size < times.size:
        ax.axvspan(unseen[0], unseen[-1], color="#e3f0e7", zorder=0, label="out of sample")
        drawing.legend_below(ax)
    drawing.label_values(ax, chart.style.symbol)
