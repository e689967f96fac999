"""Telling a bootstrap's draw from a series whose rows are out of order.

A draw keeps the dates of the rows that it copies, so they repeat and jump about. Its order is the
very thing that was drawn, and must stay.
"""

import inspect

import numpy as np
import pandas as pd

from .._typing import Array

# Draws with replacement repeat about a third of their rows. A file may hold a few rows twice.
_LEAST_REPEATED = 0.03


def is_bootstrap_draw(dates: pd.DatetimeIndex, values: Array) -> bool:
    """Whether these rows were drawn with replacement, singly or in blocks, from one series.

    `values` has a row for each date.
    """
    _, first_row, rank, copies = np.unique(
        dates.asi8, return_index=True, return_inverse=True, return_counts=True
    )
    repeated_share = 1 - first_row.size / rank.size
    if repeated_share < _LEAST_REPEATED:
        return False
    if copies.min() == copies.max():
        return False  # the whole series several times over
    if not pd.DataFrame(values).equals(pd.DataFrame(values[first_row[rank]])):
        return False  # a date has different values, as in a panel
    return not (_in_order_but_for_repeats(rank, first_row) or _overlapping_downloads(rank))


def is_drawn_by_arch(dates: pd.DatetimeIndex) -> bool:
    """Whether these dates jump about because one of arch's bootstraps called us.

    A draw of a few long blocks can look just like a file with a stretch pasted in twice.
    """
    if dates.is_monotonic_increasing or dates.is_monotonic_decreasing:
        return False
    frame = inspect.currentframe()
    while frame is not None:
        if frame.f_globals.get("__name__") == "arch.bootstrap.base":
            return True
        frame = frame.f_back
    return False


def _in_order_but_for_repeats(rank: Array, first_row: Array) -> bool:
    """Whether the dates run one way, with rows that come twice in a row or one stretch twice."""
    steps = np.diff(rank)
    if (steps >= 0).all() or (steps <= 0).all():
        return True
    first_seen = np.diff(first_row)
    one_way = (first_seen > 0).all() or (first_seen < 0).all()
    return bool(one_way)


def _overlapping_downloads(rank: Array) -> bool:
    """Whether the rows are pages of history in turn, each sharing a margin with the next."""
    breaks = np.flatnonzero(np.abs(np.diff(rank)) != 1) + 1
    starts = np.append(0, breaks)
    earliest = np.minimum.reduceat(rank, starts)
    latest = np.maximum.reduceat(rank, starts)
    lengths = latest - earliest + 1
    shared = np.minimum(latest[1:], latest[:-1]) - np.maximum(earliest[1:], earliest[:-1]) + 1
    is_margin = (shared > 0) & (shared <= np.minimum(lengths[1:], lengths[:-1]) / 2)
    moves = np.diff(earliest)
    in_turn = (moves > 0).all() or (moves < 0).all()
    return bool(in_turn and is_margin.all())
