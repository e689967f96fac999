"""What all plots share. matplotlib is imported only when something is drawn."""

import math
from typing import Any

import numpy as np
import pandas as pd

from .._input.dates import as_dates

BLUE, RED, ORANGE, GREY = "#1f5fa8", "#c8372d", "#e08a1e", "#a9adb3"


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
        frameon=False, ncols=5, fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.08)
    )


def time_axis(index: pd.Index) -> Any:
    """Dates if the index has them, else its numbers, else positions."""
    dates = as_dates(index)
    if dates is not None:
        return dates.tz_localize(None).to_numpy()
    return index.to_numpy() if index.dtype.kind in "iuf" else np.arange(len(index))


def plain(text: str) -> str:
    """Text that matplotlib will not read as mathematics."""
    return str(text).replace("$", r"\$")
