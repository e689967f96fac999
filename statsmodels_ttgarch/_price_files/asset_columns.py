"""Which columns of a table are whose prices: by their names, or else by their structure."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._input.messages import warn
from .._typing import Array
from .bar_structure import find_bar, is_market_value, is_volume, short_bar
from .cells import is_date_cell, numbers_where_possible
from .dated_tables import DatedTable
from .helper_columns import without_helper_columns
from .quotes import without_other_sides
from .raw_table import Column, label_of, listing
from .vocabulary import Role, Term, asset_rank, has_a_close_and_more, term_of, ticker_and_term

# Wider tables are panels. The search for a bar grows with the fourth power of the width.
_MOST_COLUMNS_OF_A_BAR = 16
_ROWS_INSPECTED = 1_000


@dataclass(frozen=True, eq=False)
class AssetColumns:
    """An asset's name, and its column for each role. It has a close, adjusted or not."""

    name: Any
    roles: dict[Role, Column] = field(default_factory=dict)

    @property
    def close(self) -> Column:
        """The column that gives the returns."""
        return self.roles.get(Role.ADJUSTED) or self.roles[Role.CLOSE]


def asset_columns(table: DatedTable, wanted: Any) -> list[AssetColumns]:
    """The assets of a table, or those that the argument `column` asks for."""
    columns = [column for column in table.columns if not column.counts_rows]
    if wanted is None:
        columns = without_other_sides(columns, table.decimal)
    bars = _by_name(columns)
    if not bars:
        bars = _by_structure(table, columns)
    elif len(bars) == 1 and not {Role.OPEN, Role.HIGH, Role.LOW} <= set(bars[0].roles):
        bars = [_completed(bars[0], _by_structure(table, columns))]
    if wanted is None:
        return bars or _one_for_each_column(table, columns)
    names = wanted if isinstance(wanted, list) else [wanted]
    return [asset for name in names for asset in _called(name, table.columns, bars)]


def _completed(named: AssetColumns, by_structure: list[AssetColumns]) -> AssetColumns:
    """A close known by its name, with the rest of its bar if the structure shows that."""
    for bar in by_structure:
        if {bar.close, bar.roles[Role.CLOSE]} & set(named.roles.values()):
            return replace(named, roles=named.roles | bar.roles)
    return named


def _own_name(column: Column) -> Any:
    return label_of(column.parts) if len(column.header) > 1 and column.parts else column.label


def _called(name: Any, columns: list[Column], bars: list[AssetColumns]) -> list[AssetColumns]:
    """The asset of this name, or the columns of this name with their bars."""
    for asset in bars:
        if asset.name == name:
            return [asset]
    found = []
    for column in columns:
        if not column.is_called(name):
            continue
        rest = [part for part in column.parts if part != name]
        asset_name = label_of(rest) if rest and name in column.parts else column.label
        roles = {Role.CLOSE: column}
        for asset in bars:
            if column is asset.close:
                roles = asset.roles
            elif column is asset.roles.get(Role.CLOSE):
                roles = {role: c for role, c in asset.roles.items() if role is not Role.ADJUSTED}
        found.append(AssetColumns(asset_name, roles))
    if not found:
        known = list(dict.fromkeys(part for c in columns for part in c.parts or [c.label]))
        raise ValueError(f"prices has no column {name!r}. It has {listing(known, most=30)}.")
    return found


def _by_name(columns: list[Column]) -> list[AssetColumns]:
    """The assets of a download, whose headers name fields; nothing for a panel of closes."""
    level = _level_of_fields(columns)
    if level is not None:
        groups: dict[Any, dict[Column, Term]] = {}
        for column in columns:
            term = term_of(column.header[level]) if level < len(column.header) else None
            if term is not None:
                groups.setdefault(_ticker(column, level), {})[column] = term
        if _is_a_download(columns, [t for terms in groups.values() for t in terms.values()]):
            return _assets_of(groups)
    groups = {}
    for column in columns:
        parts = ticker_and_term(column.label) if isinstance(column.label, str) else None
        if parts is not None:
            groups.setdefault(parts[0], {})[column] = parts[1]
    # "Gold Price" beside "Oil Price" is a panel of closes, whose names stay whole.
    if not any(has_a_close_and_more(list(terms.values())) for terms in groups.values()):
        return []
    assets = _assets_of(groups)
    if any(Role.HIGH in asset.roles for asset in assets):
        return assets
    # Beside "Gold Price" and "Gold Volume", a column "Oil" is an asset too.
    grouped = {column for terms in groups.values() for column in terms}
    rest = [c for c in columns if c not in grouped and c.is_numeric and not _is_no_price(c)]
    return assets + [AssetColumns(column.label, {Role.CLOSE: column}) for column in rest]


def _level_of_fields(columns: list[Column]) -> int | None:
    """The lowest header row that names a close. Any other holds tickers, such as LOW or NAV."""
    best = None
    most = 0
    for level in range(max((len(column.header) for column in columns), default=0)):
        terms = [term_of(column.header[level]) for column in columns if level < len(column.header)]
        known = [term for term in terms if term is not None]
        if any(term.is_close for term in known) and len(known) >= most:
            best = level
            most = len(known)
    return best


def _ticker(column: Column, level: int) -> Any:
    """What is left of a header without its field; None if nothing is."""
    rest = []
    for at, part in enumerate(column.header):
        term = term_of(part)
        repeats_the_field = term is not None and " " in part and not term.doubtful
        if at != level and part != "" and not repeats_the_field:
            rest.append(part)
    return label_of(rest) if rest else None


