"""A report as an xlsx workbook. Numbers and dates stay such, and text is never a formula."""

import io
import math
import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from .._input.messages import show_label
from .content import Column, Document, Number, Place, Section, Style, Table, is_missing

# XML cannot hold these characters.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FIRST_YEAR = 1901  # Excel counts days from 1900, and wrongly in that year
_NARROWEST = 14  # widths are in characters
_WIDEST = 100
_PARAGRAPH_COLUMNS = 7
_LINE_HEIGHT = 15  # points


def workbook_of(document: Document) -> bytes:
    """A sheet for the headline figures, one for the warnings, and one for each section."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    book.properties.creator = None
    _summary(Sheet(book, "Summary"), document)
    subjects = Column("About", [doubt.subject for doubt in document.warnings])
    texts = Column("Warning", [doubt.text for doubt in document.warnings])
    Sheet(book, "Warnings").whole_table(Table("", [subjects, texts]))
    for section in document.sections:
        _section(Sheet(book, section.title), section)
    for section in document.sections:
        for table in section.tables:
            if table.place is Place.WORKBOOK:
                Sheet(book, table.title).whole_table(table)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _summary(sheet: "Sheet", document: Document) -> None:
    sheet.heading(document.title)
    sheet.paragraphs([document.subject, f"The figures are forecasts. {document.unit}"])
    sheet.line([("As of", None), (document.as_of, None)])
    for number in [*document.headlines, *document.facts]:
        sheet.number(number)
    sheet.number(Number("Warnings", len(document.warnings), Style(0), "See the next sheet"))


def _section(sheet: "Sheet", section: Section) -> None:
    sheet.heading(f"{section.title} ({section.basis.lower()})" if section.basis else section.title)
    sheet.paragraphs(section.paragraphs)
    for table in section.tables:
        if table.place in (Place.EVERYWHERE, Place.APPENDIX):
            sheet.table(table)


class Sheet:
    """A worksheet that is filled from the top down."""

    def __init__(self, book: Any, title: str) -> None:
        self._sheet = book.create_sheet(title)
        self._sheet.page_setup.orientation = "landscape"
        self._sheet.page_setup.fitToHeight = 0
        self._sheet.sheet_properties.pageSetUpPr.fitToPage = True
        self._row = 0

    def heading(self, text: str, size: int = 14) -> None:
        """A line in bold."""
        from openpyxl.styles import Font

        self._row += 1
        _fill(self._sheet.cell(self._row, 1), text, None).font = Font(bold=True, size=size)

    def paragraphs(self, texts: Iterable[str]) -> None:
        """Text that wraps across the first columns, and then an empty row."""
        from openpyxl.styles import Alignment

        for column in range(1, _PARAGRAPH_COLUMNS + 1):
            self._widen(column, _NARROWEST)
        for text in texts:
            self._row += 1
            row = self._row
            cell = _fill(self._sheet.cell(row, 1), text, None)
            cell.alignment = Alignment(wrap_text=True, vertical="top")
            self._sheet.merge_cells(None, row, 1, row, _PARAGRAPH_COLUMNS)
            # Excel does not fit the height of merged cells.
            lines = math.ceil(len(text) / (_PARAGRAPH_COLUMNS * _NARROWEST))
            self._sheet.row_dimensions[row].height = _LINE_HEIGHT * max(lines, 1)
        self._row += 1

    def number(self, number: Number) -> None:
        """A figure between its label and its meaning."""
        self.line([(number.label, None), (number.value, number.style), (number.meaning, None)])

    def line(self, cells: Iterable[tuple[Any, Style | None]], bold: bool = False) -> list[Any]:
        """A row of values, each with its style. Returns the cells."""
        from openpyxl.styles import Alignment, Font

        self._row += 1
        written = []
        for column, (value, style) in enumerate(cells, start=1):
            cell = _fill(self._sheet.cell(self._row, column), value, style)
            width = len(Column("", [value], style).text(0)) + 3
            self._widen(column, min(max(width, _NARROWEST), _WIDEST))
            if width > _WIDEST:
                cell.alignment = Alignment(wrap_text=True)
            if bold:
                cell.font = Font(bold=True)
            written.append(cell)
        return written

    def table(self, table: Table) -> None:
        """Its title, its headings and its rows, and then an empty row."""
        if table.title:
            self.heading(table.title, size=12)
        self._rows(table)
        self._row += 1

    def whole_table(self, table: Table) -> None:
        """A table that has the sheet to itself, as `pandas.read_excel` expects one."""
        self._rows(table)
        self._sheet.freeze_panes = "A2"

    def _rows(self, table: Table) -> None:
        from openpyxl.styles import Alignment, PatternFill

        headings = self.line([(column.heading, None) for column in table.columns], bold=True)
        for cell, column in zip(headings, table.columns):
            cell.fill = PatternFill("solid", fgColor="E9EDF2")
            cell.alignment = Alignment(horizontal="left" if column.style is None else "right")
        for row in range(len(table)):
            is_total = table.has_total and row == len(table) - 1
            self.line([(column.values[row], column.style) for column in table.columns], is_total)

    def _widen(self, column: int, width: int) -> None:
        from openpyxl.utils import get_column_letter

        dimensions = self._sheet.column_dimensions[get_column_letter(column)]
        dimensions.width = max(dimensions.width, width)


def _fill(cell: Any, value: Any, style: Style | None) -> Any:
    """Every value enters the workbook here."""
    if is_missing(value) or (isinstance(value, str) and not value):
        return cell
    if style is not None and math.isfinite(value):
        cell.value = float(value)
        decimals = f".{'0' * style.decimals}" if style.decimals else ""
        cell.number_format = f"0{decimals}%" if style.is_share else f"#,##0{decimals}"
    elif isinstance(value, pd.Timestamp) and value.year >= _FIRST_YEAR:
        local = value.tz_localize(None)
        cell.value = local.to_pydatetime(warn=False)
        cell.number_format = "yyyy-mm-dd" if local == local.normalize() else "yyyy-mm-dd hh:mm"
    else:
        cell.value = _UNWRITABLE.sub("\N{REPLACEMENT CHARACTER}", show_label(value))
        cell.data_type = "s"  # openpyxl takes "=..." for a formula, and "#N/A" for an error
        cell.quotePrefix = True  # and so would Excel, once the cell is edited
    return cell
