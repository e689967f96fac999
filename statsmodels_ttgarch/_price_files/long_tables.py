"""Tables with a row for each date and asset."""

import re
import unicodedata

import numpy as np
import pandas as pd

from .._input.messages import show_label, warn
from .._typing import Array
from . import sources
from .dated_tables import DatedTable
from .raw_table import Column, RawTable, listing
from .vocabulary import asset_rank

# A column tells the assets apart even if a few rows are there twice.
_REPEATS_ALLOWED = 0.1


def column_of_assets(table: DatedTable, named: object) -> Column | None:
    """The column that names each row's asset, if the table is in long form."""
    if named is not None:
        if table.dates is None:
            raise ValueError("asset_column= needs dates too. Name them with date_column=.")
        return RawTable(table.columns).named(named, "asset_column")
    if table.dates is None:
        return None
    named_so = [column for column in table.columns if asset_rank(column.label) is not None]
    named_so.sort(key=lambda column: asset_rank(column.label) or 0)
    if not table.dates.is_unique:
        found = _resolving_repeats(table, named_so)
        if found is not None:
            return found
    # Assets in different zones never share an instant.
    return next((column for column in named_so if _take_turns(column, table.dates)), None)


def _take_turns(column: Column, dates: pd.DatetimeIndex) -> bool:
    """Whether names alternate in time, unlike the old and the new ticker of one asset."""
    assets, names = column.codes
    if not 1 < len(names) <= len(assets) / 2:
        return False
    in_time_order = assets[np.argsort(dates.asi8, kind="stable")]
    changes = np.count_nonzero(np.diff(in_time_order[in_time_order >= 0]))
    return bool(changes > 2 * len(names))


def _resolving_repeats(table: DatedTable, named_so: list[Column]) -> Column | None:
    days, distinct = pd.factorize(table.dates)
    repeats = len(days) - len(distinct)
    text = [c for c in table.columns if c not in named_so and (not c.is_numeric or _is_level(c))]
    for column in named_so + text:
        assets, names = column.codes
        pairs = np.sort(assets * len(distinct) + days, kind="stable")
        left = np.count_nonzero(pairs[1:] == pairs[:-1])
        # Any text that differs in every row would tell the rows apart.
        recurs = 2 * len(names) <= len(assets) or (column in named_so and len(distinct) < 3)
        if left <= _REPEATS_ALLOWED * repeats and recurs:
            return column
    return None


def _is_level(column: Column) -> bool:
    """Whether this is an index level without a name, which may number the assets."""
    return column.label is None


def asset_codes(column: Column, table: DatedTable, priced: Array) -> tuple[Array, pd.Index]:
    """For each row the position of its asset, and the assets in the order of their first rows."""
    codes, written = column.codes
    unnamed = (codes < 0) & priced
    if unnamed.any():
        assert table.dates is not None
        raise ValueError(
            f"{unnamed.sum()} row(s) have a price but nothing in the column {column.label!r}, the "
            f"first on {show_label(table.dates[unnamed][0])}. Correct or remove them."
        )
    merged, names = pd.factorize(pd.Index([_tidy(name) for name in written]))
    used = np.flatnonzero(np.bincount(merged[codes[priced]], minlength=len(names)))
    _warn_of_spellings(names[used], column)
    return np.searchsorted(used, merged)[codes], names[used]


def _tidy(name: object) -> object:
    return unicodedata.normalize("NFKC", name).strip() if isinstance(name, str) else name


def _warn_of_spellings(names: pd.Index, column: Column) -> None:
    spellings = pd.Index([re.sub(r"^\W+|\W+$", "", str(name)).casefold() for name in names])
    alike = names[spellings.duplicated(keep=False)]
    if len(alike):
        warn(
            f"The column {column.label!r} has {listing(alike)}, which are read as different "
            "assets. If some are one asset, spell them alike."
        )


def side_by_side(
    fields: dict[str, Array], dates: pd.DatetimeIndex, assets: Array, names: pd.Index
) -> dict[str, pd.DataFrame]:
    """Each field with a row for each date, oldest first, and a column for each asset."""
    rows, index = pd.factorize(dates, sort=True)
    sources.require_within_limit(8 * len(index) * len(names), "Side by side, the assets take")
    frames = {}
    for name, values in fields.items():
        wide = np.full((len(index), len(names)), np.nan, order="F")
        wide[rows, assets] = values
        frames[name] = pd.DataFrame(wide, index.rename(dates.name), names, copy=False)
    close = frames["close"].to_numpy()
    overwritten = np.flatnonzero(close[rows, assets] != fields["close"])
    if overwritten.size:
        at = overwritten[0]
        raise ValueError(
            f"{names[assets[at]]!r} has different prices in several rows of "
            f"{show_label(dates[at])}. Keep one row for each date and asset, or name the column "
            "that tells them apart with asset_column=."
        )
    repeats = len(dates) - np.count_nonzero(~np.isnan(close))
    if repeats:
        warn(f"{repeats} row(s) repeat an asset's date and price. Each date is counted once.")
    return frames
