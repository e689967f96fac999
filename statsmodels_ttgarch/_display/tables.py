"""Report tables in text, HTML, LaTeX and CSV. Every cell is text, and stays text."""

import csv
import html
import io
import math
import re
import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from .._typing import Array
from . import latex

WIDTH = 78
# Beyond these, six columns of figures no longer fit the width, and all take exponents.
_MOST_DECIMALS = 6
_LARGEST_FIXED = 1e5
_FIGURE = re.compile(r"\s*[-+]?(inf|[\d.]*(e[-+]\d+)?)\**\s*")


def number(value: float) -> str:
    """A figure that stands alone, with at least three significant digits whatever its size."""
    return "0" if value == 0 else common_format([value])(value)


def common_format(sizes: Iterable[float]) -> Callable[[float], str]:
    """One format for a column or a table, in which each of `sizes` has three significant digits."""
    shown = [abs(size) for size in sizes if size and math.isfinite(size)] or [1.0]
    decimals = max(4, 2 - math.floor(math.log10(min(shown))))
    is_fixed = decimals <= _MOST_DECIMALS and max(shown) < _LARGEST_FIXED
    form = f".{decimals}f" if is_fixed else ".3e"

    def formatted(value: float) -> str:
        # Adding 0.0 turns -0.0 into 0.0.
        return "-" if math.isnan(value) else format(value + 0.0, form)

    return formatted


def money_format(amounts: Iterable[float]) -> Callable[[float], str]:
    """One format for amounts of money: whole units, or cents if all the amounts are small."""
    largest = max((abs(amount) for amount in amounts if math.isfinite(amount)), default=0.0)
    if 0 < largest < 1:
        return number
    decimals = 0 if largest >= 1_000 else 2

    def formatted(value: float) -> str:
        return "-" if math.isnan(value) else f"{round(value, decimals) + 0.0:,.{decimals}f}"

    return formatted


def _inert(cell: str) -> str:
    """The cell, marked as text if a spreadsheet would run it as a formula."""
    starts_a_formula = cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if starts_a_formula and not _FIGURE.fullmatch(cell) else cell


