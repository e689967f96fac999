"""Putting prices in time order, and refusing numbers that are no prices."""

import numpy as np
import pandas as pd

from .._input.dates import UNSTACK, mostly_shared
from .._input.messages import show_label, warn
from .._input.screening import jumps_about, warn_of_codes
from .._typing import Array
from .standstills import may_stand_still, warn_of_standstill

# Nearly half of all returns are losses, and next to no prices are negative.
_LOSSES_AMONG_RETURNS = 0.2
_MOST_CODES = 3  # distinct negative values that may each mark a missing price
# Fewer prices than this can jump about by chance.
_PRICES_TO_JUDGE = 100
_MOST_PRICES_TO_JUDGE = 20_000


def in_time_order(fields: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The fields with one row for each date, oldest first."""
    dates = fields["close"].index
    if not dates.is_unique:
        _check_repeats(fields["close"])
        fields = {name: rows.groupby(level=0, sort=False).first() for name, rows in fields.items()}
        dates = fields["close"].index
    if dates.is_monotonic_increasing:
        return fields
    if not dates.is_monotonic_decreasing:
        warn("The dates are in neither order, so they were sorted. Check that none is mistyped.")
    return {name: rows.sort_index() for name, rows in fields.items()}


def _check_repeats(close: pd.DataFrame) -> None:
    dates = close.index
    conflicting = (close.groupby(level=0, sort=False).nunique() > 1).any(axis=1)
    if conflicting.any():
        message = (
            f"{conflicting.sum()} date(s) have different prices in several rows, the first "
            f"{show_label(conflicting.idxmax())}. Keep one row for each date."
        )
        if mostly_shared(dates):
            message += (
                " If they are different series in long form, name the column that tells them "
                f"apart with asset_column=, or {UNSTACK}."
            )
        raise ValueError(message)
    repeated = dates[dates.duplicated()]
    warn(
        f"{len(repeated)} row(s) repeat an earlier date and its price, the first "
        f"{show_label(repeated[0])}. Each date is counted once."
    )


def check_closes(closes: Array, index: pd.Index, what: str) -> None:
    """Refuse one asset's closes unless they are positive, and warn if they move like no price."""
    known = ~np.isnan(closes)
    prices = closes[known]
    if not prices.size:
        return

    def label(position: int) -> str:
        return show_label(index[np.flatnonzero(known)[position]])

    bad = np.flatnonzero(prices <= 0)
    if bad.size:
        raise ValueError(
            f"{what} has {bad.size} value(s) at or below zero, the first {prices[bad[0]]:g} at "
            f"{label(bad[0])}. {_remedy_for_negatives(prices, prices[bad[0]])}"
        )
    if isinstance(index, pd.DatetimeIndex) and may_stand_still(prices):
        warn_of_standstill(prices, index if known.all() else index[known], what)
    # The two tests that follow are slow, so a quick one comes before each.
    recent = prices[-_MOST_PRICES_TO_JUDGE:]
    steps = np.abs(np.diff(recent))
    if (prices[1:] > 2 * prices[:-1]).any() or (prices[:-1] > 2 * prices[1:]).any():
        warn_of_codes(prices, what, label)
    may_jump_about = steps.sum() > 0.2 * np.abs(recent - recent.mean()).sum()
    if prices.size >= _PRICES_TO_JUDGE and may_jump_about and jumps_about(recent):
        warn(
            f"{what} does not move like a price: a value is no nearer to the one before than to "
            "any other. If these are gross returns, such as 1.003, use 100 * (data - 1) instead."
        )


def _remedy_for_negatives(values: Array, first: float) -> str:
    negatives = np.unique(values[values < 0]).size
    is_rare = negatives <= max(1, _LOSSES_AMONG_RETURNS * np.unique(values).size)
    if is_rare and negatives <= _MOST_CODES:
        return (
            f"A return needs positive prices. If it marks a missing price, pass na_values="
            f"[{first:g}]; if it is real, end the sample before it or model prices.diff()."
        )
    if jumps_about(values):
        return (
            "These look like returns already: pass them to the model as they are, after a pivot "
            "if they are in long form."
        )
    return (
        "This looks like a spread or a rate, which can change sign and so has no returns. Model "
        "its changes, data.diff()."
    )
