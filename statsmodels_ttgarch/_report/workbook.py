"""A report as an xlsx workbook. Numbers and dates stay such, and text is never a formula."""

import io
import math
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._input.messages import show_label
from .content import COUNT, Column, Document, Place, Section, Style, Table, is_missing

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.cell import Cell

# XML cannot hold these characters.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FIRST_YEAR = 1901  # Excel counts days from 1900, and wrongly in that year
_NARROWEST = 14  # widths are in characters
_WIDEST = 100
_MARGIN = 4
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
    sheet.labelled("As of", document.as_of)
    for number in [*document.headlines, *document.facts]:
        sheet.labelled(number.label, number.value, number.style, number.meaning)
    sheet.labelled("Warnings", len(document.warnings), COUNT, "Listed on the next sheet")


def _section(sheet: "Sheet", section: Section) -> None:
    sheet.heading(f"{section.title} ({section.basis.lower()})" if section.basis else section.title)
    sheet.paragraphs(section.paragraphs)
    for table in section.tables:
        if table.place in (Place.EVERYWHERE, Place.APPENDIX):
            sheet.table(table)


class Sheet:
    """A worksheet that is filled from the top down."""

    def __init__(self, book: "Workbook", title: str) -> None:
        self._sheet = book.create_sheet(title)
        self._sheet.page_setup.orientation = "landscape"
        self._sheet.page_setup.fitToHeight = 0
        self._sheet.sheet_properties.pageSetUpPr.fitToPage = True
        self._row = 1

    def heading(self, text: str, size: int = 14) -> None:
        """A line in bold."""
        _embolden(_fill(self._sheet.cell(self._row, 1), text), size)
        self._row += 1

    def paragraphs(self, texts: Iterable[str]) -> None:
        """Text that wraps across the first columns, and then an empty row."""
        for column in range(1, _PARAGRAPH_COLUMNS + 1):
            self._widen(column, [])
        for text in texts:
            row = self._row
            _align(_fill(self._sheet.cell(row, 1), text), wrap_text=True)
            self._sheet.merge_cells(None, row, 1, row, _PARAGRAPH_COLUMNS)
            # Excel does not fit the height of merged cells.
            lines = math.ceil(len(text) / (_PARAGRAPH_COLUMNS * _NARROWEST))
            self._sheet.row_dimensions[row].height = _LINE_HEIGHT * lines
            self._row += 1
        self._row += 1

    def labelled(
        self, label: str, value: Any, style: Style | None = None, meaning: str = ""
    ) -> None:
        """A value between its label and its meaning."""
        _fill(self._sheet.cell(self._row, 1), label)
        _fill(self._sheet.cell(self._row, 2), value, style)
        _align(_fill(self._sheet.cell(self._row, 3), meaning), horizontal="left", indent=1)
        self._widen(1, [label])
        self._widen(2, [Column(label, [value], style).text(0)])
        self._row += 1

    def table(self, table: Table) -> None:
        """Its title, its headings and its rows, and then an empty row."""
        if table.title:
            self.heading(table.title, size=12)
        self._columns(table)
        self._row += len(table) + 2

    def whole_table(self, table: Table) -> None:
        """A table that has the sheet to itself, as `pandas.read_excel` expects one."""
        self._columns(table)
        self._sheet.freeze_panes = "A2"
        self._sheet.print_title_rows = "1:1"

    def _columns(self, table: Table) -> None:
        from openpyxl.styles import PatternFill

        for place, column in enumerate(table.columns, start=1):
            heading = _fill(self._sheet.cell(self._row, place), column.heading)
            heading.fill = PatternFill("solid", fgColor="E9EDF2")
            _embolden(heading)
            cells = [
                _fill(self._sheet.cell(row, place), value, column.style)
                for row, value in enumerate(column.values, start=self._row + 1)
            ]
            if column.style is None:
                _align(heading, *cells, horizontal="left", wrap_text=True, indent=min(place - 1, 1))
            else:
                _align(heading, horizontal="right")
            if table.has_total:
                _embolden(cells[-1])
            self._widen(place, [column.heading, *map(column.text, range(len(table)))])

    def _widen(self, column: int, texts: Iterable[str]) -> None:
        from openpyxl.utils import get_column_letter

        dimensions = self._sheet.column_dimensions[get_column_letter(column)]
        needed = min(max(map(len, texts), default=0) + _MARGIN, _WIDEST)
        dimensions.width = max(dimensions.width, _NARROWEST, needed)


def _embolden(cell: "Cell", size: int = 11) -> None:
    from openpyxl.styles import Font

    cell.font = Font(name=cell.font.name, size=size, bold=True)


def _align(*cells: "Cell", **options: str | int) -> None:
    from openpyxl.styles import Alignment

    alignment = Alignment(vertical="top" if options.get("wrap_text") else None, **options)
    for cell in cells:
        cell.alignment = alignment


def _fill(cell: "Cell", value: Any, style: Style | None = None) -> "Cell":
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
