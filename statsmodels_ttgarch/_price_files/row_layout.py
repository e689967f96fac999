"""Which rows of a file are its title, its header, its records and its footer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from .cells import is_blank, is_date_cell, is_number_cell, is_word_cell
from .vocabulary import asset_rank, names_dates, term_of

Row = Sequence[Any]

# The header must lie within so many rows of the top.
TOP_ROWS = 300
_TYPICAL_ROWS = 30
_COLUMNS_INSPECTED = 40


@dataclass(frozen=True)
class Records:
    """What a file's records look like: the columns with numbers, and the one with dates."""

    number_columns: tuple[int, ...]
    date_column: int | None

    @classmethod
    def of(cls, top: Sequence[Row]) -> "Records | None":
        """From the lowest rows that hold a number; None if there are none."""
        typical = typical_rows(top)
        if not typical:
            return None
        width = min(max(map(len, typical)), _COLUMNS_INSPECTED)
        dates = [at for at in range(width) if _mostly(is_date_cell, typical, at)]
        numbers = [at for at in range(width) if _mostly(is_number_cell, typical, at)]
        return cls(tuple(numbers), dates[0] if dates else None)

    def includes(self, row: Row) -> bool:
        """Whether a row is a record with a number in it."""
        if self.date_column is not None:
            return is_date_cell(_cell(row, self.date_column)) and any(map(is_number_cell, row))
        cells = [_cell(row, at) for at in self.number_columns]
        words = sum(map(is_word_cell, cells))
        return bool(cells) and is_number_cell(cells[0]) and 2 * words <= len(cells)

    def first(self, top: Sequence[Row]) -> int:
        """The position of the first record."""
        filled = [at for at, row in enumerate(top) if not is_blank_row(row)]
        records = [at for at in filled if self.includes(top[at])]
        if not records:
            return len(top)
        start = records[0]
        # Notes such as "Account, 12345" look like records, but the header is still to come.
        for at in filled:
            if start < at < records[-1] and _is_header_below(top[at], top[:at]):
                start = next(record for record in records if record > at)
                break
        while start > 0 and self._is_flawed_record(top, start - 1):
            start -= 1
        return start

    def may_end_with(self, row: Row) -> bool:
        """Whether a row at the end is a record, if perhaps a flawed one, and not a note."""
        if self.date_column is None:
            first = _cell(row, 0)
            if self.number_columns[:1] == (0,):
                return any(map(is_number_cell, row)) and not is_word_cell(first)
            # A row may name an asset and lack its number, but a note has several words.
            names_an_asset = len(row) > 1 and len(str(first or "").split()) == 1
            return any(map(is_number_cell, row)) or names_an_asset
        key = _cell(row, self.date_column)
        if is_date_cell(key):
            return sum(not is_blank(cell) for cell in row) > 1
        is_summary = is_word_cell(key) and not key.strip()[0].isdigit()
        return any(map(is_number_cell, row)) and not is_summary

    def _is_flawed_record(self, top: Sequence[Row], at: int) -> bool:
        """A row under the header that has no price, or a date that is mistyped or left out."""
        row = top[at]
        if self.date_column is None:
            header_is_above = at > 0 and _names_columns(top[at - 1]) and _filled(top[at - 1]) > 1
            return header_is_above and not _names_columns(row)
        key = _cell(row, self.date_column)
        if is_date_cell(key):
            return at > 0 or not any(map(is_word_cell, row))
        is_mistyped = is_blank(key) or str(key).strip()[0].isdigit()
        has_numbers = any(is_number_cell(_cell(row, column)) for column in self.number_columns)
        return at > 0 and is_mistyped and has_numbers and _filled(top[at - 1]) > 1


def typical_rows(top: Sequence[Row]) -> list[Row]:
    """The lowest rows that hold a number, which lie well below any title."""
    found: list[Row] = []
    for row in reversed(top):
        if len(found) < _TYPICAL_ROWS and any(map(is_number_cell, row)):
            found.append(row)
    return found


def is_blank_row(row: Row) -> bool:
    """Whether a row holds nothing at all."""
    return all(map(is_blank, row))


