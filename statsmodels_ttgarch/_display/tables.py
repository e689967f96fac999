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

WIDTH = 78
# Beyond these, six columns of figures no longer fit the width, and all take exponents.
_MOST_DECIMALS, _LARGEST_FIXED = 6, 1e5
_LATEX = str.maketrans(
    {symbol: "\\" + symbol for symbol in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)


def number(value: float) -> str:
    """A figure that stands alone, with at least three significant digits whatever its size."""
    return "0" if value == 0 else common_format([value])(value)


def common_format(sizes: Iterable[float]) -> Callable[[float], str]:
    """One format for a column or a table, in which each of `sizes` has three significant digits."""
    shown = [abs(size) for size in sizes if size and math.isfinite(size)] or [1.0]
    decimals = max(4, 2 - math.floor(math.log10(min(shown))))
    form = f".{decimals}f" if decimals <= _MOST_DECIMALS and max(shown) < _LARGEST_FIXED else ".3e"
    return lambda value: "-" if math.isnan(value) else format(value + 0.0, form)


def _inert(cell: str) -> str:
    """Marks as text what a spreadsheet would run as a formula."""
    is_figure = re.fullmatch(r"\s*[-+]?(inf|[\d.]*(e[-+]\d+)?)\s*", cell)
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) and not is_figure else cell


class Table(SimpleTable):
    """Rows of text. With a `header` it is a table of figures; without, of labels and values."""

    def __init__(
        self,
        rows: Sequence[Sequence[str]],
        header: Sequence[str] | None = None,
        title: str = "",
        sized_by: Sequence[Sequence[str]] = (),
    ) -> None:
        self.header = None if header is None else list(header)
        self.cells = [
            [" ".join(cell.splitlines()) for cell in row]
            for row in ([header] if header else []) + list(rows)
        ]
        self._sized_by = sized_by or self.cells
        super().__init__(self.cells, title=title or None)

    def _is_label(self, column: int) -> bool:
        return column == 0 if self.header else column % 2 == 0

    @property
    def _widths(self) -> list[int]:
        return [max(map(len, column)) for column in zip(*self._sized_by)]

    def section(self, start: int, stop: int, title: str) -> "Table":
        """Some rows as a table of their own, with the same column widths."""
        return Table(self.cells[1 + start : 1 + stop], self.header, title, self.cells)

    @property
    def natural_width(self) -> int:
        return sum(self._widths) + 2 * (len(self._widths) - 1)

    def as_text(self, width: int = WIDTH, **unused: Any) -> str:
        widths, width = self._widths, max(width, self.natural_width)
        stretchy = [i for i in range(len(widths)) if not self._is_label(i)]
        for extra in range(width - self.natural_width):
            widths[stretchy[extra % len(stretchy)]] += 1
        lines = [
            "  ".join(
                cell.ljust(size) if self._is_label(i) else cell.rjust(size)
                for i, (cell, size) in enumerate(zip(row, widths))
            ).rstrip()
            for row in self.cells
        ]
        if self.header:
            lines.insert(1, "-" * width)
        title = [self.title.center(width).rstrip()] if self.title else []
        return "\n".join([*title, "=" * width, *lines, "=" * width])

    def as_html(self, **unused: Any) -> str:
        lines = ['<table class="simpletable">']
        lines += [f"<caption>{html.escape(self.title)}</caption>"] if self.title else []
        for position, row in enumerate(self.cells):
            tags = [
                "th" if self._is_label(i) or (self.header and position == 0) else "td"
                for i in range(len(row))
            ]
            lines.append(
                "<tr>"
                + "".join(f"<{t}>{html.escape(c)}</{t}>" for t, c in zip(tags, row))
                + "</tr>"
            )
        return "\n".join([*lines, "</table>"])

    def as_latex_tabular(self, center: bool = True, **unused: Any) -> str:
        columns = "".join("l" if self._is_label(i) else "r" for i in range(len(self.cells[0])))
        lines = [" & ".join(cell.translate(_LATEX) for cell in row) + r" \\" for row in self.cells]
        if self.header:
            lines.insert(1, r"\hline")
        title = rf"\multicolumn{{{len(columns)}}}{{c}}{{{(self.title or '').translate(_LATEX)}}} \\"
        lines = [
            rf"\begin{{tabular}}{{{columns}}}",
            *[title] * bool(self.title),
            r"\hline",
            *lines,
            r"\hline",
            r"\end{tabular}",
        ]
        return "\n".join([r"\begin{center}", *lines, r"\end{center}"] if center else lines)

    def as_csv(self, **unused: Any) -> str:
        stream = io.StringIO()
        rows = [[self.title]] * bool(self.title) + self.cells
        csv.writer(stream, lineterminator="\n").writerows(map(_inert, row) for row in rows)
        return stream.getvalue()


def estimates_table(names: Sequence[Any], figures: Array, alpha: float, use_t: bool) -> Table:
    """`figures` has the estimate, error, statistic, p-value and two limits of each name."""
    letter, rows = "t" if use_t else "z", []
    # An estimate needs no more digits than its error has.
    sizes = [error if 0 < error < math.inf else value for value, error in figures[:, :2]]
    form = common_format([*sizes, np.abs(figures[:, 0]).max(initial=0)])
    for name, (value, error, z, p, *limits) in zip(names, figures):
        cells = [form(error), f"{z:.3f}", f"{p:.3f}", *map(form, limits)]
        if not 0 < error < math.inf:
            cells = ["fixed" if error == 0 else form(error), "-", "-", "-", "-"]
        rows.append([str(name), form(value), *cells])
    ends = [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]
    return Table(rows, ["", "coef", "std err", letter, f"P>|{letter}|", *ends])


def _adopted(table: SimpleTable) -> Table:
    """A table that one of statsmodels' own methods added, in our form."""
    rows = [[str(cell).strip() for cell in row] for row in table]
    return Table(rows, title=(table.title or "").strip())


class Report(Summary):
    """A statsmodels summary: `tables`, then `notes`."""

    def __init__(self, tables: Sequence[Table], notes: Sequence[str] = ()) -> None:
        super().__init__()
        self.tables, self.extra_txt = list(tables), "\n".join(notes) or None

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
        ours = [table if isinstance(table, Table) else _adopted(table) for table in self.tables]
        return [table for table in ours if len(table.cells) > bool(table.header)] or ours

    def as_text(self) -> str:
        width = max(WIDTH, *(table.natural_width for table in self._tables))
        blocks = [table.as_text(width) for table in self._tables]
        for i, following in enumerate(self._tables[1:]):
            blocks[i] = blocks[i] if following.title else blocks[i].rsplit("\n", 1)[0]
        wrap = textwrap.TextWrapper(
            width, initial_indent="* ", subsequent_indent="  ", break_on_hyphens=False
        )
        return "\n".join(blocks + [wrap.fill(note) for note in self.notes])

    def as_html(self) -> str:
        notes = [f"<p>{html.escape(note)}</p>" for note in self.notes]
        return "\n".join([table.as_html() for table in self._tables] + notes)

    def as_latex(self) -> str:
        notes = [r"\noindent " + note.translate(_LATEX) for note in self.notes]
        return "\n\n".join([table.as_latex_tabular() for table in self._tables] + notes)

    def as_csv(self) -> str:
        notes = Table([[note] for note in self.notes]).as_csv() if self.notes else ""
        return "\n".join([table.as_csv() for table in self._tables] + [notes])
