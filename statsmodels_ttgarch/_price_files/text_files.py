"""A table from delimited text."""

import csv
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import pandas as pd

from .._input.messages import warn
from .._input.numbers import MISSING_MARKS
from .cells import ISO_DATE, decimal_mark, is_blank, is_date_cell, is_number_cell, is_word_cell
from .decoding import as_utf8
from .raw_table import RawTable, columns_under, skipped_rows_note
from .read_options import ReadOptions
from .row_layout import TOP_ROWS, Records, Row, header_rows, is_blank_row, typical_rows
from .vocabulary import term_of

# A comma may be a decimal mark and a space part of a date, so those two come last.
_SEPARATORS = "\t;|, "
_LINES_FOR_A_SEPARATOR = 30
_SAMPLE_ROWS = 60
_CELLS_FOR_A_DECIMAL_MARK = 4_000
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?\r?\n?')  # a first line for Excel
_STANDARD_DATE = re.compile(rf"{ISO_DATE.pattern}(Z|\+00:00)?|\d{{8}}[ T]\d{{6}}")
_BYTES_INSPECTED = 4_000
_FORMULA_QUOTE = re.compile(rb'(^|[,;\t])="', re.MULTILINE)
_QUOTED_ROW = re.compile(rb'^"((?:[^"\n]|"")*)"(?=\r?$)', re.MULTILINE)
_MARKS = sorted({form for mark in MISSING_MARKS for form in (mark, mark.upper(), mark.title())})


class _Body(NamedTuple):
    """The records are the `text` from `start` on. Slicing it there would copy a large file."""

    text: bytes
    start: int

    def has(self, part: bytes) -> bool:
        return self.text.find(part, self.start) >= 0

    def stream(self) -> io.BytesIO:
        stream = io.BytesIO(self.text)
        stream.seek(self.start)
        return stream


def text_table(data: bytes | str, options: ReadOptions) -> RawTable:
    """The records of a text file, under their header."""
    text, guessed_encoding = as_utf8(data, options.encoding)
    text = _without_spreadsheet_quotes(text)
    stream = io.BytesIO(text)
    skipped = sum(len(line) for line in islice(stream, options.skiprows))
    raw_lines = list(islice(stream, TOP_ROWS))
    lines = [line.decode() for line in raw_lines]
    _require_a_table(lines)
    sep = options.sep or _separator(lines)
    if _DECLARED_SEPARATOR.fullmatch(lines[0]):
        lines[0] = ""
    top, line_counts = _split(lines, sep)
    records = Records.of(top)
    first = len(top) if records is None else records.first(top)
    if records is None or first == len(top):
        raise ValueError(
            f"The file has no rows of numbers in its first {TOP_ROWS} lines. If they start further "
            f"down, pass skiprows=; if its separator is not {sep!r}, pass sep=."
        )
    first_line = line_counts[first - 1] if first else 0
    start = skipped + sum(map(len, raw_lines[:first_line]))
    sample = list(islice(filter(records.includes, top[first:]), _SAMPLE_ROWS))
    header_lines = [row for row in top[:first] if not is_blank_row(row)][-1:]
    width = max(map(len, header_lines + sample))
    end, footer_lines = _end_of_records(text, start, sep, records, sample)
    headers = _headers(top[:first], sample, width, sep)
    body = _Body(text[:end], start)
    cells = _cells_from_all_along(body, sample, sep)
    decimal = options.decimal or decimal_mark(cells, points_are_decimal=sep != ";")
    frame = _parsed(body, sep, decimal, sample, width, options.skiprows + first_line)
    values = [_days_without_a_zone(frame[position]) for position in range(width)]

    notes = []
    if guessed_encoding:
        notes.append(f"The encoding was taken to be {guessed_encoding}; encoding= sets another.")
    title_lines = sum(not is_blank_row(row[1:] if headers[1:] else row) for row in top[:first])
    notes += skipped_rows_note(title_lines - len(headers), footer_lines)
    if not headers:
        notes.append("There is no header, so the columns are numbered from 0.")
    if decimal == ",":
        notes.append("The decimal mark is a comma.")
    return RawTable(columns_under(headers, values), None, decimal, True, tuple(notes))


def _without_spreadsheet_quotes(text: bytes) -> bytes:
    """Undo ="cell", which keeps a spreadsheet from converting it, and quotes around whole rows.

    A spreadsheet that expects semicolons puts each row of a CSV file in one cell, and saves it so.
    """
    top = text[:_BYTES_INSPECTED]
    if _FORMULA_QUOTE.search(top):
        return _FORMULA_QUOTE.sub(rb'\1"', text)
    if top.count(b"\n") > 1 and all(map(_is_a_quoted_row, top.splitlines()[:-1])):
        return _QUOTED_ROW.sub(lambda row: row[1].replace(b'""', b'"'), text)
    return text