def header_rows(above: Sequence[Row], width: int) -> list[list[Any]]:
    """Of the rows above the records, the one or two that name the columns, top one first.

    There are two where one names the fields and the other the assets.
    """
    block = [_padded(row, width) for row in _last_block(above, width)]
    if not block:
        return []
    with_fields = [row for row in block if _has_a_close(row)]
    if with_fields:
        names = with_fields[-1]
    else:
        full = [row for row in block if _filled(row[1:]) == max(_filled(r[1:]) for r in block)]
        names = next((row for row in reversed(full) if _names_columns(row)), full[0])
    others = [filled_rightward(row) for row in reversed(block) if row not in [*with_fields, names]]
    tickers = [
        row for row in others if asset_rank(row[0]) is not None or _repeats_under(row, names)
    ]
    # A workbook merges the cells of a field that stands above several tickers.
    if with_fields and tickers and len(set(tickers[0][1:])) > 1:
        names = filled_rightward(names)
    # Below several rows of names, pandas gives that of the dates a row of its own.
    if len(block) > 1 and _filled(above[-1]) == 1 and names_dates(above[-1][0]):
        names = [above[-1][0], *names[1:]]
    named = [cell for cell in names if not is_blank(cell)]
    if len(set(named)) < len(named):
        return [*(tickers or _telling_apart(others, names))[:1], names]
    if with_fields and tickers and len(set(tickers[0][1:])) == 1:
        return [tickers[0], names]
    return [names]


def filled_rightward(row: Row) -> list[Any]:
    """A row of tickers that each stand once above their several columns, with each repeated."""
    cells = ["" if is_blank(cell) else cell for cell in row]
    if not any(cells[1:]):  # a title
        return cells
    for at in range(1, len(cells)):
        if cells[at] == "":
            cells[at] = cells[at - 1]
    return cells


def _repeats_under(row: Row, fields: Row) -> bool:
    """Whether a row has the same tickers under each of the fields, which are merged cells."""
    starts = [at for at in range(1, len(fields)) if fields[at] != ""]
    groups = {tuple(row[start:end]) for start, end in pairwise([*starts, len(fields)])}
    return len(starts) > 1 and len(groups) == 1 and len(set(*groups)) > 1


def _last_block(above: Sequence[Row], width: int) -> list[Row]:
    """The last run of rows that have something beyond their first cell."""
    block: list[Row] = []
    for row in reversed(above):
        if _filled(row[1:]) or (width == 1 and _filled(row) and not block):
            block.insert(0, row)
        elif block:
            break
    return block


def _telling_apart(rows: Sequence[list[Any]], names: Row) -> list[list[Any]]:
    """The rows, with those first that best tell columns of one name apart."""
    useful = [row for row in rows if len(set(zip(row, names))) > len(set(names))]
    return sorted(useful, key=lambda row: -len(set(zip(row, names))))


def _has_a_close(row: Row) -> bool:
    terms = [term for term in map(term_of, row[1:] or row) if term is not None]
    closes = [term for term in terms if term.is_close]
    return bool(closes) and (3 * len(terms) >= _filled(row[1:]) or not closes[0].doubtful)


def _names_columns(row: Row) -> bool:
    """Whether a row starts with the name of a column of dates or of assets."""
    first = _cell(row, 0)
    return not is_blank(first) and (names_dates(first) or asset_rank(first) is not None)


def _is_header_below(row: Row, above: Sequence[Row]) -> bool:
    """Whether a row names columns, and none above it does."""
    if any(map(is_number_cell, row)) or any(map(is_date_cell, row)) or _filled(row) < 2:
        return False
    if _filled(row) > max(map(_filled, above)):
        return True
    return _names_columns(row) and not any(map(_names_columns, above)) and len(above) < 10


def _mostly(test: Callable[[Any], bool], rows: Sequence[Row], at: int) -> bool:
    cells = [_cell(row, at) for row in rows if not is_blank(_cell(row, at))]
    return bool(cells) and 2 * sum(map(test, cells)) >= max(len(cells), len(rows) / 2)


def _cell(row: Row, at: int) -> Any:
    return row[at] if at < len(row) else ""


def _filled(row: Row) -> int:
    return sum(not is_blank(cell) for cell in row)


def _padded(row: Row, width: int) -> list[Any]:
    cells = [_cell(row, at) for at in range(width)]
    return ["" if is_blank(cell) else _trimmed(cell) for cell in cells]


def _trimmed(cell: Any) -> Any:
    return cell.strip() if isinstance(cell, str) else cell
