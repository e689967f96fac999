"""What all plots share. matplotlib is imported only when something is drawn."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._input.dates import as_dates
from .._input.units import Unit
from .._typing import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BLUE = "#1f5fa8"
RED = "#c8372d"
ORANGE = "#e08a1e"
GREY = "#a9adb3"
GREEN = "#1c7c43"
# A pause of this many bars is a closed market, and not a missing bar.
_CLOSED = 3
_LONGEST_INTRADAY_BAR = 0.5  # days


def pyplot() -> Any:
    """The module ``matplotlib.pyplot``, or an error that says how to get it."""
    try:
        import matplotlib.pyplot as plt
    except ImportError:
        raise ImportError("Plots need matplotlib: pip install matplotlib") from None
    return plt


def panels(
    count: int,
    columns: int = 1,
    height: float = 3.0,
    figure: "Figure | None" = None,
    **options: Any,
) -> tuple["Figure", list[Any]]:
    """The `figure` or a new one, and this many new axes in it, row by row."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    if figure is None:
        figure = pyplot().figure(figsize=(9, height * rows), layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, **options)
    for ax in grid.flat[count:]:
        ax.remove()
    for ax in grid.flat[:count]:
        ax.spines[["top", "right"]].set_visible(False)
    return figure, list(grid.flat[:count])


def axes(ax: Any) -> Any:
    """The user's axes, or new ones."""
    if ax is not None:
        return ax
    _, (new,) = panels(1, height=4.2)
    return new


def legend_below(ax: Any) -> None:
    """Add a one-line legend that covers no data."""
    ax.legend(
        frameon=False, ncols=5, fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.11)
    )


def label_values(ax: Any, symbol: str = "") -> None:
    """Give the vertical axis separators for thousands, so that money reads at a glance."""

    def label(value: float, position: float) -> str:
        return f"{round(value, 10) + 0.0:,.12g}{symbol}".replace("-", "\N{MINUS SIGN}")

    ax.yaxis.set_major_formatter(label)


def time_axis(index: pd.Index) -> Array:
    """Where each row is drawn: at its date, else at its number, else at its position."""
    dates = as_dates(index)
    if dates is not None:
        return dates.tz_localize(None).to_numpy()
    return index.to_numpy() if index.dtype.kind in "iuf" else np.arange(len(index))


def date_axis(ax: Any, times: Array, ticks: int = 7) -> None:
    """Label the x axis for `times`, from `time_axis`, and close the nights of intraday data.

    The coordinates stay dates, so that more can be drawn on the same axes.
    """
    if times.dtype.kind != "M":
        return
    times = np.unique(times[~np.isnat(times)])
    if times.size < 3:
        return
    from matplotlib import dates

    days = dates.date2num(times)
    gaps = np.diff(days)
    bar = float(np.median(gaps))
    if bar > _LONGEST_INTRADAY_BAR or gaps.max() < _CLOSED * bar:
        locator = dates.AutoDateLocator(minticks=3, maxticks=ticks + 2)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
        return
    _space_evenly(ax, days, bar)
    # The first bar of each day gets a tick, or every bar if there are too few days.
    _, marked = np.unique(times.astype("datetime64[D]"), return_index=True)
    form = "%d %b\n%Y"
    if marked.size < 3:
        marked = np.arange(days.size)
        form = "%H:%M\n%d %b"
    ax.set_xticks(days[marked[:: math.ceil(marked.size / ticks)]])
    ax.xaxis.set_major_formatter(dates.DateFormatter(form))


def _space_evenly(ax: Any, days: Array, bar: float) -> None:
    """Give each bar the same room. Two far ends carry that pace on beyond the data."""
    reach = 1e3 * days.size
    known = np.r_[days[0] - reach * bar, days, days[-1] + reach * bar]
    places = np.r_[-reach, np.arange(days.size), days.size - 1 + reach]
    to_place = partial(np.interp, xp=known, fp=places)
    to_date = partial(np.interp, xp=places, fp=known)
    ax.set_xscale("function", functions=(to_place, to_date))


def in_unit(label: str, unit: Unit | None, squared: bool = False) -> str:
    """An axis' label, with the unit of the returns or of their square if that is known."""
    if unit is None:
        return label
    symbol = f"log, {unit.symbol}" if unit.logarithmic else unit.symbol
    return f"{label} ({symbol} squared)" if squared else f"{label} ({symbol})"


def plain(text: str) -> str:
    """Text that matplotlib will not read as mathematics."""
    return str(text).replace("$", r"\$")
