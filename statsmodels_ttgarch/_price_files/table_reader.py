"""Any file or frame as a plain table, whatever its columns mean."""

import copy
import io
from dataclasses import replace
from typing import Any

import pandas as pd

from .._input.dates import as_dates
from .._input.messages import warn
from .._input.numbers import columns_as_given
from .._input.sample import refuse_unsplit_rows
from .binary_files import parquet_frame, workbook_table
from .cells import UnclearDecimalMark, decimal_mark, is_date_cell, is_number_cell, read_numbers
from .raw_table import Column, RawTable, header_part
from .read_options import ReadOptions
from .sources import contents, is_file, is_workbook
from .text_files import text_table

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_table(source: Any, **keywords: Any) -> pd.DataFrame:
    """The table in a path or buffer, without its title and footer.

    The keywords are `sep`, `decimal`, `encoding`, `sheet`, `skiprows` and `na_values`, as for
    `read_prices`. Columns of numbers become numbers, and text in one of them is an error. Other
    columns stay text, codes such as "0005" too. Without a header the columns are numbered. A
    number such as "1,000" is a thousand, unless others show that the comma is the decimal mark.
    """
    options = ReadOptions.of("read_table", keywords)
    table = _table_of_quantities(source, options)
    values = [_typed(column, table.decimal, options) for column in table.columns]
    labels = pd.Index([column.label for column in table.columns], tupleize_cols=False)
    frame = pd.concat(values, axis=1).set_axis(labels, axis=1)
    if table.index is not None:
        frame = frame.set_axis(table.index)
    return frame.dropna(how="all")


def _table_of_quantities(source: Any, options: ReadOptions) -> RawTable:
    """Unlike a price, a quantity seldom has three decimals, so the file's usual mark is taken."""
    if is_file(source):
        data = contents(source)
        # A buffer can be read only once.
        source = io.StringIO(data) if isinstance(data, str) else io.BytesIO(data)
    try:
        return raw_table(copy.copy(source), options)
    except UnclearDecimalMark as unclear:
        if unclear.usual in unclear.example:
            raise
        return raw_table(source, replace(options, decimal=unclear.usual))


def raw_table(source: Any, options: ReadOptions) -> RawTable:
    """The columns of a path, a buffer, a frame, a Series, a mapping of columns or an array."""
    if not is_file(source):
        options.refuse_unused("data that are no file", "sep", "encoding", "sheet", "skiprows")
        return _frame_table(source, options)
    data = contents(source)
    if isinstance(data, bytes) and data.startswith(_OLD_EXCEL):
        raise ValueError(
            "The file is an old Excel workbook (xls), or one with a password. Save it as xlsx, or "
            "pass the frame that pandas.read_excel gives."
        )
    if isinstance(data, bytes) and is_workbook(data):
        options.refuse_unused("a workbook", "sep", "encoding")
        return workbook_table(data, options)
    if isinstance(data, bytes) and data.startswith(b"PAR1"):
        options.refuse_unused("a Parquet file", "sep", "encoding", "sheet", "skiprows")
        return replace(_frame_table(parquet_frame(data), options), from_file=True)
    options.refuse_unused("a text file", "sheet")
    return text_table(data, options)


def _typed(column: Column, decimal: str, options: ReadOptions) -> pd.Series:
    values = column.values
    has_codes = any(str(cell).startswith("0") and str(cell)[1:2].isdigit() for cell in values)
    if values.dtype.kind in "iuM" and not options.missing_marks:
        return values
    if column.is_numeric and not has_codes:
        what = f"The column {column.label!r}"
        return pd.Series(read_numbers(values, decimal, options.missing_marks, what, None))
    return values.map(lambda cell: cell.strip() if isinstance(cell, str) else cell)


def _frame_table(data: Any, options: ReadOptions) -> RawTable:
    given = columns_as_given(data, "prices")
    _refuse_titled_file(given.index)
    refuse_unsplit_rows(given.index)
    columns = []
    for values, name, label in zip(given.columns, given.names, given.labels):
        parts = label if isinstance(label, tuple) else (label,)
        header = () if name is None else tuple(map(header_part, parts))
        column = Column(label, header, pd.Series(values).reset_index(drop=True))
        # A comma at the end of each line of a file gives a column with neither name nor values.
        if not (str(name).startswith("Unnamed: ") and column.is_empty):
            columns.append(column)
    if not columns:
        raise ValueError("prices has no columns.")
    _warn_of_a_record_as_header(columns, given.index)
    text = [column for column in columns if column.values.dtype.kind not in "fiubM"]
    cells = (cell for column in text if column.is_numeric for cell in column.examples)
    decimal = options.decimal or decimal_mark(cells, points_are_decimal=True)
    return RawTable(columns, given.index, decimal)


def _refuse_titled_file(index: pd.Index | None) -> None:
    """Refuse a file whose title made read_csv take all but its last column for the index."""
    if not isinstance(index, pd.MultiIndex) or any(index.names) or index.empty:
        return
    dates = as_dates(index)
    if dates is None or pd.isna(dates[0]):
        raise ValueError(
            f"The index label {index[0]!r} looks like a row of a file. If the file has a title "
            "above its header, or another separator, pass its path, or pass skiprows= or sep= to "
            "pandas.read_csv."
        )


def _warn_of_a_record_as_header(columns: list[Column], index: pd.Index | None) -> None:
    names = [column.label for column in columns]
    if index is not None and index.name is not None:
        names.insert(0, index.name)
    if len(names) > 1 and is_date_cell(names[0]) and is_number_cell(names[-1]):
        warn(
            f"The header {names[0]!r}, ..., {names[-1]!r} looks like a row of prices, which is "
            "then lost. If the file has no header, pass its path, or header=None to "
            "pandas.read_csv."
        )
