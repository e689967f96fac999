"""From prices to returns."""

from typing import Any

import numpy as np
import pandas as pd

from .._input.dates import UNSTACK, as_dates, date_readings, mostly_shared, require_dates
from .._input.messages import show_label, warn
from .._input.numbers import Columns, split_columns, to_floats
from .._input.options import choose
from .._input.panels import refuse_long_table
from .._input.price_data import Prices
from .._input.sample import refuse_unsplit_rows
from .._input.screening import jumps_about, warn_of_codes
from .._typing import Array
from .downloads import price_columns

# Nearly half of all returns are losses, and next to no prices are negative.
_LOSSES_AMONG_RETURNS = 0.2
# Fewer prices than this can jump about by chance.
_PRICES_TO_JUDGE = 100


def returns(prices: Any, kind: str = "simple", *, column: Any = None) -> Any:
    """Percent returns from prices, oldest first and on real dates.

    Takes a download as `pandas.read_csv` hands it over: dates in the index or in a column and in
    either order, numbers as text, marks for holidays, and yfinance's extra header rows.

    Parameters
    ----------
    prices : Series, DataFrame, mapping or array_like
        One series, a panel with a column for each asset, or a download with columns such as Open
        and Close. Of a download, the adjusted close is used, or else the close or price. polars
        frames are accepted too. An array or list is taken to be oldest first.
    kind : {"simple", "log"}
        ``100 * (p / p_before - 1)`` or ``100 * log(p / p_before)``.
    column : label or list of labels, optional
        The prices to use, such as "Open" or a ticker.

    Returns
    -------
    pandas.Series or pandas.DataFrame
        A Series for one asset. Each return runs from the asset's last price, so it spans a
        holiday. An asset has NaN where it has no price, and dates without any return are left
        out.

    Raises
    ------
    ValueError
        If a price is zero or negative, or a date has two different prices.

    Examples
    --------
    >>> prices = {"Date": ["15/01/2024", "12/01/2024"], "Price": ["1,020.0", "1,000.0"]}
    >>> returns(prices).round(6).to_dict()
    {Timestamp('2024-01-15 00:00:00'): 2.0}
    """
    kind = choose("kind", kind, ("simple", "log"))
    return read_prices(prices, column=column).returns(kind)


def read_prices(prices: Any, *, column: Any = None) -> Prices:
    """Read prices from a table.

    Returns
    -------
    Prices
    """
    if isinstance(prices, Prices):
        return prices
    table = split_columns(prices, "prices")
    _refuse_titled_file(table.index)
    refuse_unsplit_rows(table.index)
    refuse_long_table(table)
    table = price_columns(table, column)
    if not table.columns:
        raise ValueError("prices has no columns.")
    names = ["prices" if name is None else f"prices ({name!r})" for name in table.names]
    frame = _in_time_order(_as_numbers(table, names), table.index)
    if table.index is None and hasattr(prices, "head"):  # polars, which has no index
        _warn_undated()
    for at, name in enumerate(names):
        known = frame.iloc[:, at].dropna()
        if known.size:
            _check_prices(known.to_numpy(), known.index, name)
    if frame.empty:
        raise ValueError(f"{names[0]} has fewer than two values, so there are no returns.")
    frame.columns = table.labels
    if len(names) > 1 or isinstance(column, list):
        return Prices(frame)
    return Prices(frame.iloc[:, 0].rename(None if table.names[0] is None else table.labels[0]))


def _refuse_titled_file(index: pd.Index | None) -> None:
    """Refuse a file whose title made read_csv take all but its last column for the index."""
    if not isinstance(index, pd.MultiIndex) or any(index.names) or index.empty:
        return
    dates = as_dates(index)
    if dates is None or pd.isna(dates[0]):
        raise ValueError(
            f"The index label {index[0]!r} looks like a row of a file. If the file has a title "
            "above its header, or another separator, pass skiprows= or sep= to pandas.read_csv."
        )


def _as_numbers(table: Columns, names: list[str]) -> Array:
    try:
        return np.column_stack(
            [to_floats(column, name, table.index) for column, name in zip(table.columns, names)]
        )
    except ValueError as error:
        if len(names) == 1:
            raise
        raise ValueError(f"{error} If that column holds no prices, choose with column=.") from None


def _warn_undated() -> None:
    warn(
        "The prices have no dates that can be read, so they are taken to be oldest first; many "
        "downloads are not. Pass the table with its dates, and choose with column=. If the order "
        "is right, pass prices.to_numpy() to silence this."
    )


def _in_time_order(values: Array, index: pd.Index | None) -> pd.DataFrame:
    """One row for each date that has a price, oldest first."""
    readings = [] if index is None else date_readings(index)
    if index is None or not readings:
        if index is not None:
            _warn_undated()
        return pd.DataFrame(values, index)
    if len(readings) > 1:
        one, other = readings[:2]
        at = int(np.argmax(one.notna() & (one != other)))
        raise ValueError(
            f"The date {index[at]!r} may be {show_label(one[at])} or {show_label(other[at])}, and "
            "the others do not settle it. Convert them with pandas.to_datetime(dates, format=...)."
        )
    priced = np.asarray(~np.isnan(values).all(axis=1))
    require_dates(index, readings[0], priced)
    name = index.name if _named_for_its_dates(index.name) else None
    frame = pd.DataFrame(values, readings[0].rename(name))[priced]
    if not frame.index.is_unique:
        frame = _without_repeats(frame)
    if not (frame.index.is_monotonic_increasing or frame.index.is_monotonic_decreasing):
        warn("The dates are in neither order, so they were sorted. Check that none is mistyped.")
    return frame.sort_index()


def _named_for_its_dates(name: Any) -> bool:
    """yfinance heads its dates with "Price" or "Ticker", and read_csv with "Unnamed: 0"."""
    return not str(name).startswith(("Price", "Ticker", "Unnamed: "))


def _without_repeats(frame: pd.DataFrame) -> pd.DataFrame:
    dates, by_date = frame.index, frame.groupby(level=0, sort=False)
    conflicting = (by_date.nunique() > 1).any(axis=1)
    if conflicting.any():
        raise ValueError(
            f"{conflicting.sum()} date(s) have different prices in several rows, the first "
            f"{show_label(conflicting.idxmax())}. Keep one row for each date."
            + f" If they are different series, {UNSTACK}."
            * mostly_shared(dates)
        )
    repeated = dates[dates.duplicated()]
    warn(
        f"{len(repeated)} row(s) repeat an earlier date and its price, the first "
        f"{show_label(repeated[0])}. Each date is counted once."
    )
    return by_date.first()


def _check_prices(prices: Array, index: pd.Index, what: str) -> None:
    if (bad := np.flatnonzero(prices <= 0)).size:
        found = f"{what} has {bad.size} value(s) at or below zero, the first {prices[bad[0]]:g}"
        losses = prices[prices < 0]
        if np.unique(losses).size > max(1, _LOSSES_AMONG_RETURNS * np.unique(prices).size):
            remedy = "These look like returns already: pass them to the model as they are."
        else:
            remedy = (
                "A return needs positive prices. If it marks a missing price, set it to NaN; if "
                "it is real, end the sample before it or model prices.diff()."
            )
        raise ValueError(f"{found} at {show_label(index[bad[0]])}. {remedy}")
    warn_of_codes(prices, what, lambda at: show_label(index[at]))
    if prices.size >= _PRICES_TO_JUDGE and jumps_about(prices):
        warn(
            f"{what} does not move like a price: a value is no nearer to the one before than to "
            "any other. If these are gross returns, such as 1.003, use 100 * (data - 1) instead."
        )
