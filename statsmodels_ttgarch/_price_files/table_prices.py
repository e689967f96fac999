"""From one table with its dates to the fields of its assets."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._input.dates import require_dates
from .._input.price_data import KEPT_FIELDS, Doubt
from .._typing import Array
from .asset_columns import AssetColumns, asset_columns
from .bar_structure import lies_within
from .cells import numbers_where_possible
from .dated_tables import DatedTable
from .long_tables import asset_codes, column_of_assets, side_by_side
from .price_checks import in_time_order
from .raw_table import Column, listing
from .read_options import ReadOptions
from .vocabulary import Role, asset_rank, has_a_close_and_more, letters, term_of

_BAR_ROLES = {"open": Role.OPEN, "high": Role.HIGH, "low": Role.LOW}


@dataclass(frozen=True, eq=False)
class Found:
    """Prices that are in time order but not yet checked.

    Each field has a column for each asset, and `adjusted` marks those with an adjusted close.
    """

    fields: dict[str, pd.DataFrame]
    adjusted: Array
    is_panel: bool
    notes: tuple[str, ...]
    doubts: tuple[Doubt, ...] = ()


def table_prices(table: DatedTable, options: ReadOptions) -> Found:
    """The prices in a table of either form, wide or long."""
    tickers = column_of_assets(table, options.asset_column)
    if tickers is not None:
        return _from_long(table, tickers, options.column)
    assets = asset_columns(table, options.column)
    if not assets:
        raise ValueError("prices has no columns of numbers.")
    notes = _chosen_columns(assets, table) + _changing_names(table)
    each = [_fields_of(asset, table, len(assets) > 1, notes) for asset in assets]
    names = pd.Index([asset.name for asset in assets])
    if len(assets) == 1 and not assets[0].close.header and not isinstance(options.column, list):
        names = pd.Index([None])
    blank = np.full(len(each[0]["close"]), np.nan)
    index = table.labels if table.dates is None else table.dates
    fields = {
        name: pd.DataFrame(np.array([own.get(name, blank) for own in each]).T, index, names)
        for name in KEPT_FIELDS
        if any(name in own for own in each)
    }
    if table.dates is not None:
        priced = _priced_rows(table, fields["close"].to_numpy())
        if not priced.all():
            fields = {name: values[priced] for name, values in fields.items()}
        if len(table.dates) > 1 and table.dates.is_monotonic_decreasing:
            notes.append("The rows ran newest first.")
        fields = in_time_order(fields)
    empty = names[fields["close"].isna().all().to_numpy()]
    if len(empty):
        notes.append(f"There is no price for {listing(empty)}.")
    is_panel = len(assets) > 1 or isinstance(options.column, list)
    return Found(fields, np.array([_is_adjusted(a) for a in assets]), is_panel, tuple(notes))


def _from_long(table: DatedTable, tickers: Column, wanted: Any) -> Found:
    """`wanted`, the argument `column`, may name the field, or else some of the assets."""
    assert table.dates is not None
    table = replace(table, columns=[column for column in table.columns if column is not tickers])
    asked = [] if wanted is None else wanted if isinstance(wanted, list) else [wanted]
    names_assets = bool(asked) and all((tickers.values == name).any() for name in asked)
    asset = _columns_of_each_asset(table, tickers, None if names_assets else wanted)
    notes = [f"The column {tickers.label!r} names the assets.", *_chosen_columns([asset], table)]
    stacked = _fields_of(asset, table, among_several=False, notes=notes)
    priced = _priced_rows(table, stacked["close"][:, None])
    codes, names = asset_codes(tickers, table, priced)
    if not priced.all():
        stacked = {name: values[priced] for name, values in stacked.items()}
    assert table.dates is not None
    fields = side_by_side(stacked, table.dates[priced], codes[priced], names)
    terms = [term for term in map(term_of, names) if term is not None]
    if has_a_close_and_more(terms):
        return _from_stacked_fields(fields["close"], table, wanted)
    if names_assets:
        rows = fields["close"][asked].notna().any(axis=1)
        fields = {name: values.loc[rows, asked] for name, values in fields.items()}
    adjusted = np.full(fields["close"].shape[1], _is_adjusted(asset))
    return Found(fields, adjusted, not names_assets or isinstance(wanted, list), tuple(notes))


def _from_stacked_fields(wide: pd.DataFrame, table: DatedTable, wanted: Any) -> Found:
    """One asset whose Open, Close and Volume were stacked as if they were assets."""
    columns = [Column(name, (name,), wide[name].reset_index(drop=True)) for name in wide]
    unstacked = replace(table, columns=columns, dates=wide.index, labels=wide.index)
    return table_prices(unstacked, ReadOptions(column=wanted))


def _columns_of_each_asset(table: DatedTable, tickers: Column, wanted: Any) -> AssetColumns:
    """The roles of a long table's columns, judged by the asset with the most rows."""
    codes, _ = tickers.codes
    commonest = np.bincount(codes[codes >= 0]).argmax()
    usable = [c for c in table.columns if c.is_numeric or c.is_called(wanted)]
    one = replace(table, columns=usable).at_rows(np.flatnonzero(codes == commonest))
    assets = asset_columns(one, wanted) if usable else []
    if len(assets) != 1:
        raise ValueError(
            f"The table is in long form, with its assets in the column {tickers.label!r}, but it "
            f"is not clear which of {listing([column.label for column in table.columns])} holds "
            "their prices. Choose one with column=."
        )
    whole = dict(zip(one.columns, usable))
    return replace(assets[0], roles={role: whole[c] for role, c in assets[0].roles.items()})


