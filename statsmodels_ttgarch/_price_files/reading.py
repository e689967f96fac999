"""Prices and returns from whatever the user has."""

from typing import Any

import numpy as np
import pandas as pd

from .._input.messages import recording
from .._input.options import choose
from .._input.price_data import Doubt, Prices
from .gathering import found_in
from .price_checks import check_closes
from .read_options import ReadOptions
from .splits import adjusted_for, warn_of_splits


def read_prices(
    source: Any,
    *,
    column: Any = None,
    date_column: Any = None,
    asset_column: Any = None,
    dayfirst: bool | None = None,
    date_format: str | None = None,
    decimal: str | None = None,
    na_values: Any = None,
    splits: Any = None,
    sep: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    skiprows: int = 0,
) -> Prices:
    """Read the prices of one asset or of a panel, from files as people save them.

    The layout is worked out from the file, and printing the result shows what was found and
    chosen. Where a file can be read in two ways, the error names the argument that settles it.

    Parameters
    ----------
    source : path, buffer, DataFrame, Series, array_like, mapping or list
        A local file of at most 500 MB once unpacked: delimited text (also in gzip, bz2, xz or
        zip), xlsx or Parquet. A mapping from names to any of these gives a panel, and so does a
        list of paths, whose assets are named after the files.
    column : label or list of labels, optional
        The prices to use, such as "Close" or a ticker; without a header, a position from 0. By
        default that is the adjusted close, with which the open, high and low are scaled, or else
        the close.
    date_column : label, optional
        The column that dates the rows.
    asset_column : label, optional
        In a table with a row for each date and asset, the column that names the asset.
    dayfirst : bool, optional
        Whether 01/02/2024 is the first of February.
    date_format : str, optional
        How the dates are written, such as "%d/%m/%Y".
    decimal : {".", ","}, optional
        The decimal mark. The other one is then the mark for thousands.
    na_values : list, optional
        Further marks for a missing price, such as 0 or "closed".
    splits : mapping, optional
        Splits to adjust for, as new shares for each old one by the first date at the new price:
        ``{"2011-09-12": 5}``, or in a panel ``{"KO": {"2012-08-13": 2}}``.
    sep : str, optional
        The separator of a text file; " " stands for any run of spaces.
    encoding : str, optional
        The encoding of a text file.
    sheet : str or int, optional
        The name or position of a workbook's sheet.
    skiprows : int
        Lines to pass over before looking for the table.

    Returns
    -------
    Prices
        Oldest first, on the dates on which some asset has a price.

    Raises
    ------
    ValueError
        If the file is ambiguous, a close is zero or negative, a date has two different prices, or
        the sources of a panel differ in frequency.

    Examples
    --------
    >>> import io
    >>> file = io.StringIO("Datum;Schluss\\n16.01.2024;1.020,00\\n15.01.2024;1.000,00")
    >>> read_prices(file).close.tolist()
    [1000.0, 1020.0]
    """
    options = ReadOptions(
        column=column,
        date_column=date_column,
        asset_column=asset_column,
        dayfirst=dayfirst,
        date_format=date_format,
        decimal=decimal,
        na_values=na_values,
        splits=splits,
        sep=sep,
        encoding=encoding,
        sheet=sheet,
        skiprows=skiprows,
    )
    return _read(source, options, refuse_mixed_frequencies=True)


def returns(prices: Any, kind: str = "simple", *, column: Any = None, **options: Any) -> Any:
    """Percent returns from prices, oldest first and on real dates.

    Parameters
    ----------
    prices : Prices, or anything that `read_prices` takes
        Such as a path, one series, a panel with a column for each asset, or a download as
        `pandas.read_csv` hands it over. polars frames are accepted too. An array or list is taken
        to be oldest first.
    kind : {"simple", "log"}
        ``100 * (p / p_before - 1)`` or ``100 * log(p / p_before)``.
    column : label or list of labels, optional
        The prices to use, such as "Open" or a ticker. By default that is a download's adjusted
        close, or else its close or price.
    **options
        The other arguments of `read_prices`.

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
    settings = ReadOptions.of("returns", {"column": column, **options})
    # Returns of several frequencies are of use one by one, as in fit_many.
    return _read(prices, settings, refuse_mixed_frequencies=False).returns(kind)


def _read(source: Any, options: ReadOptions, refuse_mixed_frequencies: bool) -> Prices:
    if isinstance(source, Prices) and options == ReadOptions():
        return source
    found = found_in(source, options, refuse_mixed_frequencies)
    fields = found.fields
    close = fields["close"]
    names = close.columns
    closes = close.to_numpy()
    doubts = list(found.doubts)
    for at, name in enumerate(names):
        with recording() as messages:
            check_closes(closes[:, at], close.index, _what(name))
        doubts += [Doubt(message, name) for message in messages]
    if np.isnan(closes).all():
        raise ValueError(f"{_what(names[0])} has fewer than two values, so there are no returns.")
    notes = list(found.notes)
    if options.splits is not None:
        fields = adjusted_for(options.splits, fields)
        notes.append("Earlier prices are adjusted for the splits that were given.")
    if isinstance(close.index, pd.DatetimeIndex):
        doubts += warn_of_splits(fields, ~found.adjusted, options.splits)
    if not found.is_panel:
        fields = {name: values.iloc[:, 0].rename(names[0]) for name, values in fields.items()}
    return Prices(**fields, notes=notes, doubts=dict.fromkeys(doubts))


def _what(name: Any) -> str:
    return "prices" if name is None else f"prices ({str(name)!r})"
