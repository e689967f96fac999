"""What all plots share. matplotlib is imported only when something is drawn."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._input.dates import as_dates

BLUE, RED, ORANGE, GREY = "#1f5fa8", "#c8372d", "#e08a1e", "#a9adb3"
GREEN = "#1c7c43"
# A pause of this many bars is a closed market, and not a missing bar.
_CLOSED = 3


def pyplot() -> Any:
    try:
        import matplotlib.pyplot as plt
    except ImportError:
        raise ImportError("Plots need matplotlib: pip install matplotlib") from None
    return plt


def panels(
    count: int, columns: int = 1, height: float = 3.0, **options: Any
) -> tuple[Any, list[Any]]:
    """A new figure with this many axes."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure, grid = pyplot().subplots(
        rows, columns, figsize=(9, height * rows), layout="constrained", squeeze=False, **options
    )
    for ax in grid.flat[count:]:
        ax.remove()
    for ax in grid.flat[:count]:
        ax.spines[["top", "right"]].set_visible(False)
    return figure, list(grid.flat[:count])


def axes(ax: Any) -> Any:
    """The user's axes, or new ones."""
    return panels(1, height=4.2)[1][0] if ax is None else ax


def legend_below(ax: Any) -> None:
    """A one-line legend that covers no data."""
    ax.legend(
        frameon=False, ncols=5, fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.11)
    )


def time_axis(index: pd.Index) -> Any:
    """Dates if the index has them, else its numbers, else positions."""
    dates = as_dates(index)
    if dates is not None:
        return dates.tz_localize(None).to_numpy()
    return index.to_numpy() if index.dtype.kind in "iuf" else np.arange(len(index))


def date_axis(ax: Any, times: Any, ticks: int = 7) -> None:
    """Label the x axis for `times`, from `time_axis`, and close the nights of intraday data.

    The coordinates stay dates, so that more can be drawn on the same axes.
    """
    if times.dtype.kind != "M" or (times := np.unique(times[~np.isnat(times)])).size < 3:
        return
    from matplotlib import dates

    days = dates.date2num(times)
    bar, longest = np.median(np.diff(days)), np.diff(days).max()
    if bar > 0.5 or longest < _CLOSED * bar:
        ax.xaxis.set_major_locator(locator := dates.AutoDateLocator(minticks=3, maxticks=ticks + 2))
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
        return
    # Each bar takes the same room. The far ends carry that pace on beyond the data.
    reach = 1e3 * days.size
    known = np.r_[days[0] - reach * bar, days, days[-1] + reach * bar]
    places = np.r_[-reach, np.arange(days.size), days.size - 1 + reach]
    there, back = partial(np.interp, xp=known, fp=places), partial(np.interp, xp=places, fp=known)
    ax.set_xscale("function", functions=(there, back))
    marked, form = np.unique(times.astype("datetime64[D]"), return_index=True)[1], "%d %b\n%Y"
    if marked.size < 3:
        marked, form = np.arange(days.size), "%H:%M\n%d %b"
    ax.set_xticks(days[marked[:: math.ceil(marked.size / ticks)]])
    ax.xaxis.set_major_formatter(dates.DateFormatter(form))


def plain(text: str) -> str:
    """Text that matplotlib will not read as mathematics."""
    return str(text).replace("$", r"\$")