def _is_a_quoted_row(line: bytes) -> bool:
    """One number such as "1,234.5" is no row."""
    quoted = _QUOTED_ROW.fullmatch(line)
    if quoted is None or not re.search(rb"[,;\t]", line):
        return False
    return not is_number_cell(quoted[1].decode())


def _require_a_table(lines: Sequence[str]) -> None:
    start = "".join(lines[:20]).lstrip()[:2000]
    if not start and not "".join(lines).strip():
        raise ValueError("The file is empty. If it is a buffer that was read before, seek(0) it.")
    if re.match(r"<(!doctype|html|\?xml|table)", start, re.I):
        raise ValueError(
            "The file is a web page or XML, not a table; a download that fails often saves one. "
            "Save the prices as CSV or xlsx."
        )
    if re.match(r"\{|\[\s*[\[{]", start):
        raise ValueError("The file is JSON. Read it with pandas.read_json, and pass that frame.")
    if "\0" in start:
        raise ValueError(
            "The file is neither text, xlsx nor Parquet. If it is text, pass its encoding=."
        )


def _split(lines: Sequence[str], sep: str) -> tuple[list[list[str]], list[int]]:
    """The rows, and the number of lines that have been read after each."""
    if sep == " ":
        lines = [line.strip() for line in lines]
    reader = csv.reader(lines, delimiter=sep, skipinitialspace=True)
    rows = []
    line_counts = []
    try:
        for row in reader:
            rows.append(row)
            line_counts.append(reader.line_num)
    except csv.Error as error:
        raise ValueError(f"The file is not a table of text ({error}).") from None
    return rows, line_counts


def _separator(lines: Sequence[str]) -> str:
    declared = _DECLARED_SEPARATOR.fullmatch(lines[0])
    if declared:
        return declared[1]
    with_digits = [line for line in lines if re.search(r"\d", line)][-_LINES_FOR_A_SEPARATOR:]
    for sep in _SEPARATORS:
        rows = [_split([line], sep)[0][0] for line in with_digits]
        split = [row for row in rows if len(row) > 1 and any(map(is_number_cell, row))]
        if split and 2 * len(split) >= len(rows):
            return sep
    return ","


def _end_of_records(
    text: bytes, start: int, sep: str, records: Records, sample: Sequence[Row]
) -> tuple[int, int]:
    """Where the last record ends, and how many lines of notes follow it."""
    end = len(text)
    footer_lines = 0
    widths = {len(row) for row in sample[:-1]}
    while end > start:
        line_start = max(text.rfind(b"\n", start, end - 1) + 1, start)
        line = text[line_start:end].decode()
        row = _split([line], sep)[0][0]
        is_cut_off = len(widths) == 1 and len(row) < min(widths) and not line.endswith("\n")
        if records.may_end_with(row) and is_cut_off:
            warn(f"The file ends in the middle of a row, {line!r}, which is left out.")
        elif records.may_end_with(row):
            break
        elif not is_blank_row(row):
            footer_lines += 1
        if footer_lines > TOP_ROWS:  # these are no notes, and the checks that follow will say why
            return len(text), 0
        end = line_start
    return end, footer_lines


def _headers(above: Sequence[Row], sample: Sequence[Row], width: int, sep: str) -> list[list[Any]]:
    lowest = next((row for row in reversed(above) if not is_blank_row(row)), [])
    used = max(_used_width(row) for row in sample)
    named = max((len(row) for row in above), default=0)
    widest = max(sample, key=_used_width)
    if 1 < named < used and sep == "," and not is_word_cell(widest[used - 1]):
        raise ValueError(
            f"The header has {named} columns, but the row {sep.join(widest)!r} has {used}. If its "
            "numbers hold commas, save the file with quotes around them or with another separator."
        )
    if sep == " " and len(lowest) > max(map(len, sample)):
        above = [_with_names_rejoined(lowest, max(map(len, sample)))]
    elif len(lowest) == named == used - 1 and sep != "," and not is_word_cell(sample[0][-1]):
        above = [["", *lowest]]  # R gives no header to its column of row names
    return header_rows(above, width)


