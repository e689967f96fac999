"""The prices in one source, or in a mapping or list of several."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._input.messages import collecting, recording, warn
from .._input.numbers import is_missing_mark
from .._input.price_data import FIELDS, KEPT_FIELDS, Doubt, Prices
from .cells import is_number_cell
from .dated_tables import DatedTable, dated_tables
from .joining import joined, unstaggered
from .raw_table import listing
from .read_options import ReadOptions
from .sources import file_stem, is_file
from .table_prices import Found, table_prices
from .table_reader import raw_table
from .vocabulary import term_of

_UNDATED = (
    "The prices have no dates that can be read, so they are taken to be oldest first; many "
    "downloads are not. Pass the table with its dates, and choose with column=. If the order is "
    "right, pass prices.to_numpy() to silence this."
)


def found_in(source: Any, options: ReadOptions, refuse_mixed_frequencies: bool) -> Found:
    """The prices in any source that `read_prices` takes."""
    if isinstance(source, Prices):
        return _of_prices(source, options)
    if isinstance(source, Mapping) and _maps_names_to_sources(source):
        return _of_mapping(source, options, refuse_mixed_frequencies)
    if isinstance(source, list | tuple) and source and all(map(_is_a_whole_source, source)):
        parts = [_of_list_item(item, at, options) for at, item in enumerate(source)]
        return _with_distinct_names(joined(parts, refuse_mixed_frequencies))
    with recording() as messages:
        found = _of_one_table(source, options, refuse_mixed_frequencies)
    return replace(found, doubts=tuple(map(Doubt, messages)))


def _of_one_table(source: Any, options: ReadOptions, refuse_mixed_frequencies: bool) -> Found:
    table = raw_table(source, options)
    tables = dated_tables(table, options)
    if len(tables) == 1:
        found = unstaggered(table_prices(tables[0], options))
        is_an_array = table.index is None and not (table.from_file or hasattr(source, "head"))
        if tables[0].dates is None and not is_an_array:
            warn(_UNDATED)
        if table.from_file:
            found = _with_numbered_repeats(found)
        return replace(found, notes=table.notes + found.notes)
    parts = _of_each_security(tables, options)
    found = _with_numbered_repeats(joined(parts, refuse_mixed_frequencies))
    notes = (*table.notes, "Each asset has its own column of dates.", *found.notes)
    is_panel = len(found.adjusted) > 1 or isinstance(options.column, list)
    return replace(found, is_panel=is_panel, notes=notes)


def _of_each_security(tables: list[DatedTable], options: ReadOptions) -> list[Found]:
    """The prices in tables that stood side by side, or those that `column` asks for."""
    if options.column is None:
        return [table_prices(table, options) for table in tables]
    parts = []
    for name in options.column if isinstance(options.column, list) else [options.column]:
        having = [t for t in tables if any(column.is_called(name) for column in t.columns)]
        parts += [table_prices(t, replace(options, column=name)) for t in having or tables[:1]]
    return parts


def _is_a_whole_source(item: Any) -> bool:
    """Whether this holds prices of its own, and is not one price or one column of a table."""
    if isinstance(item, str):
        return not is_number_cell(item) and not is_missing_mark(item)
    return is_file(item) or isinstance(item, Prices) or hasattr(item, "columns")


def _maps_names_to_sources(mapping: Mapping[Any, Any]) -> bool:
    """Otherwise it is a table: a mapping from headers to columns that share their rows."""
    values = list(mapping.values())
    if any(map(_is_a_whole_source, values)):
        return True
    if not all(isinstance(value, pd.Series) for value in values):
        return False
    terms = [term_of(name) for name in mapping]
    if any(term is not None and term.is_close and not term.doubtful for term in terms):
        return False
    indexes = [value.index for value in values]
    return any(i.dtype != indexes[0].dtype or not i.equals(indexes[0]) for i in indexes)


def _of_mapping(
    mapping: Mapping[Any, Any], options: ReadOptions, refuse_mixed_frequencies: bool
) -> Found:
    """`column` may name some of the mapping's assets, or else a column of each source."""
    asked = options.column if isinstance(options.column, list) else [options.column]
    is_panel = True
    if options.column is not None and all(name in mapping for name in asked):
        mapping = {name: mapping[name] for name in asked}
        is_panel = isinstance(options.column, list)
        options = replace(options, column=None)
    parts = []
    for name, source in mapping.items():
        part = _of_one_among_several(source, name, options)
        assets = part.fields["close"].columns
        if len(assets) > 1:
            raise ValueError(
                f"For {name!r}: it holds {len(assets)} assets ({listing(assets, most=4)}), and a "
                "name stands for one. Choose with column=, or pass the sources as a list."
            )
        parts.append(_renamed(part, pd.Index([name])))
    return replace(joined(parts, refuse_mixed_frequencies), is_panel=is_panel)


