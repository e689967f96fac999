"""A report as it is being written: the parts that a single fit and a portfolio share."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from .._input.calendars import Calendar, Frequency
from .._input.messages import collecting, warn
from .._risk import engine
from .._risk.measures import EXPECTED_SHORTFALL, VALUE_AT_RISK
from .._risk.source import RiskSource
from .._typing import Array
from .content import Document, Doubt, Number, Section, Style, merged, once_for_each_cause
from .request import Request

_PERIOD_NAMES = {
    Frequency.DAILY: "day",
    Frequency.WEEKLY: "week",
    Frequency.MONTHLY: "month",
    Frequency.QUARTERLY: "quarter",
    Frequency.YEARLY: "year",
}
_MEASURE_NAMES = {VALUE_AT_RISK: "Value at risk", EXPECTED_SHORTFALL: "Expected shortfall"}
_MEANINGS = {
    VALUE_AT_RISK: "The loss that is exceeded with probability {level}",
    EXPECTED_SHORTFALL: "The mean loss in the worst {level} of outcomes",
}
_SMALLEST_WITHOUT_CENTS = 100


class Draft:
    """The risk of a `source` after the last of the periods in `index`, and the warnings so far.

    With `in_money`, the source's figures are amounts of money.
    """

    def __init__(
        self, request: Request, source: RiskSource, index: pd.Index, in_money: bool = False
    ) -> None:
        self.request = request
        self.source = source
        self.index = index
        self.in_money = in_money
        self.calendar = Calendar.of(index)
        self._doubts: list[Doubt] = []

    @contextlib.contextmanager
    def computing(self, subject: str) -> Iterator[None]:
        """Keep for the report whatever is warned of while these figures are computed."""
        with collecting() as messages:
            yield
        self._doubts += [Doubt(subject, message) for message in messages]

    @property
    def period(self) -> str:
        """What one period is called, such as "day"."""
        if self.calendar is None:
            return "period"
        return _PERIOD_NAMES.get(self.calendar.frequency, f"{self.calendar.name} period")

    def periods(self, count: int) -> str:
        """Such as "1 day" or "10 days"."""
        return f"1 {self.period}" if count == 1 else f"{count:,} {self.period}s"

    @property
    def level(self) -> str:
        """The tail probability, such as "1%"."""
        return f"{100 * self.request.level:g}%"

    @cached_property
    def losses(self) -> Array:
        """The value at risk and the shortfall up to each step, as (2, steps)."""
        request = self.request
        horizon = request.horizon.with_same_draws()
        with self.computing("Headline figures"):
            return engine.losses(
                self.source, request.figures, request.method, horizon, request.suspects
            )

    @cached_property
    def style(self) -> Style:
        """That of figures in the source's unit."""
        size = abs(float(self.losses[0, 0]))
        unit = self.source.unit
        if not self.in_money:
            is_percent = unit is not None and unit.whole == 100
            return Style.fitting(size, "%" if is_percent else "")
        if size >= _SMALLEST_WITHOUT_CENTS:
            return Style(0)
        return Style(max(2, Style.fitting(size).decimals))

    def volatility(self) -> Number:
        """The volatility of the next period, which stands under the headline figures."""
        with self.computing("Headline figures"):
            moments = engine.moments(self.source, self.request.over(1), self.request.suspects)
        return Number(f"Volatility, {self.periods(1)}", moments.volatility[0], self.style)

    def finish(
        self,
        subject: str,
        unit: str,
        facts: Sequence[Number],
        sections: Sequence[Section],
        doubts: Iterable[Doubt],
    ) -> Path:
        """Write the file. `doubts` are what was known of the data and the fits beforehand."""
        document = Document(
            title=self.request.title or "Risk report",
            subject=subject,
            as_of=self.index[-1],
            unit=unit,
            headlines=self._headlines(),
            facts=facts,
            warnings=merged([*once_for_each_cause(self._doubts), *doubts]),
            sections=sections,
        )
        self.request.destination.write(document)
        # The user has heard the others already, when the data were read and fitted.
        if self._doubts:
            warn(f"The report's figures drew warnings, which it lists. {self._doubts[0].text}")
        return self.request.destination.path

    def _headlines(self) -> list[Number]:
        numbers = []
        for steps in np.unique([1, self.request.horizon.steps]).tolist():
            for figure, losses in zip(self.request.figures, self.losses):
                label = f"{_MEASURE_NAMES[figure.measure]}, {self.periods(steps)}"
                meaning = _MEANINGS[figure.measure].format(level=self.level)
                numbers.append(Number(label, float(losses[steps - 1]), self.style, meaning))
        return numbers