def _priced_rows(table: DatedTable, closes: Array) -> Array:
    """The rows with a price, each of which must have a date."""
    assert table.dates is not None and table.labels is not None
    priced = np.asarray(~np.isnan(closes).all(axis=1))
    require_dates(table.labels, table.dates, priced)
    return priced


def _is_adjusted(asset: AssetColumns) -> bool:
    return bool({Role.ADJUSTED, Role.DIVISOR, Role.MULTIPLIER} & set(asset.roles))


def _fields_of(
    asset: AssetColumns, table: DatedTable, among_several: bool, notes: list[str]
) -> dict[str, Array]:
    """One asset's close and the rest of its bar, all adjusted alike.

    What had to be left out of the bar is added to `notes`.
    """
    what = f"prices ({str(asset.name)!r})" if asset.close.header or among_several else "prices"
    try:
        close = table.numbers(asset.close, what)
    except ValueError as error:
        if among_several:
            raise ValueError(
                f"{error} If that column holds no prices, choose with column=."
            ) from None
        raise
    # CRSP gives a minus sign to the middle of bid and ask, and 0 where it has no price.
    if (
        letters(asset.close.label) in ("prc", "dlyprc")
        and len(asset.roles) + len(table.columns) > 2
    ):
        close = np.where(close == 0, np.nan, np.abs(close))
    others = {
        role: _positive_numbers(column, table, notes)
        for role, column in asset.roles.items()
        if column is not asset.close
    }
    bar = {name: others[role] for name, role in _BAR_ROLES.items() if role in others}
    quoted = others.get(Role.CLOSE, close)
    if Role.ADJUSTED not in asset.roles:
        factor = others.get(Role.MULTIPLIER, 1.0) / others.get(Role.DIVISOR, 1.0)
        if isinstance(factor, np.ndarray):
            close = close * pd.Series(factor).ffill().bfill().fillna(1.0).to_numpy()
    closes = {"close": close}
    if quoted is not close and not np.array_equal(quoted, close, equal_nan=True):
        closes["quoted"] = quoted
    if "high" in bar and "low" in bar and not lies_within(quoted, bar["low"], bar["high"]):
        # Some sources adjust the highs and lows too, and others have none that fit the close.
        fits_adjusted = quoted is not close and lies_within(close, bar["low"], bar["high"])
        if not fits_adjusted:
            notes.append(
                f"The closes of {asset.name!r} lie outside their bars, which are left out."
            )
            return closes
        quoted = close
    if quoted is not close:
        with np.errstate(invalid="ignore", divide="ignore"):
            bar = {name: values * (close / quoted) for name, values in bar.items()}
    return closes | bar


def _positive_numbers(column: Column, table: DatedTable, notes: list[str]) -> Array:
    """A field other than the close. The returns do not need it, so it raises no error."""
    try:
        values = table.numbers(column)
    except ValueError:
        values = numbers_where_possible(column.values, table.decimal)
        notes.append(
            f"The column {column.label!r} has cells that are no numbers, taken as missing."
        )
    return np.where(values > 0, values, np.nan)


def _chosen_columns(assets: list[AssetColumns], table: DatedTable) -> list[str]:
    """Notes on the columns that were used, for the first asset, and on those that were not."""
    notes = []
    first = assets[0]
    used = {column for asset in assets for column in asset.roles.values()}
    unused = [column.label for column in table.columns if column not in used]
    if len(first.roles) > 1 or (unused and len(assets) == 1):
        columns = {"close": first.close}
        columns |= {
            name: first.roles[role] for name, role in _BAR_ROLES.items() if role in first.roles
        }
        named = ", ".join(f"{name} = {column.label!r}" for name, column in columns.items())
        notes.append(f"Columns: {named}{', and likewise for the rest' if assets[1:] else ''}.")
    for role, verb in ((Role.DIVISOR, "divided"), (Role.MULTIPLIER, "multiplied")):
        if role in first.roles and Role.ADJUSTED not in first.roles:
            notes.append(f"Prices are {verb} by {first.roles[role].label!r}, to adjust them.")
    if {Role.ADJUSTED, Role.CLOSE, Role.HIGH} <= set(first.roles):
        notes.append("The close is adjusted, and the rest of the bar is scaled with it.")
    if unused:
        notes.append(f"Not used: {listing(unused, most=8)}.")
    return notes


def _changing_names(table: DatedTable) -> list[str]:
    """A note if the ticker changes along a table that has one row for each date."""
    for column in table.columns:
        if asset_rank(column.label) is not None and 1 < len(set(column.examples)) < 10:
            names = listing(column.values.dropna().unique())
            return [
                f"The column {column.label!r} has {names}, on different dates. They are read as "
                f"one asset that was renamed; asset_column={column.label!r} keeps them apart."
            ]
    return []