def _of_list_item(source: Any, position: int, options: ReadOptions) -> Found:
    """One asset is named after its file. The assets of a panel keep their names."""
    stem = file_stem(source) if is_file(source) else None
    part = _of_one_among_several(source, position if stem is None else stem, options)
    return part if part.is_panel or stem is None else _renamed(part, pd.Index([stem]))


def _of_one_among_several(source: Any, name: Any, options: ReadOptions) -> Found:
    """The prices in one source, with its name before any error or warning."""
    if not is_file(source):
        options = replace(options, sep=None, encoding=None, sheet=None, skiprows=0)
    with collecting() as messages:
        try:
            found = found_in(source, options, refuse_mixed_frequencies=True)
        except ValueError as error:
            raise ValueError(f"For {name!r}: {error}") from None
    for message in messages:
        warn(f"For {name!r}: {message}")
    return found


def _of_prices(prices: Prices, options: ReadOptions) -> Found:
    """Prices that were read before, of which `column` may name some assets or one field."""
    file_options = ("sep", "encoding", "sheet", "skiprows", "decimal", "na_values")
    layout_options = ("date_column", "asset_column", "dayfirst", "date_format")
    options.refuse_unused("Prices, which are read already", *file_options, *layout_options)
    field = str(options.column).lower()
    if options.column is not None and field in FIELDS and options.column not in prices:
        if getattr(prices, field) is None:
            raise ValueError(f"The prices have no {field}.")
        prices = Prices(getattr(prices, field), notes=prices.notes)
    elif options.column is not None:
        prices = prices[options.column]
    is_panel = prices.is_panel
    panel = prices[list(prices.assets)]
    priced = panel.close.notna().any(axis=1)
    fields = {name: getattr(panel, name) for name in KEPT_FIELDS}
    kept = {name: values[priced] for name, values in fields.items() if values is not None}
    # They were looked at for splits when they were read, and are again only if some are given.
    adjusted = np.full(len(prices.assets), options.splits is None)
    doubts = [d for d in prices.doubts if d.date is None or options.splits is None]
    return Found(kept, adjusted, is_panel, prices.notes, tuple(doubts))


def _renamed(found: Found, names: pd.Index) -> Found:
    fields = {name: values.set_axis(names, axis=1) for name, values in found.fields.items()}
    return replace(found, fields=fields)


def _with_distinct_names(found: Found) -> Found:
    names = found.fields["close"].columns
    if not names.is_unique:
        raise ValueError(
            f"Two of the sources are called {names[names.duplicated()][0]!r}. Pass a mapping from "
            "a name for each asset to its source."
        )
    return found


def _with_numbered_repeats(found: Found) -> Found:
    """Assets that are all called PX_LAST, numbered as read_csv numbers them."""
    names = pd.Series(found.fields["close"].columns.to_flat_index())
    repeats = names.groupby(names, sort=False, dropna=False).cumcount()
    if not repeats.any():
        return found
    numbered = [f"{name}.{count}" if count else name for name, count in zip(names, repeats)]
    return _renamed(found, pd.Index(numbered))
