"""Quantities by asset, from a mapping, a Series, a table or a positions file."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._input.messages import listed, names_of
from .._input.numbers import as_frame, holds_numbers, to_floats
from .._input.options import WrongType
from .._input.price_data import Prices
from .._price_files.cells import NotANumber
from .._price_files.sources import is_file
from .._price_files.table_reader import read_table
from .._price_files.vocabulary import letters
from .._typing import Array
from .asset_names import columns_named, find_columns

# Headers, in lower case and with their letters alone. The first that a table has is taken.
_EITHER = "position positions netposition holding holdings net size"
_QUANTITY_HEADERS = {
    "shares": "shares quantity qty netquantity units sharesheld numberofshares noofshares "
    "contracts stuck stuckzahl anzahl menge quantite cantidad quantidade quantita 数量 股数",
    "amounts": "amounts amount marketvalue mktvalue mktval mv currentvalue positionvalue value "
    "notional exposure netexposure betrag wert marktwert kurswert montant valeur valor importe "
    "市值 金额",
    "weights": "weights weight gewicht poids peso 权重",
}
_PRICE_HEADERS = "price prices lastprice last close marketprice currentprice kurs prix precio"
_OTHER_NUMBERS = "cost costbasis costprice avgcost averagecost pnl pl gainloss id account"
_MULTIPLIER_HEADERS = "multiplier contractsize pointvalue"
_CURRENCY_HEADERS = "currency ccy crncy curr wahrung devise moneda moeda 币种"
_DATE_HEADERS = "date asof asofdate positiondate valuationdate reportdate datum stichtag 日期"
_SIDE_HEADERS = "side direction longshort ls buysell bs action"
_LONG = {"long", "buy", "bought", "l", "b"}
_SHORT = {"short", "sell", "sold", "sellshort", "s"}
_OPTIONS = {"put", "call", "puts", "calls", "option", "options", "opt", "equityoption", "warrant"}
# How a header says that its numbers count thousands or millions, as in "Value (000s)" or "MV $m".
_SCALE = re.compile(
    r"(?<![\d,.])000|1[,.]?000|thousand|million|billion|\b(?:k|m|mm|mn|mio|bn|tsd)\b|万",
    re.IGNORECASE,
)
_TOTALS = {"total", "totals", "grandtotal", "accounttotal", "sum", "summe", "gesamt", "合计"}


@dataclass(frozen=True, eq=False)
class Quantities:
    """The `values` of the assets in these `columns` of a model. Lots of one asset are added up.

    A table may also state `prices`, which are NaN otherwise, and `labels` such as a sector, with a
    row for each asset.
    """

    columns: Array
    values: Array
    prices: Array
    labels: pd.DataFrame


def read_quantities(given: Any, kind: str, names: pd.Index) -> Quantities:
    """`kind` is the argument that they came in: "shares", "amounts", "weights" or "prices"."""
    table = _as_table(given, kind, names)
    if table.empty:
        raise ValueError(f"{kind} is empty. Name at least one asset.")
    table = _without_total(table.set_index(_name_header(table, kind, names)), names)
    columns = columns_named(table.index, names, kind)
    _refuse_mixtures(table)
    _refuse_options(table)

    header = _quantity_header(table, kind)
    if _SCALE.search(str(header)):
        raise ValueError(
            f"The column {header!r} seems to count thousands or millions. Multiply it out, and "
            f"rename it to {kind!r}."
        )
    values = _signed(_numbers(table, header), table)
    multiplier = _header_among(table, _MULTIPLIER_HEADERS)
    if kind == "shares" and multiplier is not None:
        values = values * _numbers(table, multiplier)
    prices = np.full(len(table), np.nan)
    price_header = _header_among(table, _PRICE_HEADERS)
    if price_header is not None:
        prices = to_floats(table[price_header], f"The column {price_header!r}", table.index)

    held = pd.Series(values).groupby(columns).sum()
    text = table[[name for name in table.columns if not holds_numbers(table[name])]]
    lots = text.groupby(columns)
    labels = lots.first().where(lots.nunique() == 1).set_axis(names[held.index])
    last_prices = pd.Series(prices).groupby(columns).last()
    return Quantities(held.index.to_numpy(), held.to_numpy(), last_prices.to_numpy(), labels)


def _as_table(given: Any, kind: str, names: pd.Index) -> pd.DataFrame:
    """A frame with the assets' names in one of its columns."""
    if isinstance(given, Prices) and kind == "prices":
        given = _last_prices(given, names)
    elif is_file(given):
        try:
            given = read_table(given)
        except NotANumber as error:
            raise ValueError(f"{error.finding}. Correct it in the file.") from None
    elif hasattr(given, "get_columns"):
        given = as_frame(given)
    if isinstance(given, pd.DataFrame):
        if len(given) == 1 and (find_columns(given.columns, names) >= 0).any():
            return _as_table(given.iloc[0], kind, names)
        return given.reset_index(drop=isinstance(given.index, pd.RangeIndex))
    if not isinstance(given, Mapping | pd.Series):
        raise WrongType(
            f"{kind} must name its assets. Pass a dict or a Series by asset, a table, or the path "
            "of a positions file."
        )
    return pd.DataFrame(list(given.items()), columns=["asset", kind])


