"""What a cell of a file is, and numbers written with either decimal mark."""

import datetime as dt
import numbers
import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from .._input.messages import locate
from .._input.numbers import GROUPED_THOUSANDS, is_missing_mark, is_number, plain_text, to_floats
from .._input.spellings import spells_a_date
from .._typing import Array

_CURRENCY = r"(?:USD|EUR|GB[PpX]|CHF|JPY|CAD|AUD|CNY|HKD|INR|BRL|SEK|NOK|DKK|PLN|kr|zł|Kč|円|元|₩)"
# An apostrophe tells a spreadsheet to keep text, and Japanese Excel saves the yen as a backslash.
_CURRENCY_MARK = re.compile(rf"^(?:{_CURRENCY}|(?:US|HK|[RAC])\$|['\\￥])\s*|\s*{_CURRENCY}$")
# A number that may be a whole one with a mark for thousands, or one with three decimals.
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_FIGURES = re.compile(r"[-+]?([\d.,' ]*\d)\s?[%KMBT]?")
_USUAL_NUMBER = {
    ".": re.compile(r"[$€£]?(\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?"),
    ",": re.compile(r"[$€£]?(\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d+)?"),
}
_TO_PYTHON = {".": str.maketrans("", "", ",$€£"), ",": str.maketrans(",", ".", ".$€£")}
_PLAIN_NUMBER = re.compile(r"\s*\d+([.,]\d*)?\s*")
_DATE_IN_DIGITS = re.compile(r"\s*\d+([./-])\d\d?\1\d")
ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T][\d:.]+)?")
# So many numbers that show one decimal mark settle it.
_DECISIVE_VOTES = 100
_SWAP_MARKS = str.maketrans(",.", ".,")


class UnclearDecimalMark(ValueError):
    """Every number may have three decimals, or a mark for thousands.

    `usual` is the decimal mark that such a file usually has.
    """

    def __init__(self, example: str, usual: str) -> None:
        super().__init__(example, usual)
        self.example = example
        self.usual = usual

    def __str__(self) -> str:
        return (
            f"A number such as {self.example!r} may have three decimals or a mark for thousands, "
            "and the others do not settle it. Pass decimal='.' or decimal=',' to say which is the "
            "decimal mark."
        )


class NotANumber(ValueError):
    """A cell that is no number: the `finding`, and the argument of `read_prices` that mends it."""

    def __init__(self, finding: str, remedy: str) -> None:
        super().__init__(finding, remedy)
        self.finding = finding
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.finding}. {self.remedy}"


def is_blank(cell: Any) -> bool:
    """Whether a cell holds nothing at all."""
    return not cell.strip() if isinstance(cell, str) else bool(pd.isna(cell))


def is_date_cell(cell: Any) -> bool:
    """Whether a cell is a date, or text that spells one. A number such as 20240112 is neither."""
    if isinstance(cell, str):
        return not _PLAIN_NUMBER.fullmatch(cell) and _spells_a_date(cell)
    return isinstance(cell, dt.date | np.datetime64 | pd.Period) and not pd.isna(cell)


@lru_cache(maxsize=1024)  # the top rows are looked at several times
def _spells_a_date(text: str) -> bool:
    return bool(ISO_DATE.fullmatch(text)) or spells_a_date(text)


def is_number_cell(cell: Any) -> bool:
    """Whether a cell is a number, or text that spells one."""
    if isinstance(cell, str):
        if _PLAIN_NUMBER.fullmatch(cell):
            return True
        return not _DATE_IN_DIGITS.match(cell) and is_number(_without_currency(cell))
    return isinstance(cell, numbers.Number) and not pd.isna(cell)


def is_word_cell(cell: Any) -> bool:
    """Whether a cell is text other than a number, a date or a mark for a missing value."""
    if not isinstance(cell, str) or is_missing_mark(cell):
        return False
    return not is_number_cell(cell) and not is_date_cell(cell)


