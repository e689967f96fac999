"""The series and the weights of a portfolio's backtest, read and matched."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol, TypeVar

import numpy as np
import pandas as pd

from .._correlation.assets import common_unit, used_rows
from .._dcc.first_step import LONER, loners, shared_index
from .._input.messages import collecting, names_of, warn_for_all
from .._input.panels import split_panel
from .._input.sample import Sample
from .._input.trading import listed_periods
from .._input.trading_week import TradingWeek, missed_periods
from .._portfolio.holdings import Holdings
from .._typing import Array
from .followed import Followed
from .holding_spec import HoldingSpec, PanelInput


class _HasSample(Protocol):
    @property
    def sample(self) -> Sample: ...


Asset = TypeVar("Asset", bound=_HasSample)


@dataclass(frozen=True, eq=False)
class Panel:
    """The series that could be read. `rows` places each one's observations in `index`."""

    names: pd.Index
    samples: list[Sample]
    index: pd.Index
    rows: list[Array]
    holdings: Holdings
    in_money: bool

    @classmethod
    def read(
        cls,
        data: Any,
        held: HoldingSpec,
        prepare: Callable[[Any], Asset],
        share_news: Callable[[list[Any]], list[Any]] = list,
    ) -> tuple["Panel", list[Asset]]:
        """The panel, and what `prepare` made of each of its series, after `share_news`.

        A series that cannot be read is left out with a warning, unless it is held.
        """
        everyone, series = split_panel(data)
        assets = []
        said = {}
        failed = {}
        for name, column in zip(everyone, share_news(series)):
            with collecting() as messages:
                try:
                    assets.append(prepare(column))
                except ValueError as error:
                    failed[name] = str(error)
                    said[name] = f"It is left out. {error}"
                    continue
            said[name] = " ".join(messages)
        if not assets:
            raise ValueError(f"For {everyone[0]!r}: {failed[everyone[0]]}")

        samples = [asset.sample for asset in assets]
        usable = ~everyone.isin(list(failed))
        given = shared_index(everyone[usable], samples)
        index, rows = used_rows(given, samples)
        holdings = held.in_panel(PanelInput(everyone, series, failed, samples, index, given))
        lost = list(everyone[holdings.ever_held & ~usable])
        if lost:
            raise ValueError(f"{names_of(lost)} cannot be held. For {lost[0]!r}: {failed[lost[0]]}")
        holdings = replace(holdings, rows=holdings.rows[:, usable])
        panel = cls(everyone[usable], samples, index, rows, holdings, bool(held.money))
        panel._refuse_loners()
        warn_for_all("returns", said)
        return panel, assets

    def _refuse_loners(self) -> None:
        alone = loners(self.returns) & self.holdings.ever_held
        if len(self.names) > 1 and alone.any():
            raise ValueError(f"{self.names[alone][0]!r} cannot be held. {LONER}")

    @cached_property
    def week(self) -> TradingWeek | None:
        """The weekdays on which each asset trades, if those differ."""
        return TradingWeek.of(self.index, self.returns)

    def next_span(self, column: int) -> float:
        """The periods that an asset's return spans in the period after the data; 0 for none."""
        periods = len(self.index)
        closed = self.week is not None and not self.week.open_from(periods, 1)[0, column]
        if closed or not listed_periods(self.returns[:, [column]])[-1, 0]:
            return 0.0
        rule = self.samples[column].halt_rule
        missed = missed_periods(self.week, column, self.rows[column][-1], periods)
        return 1.0 if rule is None else rule.span_after(missed)

    @cached_property
    def returns(self) -> Array:
        """The returns as (periods, assets), with NaN where there is none."""
        table = np.full((len(self.index), len(self.names)), np.nan)
        for column, sample, rows in zip(table.T, self.samples, self.rows):
            column[rows] = sample.returns
        return table

    @cached_property
    def positions(self) -> Followed:
        """What is held in each period."""
        subject = f"portfolio of {np.count_nonzero(self.holdings.ever_held)}"
        unit = common_unit(self.samples)
        weights = self.holdings.by_period
        return Followed(self.index, self.returns, weights, unit, subject, self.in_money)