class Table(SimpleTable):
    """Rows of text. With a `header` it is a table of figures; without, of labels and values.

    Its columns are as wide as those of the rows `sized_by`, if given. `latex_rows` has the LaTeX
    of each cell of `rows`, for a table that has more to show there than its text. `groups` has
    the positions in `rows` before which a line is drawn. `centred` centres the figures in LaTeX.
    """

    # Tables that were saved before these existed have none.
    latex_rows: list[list[str]] | None = None
    groups: tuple[int, ...] = ()
    centred = False

    def __init__(
        self,
        rows: Sequence[Sequence[str]],
        header: Sequence[str] | None = None,
        title: str = "",
        sized_by: Sequence[Sequence[str]] = (),
        *,
        latex_rows: Sequence[Sequence[str]] | None = None,
        groups: Sequence[int] = (),
        centred: bool = False,
    ) -> None:
        self.header = None if header is None else list(header)
        all_rows = [header, *rows] if header else rows
        self.cells = [[" ".join(cell.splitlines()) for cell in row] for row in all_rows]
        self.latex_rows = None if latex_rows is None else [list(row) for row in latex_rows]
        self.groups = tuple(groups)
        self.centred = centred
        self._sized_by = sized_by or self.cells
        super().__init__(self.cells, title=title or None)

    @property
    def body(self) -> list[list[str]]:
        """The rows under the header."""
        return self.cells[1:] if self.header else self.cells

    def _is_label(self, column: int) -> bool:
        return column == 0 if self.header else column % 2 == 0

    @property
    def _widths(self) -> list[int]:
        return [max(map(len, column)) for column in zip(*self._sized_by)]

    def section(self, start: int, stop: int, title: str) -> "Table":
        """Some rows as a table of their own, with the same column widths."""
        latex_rows = None if self.latex_rows is None else self.latex_rows[start:stop]
        return Table(self.body[start:stop], self.header, title, self.cells, latex_rows=latex_rows)

    @property
    def natural_width(self) -> int:
        """The characters that a line needs, with two spaces between the columns."""
        return sum(self._widths) + 2 * (len(self._widths) - 1)

    def _ruled(self, lines: list[str], rule: str) -> list[str]:
        """The lines of `cells`, with `rule` under the header and between the groups."""
        before = set(self.groups)
        if self.header:
            before = {1, *(1 + position for position in self.groups)}
        ruled = list(lines)
        for position in sorted(before, reverse=True):
            ruled.insert(position, rule)
        return ruled

    def as_text(self, width: int = WIDTH, **unused: Any) -> str:
        width = max(width, self.natural_width)
        widths = self._widths
        figure_columns = [column for column in range(len(widths)) if not self._is_label(column)]
        for spare in range(width - self.natural_width):
            widths[figure_columns[spare % len(figure_columns)]] += 1

        def padded(column: int, cell: str) -> str:
            pad = cell.ljust if self._is_label(column) else cell.rjust
            return pad(widths[column])

        rows = ["  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in self.cells]
        lines = ["=" * width, *self._ruled(rows, "-" * width), "=" * width]
        if self.title:
            lines.insert(0, self.title.center(width).rstrip())
        return "\n".join(lines)

    def as_html(self, **unused: Any) -> str:
        lines = ['<table class="simpletable">']
        if self.title:
            lines.append(f"<caption>{html.escape(self.title)}</caption>")
        for position, row in enumerate(self.cells):
            is_header = bool(self.header) and position == 0
            cells = []
            for column, cell in enumerate(row):
                tag = "th" if is_header or self._is_label(column) else "td"
                cells.append(f"<{tag}>{html.escape(cell)}</{tag}>")
            lines.append(f"<tr>{''.join(cells)}</tr>")
        return "\n".join([*lines, "</table>"])

    def as_latex_tabular(self, center: bool = True, **unused: Any) -> str:
        cells = [[latex.text(cell) for cell in row] for row in self.cells]
        if self.latex_rows is not None:
            cells[len(cells) - len(self.latex_rows) :] = self.latex_rows
        rows = [" & ".join(row) + r" \\" for row in cells]
        columns = len(cells[0])
        figures = "c" if self.centred else "r"
        alignment = "".join("l" if self._is_label(column) else figures for column in range(columns))

        lines = [rf"\begin{{tabular}}{{{alignment}}}"]
        if self.title:
            lines.append(rf"\multicolumn{{{columns}}}{{c}}{{{latex.text(self.title)}}} \\")
        lines += [r"\hline", *self._ruled(rows, r"\hline"), r"\hline", r"\end{tabular}"]
        if center:
            lines = [r"\begin{center}", *lines, r"\end{center}"]
        return "\n".join(lines)

    def as_csv(self, **unused: Any) -> str:
        stream = io.StringIO()
        rows = [[self.title], *self.cells] if self.title else self.cells
        csv.writer(stream, lineterminator="\n").writerows(map(_inert, row) for row in rows)
        return stream.getvalue()


def estimates_table(
    names: Sequence[Any],
    figures: Array,
    alpha: float,
    use_t: bool,
    symbols: Sequence[str | None] | None = None,
) -> Table:
    """statsmodels' table of coefficients.

    `figures` has the estimate, error, statistic, p-value and two limits of each name. `symbols`
    has what stands for each name in LaTeX, or None where the name stays.
    """
    estimates, errors = figures[:, :2].T
    has_error = (errors > 0) & np.isfinite(errors)
    # An estimate needs no more digits than its error has.
    sizes = np.where(has_error, errors, estimates)
    form = common_format([*sizes, np.abs(estimates).max(initial=0)])
    rows = []
    for name, (estimate, error, statistic, pvalue, lower, upper) in zip(names, figures):
        if 0 < error < math.inf:
            cells = [form(error), f"{statistic:.3f}", f"{pvalue:.3f}", form(lower), form(upper)]
        else:
            cells = ["fixed" if error == 0 else form(error), "-", "-", "-", "-"]
        rows.append([str(name), form(estimate), *cells])

    latex_rows = None
    if symbols is not None:
        latex_rows = [
            [symbol or latex.text(name), *map(_latex_cell, cells)]
            for symbol, (name, *cells) in zip(symbols, rows)
        ]
    letter = "t" if use_t else "z"
    ends = [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]
    header = ["", "coef", "std err", letter, f"P>|{letter}|", *ends]
    return Table(rows, header, latex_rows=latex_rows)


def _latex_cell(cell: str) -> str:
    return latex.figure(cell) if _FIGURE.fullmatch(cell) else latex.text(cell)


def _adopted(table: SimpleTable) -> Table:
    """A table that one of statsmodels' own methods added, in our form."""
    rows = [[str(cell).strip() for cell in row] for row in table]
    return Table(rows, title=(table.title or "").strip())


class Report(Summary):
    """A statsmodels summary: `tables`, then `notes`."""

    def __init__(self, tables: Sequence[Table], notes: Sequence[str] = ()) -> None:
        super().__init__()
        self.tables = list(tables)
        self.extra_txt = "\n".join(notes) or None

    @property
    def notes(self) -> list[str]:
        """The remarks under the tables."""
        return (self.extra_txt or "").splitlines()

    def __repr__(self) -> str:
        return self.as_text()

    def add_table_params(
        self,
        res: Any,
        yname: Any = None,
        xname: Any = None,
        alpha: float = 0.05,
        use_t: bool = True,
    ) -> None:
        """Add the estimates of another fit, of this package or of statsmodels."""
        names = res.model.exog_names if xname is None else xname
        columns = [res.params, res.bse, res.tvalues, res.pvalues, res.conf_int(alpha)]
        table = estimates_table(names, np.column_stack(columns), alpha, use_t and res.use_t)
        table.title = yname
        self.tables.append(table)

    @property
    def _tables(self) -> list[Table]:
        """Every table in our form, without the empty ones unless all are."""
        ours = [table if isinstance(table, Table) else _adopted(table) for table in self.tables]
        return [table for table in ours if table.body] or ours

    def as_text(self) -> str:
        """The report as plain text, 78 characters wide or as wide as its figures need."""
        tables = self._tables
        width = max(WIDTH, *(table.natural_width for table in tables))
        lines: list[str] = []
        for table in tables:
            if lines and not table.title:
                lines.pop()  # the two tables share a border
            lines += table.as_text(width).split("\n")
        wrapper = textwrap.TextWrapper(
            width, initial_indent="* ", subsequent_indent="  ", break_on_hyphens=False
        )
        return "\n".join(lines + [wrapper.fill(note) for note in self.notes])

    def as_html(self) -> str:
        """The report as HTML: a table element for each table, and a paragraph for each note."""
        notes = [f"<p>{html.escape(note)}</p>" for note in self.notes]
        return "\n".join([table.as_html() for table in self._tables] + notes)

    def as_latex(self) -> str:
        """The report as LaTeX for the body of a document. It needs no package."""
        notes = [r"\noindent " + latex.text(note) for note in self.notes]
        return "\n\n".join([table.as_latex_tabular() for table in self._tables] + notes)

    def as_csv(self) -> str:
        """The report as comma-separated text, with a blank line after each table."""
        notes = Table([[note] for note in self.notes]).as_csv() if self.notes else ""
        return "\n".join([table.as_csv() for table in self._tables] + [notes])
