"""A table from a workbook or a Parquet file."""

import importlib
import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice, zip_longest
from types import ModuleType
from typing import Any

import pandas as pd

from . import sources
from .cells import decimal_mark, is_date_cell
from .raw_table import RawTable, columns_under, listing, skipped_rows_note
from .read_options import ReadOptions
from .row_layout import TOP_ROWS, Records, Row, header_rows, is_blank_row


def workbook_table(data: bytes, options: ReadOptions) -> RawTable:
    """The records of one sheet, under their header. Formulas give their saved values."""
    openpyxl = _optional("openpyxl", "a workbook", extra="excel")
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
        sources.require_within_limit(sum(m.file_size for m in members), "The workbook unpacks to")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles, which are not used
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheet = _chosen_sheet(book.worksheets, options)
            rows = list(_rows(sheet, options.skiprows))
    except (zipfile.BadZipFile, KeyError, SyntaxError, OSError) as error:
        raise ValueError(f"The workbook is damaged ({error}). Save it again.") from None
    records = Records.of(rows[:TOP_ROWS])
    if records is None or not any(map(records.includes, rows[:TOP_ROWS])):
        raise ValueError(
            f"The sheet {sheet.title!r} has no rows of numbers. Choose another with sheet=. If its "
            "cells are formulas, open and save the workbook, so that it holds their values."
        )
    first = records.first(rows[:TOP_ROWS])
    end = next(at + 1 for at in reversed(range(len(rows))) if records.may_end_with(rows[at]))
    body = [row for row in rows[first:end] if not is_blank_row(row)]
    sources.require_within_limit(8 * len(body) * max(map(len, body)), "The sheet holds")
    values = [pd.Series(cells, dtype=object).infer_objects() for cells in zip_longest(*body)]
    headers = header_rows(rows[:first], len(values))
    cells = (cell for row in body[:TOP_ROWS] for cell in row)
    decimal = options.decimal or decimal_mark(cells, points_are_decimal=True)
    notes = [f"Read the sheet {sheet.title!r}."] if len(book.worksheets) > 1 else []
    notes += skipped_rows_note(_count(rows[:first]) - len(headers), _count(rows[end:]))
    return RawTable(columns_under(headers, values), None, decimal, True, tuple(notes))


def parquet_frame(data: bytes) -> pd.DataFrame:
    """The frame that a Parquet file holds."""
    arrow = _optional("pyarrow", "a Parquet file", extra="parquet")
    parquet = _optional("pyarrow.parquet", "a Parquet file", extra="parquet")
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        layout = file.metadata
        stored = sum(layout.row_group(at).total_byte_size for at in range(layout.num_row_groups))
        in_memory = 8 * layout.num_rows * layout.num_columns
        sources.require_within_limit(max(stored, in_memory), "The file unpacks to")
        return file.read(use_pandas_metadata=True).to_pandas()
    except (arrow.ArrowException, OSError) as error:
        raise ValueError(f"The Parquet file is damaged ({error}). Save it again.") from None


def _optional(module: str, purpose: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ImportError(
            f"Reading {purpose} needs {module.partition('.')[0]}. Install it with: "
            f"pip install 'statsmodels_ttgarch[{extra}]'"
        ) from None


def _rows(sheet: Any, skip: int) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs write a wrong size
    cells = 0
    for row in islice(sheet.iter_rows(values_only=True), skip, None):
        cells += len(row) + 1
        sources.require_within_limit(8 * cells, "The sheet holds")
        yield row


def _count(rows: list[Row]) -> int:
    return sum(not is_blank_row(row) for row in rows)


def _chosen_sheet(sheets: list[Any], options: ReadOptions) -> Any:
    titles = [sheet.title for sheet in sheets]
    if options.sheet in titles:
        return sheets[titles.index(options.sheet)]
    if isinstance(options.sheet, int) and 0 <= options.sheet < len(sheets):
        return sheets[options.sheet]
    if options.sheet is not None:
        raise ValueError(f"There is no sheet={options.sheet!r}. The sheets are {listing(titles)}.")
    tables = {}
    for sheet in sheets:
        top = list(islice(_rows(sheet, options.skiprows), TOP_ROWS))
        records = Records.of(top)
        if records is not None and sum(map(records.includes, top)) > 1:
            tables[sheet.title] = sum(any(map(is_date_cell, row[:5])) for row in top) > 2
    candidates = [title for title, is_dated in tables.items() if is_dated] or list(tables)
    if len(candidates) > 1:
        raise ValueError(
            f"The sheets {listing(candidates)} all hold tables. Choose one with sheet=."
        )
    return sheets[titles.index(candidates[0])] if candidates else sheets[0]