def decimal_mark(cells: Iterable[Any], points_are_decimal: bool) -> str:
    """The decimal mark that these cells show.

    Where every number can be read either way, as 1.234 can, the mark is a point if
    `points_are_decimal`, and otherwise the user is asked.
    """
    votes: Counter[str] = Counter()
    undecided = []
    below_a_thousand = False
    for cell in cells:
        found = _FIGURES.fullmatch(plain_text(_without_currency(cell))) if _is_text(cell) else None
        if found is None:
            continue
        if _EITHER_WAY.fullmatch(found[1]):
            undecided.append(found[1])
        elif re.fullmatch(r"9\d\d", found[1]):
            below_a_thousand = True
        else:
            votes.update(_mark_shown_by(found[1]))
        if abs(votes["."] - votes[","]) >= _DECISIVE_VOTES:
            break
    if votes or not undecided:
        return "," if votes[","] > votes["."] else "."
    example = undecided[0]
    # A price that passes from 998 to 1,002 shows that the mark is for thousands.
    if below_a_thousand and any(re.match(r"1[.,]0", text) for text in undecided):
        return "." if "," in example else ","
    if points_are_decimal and not any("," in text for text in undecided):
        return "."
    raise UnclearDecimalMark(example, usual="." if points_are_decimal else ",")


def read_numbers(
    values: pd.Series, decimal: str, missing: list[Any], what: str, index: pd.Index | None
) -> Array:
    """A column as floats, with NaN for the `missing` marks. Other text is an error."""
    if values.dtype.kind in "fiubMmc":
        found = to_floats(values, what, index)
    else:
        found = _from_text(values.mask(values.isin(missing)), decimal, what, index)
    codes = [float(mark) for mark in missing if re.fullmatch(r"-?\d+(\.\d+)?", str(mark))]
    return np.where(np.isin(found, codes), np.nan, found) if codes else found


def numbers_where_possible(values: pd.Series, decimal: str) -> Array:
    """A column as floats, with NaN for whatever is no finite number."""
    found = np.array([_any_number(cell, decimal) for cell in values], dtype=float)
    return np.where(np.isfinite(found), found, np.nan)


def _from_text(values: pd.Series, decimal: str, what: str, index: pd.Index | None) -> Array:
    """Usual numbers are converted directly, and only the rest go the slow and general way."""
    cells = values.to_numpy(dtype=object)
    is_usual = _USUAL_NUMBER[decimal].fullmatch
    usual = np.array([isinstance(cell, str) and bool(is_usual(cell)) for cell in cells], dtype=bool)
    found = np.full(len(cells), np.nan)
    found[usual] = [float(cell.translate(_TO_PYTHON[decimal])) for cell in cells[usual]]
    rest = np.flatnonzero(~usual & values.notna().to_numpy())
    for row in rest.tolist():
        number = _any_number(cells[row], decimal)
        if number is None:
            among_numbers = any(map(is_number_cell, cells))
            _refuse_cell(cells[row], row, decimal, what, index, among_numbers)
            return to_floats(values, what, index)
        found[row] = number
    return to_floats(found, what, index)


def _any_number(cell: Any, decimal: str) -> float | None:
    """A cell as a number, whatever its sign, currency or grouping; None if it is none."""
    if is_missing_mark(cell):
        return np.nan
    text = plain_text(_without_currency(str(cell)))
    if decimal == "," and isinstance(cell, str):
        text = text.translate(_SWAP_MARKS)
    if GROUPED_THOUSANDS.fullmatch(text):
        text = re.sub(r"[, ']", "", text)
    try:
        return float(text)
    except ValueError:
        return None


def _refuse_cell(
    cell: Any, row: int, decimal: str, what: str, index: pd.Index | None, among_numbers: bool
) -> None:
    """Refuse a cell that an argument of `read_prices` can mend. `to_floats` judges any other."""
    found = f"{what} has {cell!r} at {locate(index, row)}, which is not a number"
    if re.fullmatch(r"[-+]?[\d.,]+", str(cell).strip()):
        raise NotANumber(
            f"{found} if the decimal mark is {decimal!r}", "Correct it, or pass the right decimal=."
        )
    if among_numbers and not re.search(r"^#|[;\t|%]", str(cell)):
        raise NotANumber(found, f"If it marks a missing price, pass na_values=[{cell!r}].")


def _is_text(cell: Any) -> bool:
    return isinstance(cell, str) and bool(cell)


def _without_currency(cell: str) -> str:
    return _CURRENCY_MARK.sub("", cell.strip())


def _mark_shown_by(figures: str) -> list[str]:
    """The decimal mark that one number proves, in a list of one or none."""
    marks = re.findall(r"[.,]", figures)
    if len(marks) == 1 or len(set(marks)) == 2:
        return marks[-1:]
    if marks and re.fullmatch(r"\d{1,3}([.,]\d{2,3})*[.,]\d{3}", figures):
        return ["," if marks[0] == "." else "."]
    return []