def _last_prices(prices: Prices, names: pd.Index) -> pd.Series:
    """The last price of each asset that the model has."""
    panel = prices[list(prices.assets)]
    closes = panel.close if panel.quoted is None else panel.quoted.fillna(panel.close)
    last = closes.ffill().iloc[-1]
    in_model = find_columns(last.index, names) >= 0
    return last[in_model] if in_model.any() else last


def _name_header(table: pd.DataFrame, kind: str, names: pd.Index) -> Hashable:
    """The header of the column that has most of the assets' names."""
    if list(table.columns) == ["asset", kind]:
        return "asset"
    if (find_columns(table.columns, names) >= 0).sum() > 1:
        raise ValueError(
            f"{kind} has a column for each asset and {len(table)} rows, but positions are those of "
            "one date. Pass one row."
        )
    matches = [np.count_nonzero(find_columns(cells, names) >= 0) for _, cells in table.items()]
    if not any(matches):
        raise ValueError(
            f"No column of {kind} has the name of an asset. Its columns are "
            f"{names_of(table.columns)}, and the model has {names_of(names)}."
        )
    return table.columns[int(np.argmax(matches))]


def _without_total(table: pd.DataFrame, names: pd.Index) -> pd.DataFrame:
    """Without a last row that is called a total, or has no name."""
    last = table.index[-1]
    is_total = pd.isna(last) or letters(last) in _TOTALS or not str(last).strip()
    return table.iloc[:-1] if is_total and last not in names and len(table) > 1 else table


def _header_among(table: pd.DataFrame, words: str) -> Hashable | None:
    spelt = {letters(str(header).split("(")[0]): header for header in table.columns}
    return next((spelt[word] for word in words.split() if word in spelt), None)


def _quantity_header(table: pd.DataFrame, kind: str) -> Hashable:
    header = _header_among(table, _QUANTITY_HEADERS.get(kind, _PRICE_HEADERS))
    if header is not None:
        return header
    numeric = table[[name for name in table.columns if holds_numbers(table[name])]]
    # Beside a column of the other kind, "position" still can only mean this kind.
    header = _header_among(numeric, _EITHER)
    if header is not None:
        return header
    for other, words in _QUANTITY_HEADERS.items():
        header = _header_among(table, words)
        if header is not None:
            raise ValueError(
                f"The table has {header!r} but no column of {kind}. Pass it as {other}=, or rename "
                f"the right column to {kind!r}."
            )
    known = f"{_PRICE_HEADERS} {_OTHER_NUMBERS} {_MULTIPLIER_HEADERS}".split()
    candidates = [header for header in numeric.columns if letters(header) not in known]
    if len(candidates) != 1:
        raise ValueError(
            f"It is unclear which of the columns {names_of(table.columns)} has the {kind}. Rename "
            f"it to {kind!r}, or pass a Series by asset."
        )
    return candidates[0]


def _numbers(table: pd.DataFrame, header: Hashable) -> Array:
    cells = table[header]
    if any(isinstance(cell, str) and "%" in cell for cell in cells):
        raise ValueError(f"The {header} have percent signs. Give plain numbers.")
    if cells.dtype.kind == "b" or any(np.ndim(cell) for cell in cells):
        raise WrongType(f"The {header} must be one number for each asset.")
    values = to_floats(cells, f"The column {header!r}", table.index)
    lacking = table.index[~np.isfinite(values)]
    if len(lacking):
        raise ValueError(f"{header!r} has no number for {names_of(lacking)}. Give 0, or leave out.")
    return values


def _signed(values: Array, table: pd.DataFrame) -> Array:
    """With the signs of a column of "long" and "short", if there is one."""
    header = _header_among(table, _SIDE_HEADERS)
    for other, cells in table.items():
        if header is None and set(cells.map(letters)) in ({"long", "short"}, {"short"}):
            header = other
    if header is None:
        return values
    sides = table[header].map(letters)
    short = sides.isin(_SHORT).to_numpy()
    unclear = ~short & (~sides.isin(_LONG).to_numpy() | (values < 0)) & (values != 0)
    if unclear.any():
        raise ValueError(
            f"The column {header!r} leaves the side of {names_of(table.index[unclear])} unclear. "
            "Write 'long' beside a positive number or 'short', or drop the column and sign the "
            "numbers."
        )
    return np.where(short, -np.abs(values), values)


def _refuse_mixtures(table: pd.DataFrame) -> None:
    """Rows in several currencies, or of several dates, cannot be added up."""
    remedies = {
        _CURRENCY_HEADERS: "Convert the prices to one currency first, and drop that column.",
        _DATE_HEADERS: "Keep the positions of one date; if the rows are lots, drop that column.",
    }
    for words, remedy in remedies.items():
        header = _header_among(table, words)
        if header is not None and table[header].nunique() > 1:
            found = listed([str(value) for value in table[header].dropna().unique()])
            raise ValueError(f"The positions differ in {header!r}: {found}. {remedy}")


def _refuse_options(table: pd.DataFrame) -> None:
    """An option that is listed under its underlying's name would be counted as shares of it."""
    for header, cells in table.items():
        if holds_numbers(cells):
            continue
        is_option = cells.map(letters).isin(_OPTIONS).to_numpy()
        if is_option.any():
            underlyings = names_of(table.index[is_option].unique())
            raise ValueError(
                f"The column {header!r} shows options on {underlyings}, which do not move like "
                "shares. Replace each by its delta in shares, or revalue them on dcc.scenarios(). "
                "If they are not options, drop that column."
            )