def _is_a_download(columns: list[Column], terms: list[Term]) -> bool:
    """A panel may have assets called Price or NAV, so one known name is not enough."""
    words = {term.word for term in terms}
    if has_a_close_and_more(terms) or "obsvalue" in words:
        return True
    numeric = [column for column in columns if column.is_numeric and not _is_one_code(column)]
    if len(terms) < len(numeric):
        return False
    # Names such as C, V and LOW make a download only as a whole bar.
    return len(words) == 1 or {Role.OPEN, Role.HIGH, Role.LOW} <= {term.role for term in terms}


def _is_one_code(column: Column) -> bool:
    """Whether this is an asset's number, such as a PERMNO, and the same in every row."""
    return asset_rank(column.label) is not None and column.values.nunique() == 1


def _assets_of(groups: dict[Any, dict[Column, Term]]) -> list[AssetColumns]:
    assets = []
    for ticker, terms in groups.items():
        filled = {column: term for column, term in terms.items() if not column.is_empty}
        if not any(term.is_close for term in filled.values()):
            filled = terms
        roles: dict[Role, Column] = {}
        for column in sorted(filled, key=lambda column: terms[column].rank):
            roles.setdefault(terms[column].role, column)
        roles.pop(Role.OTHER, None)
        if Role.ADJUSTED not in roles and Role.CLOSE not in roles:
            continue
        asset = AssetColumns(ticker, roles)
        alike = [column for column in filled if terms[column] == terms[asset.close]]
        if len(alike) > 1:  # several downloads side by side, such as Close and Close.1
            assets += [AssetColumns(column.label, {Role.CLOSE: column}) for column in alike]
        else:
            assets.append(replace(asset, name=asset.close.label) if ticker is None else asset)
    return assets


def _recent_values(table: DatedTable, columns: list[Column]) -> Array:
    """The latest rows, oldest first, with NaN for whatever is no positive number."""
    rows = np.arange(len(columns[0].values))
    if table.dates is not None:
        rows = np.argsort(table.dates.asi8, kind="stable")
    recent = replace(table, columns=columns).at_rows(rows[-_ROWS_INSPECTED:])
    values = np.full((len(recent.columns[0].values), len(columns)), np.nan)
    for at, column in enumerate(recent.columns):
        try:
            values[:, at] = recent.numbers(column)
        except ValueError:  # it is reported if the column turns out to be needed
            values[:, at] = numbers_where_possible(column.values, table.decimal)
    return np.where(values > 0, values, np.nan)


def _by_structure(table: DatedTable, columns: list[Column]) -> list[AssetColumns]:
    """The bars among columns whose headers are not known."""
    numeric = [column for column in columns if column.is_numeric]
    if not 4 <= len(numeric) <= _MOST_COLUMNS_OF_A_BAR:
        return []
    assets: list[AssetColumns] = []
    has_header = any(column.parts for column in numeric)
    values = _recent_values(table, numeric)
    while len(numeric) >= 4:
        bar = find_bar(values)
        is_adjusted = bar is not None and bar.adjusted is not None
        if table.dates is not None and not (has_header or assets or is_adjusted):
            bar = short_bar(values) or bar
        if bar is None:
            break
        positions = {Role.OPEN: bar.open, Role.HIGH: bar.high, Role.LOW: bar.low}
        positions[Role.CLOSE] = bar.close
        if bar.adjusted is not None:
            positions[Role.ADJUSTED] = bar.adjusted
        asset = AssetColumns(None, {role: numeric[at] for role, at in positions.items()})
        assets.append(replace(asset, name=_own_name(asset.close)))
        rest = [at for at in range(len(numeric)) if at not in positions.values()]
        numeric = [numeric[at] for at in rest]
        values = values[:, rest]
    return assets


def _one_for_each_column(table: DatedTable, columns: list[Column]) -> list[AssetColumns]:
    """A panel of closes, without the columns that are plainly no prices."""
    kept = [column for column in columns if not _is_a_remark(column) and not _is_no_price(column)]
    roles = {term.role for term in (term_of(column.label) for column in kept) if term is not None}
    if {Role.OPEN, Role.HIGH, Role.LOW} <= roles or (not kept and len(columns) > 1):
        raise ValueError(
            f"None of the columns {listing([column.label for column in columns])} is known as a "
            "closing price. Choose one with column=."
        )
    kept = kept or columns
    if len(kept) > 1:
        kept = without_helper_columns(table, kept)
    if 1 < len(kept) <= _MOST_COLUMNS_OF_A_BAR:
        kept = _without_volumes(table, kept)
    return [AssetColumns(_own_name(column), {Role.CLOSE: column}) for column in kept]


def _is_a_remark(column: Column) -> bool:
    """Other dates, or text that is the same in every row or that few rows have."""
    if column.is_numeric:
        return False
    if all(map(is_date_cell, column.examples)):
        return True
    return len(set(column.examples)) == 1 or 2 * column.values.count() < len(column.values)


def _is_no_price(column: Column) -> bool:
    if _is_one_code(column):
        return True
    term = term_of(column.label)
    if term is None and isinstance(column.label, str):
        parts = ticker_and_term(column.label)
        term = None if parts is None else parts[1]
        return term is not None and term.word in ("volume", "marketcap")
    return term is not None and term.role is Role.OTHER and not term.doubtful


def _without_volumes(table: DatedTable, columns: list[Column]) -> list[Column]:
    values = _recent_values(table, columns).T
    volumes = [is_volume(own) for own in values]
    if all(volumes):
        return columns
    kinds = {}
    for column, own, like_a_volume in zip(columns, values, volumes):
        if like_a_volume:
            kinds[column] = "a volume"
        elif any(is_market_value(own, price) for price in values):
            kinds[column] = "a market value"
    for column, kind in kinds.items():
        warn(
            f"The column {column.label!r} moves like {kind}, not a price, so it is left out. "
            "Name the columns of prices with column= to settle it."
        )
    return [column for column in columns if column not in kinds]