def _with_names_rejoined(words: Row, count: int) -> list[str]:
    """A header that was split at spaces, with names such as "Adj Close" whole again."""
    names: list[str] = []
    for word in words:
        if names and term_of(f"{names[-1]} {word}") is not None:
            names[-1] += f" {word}"
        else:
            names.append(word)
    if len(names) != count:
        raise ValueError(
            f"The rows have {count} cells between spaces, but the header {' '.join(words)!r} has "
            f"{len(names)}. Put quotes around names with spaces, or pass over the line with "
            "skiprows= and choose with column=."
        )
    return names


def _used_width(row: Row) -> int:
    return next(at + 1 for at in reversed(range(len(row))) if not is_blank(row[at]))


def _cells_from_all_along(body: _Body, sample: Sequence[Row], sep: str) -> Iterator[str]:
    """Cells to judge the decimal mark by. A price may pass 1,000 anywhere in the file."""
    count = _CELLS_FOR_A_DECIMAL_MARK // len(sample[0]) + 1
    for row in sample[:count]:
        yield from row
    text = body.text
    step = max((len(text) - body.start) // count, len(sample[0]) * 8)
    for offset in range(body.start, len(text), step):
        start = text.find(b"\n", offset) + 1
        end = text.find(b"\n", start)
        if 0 < start < end:
            yield from _split([text[start:end].decode()], sep)[0][0]


def _thousands_mark(body: _Body, sep: str, decimal: str) -> str | None:
    """The mark that read_csv may skip in numbers. It checks no grouping, so that is done here."""
    mark = "," if decimal == "." else "."
    if mark == sep:
        is_used = body.has(b'"')
        misplaced = rb'"\d+,(?!\d{3}\D)'
    else:
        is_used = body.has(mark.encode())
        # Dates such as 31.12.2018 have points too, and are kept as text.
        misplaced = rb"\%b(?!\d{3}\D|\d\d\.\d|(?:19|20)\d\d\D)" % mark.encode()
    return mark if is_used and not re.compile(misplaced).search(body.text, body.start) else None


def _parsed(
    body: _Body, sep: str, decimal: str, sample: Sequence[Row], width: int, lines_above: int
) -> pd.DataFrame:
    examples = typical_rows(sample)[:5]
    cells = [[row[at] for row in examples if at < len(row)] for at in range(width)]
    as_dates = [at for at in range(width) if _are_standard_dates(cells[at], body)]
    as_text = [at for at in range(width) if at not in as_dates and _is_text(cells[at])]
    marks = {at: [""] if at in as_text + as_dates else _MARKS for at in range(width)}
    # Skipping spaces slows the parser. Those of a stray cell are stripped later.
    top = body.text[body.start : body.start + _BYTES_INSPECTED]
    is_padded = body.has(b'"') or top.startswith(b" ") or f"{sep} ".encode() in top
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            # A column with a stray word comes back as numbers and text, and is read later.
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            return pd.read_csv(
                body.stream(),
                sep=r"\s+" if sep == " " else sep,
                header=None,
                names=range(width),
                index_col=False,
                dtype=dict.fromkeys(as_text, str),
                parse_dates=as_dates,
                date_format="ISO8601",
                thousands=_thousands_mark(body, sep, decimal),
                decimal=decimal if decimal != sep else "\0",
                na_values=marks,
                keep_default_na=False,
                skipinitialspace=is_padded,
            )
    except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
        found = re.search(r"in line (\d+), saw (\d+)", str(error))
        cause = str(error).strip()
        if found:
            cause = f"line {int(found[1]) + lines_above} has {found[2]} cells, not {width}"
        raise ValueError(
            f"The file cannot be split into columns at {sep!r}: {cause}. Correct the line, or "
            "pass the right sep=."
        ) from None


def _are_standard_dates(cells: Sequence[str], body: _Body) -> bool:
    """Whether read_csv can parse these by itself, which is far quicker."""
    if not cells or not all(map(_STANDARD_DATE.fullmatch, cells)):
        return False
    # London has the offset of UTC, but only in winter.
    return not (cells[0].endswith("+00:00") and body.has(b"+01:00"))


def _days_without_a_zone(values: pd.Series) -> pd.Series:
    """Midnight in UTC stands for that day."""
    if isinstance(values.dtype, pd.DatetimeTZDtype) and pd.Index(values.dropna()).is_normalized:
        return values.dt.tz_localize(None)
    return values


def _is_text(cells: Sequence[str]) -> bool:
    """Words, dates and codes such as 0005 are kept as they are written."""
    has_codes = any(re.fullmatch(r"0\d+", cell) for cell in cells)
    return has_codes or any(map(is_word_cell, cells)) or any(map(is_date_cell, cells))
