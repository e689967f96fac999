"""What a report says, whatever its format. All text here is plain text."""

import enum
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from .._input.messages import show_label

_SIGNIFICANT_DIGITS = 3


@dataclass(frozen=True)
class Style:
    """How a number is shown: with `decimals`, and on a page followed by a `symbol`.

    A workbook leaves the symbol out, since 2.3 shown as "2.3%" would be taken for 0.023. A number
    that `is_share` is a fraction, which both formats show as a percentage.
    """

    decimals: int
    symbol: str = ""
    is_share: bool = False

    @classmethod
    def fitting(cls, size: float, symbol: str = "") -> "Style":
        """The style that gives three significant digits to a number of this size."""
        if not size or not math.isfinite(size):
            return cls(2, symbol)
        leading = math.floor(math.log10(abs(size))) + 1
        return cls(max(0, _SIGNIFICANT_DIGITS - leading), symbol)

    @classmethod
    def of_prices(cls, prices: Iterable[float]) -> "Style":
        """Cents, or more decimals if the lowest price needs them for four significant digits."""
        lowest = min((price for price in prices if price > 0), default=100.0)
        return cls(max(2, cls.fitting(lowest / 10).decimals))

    def text(self, value: float) -> str:
        """The number as a page shows it. A missing one is a dash."""
        if math.isnan(value):
            return "\N{EN DASH}"
        shown = 100 * value if self.is_share else value
        # Adding 0.0 turns -0.0 into 0.0.
        digits = f"{round(shown, self.decimals) + 0.0:,.{self.decimals}f}"
        return digits.replace("-", "\N{MINUS SIGN}") + ("%" if self.is_share else self.symbol)


COUNT = Style(0)
SHARE = Style(1, is_share=True)


class Column(NamedTuple):
    """A column of numbers in a `style`, or without one of names and dates.

    A page draws a bar beside each of the first `bars` values.
    """

    heading: str
    values: Sequence[Any]
    style: Style | None = None
    bars: int = 0

    def text(self, row: int) -> str:
        """One cell, as a page shows it."""
        value = self.values[row]
        if self.style is not None:
            return self.style.text(float(value))
        return "" if is_missing(value) else show_label(value)


def is_missing(value: Any) -> bool:
    """Whether a cell is empty. A name may be a tuple, which pandas would test part by part."""
    return pd.isna(value) is True


class Place(enum.Enum):
    """Where a table stands."""

    EVERYWHERE = enum.auto()
    PAGE = enum.auto()  # an extract of a table that is given in full as well
    APPENDIX = enum.auto()  # at the end of a page, and in its section of a workbook
    WORKBOOK = enum.auto()  # on a sheet of its own; a page has a chart of it


@dataclass(frozen=True)
class Table:
    """Columns of one length. With `has_total`, the last row is the whole."""

    title: str
    columns: Sequence[Column]
    place: Place = Place.EVERYWHERE
    has_total: bool = False

    def __len__(self) -> int:
        return len(self.columns[0].values)


@dataclass(frozen=True)
class CurveChart:
    """The second column of a table against its first."""

    table: Table
    description: str


@dataclass(frozen=True)
class HistoryChart:
    """Returns against their value at risk and shortfall, in a table as `draw_risk` takes it.

    Its column "seen" marks the periods that were used in the estimation.
    """

    history: pd.DataFrame
    level: float
    quantity: str
    style: Style
    description: str


@dataclass(frozen=True)
class Section:
    """One topic. `basis` says whether its figures are forecasts, in sample or hypothetical."""

    title: str
    basis: str = ""
    paragraphs: Sequence[str] = ()
    tables: Sequence[Table] = ()
    chart: CurveChart | HistoryChart | None = None


class Number(NamedTuple):
    """A figure that stands alone."""

    label: str
    value: float
    style: Style
    meaning: str = ""

    @property
    def text(self) -> str:
        """The figure as a page shows it."""
        return self.style.text(self.value)


class Doubt(NamedTuple):
    """A warning, and the assets or the figures that it is about."""

    subject: str
    text: str


def once_for_each_cause(doubts: Iterable[Doubt]) -> list[Doubt]:
    """Of warnings that open with the same sentence, only those that are worded as the first.

    One bad price draws a warning for every figure, each with its own size of the effect.
    """
    first_wordings: dict[str, str] = {}
    kept = []
    for doubt in doubts:
        opening = doubt.text.partition(". ")[0]
        if first_wordings.setdefault(opening, doubt.text) == doubt.text:
            kept.append(doubt)
    return kept


def merged(doubts: Iterable[Doubt]) -> list[Doubt]:
    """Each text once, in the order of first mention, with all its subjects."""
    subjects: dict[str, dict[str, None]] = {}
    for subject, text in doubts:
        subjects.setdefault(text, {})[subject] = None
    return [Doubt(", ".join(names), text) for text, names in subjects.items()]


@dataclass(frozen=True)
class Document:
    """A whole report. `as_of` labels the last period of the data, and `unit` is a sentence."""

    title: str
    subject: str
    as_of: Any
    unit: str
    headlines: Sequence[Number]
    facts: Sequence[Number]
    warnings: Sequence[Doubt]
    sections: Sequence[Section]
