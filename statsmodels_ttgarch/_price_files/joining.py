"""One panel from prices that each have their own dates."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .._input.alignment import common_index, is_staggered, require_one_frequency, rows_in
from .._input.messages import warn
from .._input.price_data import KEPT_FIELDS, Doubt
from . import sources
from .table_prices import Found

_NOTES_SHOWN = 6


def joined(parts: Sequence[Found], refuse_mixed_frequencies: bool = True) -> Found:
    """All the assets side by side, on the periods in which any has a price."""
    closes = [part.fields["close"] for part in parts]
    names = closes[0].columns.append([close.columns for close in closes[1:]])
    try:
        require_one_frequency({close.columns[0]: close.index for close in closes})
    except ValueError as error:
        if refuse_mixed_frequencies:
            raise
        warn(str(error))
    index = common_index([close.index for close in closes if len(close)] or [closes[0].index])
    sources.require_within_limit(8 * len(index) * len(names), "Side by side, the assets take")
    rows = [rows_in(index, close.index) for close in closes]
    fields = {}
    for name in KEPT_FIELDS:
        if not any(name in part.fields for part in parts):
            continue
        blocks = [np.full((len(index), close.shape[1]), np.nan) for close in closes]
        for block, part, own_rows in zip(blocks, parts, rows):
            if name in part.fields:
                block[own_rows] = part.fields[name].to_numpy()
        fields[name] = pd.DataFrame(np.hstack(blocks), index, names)
    notes = _merged_notes(parts)
    relabelled = any(not index[own].equals(close.index) for own, close in zip(rows, closes))
    if relabelled:
        notes.append("The assets date their prices differently, and are matched by trading period.")
    adjusted = np.concatenate([part.adjusted for part in parts])
    doubts = tuple(doubt for part in parts for doubt in _with_their_asset(part))
    return Found(fields, adjusted, True, tuple(notes), doubts)


def _with_their_asset(part: Found) -> list[Doubt]:
    names = part.fields["close"].columns
    return [replace(doubt, asset=names[0]) if len(names) == 1 else doubt for doubt in part.doubts]


def unstaggered(found: Found) -> Found:
    """A panel whose assets had separate rows for the same periods, with one row for each period."""
    close = found.fields["close"]
    known = close.notna().to_numpy()
    if not isinstance(close.index, pd.DatetimeIndex) or not is_staggered(close.index, known):
        return found
    parts = []
    for at, rows in enumerate(known.T):
        fields = {name: values.iloc[rows, [at]] for name, values in found.fields.items()}
        parts.append(Found(fields, found.adjusted[[at]], False, found.notes))
    return joined(parts, refuse_mixed_frequencies=False)


def _merged_notes(parts: Sequence[Found]) -> list[str]:
    """Each note once, after the names of its assets unless it holds for all."""
    owners: dict[str, list[str]] = {}
    for part in parts:
        for note in part.notes:
            owners.setdefault(note, []).append(str(part.fields["close"].columns[0]))
    notes = []
    for note, names in owners.items():
        shown = ", ".join(names[:3]) + (", ..." if len(names) > 3 else "")
        notes.append(note if len(names) == len(parts) else f"{shown}: {note}")
    if len(notes) > _NOTES_SHOWN:
        hidden = len(notes) - _NOTES_SHOWN
        return [*notes[:_NOTES_SHOWN], f"Reading one source alone shows the {hidden} other notes."]
    return notes
